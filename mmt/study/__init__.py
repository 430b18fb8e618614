"""Experiments: the instance generator, engine comparison and the paper's table."""
