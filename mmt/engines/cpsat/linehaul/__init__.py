"""Line-haul with OR-Tools: the vehicle-mix program, and a large neighbourhood search."""
