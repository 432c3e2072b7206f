"""Digests of everything that affects an answer, and of nothing else."""

import hashlib
import json
from dataclasses import asdict, replace

from ...model.settings import Settings
from ...model.system import Floats, Generator, Policy, Problem, Store, System

_HOURLY_FIELDS = ("profile", "variable_cost_per_mwh", "reserve_cost_per_mwh")


def digest(content: object) -> str:
    text = json.dumps(content, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def input_digests(problem: Problem, settings: Settings) -> dict[str, object]:
    """By the name under which a change is reported. Short settings stand as they are."""
    system = problem.system
    generators = sorted(system.generators, key=lambda unit: unit.name)
    series = {name: _array_digest(values) for name, values in system.series.items()}
    used = [[series.get(getattr(unit, field)) for field in _HOURLY_FIELDS] for unit in generators]
    return {
        "hours": system.steps,
        "demand": _array_digest(system.demand_mw),
        "hourly series": digest(used),
        "generators": digest([_unit_content(unit) for unit in generators]),
        "storage": digest([_unit_content(u) for u in sorted(system.stores, key=lambda u: u.name)]),
        "imbalance_cost_per_mwh": float(system.imbalance_cost_per_mwh),
        "reserve_shortage_cost_per_mwh": float(system.reserve_shortage_cost_per_mwh),
        "reserve_fraction": float(system.reserve_fraction),
        **policy_content(problem.policy),
        "solver.tolerance": settings.tolerance,
        "method": settings.method,
    }


def policy_content(policy: Policy) -> dict[str, object]:
    retire = {name: list(shares) for name, shares in policy.retire.items() if any(shares)}
    return {"retire": retire, "build": sorted(policy.build)}


def without_unbuildable(system: System, policy: Policy) -> System:
    """So that variants which differ only in their candidates have one baseline."""

    def as_built(store: Store) -> Store:
        if store.status == "existing" or policy.build_limit_mw(store) > 0:
            return store
        return replace(store, power_mw=0.0, power_cost_per_mw_yr=0.0, energy_cost_per_mwh_yr=0.0)

    def matters(unit: Generator | Store) -> bool:
        return unit.status == "existing" or policy.largest_mw(unit) > 0

    return replace(
        system,
        generators=tuple(filter(matters, system.generators)),
        stores=tuple(map(as_built, filter(matters, system.stores))),
    )


def _array_digest(values: Floats) -> str:
    return hashlib.sha256((values + 0.0).astype("<f8").tobytes()).hexdigest()[:16]


def _unit_content(unit: Generator | Store) -> dict[str, object]:
    """A series counts by its values, which have their own digest, and not by its name."""
    return {
        field: "hourly" if field in _HOURLY_FIELDS and isinstance(value, str) else value
        for field, value in asdict(unit).items()
    }
