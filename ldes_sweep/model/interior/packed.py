"""Sparse matrices whose entries are series, in the form that the kernels read."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..system import Floats, Ints
from .stepwise import Series


class Packed(NamedTuple):
    """Item n has the entries from `starts[n]` on. Each is a line, and a scaled row of the table."""

    starts: Ints
    lines: Ints
    scales: Floats
    shapes: Ints
    table: Floats


def packed(items: Iterable[Iterable[tuple[int, Series]]], steps: int) -> Packed:
    """Series of one shape share a row of the table, which therefore stays in the cache."""
    starts, lines, scales, shapes = [0], [], [], []
    known = {np.ones(steps).tobytes(): 0}
    for entries in items:
        for line, series in entries:
            if scale := series[np.abs(series).argmax()]:
                shape = len(series) > 1 and (series / scale + 0.0).tobytes()
                lines.append(line)
                scales.append(scale)
                shapes.append(known.setdefault(shape, len(known)) if shape else 0)
        starts.append(len(lines))
    table = np.frombuffer(bytearray().join(known)).reshape(-1, steps)
    return Packed(
        np.array(starts),
        np.array(lines, int),
        np.array(scales, float),
        np.array(shapes, int),
        table,
    )
