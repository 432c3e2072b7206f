"""Block-tridiagonal Cholesky factorisation of the normal equations, with one block for each step.

The matrix K covers steps 1 onwards. It has diagonal blocks D[t], and sparse blocks E[t] that join
step t to step t + 1. Its border C joins it to the decisions and to step 0, which closes the year's
cycle. The forward sweep computes

    L[t] L[t]' = D[t] - E[t-1]' inv(L[t-1] L[t-1]') E[t-1]

and keeps only inv(L[t]). It also sums C' inv(K) C, which the border's Schur complement needs.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .blocks import (
    TILE_COLUMNS,
    TILE_ROWS,
    add_row,
    clear,
    in_whole_tiles,
    invert_cholesky,
    multiply,
    pack,
    solve_packed,
)
from .jit import add_gram, helper, kernel

_BATCH_ROWS = 256
"""The Schur update is gathered over about so many rows, at which BLAS reaches its speed."""
_NEGLIGIBLE = 1e-60
"""The fill from step 0 decays along the year. Below this it is zeroed, as subnormals are slow."""


class Pattern(NamedTuple):
    """The sparsity pattern that all steps share.

    An entry of a list is three numbers: the series that holds its value at each step, its row, and
    its column.
    """

    rows: int
    """The size of a block, in whole tiles. The first `padding` rows are those of an identity."""
    padding: int
    linked: int
    """How many rows touch another step. They come last in the block."""
    within: Ints
    """The upper triangle of the diagonal block D[t]."""
    onward: Ints
    """The block E[t], whose columns are the next step's rows."""
    to_decisions: Ints
    """The step's entries in the border's columns for the decisions."""


class Workspace(NamedTuple):
    """The arrays that the sweep carries from step to step, since a kernel cannot allocate."""

    block: Floats
    """The step's diagonal block, and after its factorisation inv(L[t])."""
    side: Floats
    """The step's rows of the border C, with the fill from earlier steps."""
    carried: Floats
    """inv(L[t-1]) E[t-1], whose Gram matrix is subtracted from the diagonal block."""
    spike: Floats
    """The linked rows of inv(L[t] L[t]') times the side. They give the next step's fill."""
    batch: Floats
    """inv(L[t]) times the side, for the steps that are not yet in the Schur update."""
    vectors: Floats


def workspace_for(size: int, border: int) -> Workspace:
    """Return a zeroed workspace for blocks of `size` rows, and a border of so many columns."""
    steps = _BATCH_ROWS // max(size, 1) + 1
    square, side = (size, in_whole_tiles(size)), (size, in_whole_tiles(border))
    return Workspace(*map(np.zeros, (square, side, square, side, (steps, *side), (2, size))))


@helper
def _load_step(pattern: Pattern, entries: Floats, t: int, rank: int, work: Workspace) -> None:
    """Load step t's diagonal block and border rows, updated for the elimination of step t - 1."""
    block, side, carried, diagonal = work.block, work.side, work.carried, work.vectors[0]
    size, first = pattern.rows, pattern.rows - pattern.linked
    clear(carried)
    clear(side)
    for series, i, j in pattern.to_decisions:
        side[i, rank + j] = entries[series, t]
    for series, i, j in pattern.onward:
        entry = entries[series, t - 1]
        if t == entries.shape[1] - 1:
            side[i, j - first] += entries[series, t]
        if t == 1:
            side[j, i - first] += entry
        else:
            add_row(side, j, -entry, work.spike, i)
            for n in range(i, size):
                carried[n, j] += entry * block[n, i]
    clear(block)
    for i in range(pattern.padding):
        block[i, i] = 1
    for series, i, j in pattern.within:
        block[i, j] = entries[series, t]
    for i in range(size):
        diagonal[i] = block[i, i]
    # Formed as a Gram matrix, the update stays positive semidefinite despite rounding.
    for top in range(first - first % TILE_ROWS, size, TILE_ROWS):
        column = top - top % TILE_COLUMNS
        multiply(carried, (1, block.shape[1]), carried, (first, size), block, top, column, True)
        for i in range(top, top + TILE_ROWS):
            for j in range(column, top):
                block[i, j] = 0


@kernel
def factorise(
    pattern: Pattern,
    entries: Floats,
    steps: tuple[int, int],
    rank: int,
    inverses: Floats,
    border: Floats,
    work: Workspace,
) -> None:
    """Run the forward sweep over a range of steps, going on from the state that `work` holds.

    Writes each inv(L[t]), packed, to `inverses`, and adds these steps' part of C' inv(K) C to the
    upper triangle of `border`. The first `rank` columns of C stand for step 0. At step 1 and at the
    last step they must be its linked rows themselves; in between they may be a low-rank basis of
    those.
    """
    block, spike, held = work.block, work.spike, 0
    (size, width), first = block.shape, pattern.rows - pattern.linked
    for t in range(steps[0], steps[1]):
        _load_step(pattern, entries, t, rank, work)
        invert_cholesky(block, work.vectors[0])
        pack(block, inverses[t])
        solved = work.batch[held]
        for top in range(0, size, TILE_ROWS):
            multiply(block, (width, 1), work.side, (0, top + TILE_ROWS), solved, top, 0, False)
        for top in range(first - first % TILE_ROWS, size, TILE_ROWS):
            multiply(block, (1, width), solved, (top, size), spike, top, 0, False)
        for i in range(first, size if t % 4 == 0 else 0):
            for j in range(rank):
                spike[i, j] = spike[i, j] if abs(spike[i, j]) > _NEGLIGIBLE else 0
        held += 1
        if held == len(work.batch) or t == steps[1] - 1:
            add_gram(work.batch, held * size, border)
            held = 0


@kernel
def solve(
    pattern: Pattern, links: Floats, inverses: Floats, values: Floats, work: Workspace
) -> None:
    """Overwrite `values` with inv(K) times them, by forward and backward substitution.

    `values` is steps by rows, and its step 0 is left alone. `links` holds E's entries, step by
    step.
    """
    steps, size = values.shape
    right, change, onward = work.vectors[0], work.vectors[1], pattern.onward
    for t in range(1, steps):
        for i in range(size):
            right[i] = values[t, i]
        for e in range(len(onward) if t > 1 else 0):
            right[onward[e, 2]] -= links[t - 1, e] * values[t - 1, onward[e, 1]]
        solve_packed(inverses[t], right, values[t])
    for t in range(steps - 2, 0, -1):
        clear(right)
        for e in range(len(onward)):
            right[onward[e, 1]] += links[t, e] * values[t + 1, onward[e, 2]]
        solve_packed(inverses[t], right, change)
        for i in range(size):
            values[t, i] -= change[i]
