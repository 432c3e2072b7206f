"""A cost in the master problem on moving the decisions: about the square of each one's move."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, kron

from ..highs import LinearSolver
from ..system import Floats

_KINKS = np.array([0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1])
"""Where the linear pieces meet the parabola, as shares of the length."""


class Leash:
    """Holds the solver's first `count` columns. Outside `holding`, it changes no solve."""

    def __init__(self, solver: LinearSolver, count: int) -> None:
        self._solver = solver
        rows, columns = solver.shape
        up_then_down = np.repeat([[-1, 1]], len(_KINKS) - 1, axis=1)
        pieces = kron(up_then_down, eye_array(count))
        zeros, self._unlimited = np.zeros(pieces.shape[1]), np.full(count, np.inf)
        solver.add_columns(zeros, zeros, zeros)
        moves = csr_array(hstack([eye_array(count, columns), pieces]))
        solver.add_rows(-self._unlimited, self._unlimited, moves)
        self._rows, self._pieces = rows + np.arange(count), columns + np.arange(len(zeros))
        self._cost = zeros

    @contextmanager
    def holding(self, centre: Floats, lengths: Floats, cost: float) -> Iterator[None]:
        """Each column pays `cost` for a move of its length, and a quarter for half of that."""
        widths = np.outer(np.tile(np.diff(_KINKS), 2), lengths).ravel()
        slopes = np.outer(np.tile(_KINKS[1:] + _KINKS[:-1], 2), cost / lengths).ravel()
        self._set(centre, centre, widths, slopes)
        try:
            yield
        finally:
            self._set(-self._unlimited, self._unlimited, widths, 0 * slopes)

    def paid(self) -> float:
        """The leash's part of the last solve's objective."""
        return float(self._cost @ self._solver.values()[self._pieces])

    def _set(self, lower: Floats, upper: Floats, widths: Floats, cost: Floats) -> None:
        self._solver.set_row_bounds(self._rows, lower, upper)
        self._solver.set_column_bounds(self._pieces, 0 * widths, widths)
        self._solver.set_costs(cost, self._pieces)
        self._cost = cost
