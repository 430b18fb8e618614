"""Step 2: reads one cell as a number, a time or an id, and converts the unit that it names.

It knows nothing of rows or tables. The entry points are in `quantities`, `times`, `dates`,
`intervals`, `flags`, `id_text`, `bands` and `zone_text`. The words for units, currencies and bands
are in `lexicon.toml`.
"""
