"""Which hourly variables a problem has, and how many. Planning reads this without Pyomo."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Steering:
    """Hints to the fast method about a family of variables. They change its speed alone."""

    tie_break: float = 0.0
    """A tiny cost that chooses among equal optima."""
    is_spaced: bool = False
    """The tie-break skips most steps, or the simplex's ratio test would have too many to sort."""
    in_merit_order: bool = False
    """Most of its columns are far from the margin in most hours."""
    is_penalty: bool = False
    """A slack, whose cost may be lowered for as long as the optimum does not use it."""
    has_yearly_price: bool = False
    """It eases a limit on the year's sum."""


HOURLY_VARIABLES = {
    "output_mw": ("blocks", Steering(in_merit_order=True)),
    "reserve_mw": ("reserve_pools", Steering()),
    "charge_mw": ("stores", Steering(tie_break=1e-3)),
    "discharge_mw": ("stores", Steering()),
    "store_reserve_mw": ("stores", Steering()),
    "soc_mwh": ("stores", Steering(tie_break=-1e-6, is_spaced=True)),
    "spill_mw": ("reservoirs", Steering()),
    "flow_mw": ("lines", Steering(tie_break=1e-4)),
    "reverse_flow_mw": ("two_way_lines", Steering(tie_break=1e-4)),
    "budget_used_mwh": ("budget_groups", Steering()),
    "emitted_t": ("caps", Steering()),
    "co2_excess_t": ("caps", Steering(is_penalty=True, has_yearly_price=True)),
    "unserved_mw": ("zones", Steering(is_penalty=True)),
    "surplus_mw": ("zones", Steering(is_penalty=True)),
    "reserve_shortage_mw": (None, Steering(is_penalty=True)),
}
"""Each family, with the set that indexes it besides the hours."""
