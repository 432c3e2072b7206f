"""The mathematics: system data, formulation, solution methods, economics. No Ray, no files."""
