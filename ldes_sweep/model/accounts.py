"""Yearly totals of an operation, by the original units, technologies, lines and zones."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from .hourly_accounts import (
    asset_earnings_per_h,
    asset_shares,
    electric_unserved_mw,
    is_short,
    operating_cost_per_h,
    revenues_per_h,
    target_costs_per_h,
)
from .limits import CLEAN, CO2
from .operation import Operation
from .penalties import counted_per_h, penalties
from .problem import Problem
from .runs import GeneratorRun, Run, StoreRun
from .solution import Solution
from .system import LDES, SYSTEM, System
from .verdict import real_misses

AccountRow: TypeAlias = dict[str, Any]
Cost: TypeAlias = tuple[str, float]
"""A component, and its dollars a year."""

_FULL_WITHIN = 1e-6


def totals(solution: Solution, operation: Operation) -> AccountRow:
    system = solution.problem.system
    cap, clean = map(solution.problem.limits.get, (CO2, CLEAN))
    other_mwh_yr = system.yearly_mwh(counted_per_h(system, clean, operation)) if clean else None
    missed = {miss.component: miss for miss in penalties(solution.problem, operation)}
    unserved_mw = electric_unserved_mw(system, operation)
    return {
        "unserved_mwh": system.yearly_mwh(unserved_mw),
        "unserved_h": system.yearly_mwh(is_short(system, unserved_mw)),
        "peak_unserved_mw": float(unserved_mw.max()),
        "reserve_shortage_mwh": system.yearly_mwh(operation.reserve_shortage_mw),
        "penalty_usd_yr": sum(miss.penalty_usd_yr for miss in missed.values()),
        "misses": real_misses(missed.values(), solution.cost_usd_yr - solution.lower_bound_usd_yr),
        "emissions_t_yr": _emissions_t_yr(system, operation.generators),
        "co2_excess_t_yr": cap and missed[cap.miss].amount_yr,
        "co2_shadow_price_usd_per_t": solution.shadow_prices.get(CO2),
        "clean_share": None
        if other_mwh_yr is None or system.demand_mwh_yr < 0
        else 1 - other_mwh_yr / (system.demand_mwh_yr or 1),
        "clean_shadow_price_usd_per_mwh": solution.shadow_prices.get(CLEAN),
        "operating_cost_usd_yr": system.yearly_mwh(
            operating_cost_per_h(solution.problem, operation)
        ),
        **{n: system.yearly_mwh(e) for n, e in asset_earnings_per_h(solution, operation).items()},
        "asset_fixed_cost_usd_yr": float(
            sum(
                cost_usd_yr * (share if component == "fixed_om" else 1)
                for run, share in asset_shares(solution.problem, operation)
                for component, cost_usd_yr in run.unit.fixed_costs(operation.decided)
            )
        ),
    }


def cost_rows(problem: Problem, operation: Operation) -> list[AccountRow]:
    """Equation (1) term by term, from the dispatch as it is reported."""
    system = problem.system
    owners = [
        *((run.unit.technology, _costs(system, operation, run)) for run in operation.runs),
        (
            SYSTEM,
            ((m.component.split()[0], m.penalty_usd_yr) for m in penalties(problem, operation)),
        ),
    ]
    sums: dict[tuple[str, str], float] = defaultdict(float)
    for technology, costs in owners:
        for component, cost_usd_yr in costs:
            sums[component, technology] += float(cost_usd_yr)
    return [
        {"component": component, "technology": technology, "cost_usd_yr": cost_usd_yr}
        for (component, technology), cost_usd_yr in sums.items()
    ]


def _costs(system: System, operation: Operation, run: Run) -> Iterator[Cost]:
    yield from run.unit.fixed_costs(operation.decided)
    for price in run.unit.running_costs(system.co2_price_per_t):
        cost_usd_yr = system.yearly_cost(price.per_mwh, run.flows_mw[price.family])
        yield price.component, price.factor * cost_usd_yr + 0.0


def capacity_rows(operation: Operation) -> list[AccountRow]:
    rows = []
    for run in operation.units:
        initial_mw = 0.0 if run.unit.name == LDES else run.unit.initial_mw
        row = labels(run) | {
            "initial_mw": initial_mw,
            "built_mw": max(run.capacity_mw - initial_mw, 0.0),
            "retired_mw": max(initial_mw - run.capacity_mw, 0.0),
            "capacity_mw": run.capacity_mw,
        }
        rows.append(row | run.other_sizes)
    return rows


def generation_rows(solution: Solution, operation: Operation) -> list[AccountRow]:
    system = solution.problem.system
    sums: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    imported_mw = {node: np.zeros(system.steps) for node in system.demands_mw}
    for bought in (run for run in operation.generators if run.unit.is_import):
        imported_mw[system.node_of(bought.unit)] += bought.output_mw
    for run in operation.units:
        hourly: dict[str, Any] = defaultdict(float)
        for own in run.shown().values():
            hourly |= {name: hourly[name] + series for name, series in own.items()}
        series = {
            "energy_mwh_yr": hourly["output_mw"],
            "charge_mwh_yr": hourly["charge_mw"],
            "reserve_mwh_yr": run.reserve_mw,
            "available_mwh_yr": hourly["available_mw"],
            "spill_mwh_yr": hourly["spill_mw"],
            **dict.fromkeys(("curtailment_mwh_yr", "simultaneous_mwh_yr", "emissions_t_yr"), 0.0),
            **run.own_totals(),
        }
        row = {column: system.yearly_mwh(mw) for column, mw in series.items()}
        if run.kind == "export":
            node = system.node_of(run.unit)
            both_ways_mw = np.minimum(imported_mw[node], run.output_mw)
            row["simultaneous_mwh_yr"] = system.yearly_mwh(both_ways_mw)
            imported_mw[node] -= both_ways_mw
        sums[run.unit.technology, run.kind].update(row | _earnings(solution, operation, run))
    return [{"technology": name, "kind": kind, **row} for (name, kind), row in sums.items()]


def _earnings(
    solution: Solution, operation: Operation, run: GeneratorRun | StoreRun
) -> dict[str, float]:
    """At the duals. The shadow price of a cap or a clean share counts as a running cost."""
    system = solution.problem.system
    revenue = system.yearly_mwh(revenues_per_h(solution, run).sum(axis=0))
    costs = sum(cost for _, cost in _costs(system, operation, run))
    costs += system.yearly_mwh(target_costs_per_h(solution, run))
    return {"revenue_usd_yr": revenue, "margin_usd_yr": revenue - costs}


def line_rows(system: System, operation: Operation) -> list[AccountRow]:
    rows = []
    for run in operation.lines:
        line = run.unit
        capacity_mw = line.capacity_mw + run.built_mw
        reverse_mw = 0.0 if line.one_way else line.initial_reverse_mw + run.built_mw
        limits_mw = np.outer([capacity_mw, reverse_mw], system.values(line.profile))
        flows_mw = np.array([run.flow_mw, run.reverse_flow_mw])
        is_full = (limits_mw > 0) & (flows_mw >= (1 - _FULL_WITHIN) * limits_mw)
        rows.append(
            {
                "line": line.name,
                "from_zone": line.from_zone,
                "to_zone": line.to_zone,
                "initial_mw": line.capacity_mw,
                "built_mw": run.built_mw,
                "capacity_mw": capacity_mw,
                "reverse_capacity_mw": reverse_mw,
                "flow_mwh_yr": system.yearly_mwh(run.flow_mw),
                "reverse_flow_mwh_yr": system.yearly_mwh(run.reverse_flow_mw),
                "loss_mwh_yr": line.loss * system.yearly_mwh(run.flow_mw + run.reverse_flow_mw),
                "full_h_yr": system.yearly_mwh(np.asarray(is_full.any(axis=0))),
                "simultaneous_mwh_yr": system.yearly_mwh(flows_mw.min(axis=0)),
            }
        )
    return rows


def zone_rows(solution: Solution, operation: Operation) -> list[AccountRow]:
    system = solution.problem.system
    ldes_mw = {run.unit.zone: run.capacity_mw for run in operation.stores if run.unit.name == LDES}
    return [
        {
            "zone": zone.name,
            "ldes_mw": ldes_mw.get(zone.name, 0.0),
            "demand_mwh_yr": system.yearly_mwh(system.zone_demand_mw(zone)),
            "unserved_mwh_yr": system.yearly_mwh(operation.unserved_mw[n]),
            "surplus_mwh_yr": system.yearly_mwh(operation.surplus_mw[n]),
            "emissions_t_yr": _emissions_t_yr(
                system, [run for run in operation.generators if run.unit.zone == zone.name]
            ),
            "mean_price_usd_per_mwh": float(
                np.mean(solution.energy_price_usd_per_mwh[n] * system.timeline.stretch)
            ),
        }
        for n, zone in enumerate(system.zones)
    ]


def labels(run: GeneratorRun | StoreRun) -> AccountRow:
    unit = run.unit
    return {"unit": unit.name, "technology": unit.technology, "kind": run.kind, "zone": unit.zone}


def _emissions_t_yr(system: System, runs: list[GeneratorRun]) -> float:
    emitters = [run for run in runs if run.unit.co2_t_per_mwh]
    return float(sum(run.unit.co2_t_per_mwh * system.yearly_mwh(run.output_mw) for run in emitters))
