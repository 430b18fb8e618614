"""The in-house searches, compiled with Numba. Nothing here imports OR-Tools."""
