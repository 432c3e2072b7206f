"""From a scenario's keys to its variants and grids."""
