"""Each variant's inputs as run.json keeps them, so that a later run can say what has changed."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import MISSING, asdict, fields
from typing import Any, TypeAlias

from ...model.assets import Asset, Ldes
from ...model.components import Item
from ...model.editing import items_of
from ...model.identity import digest, series_digest
from ...model.policy import Policy
from ...model.settings import Settings
from ...model.system import System
from ..schema.case import LABELS, TABLES
from ..variants.variant import Variant

Inputs: TypeAlias = dict[str, Any]
"""By the name under which a change is reported. A table or a series stands as a digest."""


def inputs_of(variant: Variant, settings: Settings) -> Inputs:
    system = variant.asset.free_of_charge(variant.system)

    def table(items: Iterable[Item]) -> str:
        return digest({i.name: _with_series(i, i.unusual, system) for i in items})

    left_out = (
        *LABELS,
        "demand_mw",
        "series",
        "calendar",
        "generators",
        "stores",
        "zones",
        "lines",
    )
    return {
        "hours": system.steps,
        **({} if system.zones else {"demand": series_digest(system.demand_mw)}),
        **{name: table(items) for name, items in _tables(system).items() if items},
        **unusual(system, left_out),
        **{key: series_digest(system.series[name]) for key, name in system.series_named.items()},
        **(
            {"years": digest([later, variant.years])}
            if (later := system.calendar.later_years)
            else {}
        ),
        **({"resample_h": variant.resample_h} if variant.resample_h else {}),
        **terms_content(variant, settings),
    }


def terms_content(variant: Variant, settings: Settings) -> Inputs:
    """All but its system."""
    asset = variant.asset
    return {
        **policy_content(variant.policy),
        "solver.tolerance": settings.tolerance,
        "method": settings.method,
        "baseline": policy_content(variant.baseline_policy),
        **({"rivals": [rival.name for rival in variant.rivals]} if variant.rivals else {}),
        **({"fleet_from": [str(variant.fleet_from)]} if variant.fleet_from else {}),
        **{f"{swept_key(asset)}.{name}": value for name, value in asset_content(asset).items()},
    }


def fleet_content(variant: Variant) -> dict[str, dict[str, dict[str, object]]]:
    """Every value, by table, name and column. A series stands as a list that holds its digest."""
    system = variant.asset.free_of_charge(variant.system)
    return {
        name: {item.name: _with_series(item, item.columns, system) for item in items}
        for name, items in _tables(system).items()
    }


def policy_content(policy: Policy) -> dict[str, object]:
    retire = {name: list(shares) for name, shares in policy.retire.items() if any(shares)}
    content = {"retire": retire, "build": sorted(policy.build)}
    content |= unusual(policy, (*content, "constraints"))
    if own := policy.constraints:
        content |= {
            "constraints": list(map(str, own)),
            "a term or a month of a constraint": digest(
                [[list(map(asdict, c.terms)), c.limits] for c in own]
            ),
        }
    return dict(content)


def asset_content(asset: Asset) -> dict[str, object]:
    """All but its power, and an LDES's duration and efficiency."""
    if not isinstance(asset, Ldes):
        return unusual(asset, ["power_mw"])
    first = {"fixed_om_per_mw_yr": asset.fixed_om_per_mw_yr}
    return first | unusual(asset, ["power_mw", "duration_h", "efficiency", *first])


def swept_key(asset: Asset) -> str:
    """The scenario's key that describes it."""
    return "ldes" if isinstance(asset, Ldes) else "value"


def unusual(item: Any, left_out: Collection[str]) -> dict[str, Any]:
    """The other fields that are not at their defaults, as they read back from JSON."""
    values = {
        field.name: getattr(item, field.name)
        for field in fields(item)
        if field.name not in left_out
        and getattr(item, field.name)
        != (field.default if field.default_factory is MISSING else field.default_factory())
    }
    return dict(json.loads(json.dumps(values, default=asdict)))


def _tables(system: System) -> dict[str, list[Item]]:
    return {t.file: [i for i in items_of(system) if i.table == t.file] for t in TABLES.values()}


def _with_series(item: Item, values: Mapping[str, Any], system: System) -> dict[str, object]:
    return {
        **values,
        **{c: [series_digest(system.series[n])] for c, n in item.series_named.items()},
    }
