"""Step 2: reads one cell as a number, a time or an id, and converts the unit that it names.

It knows nothing of rows or tables. The entry points are in `quantities`, `times`, `dates`,
`intervals`, `flags` and `id_text`.
"""
