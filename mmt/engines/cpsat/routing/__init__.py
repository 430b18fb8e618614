"""Routing with OR-Tools: exact models, and a large neighbourhood search on the routing library."""
