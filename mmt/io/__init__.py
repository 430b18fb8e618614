"""Reads and writes files.

- `tables`: an instance, from CSV files, a workbook or DataFrames
- `gazetteer`: the positions of postcodes and towns
- `proposal`: an `mmt.toml` guessed from a user's own exports
- `plans`: plan files
- `benchmarks`: VRPLIB, Solomon, Cordeau, and Li and Lim instances
- `roads`: distances from an OSRM server
- `policy`: cross-docking, the most legs and the carbon price, as options and files state them
- `files`: writing a file without losing the earlier one if that fails
"""
