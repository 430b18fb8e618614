"""The problem, the plan, their prices and the checker. No solver, no pandas, no I/O."""
