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


def mean_estimate(values: Floats) -> Estimate:
    """By Student's interval, with Hall's correction for skewness. It needs two values.

    Shortfalls are so skewed that the plain interval lies below their mean too often.
    """
    from scipy.special import stdtrit  # It takes a while to load, and few studies need it.

    count, mean, error = len(values), float(values.mean()), float(values.std(ddof=1))
    if error <= 1e-12 * abs(mean):
        return Estimate(mean, mean, mean)
    skew = float(np.mean(((values - mean) / error) ** 3)) / math.sqrt(count)
    shifted = np.array([1, -1]) * stdtrit(count - 1, 0.975) - skew / 6
    ends = 3 * (np.cbrt(1 + skew * shifted) - 1) / skew if abs(skew) > 1e-9 else shifted
    return Estimate(mean, *(mean - error / math.sqrt(count) * ends).tolist())


def highest_chance(count: int) -> float:
    """Of what did not happen in so many independent tries, with 95 % confidence."""
    return float(1 - 0.05 ** (1 / count))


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
