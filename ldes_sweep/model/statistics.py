"""Estimates from a sample of draws, each with its 95 % interval.

The intervals treat draws as independent. A Sobol sequence is more even, so they err on the wide
side.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .system import Floats

_Z = 1.959964
LEAST_DRAWS = 32
"""With fewer, no share of the variance is estimated."""
_DRAWS_A_TERM = 6
_NOISE = 1e-4
"""A spread below this share of the mean is taken for the solver's gaps."""


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def proportion(hits: int, count: int) -> Estimate:
    """By Wilson's score interval."""
    share, pull = hits / count, _Z**2 / count
    middle, half = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return Estimate(
        share, max((middle - half) / (1 + pull), 0), min((middle + half) / (1 + pull), 1)
    )


def median(values: Floats) -> Estimate:
    """Its interval is between two order statistics. From under six values, those are the ends."""
    ordered, count = np.sort(values), len(values)
    rank = max(round(count / 2 - _Z * math.sqrt(count) / 2) - 1, 0)
    return Estimate(float(np.median(ordered)), float(ordered[rank]), float(ordered[-1 - rank]))


def is_level(values: Floats) -> bool:
    """Whether they differ by no more than the solver's gaps would explain."""
    return bool(values.std() <= _NOISE * abs(values.mean()))


def share_of_variance(parameter: NDArray[Any], answer: Floats) -> Estimate | None:
    """Sobol's first-order index, from the draws as they are. None if they are too few.

    The answer is fitted by a broken line over the parameter's rank, or by one mean for each value
    where those are few. The share that this explains is lessened by what chance alone would.
    """
    count = len(answer)
    levels, level = np.unique(parameter, return_inverse=True)
    terms = min(round(1.5 * count ** (1 / 3)), 24)
    is_named = levels.dtype.kind in "iU"  # Years and files have no order that matters.
    terms = len(levels) if is_named or len(levels) <= terms else terms
    if count < max(LEAST_DRAWS, _DRAWS_A_TERM * terms):
        return None
    centred, variance = answer - answer.mean(), float(answer.var())
    if terms == 1 or is_level(answer):
        return Estimate(0.0, 0.0, 0.0)
    place = level * (terms - 1) / (len(levels) - 1)
    hats = np.maximum(1 - np.abs(place[:, None] - np.arange(terms)), 0)
    residual = centred - hats @ np.linalg.lstsq(hats.T @ hats, hats.T @ centred)[0]
    left = float(residual.var()) / variance
    share = 1 - left * (count - 1) / (count - terms)
    influence = (left * centred**2 - residual**2) / variance
    error = math.sqrt(influence.var() / count + 2 * (terms - 1) * (left / count) ** 2)
    return Estimate(*np.clip([share, share - _Z * error, share + _Z * error], 0, 1).tolist())
