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
    sweep, last = _ForwardSweep(pattern, entries, decisions, inverses), entries.shape[1] - 1
    for step in _CHECKED_STEPS:
        if step < last / 2 and sweep.may_compress:
            sweep.run_to(step)
            sweep.compress()
    if sweep.is_compressed:
        sweep.run_to(last)
        sweep.expand()
    sweep.run_to(last + 1)
    return np.triu(sweep.schur_update)


class _ForwardSweep:
    def __init__(self, pattern: Pattern, entries: Floats, decisions: int, inverses: Floats) -> None:
        self._pattern, self._entries, self._inverses = pattern, entries, inverses
        self._decisions, self._step = decisions, 1
        self._basis = np.eye(pattern.linked)
        """Each is a mix of step 0's linked rows."""
        self._work = block_tridiagonal.workspace_for(pattern.rows, pattern.linked + decisions)
        self.schur_update = np.zeros((pattern.linked + decisions,) * 2)

    @property
    def is_compressed(self) -> bool:
        return len(self._basis) < self._pattern.linked

    @property
    def may_compress(self) -> bool:
        return self._padded_rank(1) < len(self._basis)

    def run_to(self, stop: int) -> None:
        rank, steps = len(self._basis), (self._step, stop)
        schur_update = np.zeros((rank + self._decisions,) * 2)
        block_tridiagonal.factorise(
            self._pattern, self._entries, steps, rank, self._inverses, schur_update, self._work
        )
        if self.is_compressed:
            spread = block_diag(self._basis, np.eye(self._decisions))
            schur_update = spread.T @ (schur_update + np.triu(schur_update, 1).T) @ spread
        self.schur_update += schur_update
        self._step = stop

    def compress(self) -> None:
        first = self._pattern.rows - self._pattern.linked
        here, at_start = self._scales(self._step - 1), self._scales(0)[first:]
        scaled = self._spike() / at_start
        if not np.isfinite(scaled).all():  # The path reports that.
            return
        _, singular_values, right_vectors = np.linalg.svd((here[:, None] * scaled)[first:])
        rank = self._padded_rank(int((singular_values > _ROUNDING).sum()))
        if rank < len(self._basis):
            self._carry(right_vectors[:rank] * at_start, scaled @ right_vectors[:rank].T)

    def expand(self) -> None:
        """The last step joins step 0's rows themselves."""
        self._carry(np.eye(self._pattern.linked), self._spike())

    def _padded_rank(self, rank: int) -> int:
        """As many as take no more work than these."""
        return in_whole_tiles(rank + self._decisions) - self._decisions

    def _spike(self) -> Floats:
        """How step 0's linked rows move the rows of the step just done."""
        return self._work.spike[:, : len(self._basis)] @ self._basis

    def _scales(self, step: int) -> Floats:
        series, i, j = self._pattern.within.T
        diagonal = np.bincount(i[i == j], self._entries[series[i == j], step], self._pattern.rows)
        return np.sqrt(np.abs(diagonal))

    def _carry(self, basis: Floats, spike: Floats) -> None:
        old, width = self._work, len(basis) + self._decisions
        self._work = block_tridiagonal.workspace_for(self._pattern.rows, width)._replace(
            block=old.block
        )
        of_decisions = old.spike[:, len(self._basis) :][:, : self._decisions]
        self._work.spike[:, :width], self._basis = np.hstack([spike, of_decisions]), basis
