"""Runs mmt from a checkout."""

from mmt.cli import main

if __name__ == "__main__":
    main()
