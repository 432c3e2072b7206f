"""Sparse matrices whose entries are series over the steps, in the form that the kernels read."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .stepwise import Series


class Packed(NamedTuple):
    """A compressed sparse matrix, in which item n has the entries `starts[n]` to `starts[n + 1]`.

    Entry e has the index `places[e]`, and its series is `scales[e] * table[shapes[e]]`.
    """

    starts: Ints
    places: Ints
    scales: Floats
    shapes: Ints
    table: Floats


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
