"""Solving a plan on Ray."""
