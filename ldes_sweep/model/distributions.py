"""The distributions of a Monte Carlo analysis, and the sequence that samples them."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .arrays import Floats

Value: TypeAlias = float | int | str

NAMES_OF_NUMBERS = {
    "uniform": ("least", "most"),
    "triangular": ("least", "likeliest", "most"),
    "normal": ("mean", "deviation"),
    "lognormal": ("median", "factor"),
}
_FAR = 1e6
"""Stands for the end of a tail that has none, where it must be a number."""


@dataclass(frozen=True)
class Distribution:
    kind: str
    numbers: tuple[Any, ...]
    """As the scenario gives them; for a choice, the values to choose from."""
    within: tuple[float, float] = (-math.inf, math.inf)

    def __str__(self) -> str:
        if self.kind == "choice":
            return "one of " + ", ".join(str(v).removesuffix(".0") for v in self.numbers)
        named = ", ".join(
            f"{n} {v:g}" for n, v in zip(NAMES_OF_NUMBERS[self.kind], self.numbers, strict=True)
        )
        low, high = self.within
        return f"{self.kind}: {named}" + f", within {low:g} to {high:g}" * (
            self.within != Distribution.within
        )

    @property
    def extremes(self) -> tuple[Any, ...]:
        """If these values are allowed, so is all that it can give."""
        if self.kind == "choice":
            return self.numbers
        far = max(_FAR, 9 * sum(map(abs, self.numbers)))
        tails = {"normal": (-far, far), "lognormal": (min(1 / _FAR, self.numbers[0]), far)}
        low, high = tails.get(self.kind, (self.numbers[0], self.numbers[-1]))
        return max(low, self.within[0]), min(high, self.within[1])

    def values(self, shares: Floats) -> list[Value]:
        """Those below which these shares of the distribution lie."""
        if self.kind == "choice":
            return [self.numbers[n] for n in (shares * len(self.numbers)).astype(int)]
        distribution = self._scipy()
        low, high = distribution.cdf(self.within)
        values = distribution.ppf(low + (high - low) * np.clip(shares, 1e-12, 1 - 1e-12))
        # Rounded, so that the last digits of another library cannot rename a draw's parts.
        return [float(np.clip(float(f"{value:.9g}"), *self.within)) for value in values]

    def share_within(self) -> float:
        return float(np.diff(self._scipy().cdf(self.within))[0])

    def _scipy(self) -> Any:
        from scipy import stats  # Takes a second to load.

        first, second, last = self.numbers[0], self.numbers[1], self.numbers[-1]
        if self.kind == "uniform":
            return stats.uniform(first, last - first)
        if self.kind == "triangular":
            return stats.triang((second - first) / (last - first), first, last - first)
        if self.kind == "normal":
            return stats.norm(first, second)
        return stats.lognorm(math.log(second), scale=first)


def sobol_shares(count: int, dimensions: int, seed: int) -> Floats:
    """A longer sequence starts with the shorter one."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(dimensions, scramble=True, rng=seed)
    return np.asarray(sequence.random_base2(math.ceil(math.log2(count)))[:count])
