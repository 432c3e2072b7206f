"""Import of NREL Cambium files."""
