"""States a draft as one task over whole journeys, has it searched, and reads the answer."""
