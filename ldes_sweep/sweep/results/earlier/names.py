"""The names that formats 1 to 3 gave to inputs, parts and draws, faults included."""

import json
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....model.components import Item
from ....model.components.generator import Generator
from ....model.components.line import Line
from ....model.components.store import Store
from ....model.editing import UnitChange, items_of
from ....model.identity import digest, series_digest
from ....model.policy import Policy
from ....model.settings import Settings
from ....model.system import DEMAND, System
from ...inputs.scenario.uncertainty import Base, Uncertainty, Values
from ...schema.case import CASE_SETTINGS, LABELS
from ...variants.drawn import Change, KeyChange, with_values
from ...variants.variant import Variant
from ..files import DamagedError, read_sealed, read_whole
from ..inputs_record import Inputs, inputs_of, policy_content, terms_content
from ..parts import FOLDER

_FIRST_SERIES = ("profile", "variable_cost_per_mwh", "reserve_cost_per_mwh")
"""The columns of a generator that can name a series in format 1."""
_ALWAYS_NAMED = {
    "generators": "name technology kind status capacity_mw zone profile variable_cost_per_mwh "
    "reserve_cost_per_mwh fixed_om_per_mw_yr invest_cost_per_mw_yr reserve_factor "
    "ramp_up ramp_down",
    "stores": "name technology status power_mw duration_h efficiency zone min_soc_mwh "
    "fixed_om_per_mw_yr initial_power_mw power_cost_per_mw_yr energy_cost_per_mwh_yr",
    "zones": "name demand demand_scale",
    "lines": "name from_zone to_zone capacity_mw reverse_capacity_mw one_way profile loss "
    "cost_per_mwh max_new_mw invest_cost_per_mw_yr reactance reverse_cost_per_mwh",
}
"""Any other field is a part of a name only where it is not at its default."""
_JUDGED_ELSEWHERE = ("carrier", "in_loop_if_buildable")
"""With these, today's model can solve what an earlier one did. `faults.py` says when."""
_SETTINGS = (
    *("imbalance_cost_per_mwh", "reserve_shortage_cost_per_mwh", "reserve_fraction", "step_h"),
    *("co2_price_per_t", "co2_excess_cost_per_t", "clean_shortfall_cost_per_mwh"),
)
_LATER_SETTINGS = [
    name
    for name in CASE_SETTINGS
    if name not in (*_SETTINGS, *LABELS, "shed_to_meet_cap", "limits_over")
]
"""One that is set gives a name that no earlier part has. `faults.py` judges the two left out."""
_TABLES = ("generators", "storage", "zones", "lines")


def as_inputs(recorded: Inputs, variant: Variant, settings: Settings) -> Inputs:
    """A record of any format as today's. What has not changed gets the variant's own value."""
    if "hourly series" not in recorded:
        return recorded
    today, then = inputs_of(variant, settings), earlier_inputs(variant, settings)
    series, found = recorded["hourly series"], Inputs()
    for name in {**today, **recorded}.keys() - {"hourly series"}:
        is_same = recorded.get(name) == then.get(name)
        is_same &= name != "generators" or series == then["hourly series"]
        kept = digest([recorded.get(name), series]) if name in _TABLES else recorded.get(name)
        value = today.get(name) if is_same else kept
        found |= {} if value is None else {name: value}
    return found


def earlier_inputs(variant: Variant, settings: Settings) -> Inputs:
    system = variant.asset.free_of_charge(variant.system)
    return _of_system(system) | terms_content(variant, settings)


def _of_system(system: System) -> Inputs:
    def content(item: Item, first_series: Collection[str]) -> dict[str, object]:
        always = _ALWAYS_NAMED[item.home].split()
        return {
            name: value
            if name not in item.series_named
            else "hourly"
            if name in first_series
            else series_digest(system.series[value])
            for name, value in item.columns.items()
            if name not in _JUDGED_ELSEWHERE
            and (name in always or value != getattr(type(item), name, None))
        }

    def by_name(items: Iterable[Item]) -> list[Item]:
        return sorted(items, key=lambda item: item.name)

    def series(value: object) -> str | None:
        return series_digest(system.series[value]) if isinstance(value, str) else None

    used = [
        [series(getattr(u, name)) for name in _FIRST_SERIES] for u in by_name(system.generators)
    ]
    tables: Iterable[tuple[str, Sequence[Item]]] = zip(
        _TABLES, (system.generators, system.stores, system.zones, system.lines), strict=True
    )
    usual = {"step_h": 1, "co2_price_per_t": 0, "co2_excess_cost_per_t": 10_000}
    return {
        "hours": system.steps,
        "demand": series_digest(np.sum(list(system.demands_mw.values()), axis=0)),
        "hourly series": digest(used),
        **{n: v for n in _LATER_SETTINGS if (v := getattr(system, n)) != CASE_SETTINGS[n].default},
        **{
            name: digest([content(i, _FIRST_SERIES * (name == _TABLES[0])) for i in by_name(items)])
            for name, items in tables
            if items or name in _TABLES[:2]
        },
        **{
            n: v if isinstance(v, str) else float(v)
            for n in _SETTINGS
            if (v := getattr(system, n)) not in (None, usual.get(n))
        },
    }


