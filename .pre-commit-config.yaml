# The same checks as .ci/run. They use the tools of the active venv: see CONTRIBUTING.md.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check .
        language: system
        pass_filenames: false
        always_run: true
      - id: ruff-format
        name: ruff format
        entry: ruff format --check .
        language: system
        pass_filenames: false
        always_run: true
      - id: mypy
        name: mypy
        entry: mypy --strict mmt cli.py
        language: system
        pass_filenames: false
        files: (\.py|pyproject\.toml)$
      - id: lint-imports
        name: lint-imports
        entry: lint-imports
        language: system
        pass_filenames: false
        files: (\.py|pyproject\.toml)$
