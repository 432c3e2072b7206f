"""What must be solved, and what already is."""
