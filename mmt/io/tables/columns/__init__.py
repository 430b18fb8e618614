"""Step 3: turns grids into tables whose columns are known.

`schema` lists the tables and their columns, and `discovery` finds the grid of each table. `layout`
matches a grid's headers to the columns and drops the rows that are not data. It gives a `Table`,
which parses its cells a column at a time and records where each fault is.
"""
