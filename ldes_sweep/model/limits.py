"""Every limit on a year's sum of output. Equations, pools and accounts follow from this list."""

from collections.abc import Mapping
from dataclasses import dataclass

from .policy import Policy
from .system import System

CO2, CLEAN = "co2", "clean"
BUDGET = "budget of "


@dataclass(frozen=True, eq=False)
class YearlyLimit:
    """The year's output of some generators, each at its own rate, is at most so much."""

    most_yr: float
    rates_per_mwh: Mapping[str, float]
    """By the generator's name."""
    excess_cost: float | None = None
    """The penalty on a unit beyond the limit. Without one, the limit is hard."""
    excess_name: str = ""
    """That penalty's name among the costs."""


def yearly_limits(system: System, policy: Policy) -> dict[str, YearlyLimit]:
    limits, units = {}, system.generators
    if policy.co2_cap_t_yr is not None:
        rates = {unit.name: unit.co2_t_per_mwh for unit in units if unit.co2_t_per_mwh}
        limits[CO2] = YearlyLimit(
            policy.co2_cap_t_yr, rates, system.co2_excess_cost_per_t, "co2_excess"
        )
    if clean := policy.clean_share:
        rates = {
            u.name: 1.0 for u in units if u.is_plant and u.technology not in clean.technologies
        }
        limits[CLEAN] = YearlyLimit(
            (1 - clean.share) * system.demand_mwh_yr,
            rates,
            clean_shortfall_cost_per_mwh(system),
            "clean_shortfall",
        )
    for unit in units:
        if unit.has_budget:
            limits[BUDGET + unit.name] = YearlyLimit(unit.max_energy_mwh_yr, {unit.name: 1.0})
    return limits


def clean_shortfall_cost_per_mwh(system: System) -> float:
    own = system.clean_shortfall_cost_per_mwh
    return system.imbalance_cost_per_mwh if own is None else own
