"""A variant with drawn values in place, and which of its solves each parameter can reach.

A change is plain data, so that a worker can apply it and the driver need keep no drawn system.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from ...model.assets import Ldes
from ...model.components import YEARLY_COSTS
from ...model.editing import UnitChange, assembled, items_of
from ...model.identity import Identity
from ...model.policy import Policy
from ...model.settings import Settings
from ...model.system import DEMAND
from ..schema.case import CASE_SETTINGS
from .variant import Variant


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
        if self.key in CASE_SETTINGS:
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
        if group == "constraints":
            name, _, key = name.rpartition(".")
            new: dict[str, Any] = {"penalty": value} if key == "penalty" else {"limits": (value,)}
            own = (replace(c, **new) if c.name == name else c for c in policy.constraints)
            return replace(policy, constraints=tuple(own))
        if group == "reliability":
            return replace(policy, unserved_share=value)
        if group == "planning_reserve":
            reserve = policy.planning_reserve
            return replace(policy, planning_reserve=reserve and replace(reserve, margin=value))
        if group == "clean_share":
            clean = policy.clean_share
            return replace(
                policy, clean_share=replace(clean, share=value) if clean and value else None
            )
        return replace(policy, co2_cap_t_yr=value if value < math.inf else None)


Change: TypeAlias = UnitChange | KeyChange
Drawn: TypeAlias = tuple[tuple[Change, float], ...]


def with_values(variant: Variant, drawn: Iterable[tuple[Change, float]]) -> Variant:
    if variant.rivals or variant.members:
        drawn = tuple(drawn)
        variant = replace(
            variant,
            rivals=tuple(with_values(rival, drawn) for rival in variant.rivals),
            members=tuple(with_values(member, drawn) for member in variant.members),
        )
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


def may_change_fleet(change: Change) -> bool:
    if isinstance(change, KeyChange):
        return change.key.startswith("retire.")
    return "cost" not in change.column and change.column != DEMAND


@dataclass(frozen=True)
class Reach:
    """The parameters that were seen to change each part of a variant's answer.

    It orders the draws, and finds parameters that are idle. No solve is named or shared by it.
    """

    points: tuple[str, ...]
    baseline: tuple[str, ...]
    terms: tuple[str, ...]
    """Finance and targets."""


def reach_of(
    variant: Variant, changes: Mapping[str, Change], values: Mapping[str, Sequence[Any]]
) -> Reach:
    """Each is tried at its two extremes, in the draws in which any parameter has one of its own."""
    ends = {name: (min(values[name]), max(values[name])) for name in changes}
    draws = dict.fromkeys(values[name].index(end) for name in changes for end in ends[name])

    def names(draw: int, tried: str, value: float) -> tuple[object, ...]:
        drawn = ((c, value if name == tried else values[name][draw]) for name, c in changes.items())
        return what_counts(with_values(variant, drawn))

    reached: dict[str, list[bool]] = {}
    for name in changes:
        for draw in draws:
            low, high = (names(draw, name, end) for end in ends[name])
            reached[name] = [a != b for a, b in zip(low, high, strict=True)]
            if any(reached[name]):
                break
    return Reach(*(tuple(name for name in changes if reached[name][n]) for n in range(3)))


def what_counts(variant: Variant) -> tuple[object, object, object]:
    """For its points, its baseline and its terms."""
    asset, settings = variant.asset, Settings()
    return (
        Identity(variant.point_problem(asset), settings).name(asset),
        Identity(variant.baseline_problem(), settings).name(),
        (variant.finance, variant.targets),
    )
