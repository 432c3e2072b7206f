"""Ways to make a new scenario and case."""
