"""Sparse matrices whose entries are series over the steps, in the form that the kernels read."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .stepwise import CONSTANT, Affine, Series, StepProgram


class Packed(NamedTuple):
    """A compressed sparse matrix, in which item n has the entries `starts[n]` to `starts[n + 1]`.

    Entry e has the index `places[e]`, and its series is `scales[e] * table[shapes[e]]`.
    """

    starts: Ints
    places: Ints
    scales: Floats
    shapes: Ints
    table: Floats


class PackedColumns(NamedTuple):
    """The data of the hourly columns, with one item of each packed matrix for each column."""

    entries: Packed
    """The matrix A. A place is where a row's series starts, plus the entry's lag."""
    uppers: Packed
    """The upper bounds u + U z. The places are the decisions and, last, the constant."""
    costs: Packed
    """The costs c, with the same places as the upper bounds, of which only the constant is used."""
    boxed: Floats
    """1 for a column with an upper bound, otherwise 0."""
    scratch: Floats
    """Work space for three series."""


def packed(items: Iterable[Iterable[tuple[int, Series]]], steps: int) -> Packed:
    """Return the matrix of these items, each of which lists (place, series).

    Series that are multiples of each other share a row of the table, which therefore stays in the
    cache.
    """
    starts, places, scales, shapes = [0], [], [], []
    known = {np.ones(steps).tobytes(): 0}
    for entries in items:
        for place, series in entries:
            if scale := series[np.abs(series).argmax()]:
                shape = len(series) > 1 and (series / scale + 0.0).tobytes()
                places.append(place)
                scales.append(scale)
                shapes.append(known.setdefault(shape, len(known)) if shape else 0)
        starts.append(len(places))
    table = np.frombuffer(bytearray().join(known)).reshape(-1, steps)
    return Packed(
        np.array(starts),
        np.array(places, int),
        np.array(scales, float),
        np.array(shapes, int),
        table,
    )


def packed_program(program: StepProgram, decisions: int) -> tuple[PackedColumns, Packed]:
    """Return the columns (A, u + U z, c) and the right-hand sides b + T z, for the kernels."""
    line, columns = {row: n for n, row in enumerate(program.rhs)}, program.columns.values()

    def of_decisions(functions: list[Affine]) -> Packed:
        terms = ([(key % (decisions + 1), slope) for key, slope in f.items()] for f in functions)
        return packed(terms, program.steps)

    entries = (
        [
            (line[row] * (program.steps + 1) + lag, entry)
            for (row, lag), entry in column.entries.items()
        ]
        for column in columns
    )
    return PackedColumns(
        packed(entries, program.steps),
        of_decisions([column.upper or {} for column in columns]),
        of_decisions([{CONSTANT: column.cost} for column in columns]),
        np.array([column.upper is not None for column in columns], float),
        np.zeros((3, program.steps)),
    ), of_decisions(list(program.rhs.values()))
