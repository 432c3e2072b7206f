"""From tables to a system, and what is wrong or odd in it."""
