"""Dense algebra on one step's block, in tiles of four rows by eight columns.

Every matrix is padded to whole tiles. Places count through an array, row after row.
"""

import numpy as np

from ..system import Floats
from .jit import helper
from .simd import Lanes, add_product, load, load_one, repeated, store, total

TILE_ROWS, TILE_COLUMNS = 4, 8


def in_whole_tiles(columns: int) -> int:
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
    """Four rows of a product, over a range of its inner index. They replace those of `out`, or are
    taken from them.

    The left factor's entry (i, k) lies at i and k times the two `steps`, so it may be transposed.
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
    if subtracts:
        low = add_product(load(out, at), repeated(-1.0), low)
        high = add_product(load(out, at + 4), repeated(-1.0), high)
    store(out, at, low)
    store(out, at + 4, high)


@helper
def add_row(out: Floats, row: int, factor: float, source: Floats, source_row: int) -> None:
    width, factors = out.shape[1], repeated(factor)
    for column in range(0, width, 4):
        at, more = row * width + column, load(source, source_row * width + column)
        store(out, at, add_product(load(out, at), factors, more))


@helper
def clear(matrix: Floats) -> None:
    for at in range(0, matrix.size, 4):
        store(matrix, at, repeated(0.0))


@helper
def invert_cholesky(block: Floats, diagonal: Floats) -> None:
    """Turn the upper triangle of a block L L' into the inverse of L, in place.

    A finished row holds the inverse up to the diagonal, and beyond it L' until that has been used.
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
            # Where rounding has eaten the pivot, the row's first diagonal makes the row inert.
            pivot = block[i, i] if block[i, i] > 1e-15 * diagonal[i] else diagonal[i]
            block[i, i], scale = 1, repeated(1 / np.sqrt(pivot))
            for at in range(i * width, (i + 1) * width, 4):
                store(block, at, add_product(repeated(0.0), scale, load(block, at)))


def packed_size(size: int) -> int:
    return size * (size + TILE_ROWS) // 2


@helper
def pack(inverse: Floats, out: Floats) -> None:
    """Its lower triangle, in squares of four by four."""
    (size, width), at = inverse.shape, 0
    for top in range(0, size, 4):
        for column in range(0, top + 4, 4):
            for i in range(top, top + 4):
                store(out, at, load(inverse, i * width + column))
                at += 4


@helper
def solve_packed(packed: Floats, right: Floats, out: Floats) -> None:
    """Solve with the block whose inverse factor is packed, reading that only once."""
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
