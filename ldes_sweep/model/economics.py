"""From two system costs to the boundary cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from .spec import POSITIVE, Allowed, Spec

KW_PER_GW = 1e6
MW_PER_GW = 1e3
KW_PER_MW = 1e3
ALIKE_WITHIN = 1e-3
"""Peaks and savings that differ by less than this share may differ by the solver's gaps alone."""


@dataclass(frozen=True)
class Finance:
    """The defaults give the factor of 15.59 that the paper's own figures imply."""

    discount_rate: Annotated[
        float, Spec("A year's interest", "", Allowed(0, 0.5, is_share=True))
    ] = 0.025
    lifetime_years: Annotated[float, Spec("Over which it is paid off", "years", POSITIVE)] = 20

    @property
    def annuity_factor(self) -> float:
        """The overnight cost that one dollar a year pays for."""
        if self.discount_rate == 0:
            return self.lifetime_years
        paid_off = -math.expm1(-self.lifetime_years * math.log1p(self.discount_rate))
        return paid_off / self.discount_rate


@dataclass(frozen=True)
class Valuation:
    opportunity_value_usd_yr: float
    budget_overrun_usd_yr: float
    boundary_cost_usd_per_kw_yr: float | None
    boundary_cost_usd_per_kw: float | None
    boundary_cost_usd_per_kwh: float | None


def value_of(
    opportunity_usd_yr: float, power_gw: float, duration_h: float | None, finance: Finance
) -> Valuation:
    """The optimum of equations (37)-(39), signed, and per kW as the paper prints it."""
    overrun_usd_yr = max(0.0, -opportunity_usd_yr)
    if power_gw == 0:
        return Valuation(opportunity_usd_yr, overrun_usd_yr, None, None, None)
    per_kw_yr = opportunity_usd_yr / (power_gw * KW_PER_GW)
    per_kw = per_kw_yr * finance.annuity_factor
    return Valuation(
        opportunity_usd_yr,
        overrun_usd_yr,
        per_kw_yr,
        per_kw,
        per_kw / duration_h if duration_h else None,
    )


def frontier(prices_usd_per_kw: Mapping[float, float]) -> list[tuple[float, float, float]]:
    """The dearest power that pays at each energy cost, from the highest price by duration.

    A duration d pays while power cost + d x energy cost is below that. Returns the two ends of
    each stretch of the upper envelope, as duration, energy cost and power cost.
    """
    prices: dict[float, float] = {}
    for duration_h, price in sorted(prices_usd_per_kw.items()):
        if price > (1 + ALIKE_WITHIN) * max(prices.values(), default=0):  # Else a shorter one does.
            prices[duration_h] = price
    ends = []
    for duration_h, price in sorted(prices.items(), reverse=True):
        crossings = {
            h: (price - p) / (duration_h - h) for h, p in prices.items() if h != duration_h
        }
        start = max([0.0, *(cost for h, cost in crossings.items() if h > duration_h)])
        stop = min([price / duration_h, *(cost for h, cost in crossings.items() if h < duration_h)])
        if start < stop * (1 - 1e-9):
            ends += [
                (duration_h, cost, max(price - duration_h * cost, 0)) for cost in (start, stop)
            ]
    return ends
