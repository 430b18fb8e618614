"""Reads the file format of public routing benchmarks, VRPLIB."""
