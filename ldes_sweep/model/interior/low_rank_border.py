"""Factorise the whole chain, carrying only what is left of step 0's effect.

Each linked row of step 0 moves the steps after it. Ramps forget that within hours and batteries
within days, so soon a few mixes of those rows, the modes, explain all of it to within rounding.
"""

import numpy as np
from scipy.linalg import block_diag

from ..system import Floats
from . import block_tridiagonal
from .block_tridiagonal import Pattern
from .blocks import in_whole_tiles

_CHECKED_STEPS = (32, 128, 512, 2048, 8192)
_ROUNDING = 1e-15
"""Of an entry, when the matrix is scaled to a diagonal of ones."""


def factorise(pattern: Pattern, entries: Floats, decisions: int, inverses: Floats) -> Floats:
    """Gives the steps' inverse factors, and returns the upper triangle that the border loses."""
    if not pattern.rows:
        return np.zeros((decisions, decisions))
    walk, last = _Walk(pattern, entries, decisions, inverses), entries.shape[1] - 1
    for step in _CHECKED_STEPS:
        if step < last / 2 and walk.may_narrow:
            walk.go_to(step)
            walk.narrow()
    if walk.is_narrowed:
        walk.go_to(last)
        walk.widen()
    walk.go_to(last + 1)
    return np.triu(walk.lost)


class _Walk:
    def __init__(self, pattern: Pattern, entries: Floats, decisions: int, inverses: Floats) -> None:
        self._pattern, self._entries, self._inverses = pattern, entries, inverses
        self._decisions, self._step = decisions, 1
        self._modes = np.eye(pattern.linked)
        """Each is a mix of step 0's linked rows."""
        self._work = block_tridiagonal.workspace_for(pattern.rows, pattern.linked + decisions)
        self.lost = np.zeros((pattern.linked + decisions,) * 2)

    @property
    def is_narrowed(self) -> bool:
        return len(self._modes) < self._pattern.linked

    @property
    def may_narrow(self) -> bool:
        return self._padded_rank(1) < len(self._modes)

    def go_to(self, stop: int) -> None:
        count, steps = len(self._modes), (self._step, stop)
        lost = np.zeros((count + self._decisions,) * 2)
        block_tridiagonal.factorise(
            self._pattern, self._entries, steps, count, self._inverses, lost, self._work
        )
        if self.is_narrowed:
            spread = block_diag(self._modes, np.eye(self._decisions))
            lost = spread.T @ (lost + np.triu(lost, 1).T) @ spread
        self.lost += lost
        self._step = stop

    def narrow(self) -> None:
        first = self._pattern.rows - self._pattern.linked
        here, at_start = self._scales(self._step - 1), self._scales(0)[first:]
        scaled = self._reach() / at_start
        if not np.isfinite(scaled).all():  # The path reports that.
            return
        _, sizes, mixes = np.linalg.svd((here[:, None] * scaled)[first:])
        count = self._padded_rank(int((sizes > _ROUNDING).sum()))
        if count < len(self._modes):
            self._carry(mixes[:count] * at_start, scaled @ mixes[:count].T)

    def widen(self) -> None:
        """The last step joins step 0's rows themselves."""
        self._carry(np.eye(self._pattern.linked), self._reach())

    def _padded_rank(self, modes: int) -> int:
        """As many as take no more work than these."""
        return in_whole_tiles(modes + self._decisions) - self._decisions

    def _reach(self) -> Floats:
        """How step 0's linked rows move the rows of the step just done."""
        return self._work.reach[:, : len(self._modes)] @ self._modes

    def _scales(self, step: int) -> Floats:
        series, i, j = self._pattern.within.T
        diagonal = np.bincount(i[i == j], self._entries[series[i == j], step], self._pattern.rows)
        return np.sqrt(np.abs(diagonal))

    def _carry(self, modes: Floats, reach: Floats) -> None:
        old, width = self._work, len(modes) + self._decisions
        self._work = block_tridiagonal.workspace_for(self._pattern.rows, width)._replace(
            block=old.block
        )
        of_decisions = old.reach[:, len(self._modes) :][:, : self._decisions]
        self._work.reach[:, :width], self._modes = np.hstack([reach, of_decisions]), modes
