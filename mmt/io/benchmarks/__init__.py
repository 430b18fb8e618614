"""Reads the file formats of public routing benchmarks: VRPLIB, Solomon, Cordeau, and Li and Lim."""