def baseline_name(variant: Variant, settings: Settings) -> str:
    system = as_the_baseline_was_named(variant).system
    system = replace(
        system,
        generators=tuple(unit for unit in system.generators if unit.technology),
        stores=tuple(store for store in system.stores if store.technology),
    )
    how = {"solver.tolerance": settings.tolerance, "method": settings.method}
    return digest(_of_system(system) | policy_content(variant.baseline_policy) | how)


def as_the_baseline_was_named(variant: Variant) -> Variant:
    """Without what it may not build. A unit that its name left out has no technology here."""
    system, policy = variant.system, variant.asset.limited(variant.baseline_policy, 0)

    def named(unit: Any) -> Any:
        if unit.status == "existing" or policy.build_limit_mw(unit):
            return unit
        if not unit.initial_mw:
            return replace(unit, technology="")
        return replace(unit, power_mw=0.0, power_cost_per_mw_yr=0.0, energy_cost_per_mwh_yr=0.0)

    tables: dict[str, Any] = {
        n: tuple(map(named, getattr(system, n))) for n in ("generators", "stores")
    }
    tables["lines"] = _as_lines_counted(system, policy)
    return replace(variant, system=replace(system, **tables))


def earlier_reach(base: Base) -> tuple[list[str], list[str]]:
    """The parameters that were taken to change the points, and those for the baseline."""
    roomiest = dict.fromkeys(("capacity_mw", "power_mw", "initial_power_mw", "max_new_mw"), 1.0)
    roomiest |= {"duration_h": 0.0, "max_duration_h": math.inf}

    def setting(change: Change) -> Change:
        return replace(change, is_factor=False) if isinstance(change, UnitChange) else change

    def counted(variant: Variant) -> tuple[object, object]:
        def of(system: System, policy: Policy) -> object:
            items = (
                [_as_a_generator_counted(unit, policy) for unit in system.generators],
                [_as_a_store_counted(store, policy) for store in system.stores],
                system.zones,
                _as_lines_counted(system, policy),
            )
            return items, [getattr(system, name) for name in _SETTINGS], policy

        system, asset = variant.system, variant.asset
        points = of(asset.free_of_charge(system), asset.limited(variant.policy, 1))
        return (points, variant.grid.assets), of(system, asset.limited(variant.baseline_policy, 0))

    context = [
        (setting(change), roomiest[change.column] if isinstance(change, UnitChange) else 0.0)
        for change in base.changes.values()
        if getattr(change, "column", "") in roomiest
        or getattr(change, "key", "").startswith("retire.")
    ]
    roomy, reached = with_values(base.variant, context), (list[str](), list[str]())
    for name, change in base.changes.items():
        low, high = (counted(with_values(roomy, [(setting(change), v)])) for v in (0.25, 0.5))
        for names, first, second in zip(reached, low, high, strict=True):
            names += [name] * (first != second or getattr(change, "column", "") == DEMAND)
    return reached


def _as_lines_counted(system: System, policy: Policy) -> tuple[Line, ...]:
    return tuple(n if policy.build_limit_mw(n) else n.free_of_charge() for n in system.lines)


def _as_a_generator_counted(unit: Generator, policy: Policy) -> Generator | None:
    if policy.build_limit_mw(unit):
        return unit
    is_retired = unit.can_retire and policy.retire.get(unit.technology, (0, 0))[0] == 1
    return None if is_retired or unit.is_candidate else replace(unit, invest_cost_per_mw_yr=0.0)


def _as_a_store_counted(store: Store, policy: Policy) -> Store | None:
    if policy.build_limit_mw(store):
        return store
    if store.is_candidate and not store.initial_mw:
        return None
    unbuilt = replace(store, power_cost_per_mw_yr=0.0, energy_cost_per_mwh_yr=0.0)
    return replace(unbuilt, power_mw=0.0) if store.is_candidate else unbuilt


def mark(change: Change, system: System) -> str:
    if isinstance(change, KeyChange):
        return digest([change.key, change.policies])
    items = items_of(system)
    names = sorted((type(items[n]).__name__, items[n].name) for n in change.chosen)
    return digest([change.column, change.is_factor, names])


def earlier_draws(out: Path, uncertainty: Uncertainty) -> Values:
    """They had no checksum, so they must agree with today's draws or with the table of draws."""
    seed, distributions = uncertainty.identity or (0, [])
    written = [
        [name, f"Law(kind={kind!r}, numbers={numbers!r}, within={within!r})"]
        for name, kind, numbers, within in distributions
    ]
    if not (path := out / FOLDER / f"draws-{digest([seed, written])}.json").exists():
        return {}
    stored = dict(json.loads(read_whole(path)))

    def agreeing(known: Mapping[str, Sequence[object]]) -> Values:
        own = {name: stored[name][: len(known[name])] for name in uncertainty.values}
        return own if all(own[n] == list(known[n][: len(own[n])]) for n in own) else {}

    if values := agreeing(uncertainty.values) or agreeing(
        read_sealed(out / "draws.parquet").to_dict(as_series=False)
    ):
        return values
    raise DamagedError(path)
