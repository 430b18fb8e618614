"""Fetches road distances and times from an OSRM server, and writes them as a distances table."""
