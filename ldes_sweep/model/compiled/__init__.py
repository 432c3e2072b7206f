"""The formulation as sparse matrices, split into decisions and dispatch, for any method."""
