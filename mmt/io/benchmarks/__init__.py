"""Reads the file formats of public routing benchmarks: VRPLIB, Solomon, and Li and Lim."""
