"""Whether a point saves anything beside its baseline, and whether that rests on penalties.

Every table and sentence that says "viable" or "pays" comes from `judge`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

SAVES, EQUAL, DEARER, PENALTY = "saves", "equal", "dearer", "penalty"

_ROUNDING = 1e-9
MATERIAL_SHARE = 1e-3
"""Of demand, or of a cap. An optimum often sheds a few hours' peak, which is far less."""


class Miss(NamedTuple):
    """A solve falls short of demand, reserve or a yearly target, and pays a penalty for it."""

    component: str
    """As among the costs: unserved, surplus, reserve_shortage, co2_excess or clean_shortfall."""
    amount_yr: float
    """In tonnes for CO2, and otherwise in MWh."""
    scale_yr: float
    """What the amount is small or large beside: the cap for CO2, and otherwise the demand."""
    penalty_usd_yr: float


@dataclass(frozen=True, slots=True, eq=False)
class Sample:
    """What a verdict needs of one solve. A baseline stands at 0 GW."""

    power_gw: float
    cost_usd_yr: float
    lower_bound_usd_yr: float
    slope_usd_per_gw_yr: float = 0.0
    marginal_value_usd_per_gw_yr: float = 0.0
    misses: tuple[Miss, ...] = ()
    marginal_penalty_usd_per_gw_yr: float = 0.0
    """At 0 GW, the part of the marginal value that is penalties avoided."""
    jump_usd_yr: float = 0.0
    """At 0 GW, how much more the smallest amount costs than none, as with a line in a loop."""

    @property
    def gap_usd_yr(self) -> float:
        return max(self.cost_usd_yr - self.lower_bound_usd_yr, 0)

    def tangent_usd_yr(self, power_gw: float) -> float:
        return self.lower_bound_usd_yr + self.slope_usd_per_gw_yr * (power_gw - self.power_gw)


class Verdict(NamedTuple):
    saving_usd_yr: float
    """The baseline's cost less the point's. A difference within the two gaps is 0."""
    gaps_usd_yr: float
    avoided_usd_yr: float = 0.0
    """The baseline's penalties that the point does not pay."""
    falls_short: bool = False
    """The point is no dearer, but misses materially more of something than the baseline does."""

    @property
    def word(self) -> str:
        if self.falls_short or self.is_mostly_penalty:
            return PENALTY
        return SAVES if self.saving_usd_yr > 0 else DEARER if self.saving_usd_yr < 0 else EQUAL

    @property
    def is_viable(self) -> bool | None:
        """None where the answer would rest on a penalty."""
        return None if self.word == PENALTY else self.saving_usd_yr >= 0

    @property
    def is_mostly_penalty(self) -> bool:
        return self.avoided_usd_yr > self.saving_usd_yr / 2 > 0

    def net_usd_yr(self, outlay_usd_yr: float = 0.0) -> float:
        """What is left after an outlay, not counting avoided penalties. Within the gaps it is 0."""
        net_usd_yr = self.saving_usd_yr - self.avoided_usd_yr - outlay_usd_yr
        return net_usd_yr if abs(net_usd_yr) > self.gaps_usd_yr else 0.0


def judge(baseline: Sample, point: Sample) -> Verdict:
    """Of any two solves: base, drawn or replayed, or a point beside the same system at 0 GW."""
    # A dispatch that misses its rows by rounding can cost a little less than its own bound.
    gaps_usd_yr = baseline.gap_usd_yr + point.gap_usd_yr + _ROUNDING * abs(baseline.cost_usd_yr)
    saving_usd_yr = baseline.cost_usd_yr - point.cost_usd_yr
    if abs(saving_usd_yr) <= gaps_usd_yr:
        saving_usd_yr = 0.0
    if not (baseline.misses or point.misses):
        return Verdict(saving_usd_yr, gaps_usd_yr)
    avoided_usd_yr = avoided_penalty_usd_yr(baseline.misses, point.misses)
    before = {miss.component: miss.amount_yr for miss in baseline.misses}
    return Verdict(
        saving_usd_yr,
        gaps_usd_yr,
        avoided_usd_yr if saving_usd_yr and avoided_usd_yr > gaps_usd_yr else 0.0,
        saving_usd_yr >= 0
        and any(
            miss.amount_yr * (1 - MATERIAL_SHARE) - before.get(miss.component, 0)
            > MATERIAL_SHARE * miss.scale_yr
            for miss in point.misses
        ),
    )


def avoided_penalty_usd_yr(before: tuple[Miss, ...], after: tuple[Miss, ...]) -> float:
    """Kind by kind, so that a new penalty cannot hide one that is gone."""
    left = {miss.component: miss.penalty_usd_yr for miss in after}
    return sum((max(m.penalty_usd_yr - left.get(m.component, 0), 0) for m in before), 0.0)


def real_marginal_value(
    value: float, power: float, cost_usd_yr: float, bound_usd_yr: float
) -> float:
    """It is 0 where so much power, at that value, would be lost in the gap."""
    gap_usd_yr = cost_usd_yr - bound_usd_yr + 1e-12 * abs(cost_usd_yr)
    return value if abs(value) * power > gap_usd_yr else 0.0


def real_misses(misses: Iterable[Miss], gap_usd_yr: float) -> tuple[Miss, ...]:
    """Without a solver's traces, and without reserve that the case lets go missing for nothing."""
    return tuple(
        miss
        for miss in misses
        if miss.penalty_usd_yr > gap_usd_yr
        or (miss.amount_yr > 0 == miss.penalty_usd_yr and miss.component != "reserve_shortage")
    )
