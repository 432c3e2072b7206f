"""What differs between a folder's earlier inputs and today's, down to the unit where it can be."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..findings import listed
from ..schema.case import TABLES
from ..variants.variant import Variant
from .files import write_whole
from .inputs_record import Inputs, fleet_content
from .parts import FOLDER

_MOST_NAMED = 5
_OF_ALL_SERIES = ("resample_h", "years")
"""A change in one of these changes every series, and naming those would only hide it."""
_TABLES = [table.file for table in TABLES.values()]


def keep_fleets(out: Path, variants: Iterable[Variant], inputs: Mapping[str, Inputs]) -> None:
    """So that a later run can say what has changed. Equal tables are kept once."""
    for variant in variants:
        own = inputs[variant.name]
        if lacking := [t for t in _TABLES if t in own and not _path(out, t, own).exists()]:
            fleet = fleet_content(variant)
            for table in lacking:
                write_whole(_path(out, table, own), json.dumps(fleet[table]).encode())


def changes(
    out: Path,
    variants: Iterable[Variant],
    earlier: Mapping[str, Inputs],
    inputs: Mapping[str, Inputs],
) -> list[str]:
    """Each change once, with the variants that it touches."""
    touched: dict[str, list[str]] = {}
    for variant in variants:
        before, now = earlier.get(variant.name), inputs[variant.name]
        if before is None or before == now:
            continue
        if keys := [key for key in _OF_ALL_SERIES if before.get(key) != now.get(key)]:
            for key in keys:
                touched.setdefault(_change(key, before.get(key), now.get(key)), []).append(
                    variant.name
                )
            continue
        fleet = fleet_content(variant)
        named = {
            table: list(_unit_changes(_kept(out, table, before), fleet[table])) for table in fleet
        }
        said = [
            f"{table} changed: {what}" for table in named for what in named[table][:_MOST_NAMED]
        ]
        said += [
            f"{t} changed in {len(n) - _MOST_NAMED} more places"
            for t, n in named.items()
            if n[_MOST_NAMED:]
        ]
        said += [
            _change(name, before.get(name), now.get(name))
            for name in now | before
            if before.get(name) != now.get(name) and not named.get(name)
        ]
        for change in said:
            touched.setdefault(change, []).append(variant.name)
    return [f"variant {listed(map(repr, names))}: {change}" for change, names in touched.items()]


def _path(out: Path, table: str, inputs: Inputs) -> Path:
    return out / FOLDER / f"{table}-{inputs[table]}.json"


def _kept(out: Path, table: str, inputs: Inputs) -> dict[str, Any] | None:
    if table not in inputs:
        return {}
    with suppress(OSError, ValueError):
        return dict(json.loads(_path(out, table, inputs).read_bytes()))
    return None


def _unit_changes(before: dict[str, Any] | None, now: Mapping[str, Any]) -> Iterator[str]:
    if before is None:
        return
    for name in {**before, **now}:
        if name not in before or name not in now:
            yield f"{name!r} is {'new' if name in now else 'gone'}"
            continue
        for column, new in now[name].items():
            if (old := before[name].get(column, new)) == new:
                continue
            if isinstance(old, list) and isinstance(new, list):
                yield f"the hourly series behind {column} of {name!r} has other values"
            else:
                yield f"{column} of {name!r} from {_shown(old)} to {_shown(new)}"


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return (
        "an hourly series" if isinstance(value, list) else "blank" if value is None else repr(value)
    )


def _change(name: str, before: object, now: object) -> str:
    if (isinstance(now, str) or isinstance(before, str)) and name != "method":
        return f"{name} changed since the last run"
    return f"{name} changed from {json.dumps(before)} to {json.dumps(now)}"
