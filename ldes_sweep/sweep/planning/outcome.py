"""What a worker sends back for one solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...model.economics import KW_PER_GW
from ...model.verdict import Miss, Sample

OPTIMAL = "optimal"
ERROR = "error"
"""The solve raised an exception that it should not have."""


@dataclass(frozen=True, eq=False)
class Outcome:
    status: str
    message: str | None = None
    solve_seconds: float | None = None
    system_cost_usd_yr: float | None = None
    lower_bound_usd_yr: float | None = None
    slope_usd_per_kw_yr: float | None = None
    marginal_value_usd_per_kw_yr: float | None = None
    unserved_mwh: float | None = None
    reserve_shortage_mwh: float | None = None
    penalty_usd_yr: float | None = None
    emissions_t_yr: float | None = None
    co2_excess_t_yr: float | None = None
    co2_shadow_price_usd_per_t: float | None = None
    solved_by: str | None = None
    unserved_h: float | None = None
    peak_unserved_mw: float | None = None
    clean_share: float | None = None
    clean_shadow_price_usd_per_mwh: float | None = None
    misses: tuple[Miss, ...] = ()
    marginal_penalty_usd_per_kw_yr: float | None = None
    jump_usd_yr: float | None = None
    operating_cost_usd_yr: float | None = None
    earnings_usd_yr: float | None = None
    energy_earnings_usd_yr: float | None = None
    reserve_earnings_usd_yr: float | None = None
    capacity_earnings_usd_yr: float | None = None
    capped_earnings_usd_yr: float | None = None
    asset_fixed_cost_usd_yr: float | None = None
    costs: list[dict[str, Any]] = field(default_factory=list)
    capacity: list[dict[str, Any]] = field(default_factory=list)
    generation: list[dict[str, Any]] = field(default_factory=list)
    lines: list[dict[str, Any]] = field(default_factory=list)
    zones: list[dict[str, Any]] = field(default_factory=list)
    years: list[dict[str, Any]] = field(default_factory=list)
    constraints: list[dict[str, Any]] = field(default_factory=list)
    hourly: list[dict[str, Any]] = field(default_factory=list)
    measures: str | None = None
    """As JSON, what a trial of a fixed fleet found."""

    def sample(self, power_gw: float = 0.0) -> Sample | None:
        return sample_of(vars(self), power_gw)


def sample_of(solve: Mapping[str, Any], power_gw: float = 0.0) -> Sample | None:
    """From an outcome's fields, by name. None unless it is optimal, and has a cost."""
    if solve["status"] != OPTIMAL or solve["system_cost_usd_yr"] is None:
        return None
    return Sample(
        power_gw,
        solve["system_cost_usd_yr"],
        solve["lower_bound_usd_yr"],
        (solve.get("slope_usd_per_kw_yr") or 0) * KW_PER_GW,
        (solve.get("marginal_value_usd_per_kw_yr") or 0) * KW_PER_GW,
        solve["misses"],
        (solve.get("marginal_penalty_usd_per_kw_yr") or 0) * KW_PER_GW,
        solve.get("jump_usd_yr") or 0.0,
    )
