"""Sobol's first-order indices, estimated from the draws as they are.

In a short Sobol sequence two parameters can move almost together, and one then seems to explain
what the other does. So each parameter is also fitted beside the others that matter, and their
products. Its interval holds both fits, and starts at 0 unless it surely adds to them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .statistics import Estimate, Z, is_level

LEAST_DRAWS = 32
"""With fewer, no share of the variance is estimated."""
_DRAWS_A_TERM = 6
_DRAWS_A_SLOPE = 3
_MOST_KNOTS = 24
_BY_CHANCE = 1e-5
"""How often a parameter with no effect may pass for one that has."""
_MOST_SHARE_OF_ONE_DRAW = 0.5
_MOST_PRODUCTS = 36
_SKEW_ALLOWANCE = 0.25
_NONE = Estimate(0.0, 0.0, 0.0)


def shares_of_variance(parameters: Sequence[NDArray[Any]], answer: Floats) -> list[Estimate | None]:
    """The share that each parameter explains alone. None where the draws are too few for it."""
    if len(answer) < LEAST_DRAWS:
        return [None] * len(parameters)
    if is_level(answer):
        return [_NONE] * len(parameters)
    centred = (answer - answer.mean()) / answer.std()
    if (centred**2).max() > _MOST_SHARE_OF_ONE_DRAW * len(answer):
        return [None] * len(parameters)  # One draw makes the variance, and the next may unmake it.
    bases = list(map(_basis, parameters))
    terms = [_Term({n}, basis) for n, basis in enumerate(bases) if basis is not None and basis.size]
    scores = {n: _score(own) for n, own in enumerate(parameters) if own.dtype.kind == "f"}
    scores = {n: score for n, score in scores.items() if score.size}
    chosen = _chosen(terms + _products(scores, centred), centred)
    if len(scores) * _DRAWS_A_SLOPE <= len(answer):
        chosen += (_Term({n}, score) for n, score in scores.items())

    def share(n: int, basis: Floats | None) -> Estimate | None:
        if basis is None or not basis.size:
            return None if basis is None else _NONE
        others = [term for term in chosen if term.owners != {n}]
        return _share(parameters[n], basis, others, centred)

    return [share(n, basis) for n, basis in enumerate(bases)]


@dataclass(frozen=True, eq=False)
class _Term:
    owners: set[int]
    """One parameter, or the two of a product."""
    columns: Floats


def _basis(parameter: NDArray[Any]) -> Floats | None:
    """Orthonormal columns of mean 0 for its functions: broken lines, or a mean for each choice."""
    count = len(parameter)
    levels, level = np.unique(parameter, return_inverse=True)
    knots = min(round(1.5 * count ** (1 / 3)), _MOST_KNOTS)
    is_named = levels.dtype.kind in "iU"  # Years and files have no order that matters.
    if is_named or len(levels) <= knots:
        if count < _DRAWS_A_TERM * len(levels):
            return None
        return _orthonormal(np.equal.outer(level, range(len(levels))) * 1.0)
    # The knots crowd towards the ends, where a skewed parameter has most of its variance.
    places = levels[
        ((1 - np.cos(np.linspace(0, np.pi, knots))) / 2 * (len(levels) - 1)).round().astype(int)
    ]
    return _orthonormal(
        np.column_stack([np.interp(parameter, places, hat) for hat in np.eye(knots)])
    )


def _orthonormal(columns: Floats) -> Floats:
    columns = columns - columns.mean(axis=0)
    sizes, directions = np.linalg.eigh(columns.T @ columns)
    kept = sizes > 1e-9 * max(sizes.max(initial=0), 1)
    return np.asarray(columns @ (directions[:, kept] / np.sqrt(sizes[kept])))


def _score(parameter: Floats) -> Floats:
    """Its values as one column, or none if they are all equal."""
    return _orthonormal(parameter[:, None] / (np.abs(parameter).max() or 1))


def _products(scores: dict[int, Floats], answer: Floats) -> list[_Term]:
    """Of two parameters' values. A third can mimic one of these, though it mimics neither alone."""
    pairs = list(combinations(scores, 2))
    pairs.sort(key=lambda pair: -abs(answer @ (scores[pair[0]] * scores[pair[1]])[:, 0]))
    return [_Term({a, b}, _orthonormal(scores[a] * scores[b])) for a, b in pairs[:_MOST_PRODUCTS]]


