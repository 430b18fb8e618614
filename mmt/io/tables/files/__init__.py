"""Step 1: turns CSV files, workbooks and DataFrames into grids of raw cells.

It finds the encoding and the delimiter, and refuses input that is damaged or too large. It knows
nothing of what a cell means. The entry points are in `grids` and `frames`.
"""
