"""Estimates from a sample of draws, each with its 95 % interval.

The intervals treat draws as independent. A Sobol sequence is more even, so they err on the wide
side.
"""

import math
from typing import NamedTuple

import numpy as np

from .arrays import Floats

Z = 1.959964
_NOISE = 1e-4
"""A spread below this share of the mean is taken for the solver's gaps."""


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def proportion(hits: int, count: int) -> Estimate:
    """By Wilson's score interval."""
    share, pull = hits / count, Z**2 / count
    middle, half = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return Estimate(
        share, max((middle - half) / (1 + pull), 0), min((middle + half) / (1 + pull), 1)
    )


def median_interval(values: Floats) -> tuple[float, ...]:
    """Two order statistics, by the binomial distribution. From under six values there are none."""
    count = len(values)
    below = np.arange(count // 2)
    ways = np.cumsum(np.log(np.append(1, (count - below) / (below + 1))))
    chances = np.cumsum(np.exp(ways - count * math.log(2)))
    if not (rank := int((chances <= 0.025).sum())):
        return ()
    ordered = np.sort(values)
    return float(ordered[rank - 1]), float(ordered[-rank])


def is_level(values: Floats) -> bool:
    """Whether they differ by no more than the solver's gaps would explain."""
    return bool(values.std() <= _NOISE * abs(values.mean()))
