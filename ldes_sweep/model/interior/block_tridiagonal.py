"""Factorise and solve a matrix in which each step's rows touch only the steps beside it.

The chain is steps 1 onwards. Its border is step 0, which closes the cycle, and the decisions.
"""

from typing import NamedTuple

import numpy as np

from ..system import Floats, Ints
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
"""The border's update is gathered over about so many rows, at which BLAS reaches its speed."""
_NEGLIGIBLE = 1e-60
"""Step 0's effect fades along the year, and must not reach the slow numbers below 1e-308."""


class Pattern(NamedTuple):
    """Each list has three numbers an entry: its series, its row, and what that is joined to."""

    rows: int
    """Whole tiles of them. The first few may be padding."""
    padding: int
    linked: int
    """Only so many, the last, touch another step."""
    within: Ints
    """To a row of the same step, and not an earlier one."""
    onward: Ints
    """To a row of the next step."""
    to_decisions: Ints


class Workspace(NamedTuple):
    block: Floats
    """A step's own entries, and then its inverse factor."""
    side: Floats
    """The step's entries in the border."""
    carried: Floats
    """The inverse factor times the entries that lead on to the next step."""
    spike: Floats
    """How the border moves the step's linked rows."""
    batch: Floats
    """The inverse factor times the side, for the last few steps."""
    vectors: Floats


def workspace_for(size: int, border: int) -> Workspace:
    steps = _BATCH_ROWS // max(size, 1) + 1
    square, side = (size, in_whole_tiles(size)), (size, in_whole_tiles(border))
    return Workspace(*map(np.zeros, (square, side, square, side, (steps, *side), (2, size))))


@helper
def _load_step(pattern: Pattern, entries: Floats, t: int, rank: int, work: Workspace) -> None:
    """Its block and side, less what the step before takes from them."""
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
    # As a product with itself, this update stays positive definite in rounding.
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
    """Give these steps' inverse factors, and the upper triangle that the border's own block loses.

    Step 0 has `modes` columns in the border. At either end of the chain they are its linked rows.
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
    """In place, for the chain alone. `links` holds the onward entries, step by step."""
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
