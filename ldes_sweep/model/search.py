"""Find break-even, peak and best capacities between solved points, by convexity.

Between two solved points the cost lies below their chord and above both tangents. Each question
is settled once those two pictures agree; until then they say where to solve next.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .verdict import SAVES, Sample, Verdict, judge

_DECIMALS = 9
_SLOPE_NOISE = 0.01


@dataclass(frozen=True)
class Search:
    """The questions asked of one curve. Samples are always in order of power."""

    baseline: Sample
    prices_usd_per_gw_yr: Sequence[float]
    tolerance: float
    resolution_gw: float
    _verdicts: dict[Sample, Verdict] = field(default_factory=dict, init=False, compare=False)

    def verdict(self, sample: Sample) -> Verdict:
        if (verdict := self._verdicts.get(sample)) is None:
            verdict = self._verdicts[sample] = judge(self.baseline, sample)
        return verdict

    def net_usd_yr(self, sample: Sample, price: float = 0.0) -> float:
        """What it saves at a price, not counting the baseline's penalties that it avoids."""
        return self.verdict(sample).net_usd_yr(price * sample.power_gw)

    def is_viable(self, sample: Sample, price: float = 0.0) -> bool:
        verdict = self.verdict(sample)
        return verdict.net_usd_yr(price * sample.power_gw) >= 0 and not verdict.falls_short

    def boundary_cost_usd_per_gw_yr(self, sample: Sample) -> float:
        """At 0 GW, where the saving must be zero, it is the value of the first kW."""
        if sample.power_gw == 0:
            return sample.marginal_value_usd_per_gw_yr
        return self.verdict(sample).saving_usd_yr / sample.power_gw

    def viable_range_gw(
        self, samples: Sequence[Sample], price: float = 0.0
    ) -> tuple[float, float] | None:
        """Its ends are where chords cross the budget, so both are truly viable."""
        viable = [n for n, sample in enumerate(samples) if self.is_viable(sample, price)]
        if not viable:
            return None
        first, last = viable[0], viable[-1]
        return (
            self._chord_root_gw(samples[first], samples[max(first - 1, 0)], price),
            self._chord_root_gw(samples[last], samples[min(last + 1, len(samples) - 1)], price),
        )

    def peak(self, samples: Sequence[Sample]) -> Sample | None:
        """The highest boundary cost. A system that saves money at 0 GW has no finite peak."""
        kept = [sample for sample in samples if not self.verdict(sample).falls_short]
        sized = [sample for sample in kept if sample.power_gw > 0]
        if kept and kept[0].power_gw == 0:
            at_zero = self.verdict(kept[0])
            # By convexity the first kW is worth most, unless its value was lost in the gap, or a
            # limit on shedding bends the curve.
            first = kept[0].marginal_value_usd_per_gw_yr
            is_lost = any(
                verdict.saving_usd_yr - verdict.gaps_usd_yr
                > (first + _SLOPE_NOISE * abs(first)) * sample.power_gw
                for sample in sized
                for verdict in [self.verdict(sample)]
            )
            if at_zero.saving_usd_yr == 0 and not is_lost:
                return kept[0]
            if at_zero.word == SAVES:
                return None
        return max(sized, key=self.boundary_cost_usd_per_gw_yr, default=None)

    def next_power_gw(self, samples: Sequence[Sample]) -> float | None:
        """Where a further solve would sharpen an answer; None when all are settled."""
        for left, right in pairwise(samples):
            wanted = [self._towards_root(left, right, p) for p in (0, *self.prices_usd_per_gw_yr)]
            wanted += [self._towards_best(left, right, p) for p in self.prices_usd_per_gw_yr]
            peak = self.peak((left, right))
            if peak and peak.power_gw and not self.verdict(peak).is_mostly_penalty:
                # A higher ratio than the peak's is a positive saving at the peak's price.
                price = self.boundary_cost_usd_per_gw_yr(peak)
                wanted.append(self._towards_best(left, right, price))
            for power_gw in wanted:
                if power_gw and left.power_gw < round(power_gw, _DECIMALS) < right.power_gw:
                    return round(power_gw, _DECIMALS)
        return None

    def _chord_root_gw(self, viable: Sample, other: Sample, price: float) -> float:
        above, below = self.net_usd_yr(viable, price), self.net_usd_yr(other, price)
        if below >= 0:  # The range ends here, or the other falls short of a target.
            return viable.power_gw
        return viable.power_gw + (other.power_gw - viable.power_gw) * above / (above - below)

    def _towards_root(self, left: Sample, right: Sample, price: float) -> float | None:
        if (is_left := self.is_viable(left, price)) == self.is_viable(right, price):
            return None
        viable, other = (left, right) if is_left else (right, left)
        surely_gw = self._chord_root_gw(viable, other, price)
        possibly_gw = other.power_gw
        # Where the other is cheap enough but falls short, no tangent says where that ends.
        for sample in (left, right) if self.net_usd_yr(other, price) < 0 else ():
            slope = sample.slope_usd_per_gw_yr + sample.marginal_penalty_usd_per_gw_yr + price
            if slope * (viable.power_gw - other.power_gw) < 0:
                root_gw = sample.power_gw + self.net_usd_yr(sample, price) / slope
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
        possible = left.tangent_usd_yr(crossing_gw) + price * crossing_gw
        found = min(sample.cost_usd_yr + price * sample.power_gw for sample in (left, right))
        # Each sample already carries its own gap, so ask for no less than twice that.
        gap = max(self.tolerance * abs(s.cost_usd_yr) for s in (left, right))
        gap = max(gap, left.gap_usd_yr, right.gap_usd_yr)
        return crossing_gw if found - possible > 2 * gap else None
