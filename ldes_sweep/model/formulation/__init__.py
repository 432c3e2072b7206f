"""Equations (1)-(39) of Silva, Moreira, Heleno and Marcato (arXiv 2401.13163), and additions."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import pyomo.core as pyo

from ..pools import Pools
from ..problem import Problem
from . import asset, balance, capacity, costs, generators, lines, sizes, storage, yearly
from .variables import Expression, Model, declare, hourly_sets

HOURLY_FAMILIES: tuple[tuple[Callable[..., Expression], str | None], ...] = (
    (balance.power_balance, "zones"),
    (balance.unserved_limit, "zones"),
    (balance.shedding_limit, "shedding_zones"),
    (balance.reserve_requirement, None),
    (balance.reserve_balance, "reserve_zones"),
    (storage.state_of_charge, "stores"),
    (storage.minimum_charge, "stores"),
    (storage.energy_limit, "stores"),
    (storage.charge_limit, "stores"),
    (storage.discharge_limit, "stores"),
    (storage.store_headroom, "stores"),
    (storage.reserve_backed_by_charge, "stores"),
    (generators.output_limit, "blocks"),
    (generators.headroom, "reserve_pools"),
    (generators.reserve_limit, "reserve_pools"),
    (generators.ramp_up_limit, "ramp_groups"),
    (generators.ramp_down_limit, "ramp_groups"),
    (generators.minimum_output, "minimum_groups"),
    (storage.spill_limit, "reservoirs"),
    (storage.minimum_fill, "filled_stores"),
    (storage.reserve_backed_by_fill, "filled_stores"),
    (storage.store_reserve_limit, "derated_stores"),
    (lines.flow_limit, "lines"),
    (lines.reverse_flow_limit, "two_way_lines"),
    (lines.line_headroom, "reserve_arcs"),
    (lines.loop_law, "loops"),
    (lines.open_angle_limit, "switched_lines"),
    (lines.reverse_open_angle_limit, "switched_lines"),
    (yearly.running_total, "limits"),
    (yearly.yearly_limit, "limits"),
)
"""Each constraint family, with the set that indexes it besides the hours."""


def build_model(problem: Problem, pools: Pools, *, written_hours: Sequence[Any] = ()) -> Model:
    """The cost minimisation (1)-(36), with the additions that the problem uses.

    With `written_hours`, only those are written, and hourly data stays symbolic.
    """
    model = build_decisions(problem)
    declare(model, pools, written_hours)
    limits = problem.limits.items()
    model.most_removed = {
        c: own.most_removed(problem.system, capacity.decided(model)) for c, own in limits
    }
    hours = written_hours or model.hours
    for rule, index in HOURLY_FAMILIES:
        *items, _ = sets = hourly_sets(model, index)
        model.add_component(rule.__name__, family := pyo.Constraint(*sets))
        for at in product(*items, hours):
            family[at] = rule(model, *at)
    model.system_cost_usd_yr = pyo.Objective(expr=costs.system_cost(model, hours))
    return model


def build_decisions(problem: Problem) -> Model:
    """The part of the model that has no hours."""
    model = pyo.ConcreteModel()
    model.problem = problem
    capacity.generator_investment(model)
    capacity.generator_retirement(model)
    capacity.storage_investment(model)
    asset.given_size(model)
    sizes.chosen_energy(model)
    sizes.chosen_charge_power(model)
    sizes.line_investment(model)
    asset.ldes_siting(model)
    asset.valued_siting(model)
    sizes.size_limit(model)
    return model
