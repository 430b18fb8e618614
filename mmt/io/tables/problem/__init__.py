"""Step 4: builds a `Problem` from the tables.

It resolves the ids by which tables refer to each other, checks what spans several rows or tables,
and warns of data that is valid but implausible. The entry point is in `assembly`.
"""
