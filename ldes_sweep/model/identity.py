"""Name a solve by the problem that it solves."""

import hashlib
import json
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from .arrays import Floats
from .assets import Asset, Ldes
from .components import YEARLY_COSTS, Item
from .problem import Problem
from .settings import Settings
from .spec import defaults
from .system import System

MODEL_VERSION = 3
"""Raise it when any problem gets another answer, and tell `results/migrate.py` which do."""
PREFIX = f"v{MODEL_VERSION}-"


_DIGEST_LENGTH = 16
_TABLES = ("generators", "stores", "zones", "lines")
_digests_of_series: dict[int, str] = {}


@dataclass(frozen=True, eq=False)
class Identity:
    """Of a problem in its essential form, with any asset of the same kind."""

    problem: Problem
    settings: Settings

    def name(self, asset: Asset | None = None) -> str:
        """Neither the asset's power nor the order of the case's rows counts."""
        return PREFIX + digest([self._whole, asset and _plain(asset.at(0))])

    def dispatch(self, asset: Asset | None = None) -> str:
        """Problems that share this differ only in yearly costs and in the asset's size."""
        if isinstance(asset, Ldes):
            asset = replace(asset, duration_h=1.0, fixed_om_per_mw_yr=0.0)
        return digest([self._physical, asset and _plain(asset.at(0))])

    @cached_property
    def _whole(self) -> str:
        return digest([self._rules, sorted(map("".join, self._rows))])

    @cached_property
    def _physical(self) -> str:
        return digest([self._rules, [physical for physical, _ in self._rows]])

    @cached_property
    def _rows(self) -> list[tuple[str, str]]:
        system = self.problem.system
        return [_row(item, system, table) for table in _TABLES for item in getattr(system, table)]

    @cached_property
    def _rules(self) -> str:
        system, policy, settings = self.problem.system, self.problem.policy, self.settings
        # A valued unit's limit lies beyond every power that is solved.
        policy = replace(policy, own_limits_mw=dict.fromkeys(policy.own_limits_mw, 1.0))
        own = _unusual(system, skipped=("demand_mw", "series", *_TABLES))
        own |= {
            key: series_digest(system.series[name]) for key, name in system.series_named.items()
        }
        demand = None if system.zones else series_digest(system.demand_mw)
        how = [settings.method, settings.tolerance]
        return digest([how, system.steps, demand, _plain(own), _plain(policy)])


def digest(content: object) -> str:
    """Of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:_DIGEST_LENGTH]


def series_digest(values: Floats) -> str:
    """It is kept while the array lives, since thousands of draws share most series."""
    if (key := id(values)) not in _digests_of_series:
        content = (values + 0.0).astype("<f8").tobytes()
        _digests_of_series[key] = hashlib.sha256(content).hexdigest()[:_DIGEST_LENGTH]
        weakref.finalize(values, _digests_of_series.pop, key, None).atexit = False
    return _digests_of_series[key]


def _row(item: Item, system: System, table: str) -> tuple[str, str]:
    """All that shapes its equations, and its yearly costs. A series counts by its values."""
    series = tuple((c, series_digest(system.series[n])) for c, n in item.series_named.items())
    return _row_text(item, series, table)


@lru_cache(maxsize=50_000)
def _row_text(item: Item, series: tuple[tuple[str, str], ...], table: str) -> tuple[str, str]:
    """Draws share most rows."""
    own = _as_floats(item.unusual) | dict(series)
    costs = {name: own.pop(name) for name in YEARLY_COSTS if name in own}
    return _json([table, own, item.shaped_by_costs]), _json(costs) if costs else ""


_json = json.JSONEncoder(sort_keys=True).encode


def _unusual(item: Any, skipped: tuple[str, ...] = ()) -> dict[str, Any]:
    """The fields that are not at their defaults, so that a new field renames nothing by itself."""
    usual = defaults(item.__class__)
    own = ((field.name, getattr(item, field.name)) for field in fields(item))
    return _as_floats(
        {n: v for n, v in own if n not in skipped and (n not in usual or v != usual[n])}
    )


def _as_floats(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: v + 0.0 if isinstance(v, int | float) else v for name, v in values.items()}


def _plain(value: Any) -> object:
    """As JSON holds it, and equal for equal values."""
    if isinstance(value, str | None):
        return value
    if isinstance(value, int | float):
        return value + 0.0
    if is_dataclass(value):
        return _plain(_unusual(value))
    if isinstance(value, Mapping):
        return {name: _plain(own) for name, own in value.items()}
    return sorted(value) if isinstance(value, frozenset) else list(map(_plain, value))