def _chosen(terms: list[_Term], answer: Floats) -> list[_Term]:
    """One after another, each term that best explains the rest, for as long as it surely does."""
    chosen, span, rest = list[_Term](), np.zeros((len(answer), 0)), answer
    while terms and rest @ rest > 1e-12 * len(answer):
        beyond = [_beyond(term.columns, span) for term in terms]
        chances = [_log_chance(own, rest, span.shape[1]) for own in beyond]
        best = int(np.argmin(chances))
        if (
            chances[best] > math.log(0.01)
            or span.shape[1] + beyond[best].shape[1] > len(answer) / 2
        ):
            break
        chosen.append(terms[best])
        terms = terms[:best] + terms[best + 1 :]
        span, rest = np.hstack([span, beyond[best]]), rest - beyond[best] @ (beyond[best].T @ rest)
    return chosen


def _beyond(columns: Floats, span: Floats) -> Floats:
    return _orthonormal(columns - span @ (span.T @ columns))


def _log_chance(columns: Floats, rest: Floats, used: int) -> float:
    """That columns with no effect would explain so much, by the F test."""
    from scipy import special  # It takes a third of a second, and only draws need it.

    terms, free = columns.shape[1], len(rest) - 1 - used - columns.shape[1]
    if not terms or free < 2 or rest @ rest < 1e-12 * len(rest):
        return 0.0
    left = max(1 - float(np.sum((columns.T @ rest) ** 2) / (rest @ rest)), 1e-16)
    chance = special.betainc(free / 2, terms / 2, left)
    return math.log(chance) if chance > 1e-300 else -700 + free / 2 * math.log(left)


def _share(parameter: NDArray[Any], basis: Floats, others: list[_Term], answer: Floats) -> Estimate:
    count = len(answer)
    span = _orthonormal(np.hstack([np.zeros((count, 1)), *(term.columns for term in others)]))
    rest, own = answer - span @ (span.T @ answer), _beyond(basis, span)
    alone = _estimate(basis @ (basis.T @ answer), answer, answer, basis.shape[1], 0)
    weights = np.linalg.lstsq(own.T @ basis, own.T @ rest)[0]
    beside = _estimate(basis @ weights, answer, rest, basis.shape[1], span.shape[1])
    left = (rest - own @ (own.T @ rest))[np.argsort(parameter, kind="stable")]
    high = min(max(alone.high, beside.high) + _unfitted(left, parameter, basis), 1.0)
    if not beside.low or _log_chance(own, rest, span.shape[1]) > math.log(_BY_CHANCE):
        return Estimate(0.0, 0.0, high)
    return Estimate(beside.value, min(alone.low, beside.low), high)


def _unfitted(left: Floats, parameter: NDArray[Any], basis: Floats) -> float:
    """The most that a step or a wave, which the broken line cannot follow, may add to a share.

    It shows as likeness between neighbours in what is left, in order of the parameter.
    """
    if len(np.unique(parameter)) <= basis.shape[1] + 1:
        return 0.0
    variance, alike = float(left.var()), float(np.mean(left[1:] * left[:-1]))
    return min(2 * max(alike, 0) + 2 * variance / math.sqrt(len(left)), variance)


def _estimate(effect: Floats, answer: Floats, rest: Floats, terms: int, used: int) -> Estimate:
    """The effect's variance, less what chance would explain, with the delta method's interval."""
    count = len(answer)
    noise = float(np.var(rest - effect)) * count / max(count - 1 - terms - used, 1)
    share = float(effect.var()) - min(noise, 1) * terms / count
    influence = 2 * answer * effect - effect**2 - share * answer**2
    error = math.sqrt(influence.var() / count + 2 * terms * (min(noise, 1) / count) ** 2)
    # A sample that lacks its far tail understates both a skewed variance and the error of that.
    error *= 1 + min(abs(float(np.mean(answer**3))) * _SKEW_ALLOWANCE / count**0.25, 1)
    share = min(max(share, 0), 1)
    return Estimate(share, max(share - Z * error, 0), min(share + Z * error, 1))
