"""Find break-even, peak and best capacities between solved points, by convexity.

Between two solved points the cost lies below their chord and above both tangents. Each question
is settled once those two pictures agree; until then they say where to solve next.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from .economics import costs_agree, opportunity_value_usd_yr

_DECIMALS = 9


@dataclass(frozen=True, order=True)
class Sample:
    power_gw: float
    cost_usd_yr: float
    lower_bound_usd_yr: float
    slope_usd_per_gw_yr: float
    marginal_value_usd_per_gw_yr: float = 0.0

    def tangent_usd_yr(self, power_gw: float) -> float:
        return self.lower_bound_usd_yr + self.slope_usd_per_gw_yr * (power_gw - self.power_gw)


def added_value_usd_yr(zero: Sample, sample: Sample) -> float:
    """What the asset itself saves. A difference within the two solves' gaps is 0."""
    ranges = ((s.lower_bound_usd_yr, s.cost_usd_yr) for s in (zero, sample))
    return 0.0 if costs_agree(*ranges) else zero.cost_usd_yr - sample.cost_usd_yr


def most_added_usd_per_gw_yr(zero: Sample, samples: Sequence[Sample]) -> float:
    """Below this price, some amount between these samples lowers the system's cost."""
    values = [added_value_usd_yr(zero, s) / s.power_gw for s in samples if s.power_gw > 0]
    if values and samples[0].power_gw == 0:  # By convexity the first kW is worth most.
        values.append(zero.marginal_value_usd_per_gw_yr)
    return max(values, default=-math.inf)


@dataclass(frozen=True)
class Search:
    """The questions asked of one curve. Samples are always in order of power."""

    baseline_cost_usd_yr: float
    prices_usd_per_gw_yr: Sequence[float]
    tolerance: float
    resolution_gw: float
    baseline_bound_usd_yr: float = math.inf

    def saving_usd_yr(self, sample: Sample, price: float = 0.0) -> float:
        if sample.power_gw == 0 and costs_agree(
            (self.baseline_bound_usd_yr, self.baseline_cost_usd_yr),
            (sample.lower_bound_usd_yr, sample.cost_usd_yr),
        ):
            return 0.0
        value_usd_yr = opportunity_value_usd_yr(self.baseline_cost_usd_yr, sample.cost_usd_yr)
        return value_usd_yr - price * sample.power_gw

    def boundary_cost_usd_per_gw_yr(self, sample: Sample) -> float:
        """At 0 GW, where the saving must be zero, it is the value of the first kW."""
        if sample.power_gw == 0:
            return sample.marginal_value_usd_per_gw_yr
        return self.saving_usd_yr(sample) / sample.power_gw

    def viable_range_gw(
        self, samples: Sequence[Sample], price: float = 0.0
    ) -> tuple[float, float] | None:
        """Its ends are where chords cross the budget, so both are truly viable."""
        viable = [n for n, sample in enumerate(samples) if self.saving_usd_yr(sample, price) >= 0]
        if not viable:
            return None
        first, last = viable[0], viable[-1]
        return (
            self._chord_root_gw(samples[first], samples[max(first - 1, 0)], price),
            self._chord_root_gw(samples[last], samples[min(last + 1, len(samples) - 1)], price),
        )

    def best(self, samples: Sequence[Sample], price: float) -> Sample:
        return max(samples, key=lambda sample: self.saving_usd_yr(sample, price))

    def peak(self, samples: Sequence[Sample]) -> Sample | None:
        """The highest boundary cost. A system that saves money at 0 GW has no finite peak."""
        if samples[0].power_gw == 0 and (saving := self.saving_usd_yr(samples[0])) >= 0:
            return None if saving else samples[0]  # By convexity the first kW is worth most.
        sized = [sample for sample in samples if sample.power_gw > 0]
        return max(sized, key=self.boundary_cost_usd_per_gw_yr, default=None)

    def next_power_gw(self, samples: Sequence[Sample]) -> float | None:
        """Where a further solve would sharpen an answer; None when all are settled."""
        for left, right in pairwise(samples):
            wanted = [self._towards_root(left, right, p) for p in (0, *self.prices_usd_per_gw_yr)]
            wanted += [self._towards_best(left, right, p) for p in self.prices_usd_per_gw_yr]
            if (peak := self.peak((left, right))) and peak.power_gw:
                # A higher ratio than the peak's is a positive saving at the peak's price.
                price = self.saving_usd_yr(peak) / peak.power_gw
                wanted.append(self._towards_best(left, right, price))
            for power_gw in wanted:
                if power_gw and left.power_gw < round(power_gw, _DECIMALS) < right.power_gw:
                    return round(power_gw, _DECIMALS)
        return None

    def _chord_root_gw(self, viable: Sample, other: Sample, price: float) -> float:
        if other is viable:
            return viable.power_gw
        above, below = self.saving_usd_yr(viable, price), self.saving_usd_yr(other, price)
        return viable.power_gw + (other.power_gw - viable.power_gw) * above / (above - below)

    def _towards_root(self, left: Sample, right: Sample, price: float) -> float | None:
        other, viable = sorted((left, right), key=lambda s: self.saving_usd_yr(s, price))
        if not self.saving_usd_yr(other, price) < 0 <= self.saving_usd_yr(viable, price):
            return None
        surely_gw = self._chord_root_gw(viable, other, price)
        possibly_gw = other.power_gw
        for sample in (left, right):
            slope = sample.slope_usd_per_gw_yr + price
            if slope * (viable.power_gw - other.power_gw) < 0:
                root_gw = sample.power_gw + self.saving_usd_yr(sample, price) / slope
                possibly_gw = min(possibly_gw, root_gw, key=lambda gw: abs(gw - surely_gw))
        if abs(surely_gw - possibly_gw) <= self.resolution_gw:
            return None
        return (surely_gw + possibly_gw) / 2

    def _towards_best(self, left: Sample, right: Sample, price: float) -> float | None:
        bend = right.slope_usd_per_gw_yr - left.slope_usd_per_gw_yr
        if bend <= 0:
            return None
        crossing_gw = (
            left.power_gw + (left.lower_bound_usd_yr - right.tangent_usd_yr(left.power_gw)) / bend
        )
        possible = (
            self.baseline_cost_usd_yr - left.tangent_usd_yr(crossing_gw) - price * crossing_gw
        )
        found = max(self.saving_usd_yr(left, price), self.saving_usd_yr(right, price))
        # Each sample already carries its own gap, so ask for no less than twice that.
        gap = max(self.tolerance * abs(s.cost_usd_yr) for s in (left, right))
        gap = max(gap, *(s.cost_usd_yr - s.lower_bound_usd_yr for s in (left, right)))
        return crossing_gw if possible - found > 2 * gap else None
