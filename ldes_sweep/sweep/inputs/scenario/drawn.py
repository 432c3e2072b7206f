"""A variant with drawn values in place, and which of its solves each parameter can reach.

A change is plain data, so that a worker can apply it and the driver need keep no drawn system.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from ....model.assets import Ldes
from ....model.policy import Policy
from ....model.system import YEARLY_COSTS, System
from ..case.case import SETTINGS, assembled, items_of
from ..case.hourly import DEMAND
from .edits import UnitChange
from .variant import Variant

_ROOMIEST = dict.fromkeys(("capacity_mw", "power_mw", "initial_power_mw", "max_new_mw"), 1.0)
_ROOMIEST |= {"duration_h": 0.0, "max_duration_h": math.inf}
"""The values at which the most of a unit's other columns count."""


@dataclass(frozen=True)
class KeyChange:
    """Sets one number of a variant."""

    key: str
    """Without `baseline.` in front."""
    policies: tuple[str, ...] = ()
    """The variant's policies that it sets, by their fields."""

    def applied(self, variant: Variant, value: float) -> Variant:
        group, _, name = self.key.partition(".")
        own: dict[str, Any] = {name or group: value}
        if self.key in SETTINGS:
            return replace(variant, system=replace(variant.system, **own))
        if group == "finance":
            return replace(variant, finance=replace(variant.finance, **own))
        if group == "ldes":
            assets = (replace(a, **own) if isinstance(a, Ldes) else a for a in variant.grid.assets)
            return replace(variant, grid=replace(variant.grid, assets=tuple(assets)))
        policies: dict[str, Any] = {p: self._set(getattr(variant, p), value) for p in self.policies}
        return replace(variant, **policies)

    def _set(self, policy: Policy, value: float) -> Policy:
        group, _, name = self.key.partition(".")
        if group == "retire":
            return replace(policy, retire={**policy.retire, name: (value, value)})
        if group == "clean_share":
            clean = policy.clean_share
            return replace(
                policy, clean_share=replace(clean, share=value) if clean and value else None
            )
        return replace(policy, co2_cap_t_yr=value if value < math.inf else None)


Change: TypeAlias = UnitChange | KeyChange
Drawn: TypeAlias = tuple[tuple[Change, float], ...]


def with_values(variant: Variant, drawn: Iterable[tuple[Change, float]]) -> Variant:
    items = series = None
    for change, value in drawn:
        if isinstance(change, KeyChange):
            variant = change.applied(variant, value)
            continue
        if items is None or series is None:
            items, series = items_of(variant.system), dict(variant.system.series)
        items = change.applied(value, items, series)
    if items is None or series is None:
        return variant
    return replace(variant, system=assembled(variant.system, items, series))


def spares_dispatch(change: Change) -> bool:
    """Whether it changes only the cost of decisions, so that one warm solver serves all draws."""
    name = change.column if isinstance(change, UnitChange) else change.key.removeprefix("ldes.")
    return name in YEARLY_COSTS


@dataclass(frozen=True)
class Reach:
    """The parameters that can change each part of a variant's answer."""

    points: tuple[str, ...]
    baseline: tuple[str, ...]
    terms: tuple[str, ...]
    """Finance, targets and the asset itself."""


def reach_of(variant: Variant, changes: Mapping[str, Change]) -> Reach:
    """Each is tried at two values, with all units as present as the others could make them."""
    context: list[tuple[Change, float]] = []
    for change in changes.values():
        if isinstance(change, UnitChange) and change.column in _ROOMIEST:
            context.append((_setting(change), _ROOMIEST[change.column]))
        elif isinstance(change, KeyChange) and change.key.startswith("retire."):
            context.append((change, 0.0))
    roomy, reached = with_values(variant, context), dict[str, list[bool]]()
    for name, change in changes.items():
        low, high = (_what_counts(with_values(roomy, [(_setting(change), v)])) for v in (0.25, 0.5))
        is_demand = isinstance(change, UnitChange) and change.column == DEMAND
        reached[name] = [is_demand or a != b for a, b in zip(low, high, strict=True)]
    return Reach(*(tuple(name for name in changes if reached[name][n]) for n in range(3)))


def _setting(change: Change) -> Change:
    return replace(change, is_factor=False) if isinstance(change, UnitChange) else change


def _what_counts(variant: Variant) -> tuple[object, object, object]:
    def of(system: System, policy: Policy) -> object:
        settings = [getattr(system, name) for name in SETTINGS]
        return [policy.as_it_counts(item) for item in items_of(system)], settings, policy

    system, asset, assets = variant.system, variant.asset, variant.grid.assets
    return (
        (of(asset.free_of_charge(system), asset.limited(variant.policy, 1)), assets),
        of(system, asset.limited(variant.baseline_policy, 0)),
        (variant.finance, variant.targets, assets, asset.hours(system)),
    )
