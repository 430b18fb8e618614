"""Planning where itineraries are chosen: through cross-docks, and by the clock."""
