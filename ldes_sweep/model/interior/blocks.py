"""Dense linear algebra on one step's block, in register tiles of four rows by eight columns.

Every matrix is padded to whole tiles. A flat index counts through an array, row after row.
"""

import numpy as np

from ..arrays import Floats
from .jit import helper
from .simd import Lanes, add_product, load, load_one, repeated, store, total

TILE_ROWS, TILE_COLUMNS = 4, 8


def in_whole_tiles(columns: int) -> int:
    """Return a count of columns, rounded up to whole tiles."""
    return columns + -columns % TILE_COLUMNS


@helper
def multiply(
    left: Floats,
    steps: tuple[int, int],
    right: Floats,
    inner: tuple[int, int],
    out: Floats,
    row: int,
    first_column: int,
    subtracts: bool,
) -> None:
    """Write four rows of `left @ right` to `out`, or subtract them from it.

    They start at `row` and `first_column`, and the sum runs over the range `inner`. Entry (i, k) of
    the left factor has the flat index `i * steps[0] + k * steps[1]`, so the factor may be read
    transposed.
    """
    (down, across), width, zero = steps, right.shape[1], repeated(0.0)
    for column in range(first_column, width, TILE_COLUMNS):
        a0 = a1 = b0 = b1 = c0 = c1 = d0 = d1 = zero
        for k in range(inner[0], inner[1]):
            at = row * down + k * across
            low, high = load(right, k * width + column), load(right, k * width + column + 4)
            factor = load_one(left, at)
            a0, a1 = add_product(a0, factor, low), add_product(a1, factor, high)
            factor = load_one(left, at + down)
            b0, b1 = add_product(b0, factor, low), add_product(b1, factor, high)
            factor = load_one(left, at + 2 * down)
            c0, c1 = add_product(c0, factor, low), add_product(c1, factor, high)
            factor = load_one(left, at + 3 * down)
            d0, d1 = add_product(d0, factor, low), add_product(d1, factor, high)
        at = row * width + column
        _put(out, at, a0, a1, subtracts)
        _put(out, at + width, b0, b1, subtracts)
        _put(out, at + 2 * width, c0, c1, subtracts)
        _put(out, at + 3 * width, d0, d1, subtracts)


@helper
def _put(out: Floats, at: int, low: Lanes, high: Lanes, subtracts: bool) -> None:
    """Store eight numbers in `out` at a flat index, or subtract them from what is there."""
    if subtracts:
        low = add_product(load(out, at), repeated(-1.0), low)
        high = add_product(load(out, at + 4), repeated(-1.0), high)
    store(out, at, low)
    store(out, at + 4, high)


@helper
def add_row(out: Floats, row: int, factor: float, source: Floats, source_row: int) -> None:
    """Do `out[row] += factor * source[source_row]`."""
    width, factors = out.shape[1], repeated(factor)
    for column in range(0, width, 4):
        at, more = row * width + column, load(source, source_row * width + column)
        store(out, at, add_product(load(out, at), factors, more))


@helper
def clear(matrix: Floats) -> None:
    """Set a matrix to zero."""
    for at in range(0, matrix.size, 4):
        store(matrix, at, repeated(0.0))


@helper
def invert_cholesky(block: Floats, diagonal: Floats) -> None:
    """Overwrite the upper triangle of a positive definite block L L' with inv(L), a lower triangle.

    `diagonal` is the block's diagonal before any elimination, against which pivots are tested. A
    finished row holds inv(L) up to the diagonal, and beyond it L' until that has been used.
    """
    size, width = block.shape
    for top in range(0, size, TILE_ROWS):
        multiply(block, (1, width), block, (0, top), block, top, 0, True)
        for j in range(top):
            store(block, j * width + top, repeated(0.0))
        for i in range(top, top + TILE_ROWS):
            for j in range(top, i):
                block[i, j] = 0
            for j in range(top, i):
                add_row(block, i, -block[j, i], block, j)
                block[j, i] = 0
            # A pivot that is lost to cancellation is replaced by the far larger original diagonal.
            pivot = block[i, i] if block[i, i] > 1e-15 * diagonal[i] else diagonal[i]
            block[i, i], scale = 1, repeated(1 / np.sqrt(pivot))
            for at in range(i * width, (i + 1) * width, 4):
                store(block, at, add_product(repeated(0.0), scale, load(block, at)))


def packed_size(size: int) -> int:
    """Return how many numbers `pack` writes for a block of so many rows."""
    return size * (size + TILE_ROWS) // 2


@helper
def pack(inverse: Floats, out: Floats) -> None:
    """Copy the lower triangle of an inverse factor to `out`, in squares of four by four."""
    (size, width), at = inverse.shape, 0
    for top in range(0, size, 4):
        for column in range(0, top + 4, 4):
            for i in range(top, top + 4):
                store(out, at, load(inverse, i * width + column))
                at += 4


@helper
def solve_packed(packed: Floats, right: Floats, out: Floats) -> None:
    """Set `out` to inv(L L') times `right`, in one pass over the packed inv(L)."""
    at, zero = 0, repeated(0.0)
    for top in range(0, len(out), 4):
        a = b = c = d = zero
        for column in range(0, top + 4, 4):
            square, own = at + 4 * column, load(right, column)
            a, b = (
                add_product(a, load(packed, square), own),
                add_product(b, load(packed, square + 4), own),
            )
            c = add_product(c, load(packed, square + 8), own)
            d = add_product(d, load(packed, square + 12), own)
        a, b, c, d = repeated(total(a)), repeated(total(b)), repeated(total(c)), repeated(total(d))
        store(out, top, zero)
        for column in range(0, top + 4, 4):
            sums = add_product(load(out, column), load(packed, at), a)
            sums = add_product(sums, load(packed, at + 4), b)
            sums = add_product(sums, load(packed, at + 8), c)
            store(out, column, add_product(sums, load(packed, at + 12), d))
            at += 16
