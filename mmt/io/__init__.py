"""Reads and writes files.

- `tables`: an instance, from CSV files, a workbook or DataFrames
- `plans`: plan files
- `benchmarks`: VRPLIB, Solomon, and Li and Lim instances
- `roads`: distances from an OSRM server
- `files`: writing a file without losing the earlier one if that fails
"""
