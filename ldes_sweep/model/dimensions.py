"""Which hourly variables a problem has, and how many. Planning reads this without Pyomo."""

from collections.abc import Sequence
from dataclasses import dataclass

from .pools import Pools
from .problem import Problem


@dataclass(frozen=True)
class SolverHints:
    """Hints to the methods about a family of variables. They never change the least cost."""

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
    "output_mw": ("blocks", SolverHints(in_merit_order=True)),
    "reserve_mw": ("reserve_pools", SolverHints()),
    "charge_mw": ("stores", SolverHints(tie_break=1e-3)),
    "discharge_mw": ("stores", SolverHints()),
    "store_reserve_mw": ("stores", SolverHints()),
    "soc_mwh": ("stores", SolverHints(tie_break=-1e-6, is_spaced=True)),
    "spill_mw": ("reservoirs", SolverHints()),
    "flow_mw": ("lines", SolverHints(tie_break=1e-4)),
    "reverse_flow_mw": ("two_way_lines", SolverHints(tie_break=1e-4)),
    "open_angle_mw": ("switched_lines", SolverHints(tie_break=1e-4)),
    "reverse_open_angle_mw": ("switched_lines", SolverHints(tie_break=1e-4)),
    "line_reserve_mw": ("reserve_arcs", SolverHints()),
    "yearly_total": ("limits", SolverHints()),
    "yearly_excess": ("soft_limits", SolverHints(is_penalty=True, has_yearly_price=True)),
    "yearly_credit": ("falling_limits", SolverHints()),
    "unserved_mw": ("zones", SolverHints(is_penalty=True)),
    "surplus_mw": ("zones", SolverHints(is_penalty=True)),
    "reserve_shortage_mw": (None, SolverHints(is_penalty=True)),
}
"""Each family, with the set that indexes it besides the hours."""


def index_sets(problem: Problem, pools: Pools) -> dict[str, Sequence[str | int]]:
    """The members of each set that indexes variables or constraints, besides the hours."""
    system, leaders = problem.system, {group.name: group.units[0] for group in pools.groups}
    shedding = [block.like for block in pools.blocks if block.like.kind == "shedding"]
    return {
        "blocks": [block.name for block in pools.blocks],
        "reserve_pools": [pool.name for pool in pools.reserves],
        "ramp_groups": [g for g, unit in leaders.items() if unit.is_dispatchable],
        "minimum_groups": [g for g, unit in leaders.items() if unit.min_output],
        "stores": [pool.name for pool in pools.stores],
        "reservoirs": [pool.name for pool in pools.stores if pool.like.inflow],
        "filled_stores": [pool.name for pool in pools.stores if pool.like.min_fill],
        "derated_stores": [pool.name for pool in pools.stores if pool.like.reserve_factor < 1],
        "zones": [zone.name for zone in system.zones],
        "shedding_zones": list(dict.fromkeys(map(system.node_of, shedding))),
        "lines": [line.name for line in system.lines],
        "two_way_lines": [line.name for line in system.lines if not line.one_way],
        "switched_lines": [line.name for line in problem.switched_lines],
        "reserve_arcs": [arc.name for arc in problem.reserve_arcs],
        "reserve_zones": problem.reserve_zones,
        "loops": range(len(problem.loops)),
        "limits": list(problem.limits),
        "soft_limits": list(problem.soft_limits),
        "falling_limits": [name for name, limit in problem.limits.items() if limit.only_falls],
    }


def count_variables(problem: Problem, pools: Pools) -> int:
    """The hourly ones, over all steps."""
    sizes = {name: len(members) for name, members in index_sets(problem, pools).items()}
    sizes["zones"] = max(sizes["zones"], 1)
    each_step = sum(sizes[index] if index else 1 for index, _ in HOURLY_VARIABLES.values())
    return each_step * problem.system.steps
