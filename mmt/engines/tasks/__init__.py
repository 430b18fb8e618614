"""The tasks that engines solve, their solutions, and the evaluators that price them."""
