"""Yearly totals and hourly series of an operation, by the original units and technologies."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from .operation import GeneratorRun, Operation, StoreRun
from .solution import Solution
from .system import LDES, SYSTEM, Floats, System

Row: TypeAlias = dict[str, Any]

_GENERATION = (
    "energy_mwh_yr",
    "charge_mwh_yr",
    "reserve_mwh_yr",
    "available_mwh_yr",
    "curtailment_mwh_yr",
    "simultaneous_mwh_yr",
)


def cost_rows(system: System, operation: Operation) -> list[Row]:
    """Equation (1) again, term by term, from the dispatch as it is reported."""
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for component, technology, cost_usd_yr in _cost_terms(system, operation):
        totals[component, technology] += float(cost_usd_yr)
    return [
        {"component": component, "technology": technology, "cost_usd_yr": cost_usd_yr}
        for (component, technology), cost_usd_yr in totals.items()
    ]


def _cost_terms(system: System, operation: Operation) -> Iterator[tuple[str, str, float]]:
    weight = system.hour_weight
    for run in operation.generators:
        unit, technology = run.unit, run.unit.technology
        if unit.status == "candidate":
            yield "investment", technology, unit.invest_cost_per_mw_yr * run.capacity_mw
        yield "fixed_om", technology, unit.fixed_om_per_mw_yr * run.capacity_mw
        energy_cost = float(system.values(unit.variable_cost_per_mwh) @ run.output_mw)
        reserve_cost = float(system.values(unit.reserve_cost_per_mwh) @ run.reserve_mw)
        yield "variable", technology, weight * energy_cost
        yield "reserve", technology, weight * reserve_cost
    for held in operation.stores:
        store = held.unit
        if store.status == "candidate":
            price = store.power_cost_per_mw_yr + store.duration_h * store.energy_cost_per_mwh_yr
            yield "investment", store.technology, price * (held.capacity_mw - store.initial_mw)
        yield "fixed_om", store.technology, store.fixed_om_per_mw_yr * held.capacity_mw
    for component, price, hourly_mw in (
        ("unserved", system.imbalance_cost_per_mwh, operation.unserved_mw),
        ("surplus", system.imbalance_cost_per_mwh, operation.surplus_mw),
        ("reserve_shortage", system.reserve_shortage_cost_per_mwh, operation.reserve_shortage_mw),
    ):
        yield component, SYSTEM, weight * price * float(hourly_mw.sum())


def capacity_rows(operation: Operation) -> list[Row]:
    rows = []
    for run in _runs(operation):
        initial_mw = 0.0 if run.unit.name == LDES else run.unit.initial_mw
        duration_h = run.unit.duration_h if isinstance(run, StoreRun) else None
        rows.append(
            {
                **_labels(run),
                "zone": run.unit.zone,
                "initial_mw": initial_mw,
                "built_mw": max(run.capacity_mw - initial_mw, 0.0),
                "retired_mw": max(initial_mw - run.capacity_mw, 0.0),
                "capacity_mw": run.capacity_mw,
                "energy_mwh": duration_h and duration_h * run.capacity_mw,
            }
        )
    return rows


def generation_rows(system: System, operation: Operation) -> list[Row]:
    totals: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(len(_GENERATION)))
    for run in _runs(operation):
        energy, reserve = run.output_mw.sum(), run.reserve_mw.sum()
        if isinstance(run, StoreRun):
            simultaneous = np.minimum(run.charge_mw, run.output_mw).sum()
            sums = [energy, run.charge_mw.sum(), reserve, 0, 0, simultaneous]
        else:
            available = run.available_mw.sum()
            curtailment = max(available - energy, 0) if run.unit.kind == "renewable" else 0
            sums = [energy, 0, reserve, available, curtailment, 0]
        totals[run.unit.technology, _kind(run)] += system.hour_weight * np.array(sums)
    return [
        {"technology": technology, "kind": kind} | dict(zip(_GENERATION, sums, strict=True))
        for (technology, kind), sums in totals.items()
    ]


def hourly_rows(solution: Solution, operation: Operation) -> list[Row]:
    """One entry for each unit that is present and one for the system; values are hourly arrays."""
    rows = []
    for run in _runs(operation):
        if run.capacity_mw > 0:
            row = {**_labels(run), "output_mw": run.output_mw, "reserve_mw": run.reserve_mw}
            if isinstance(run, StoreRun):
                rows.append(row | {"charge_mw": run.charge_mw, "soc_mwh": run.soc_mwh})
            else:
                rows.append(row | {"available_mw": run.available_mw})
    system_row = {
        "demand_mw": solution.problem.system.demand_mw,
        "unserved_mw": operation.unserved_mw,
        "surplus_mw": operation.surplus_mw,
        "reserve_shortage_mw": operation.reserve_shortage_mw,
        "energy_price_usd_per_mwh": solution.energy_price_usd_per_mwh,
        "reserve_price_usd_per_mwh": solution.reserve_price_usd_per_mwh,
    }
    return [*rows, dict.fromkeys(("unit", "technology", "kind"), SYSTEM) | system_row]


def _runs(operation: Operation) -> list[GeneratorRun | StoreRun]:
    return [*operation.generators, *operation.stores]


def _kind(run: GeneratorRun | StoreRun) -> str:
    return "storage" if isinstance(run, StoreRun) else run.unit.kind


def _labels(run: GeneratorRun | StoreRun) -> Row:
    return {"unit": run.unit.name, "technology": run.unit.technology, "kind": _kind(run)}
