"""Benders decomposition: a master chooses capacities, and a dispatcher prices them."""
