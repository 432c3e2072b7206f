"""Digests of everything that affects an answer, and of nothing else."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import MISSING, asdict, fields, replace
from typing import Any

from ...model.assets import Asset, Ldes
from ...model.policy import Policy
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.system import Floats, Generator, Line, Store, System
from ..inputs.case.columns import TABLES, Item

_FIRST_SERIES = ("profile", "variable_cost_per_mwh", "reserve_cost_per_mwh")
"""The columns of a generator that can name a series in format version 1."""
_FIRST_OF_SYSTEM = (
    *("demand_mw", "series", "generators", "stores"),
    *("imbalance_cost_per_mwh", "reserve_shortage_cost_per_mwh", "reserve_fraction"),
)
_LABELS = ("name", "note", "currency")


def digest(content: object) -> str:
    text = json.dumps(content, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def input_digests(problem: Problem, settings: Settings) -> dict[str, object]:
    """By the name under which a change is reported. Short settings stand as they are.

    Every field counts but the labels. One that format version 1 lacks is left out while it has its
    default.
    """
    system = problem.system
    series = {name: _array_digest(values) for name, values in system.series.items()}

    def table(items: Iterable[Item]) -> str:
        return digest([_content(item, series) for item in sorted(items, key=lambda i: i.name)])

    generators = sorted(system.generators, key=lambda unit: unit.name)
    used = [[series.get(getattr(unit, field)) for field in _FIRST_SERIES] for unit in generators]
    network: dict[str, Iterable[Item]] = {"zones": system.zones, "lines": system.lines}
    return {
        "hours": system.steps,
        "demand": _array_digest(system.demand_mw),
        "hourly series": digest(used),
        "generators": table(generators),
        "storage": table(system.stores),
        **{name: table(items) for name, items in network.items() if items},
        "imbalance_cost_per_mwh": float(system.imbalance_cost_per_mwh),
        "reserve_shortage_cost_per_mwh": float(system.reserve_shortage_cost_per_mwh),
        "reserve_fraction": float(system.reserve_fraction),
        **_all_others(system, (*_LABELS, *_FIRST_OF_SYSTEM, *network)),
        **policy_content(problem.policy),
        "solver.tolerance": settings.tolerance,
        "method": settings.method,
    }


def fleet_content(system: System) -> dict[str, dict[str, dict[str, object]]]:
    """Every value, by table, name and column. A series stands as a list that holds its digest."""
    series = {name: _array_digest(values) for name, values in system.series.items()}

    def content(item: Item) -> dict[str, object]:
        values, columns = vars(item), TABLES[type(item)].series
        return values | {c: [series[values[c]]] for c in columns if isinstance(values[c], str)}

    tables: dict[str, Iterable[Item]] = {
        "generators": system.generators,
        "storage": system.stores,
        "zones": system.zones,
        "lines": system.lines,
    }
    return {name: {item.name: content(item) for item in items} for name, items in tables.items()}


def policy_content(policy: Policy) -> dict[str, object]:
    retire = {name: list(shares) for name, shares in policy.retire.items() if any(shares)}
    return {
        "retire": retire,
        "build": sorted(policy.build),
        **_all_others(policy, ("retire", "build")),
    }


def asset_content(asset: Asset) -> dict[str, object]:
    """All but its power, and an LDES's duration and efficiency."""
    if not isinstance(asset, Ldes):
        return _all_others(asset, ["power_mw"])
    first = {"fixed_om_per_mw_yr": asset.fixed_om_per_mw_yr}
    return first | _all_others(asset, ["power_mw", "duration_h", "efficiency", *first])


def without_unbuildable(system: System, policy: Policy) -> System:
    """So that variants which differ only in their candidates have one baseline."""

    def as_built(store: Store) -> Store:
        if store.status == "existing" or policy.build_limit_mw(store) > 0:
            return store
        return replace(store, power_mw=0.0, power_cost_per_mw_yr=0.0, energy_cost_per_mwh_yr=0.0)

    def as_standing(line: Line) -> Line:
        unbuilt = replace(line, max_new_mw=0.0, invest_cost_per_mw_yr=0.0)
        return line if policy.build_limit_mw(line) > 0 else unbuilt

    def matters(unit: Generator | Store) -> bool:
        return unit.status == "existing" or policy.largest_mw(unit) > 0

    return replace(
        system,
        generators=tuple(filter(matters, system.generators)),
        stores=tuple(map(as_built, filter(matters, system.stores))),
        lines=tuple(map(as_standing, system.lines)),
    )


def _array_digest(values: Floats) -> str:
    return hashlib.sha256((values + 0.0).astype("<f8").tobytes()).hexdigest()[:16]


def _content(item: Item, series: Mapping[str, str]) -> dict[str, object]:
    """A series counts by its values, and not by its name."""
    table = TABLES[type(item)]
    content = {name: value for name, value in asdict(item).items() if name not in table.added}
    content |= _unusual(item, table.added)
    for name in table.series:
        if isinstance(content.get(name), str):
            has_own_digest = isinstance(item, Generator) and name in _FIRST_SERIES
            content[name] = "hourly" if has_own_digest else series[content[name]]
    return content


def _unusual(item: object, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(item, name) for name in names}
    return {name: value for name, value in values.items() if value != getattr(type(item), name)}


def _all_others(item: Any, known: Collection[str]) -> dict[str, Any]:
    """The other fields that are not at their defaults, as they read back from JSON."""
    values = {
        field.name: getattr(item, field.name)
        for field in fields(item)
        if field.name not in known
        and getattr(item, field.name)
        != (field.default if field.default_factory is MISSING else field.default_factory())
    }
    return dict(json.loads(json.dumps(values, default=asdict)))
