"""Deadlines, workers and compiling. It knows tasks only by `engines.tasks.protocols`."""
