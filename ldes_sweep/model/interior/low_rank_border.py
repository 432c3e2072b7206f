"""Factorise the block-tridiagonal matrix, while keeping its border from step 0 at low rank.

The year is a cycle, so step 0 goes into the border, beside the decisions. Each of its linked rows,
which are those that touch another step, gives a column that fills in at every later step. These
columns, the spike, decay: ramps forget step 0 within hours, and batteries within days. So at a few
steps a truncated SVD replaces them with a basis of their numerical rank, as a rule a few seasonal
stores. It drops only what is below rounding, and the later steps carry far fewer columns.
"""

import numpy as np
from scipy.linalg import block_diag

from ..arrays import Floats
from . import block_tridiagonal
from .block_tridiagonal import Pattern
from .blocks import in_whole_tiles

_CHECKED_STEPS = (32, 128, 512, 2048, 8192)
"""The steps at which the spike may be compressed."""
_ROUNDING = 1e-15
"""Singular values up to this count as zero, with the matrix scaled to a diagonal of ones."""


def factorise(pattern: Pattern, entries: Floats, decisions: int, inverses: Floats) -> Floats:
    """Write the inverse Cholesky factors of steps 1 onwards, and return the border's Schur update.

    The update is the upper triangle of C' inv(K) C, where K is the block-tridiagonal matrix and C
    its border: first step 0's linked rows, then so many `decisions`.
    """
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
    """A block Cholesky factorisation in progress, which can pause to change its border's basis."""

    def __init__(self, pattern: Pattern, entries: Floats, decisions: int, inverses: Floats) -> None:
        self._pattern, self._entries, self._inverses = pattern, entries, inverses
        self._decisions, self._step = decisions, 1
        self._basis = np.eye(pattern.linked)
        """Rank by linked rows. The carried columns times this matrix are step 0's full spike."""
        self._work = block_tridiagonal.workspace_for(pattern.rows, pattern.linked + decisions)
        self.schur_update = np.zeros((pattern.linked + decisions,) * 2)

    @property
    def is_compressed(self) -> bool:
        """Whether fewer columns are carried than step 0 has linked rows."""
        return len(self._basis) < self._pattern.linked

    @property
    def may_compress(self) -> bool:
        """Whether a lower rank could save a whole tile of columns."""
        return self._padded_rank(1) < len(self._basis)

    def run_to(self, stop: int) -> None:
        """Factorise the steps before `stop`, and add their Schur update, at full size."""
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
        """Cut the spike to its numerical rank by a truncated SVD, if that saves a tile."""
        first = self._pattern.rows - self._pattern.linked
        here, at_start = self._scales(self._step - 1), self._scales(0)[first:]
        scaled = self._spike() / at_start
        if not np.isfinite(scaled).all():  # The termination test reports that.
            return
        _, singular_values, right_vectors = np.linalg.svd((here[:, None] * scaled)[first:])
        rank = self._padded_rank(int((singular_values > _ROUNDING).sum()))
        if rank < len(self._basis):
            self._carry(right_vectors[:rank] * at_start, scaled @ right_vectors[:rank].T)

    def expand(self) -> None:
        """Go back to a column for each linked row of step 0, which the last step touches."""
        self._carry(np.eye(self._pattern.linked), self._spike())

    def _padded_rank(self, rank: int) -> int:
        """Return the largest rank that needs no more tiles of columns than this one."""
        return in_whole_tiles(rank + self._decisions) - self._decisions

    def _spike(self) -> Floats:
        """Return the spike at the last factorised step, a column for each linked row of step 0."""
        return self._work.spike[:, : len(self._basis)] @ self._basis

    def _scales(self, step: int) -> Floats:
        """Return the square roots of the diagonal of a step's block."""
        series, i, j = self._pattern.within.T
        diagonal = np.bincount(i[i == j], self._entries[series[i == j], step], self._pattern.rows)
        return np.sqrt(np.abs(diagonal))

    def _carry(self, basis: Floats, spike: Floats) -> None:
        """Go on with this basis and spike for step 0. The decisions' columns stay as they are."""
        old, width = self._work, len(basis) + self._decisions
        self._work = block_tridiagonal.workspace_for(self._pattern.rows, width)._replace(
            block=old.block
        )
        of_decisions = old.spike[:, len(self._basis) :][:, : self._decisions]
        self._work.spike[:, :width], self._basis = np.hstack([spike, of_decisions]), basis
