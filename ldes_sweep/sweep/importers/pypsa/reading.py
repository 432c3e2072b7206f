"""A network's components one by one, and the tables and differences that they become."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ....model.system import LDES, SYSTEM, Floats, Hourly
from ...inputs.reading.text import keyword

Row: TypeAlias = dict[str, object]
_NAMES_SHOWN = 3


class Differences:
    """What a case cannot hold, each with its approximation if there is a reasonable one."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str, str | None], list[str]] = defaultdict(list)

    def add(self, kind: str, names: Iterable[str], what: str, instead: str | None = None) -> None:
        for name in names:
            self._names[kind, what, instead].append(str(name))

    @property
    def can_be_approximated(self) -> bool:
        return all(instead for _, _, instead in self._names)

    def sentences(self) -> list[str]:
        said = []
        for (kind, what, instead), names in self._names.items():
            names = list(dict.fromkeys(names))
            more = f" and {len(names) - _NAMES_SHOWN} more" if names[_NAMES_SHOWN:] else ""
            remedy = f"approximation: {instead}" if instead else "no approximation"
            said.append(
                f"{kind} {', '.join(map(repr, names[:_NAMES_SHOWN]))}{more}: {what}; {remedy}"
            )
        return said


@dataclass(frozen=True)
class Size:
    standing: float
    growth: float
    cost_per_yr: float


class Tables:
    """The case as it is being written."""

    def __init__(self, step_h: float, hour_weight: float, weights: dict[str, float]) -> None:
        self.step_h = step_h
        self.money_a_year = hour_weight / weights["objective"]
        """What turns the network's costs into yearly ones."""
        self.energy_a_year = hour_weight / weights["generators"]
        self.differences = Differences()
        self.remarks: list[str] = []
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.series: dict[str, Floats] = {}
        self.zone_of: dict[str, str] = {}
        self._series_named: dict[bytes, str] = {}
        self._taken: dict[str, set[str]] = defaultdict(lambda: {LDES, SYSTEM})

    def add(self, table: str, name: str, row: Row) -> str:
        """Under a name that nothing else has: PyPSA only keeps each kind's names apart."""
        name = self._unique("units" if table in ("generators", "storage") else table, name)
        self.rows[table].append({"name": name, **row})
        return name

    def column(self, name: str, values: Floats) -> str:
        if (key := values.tobytes()) not in self._series_named:
            self._series_named[key] = name = self._unique("series", keyword(name))
            self.series[name] = values
        return self._series_named[key]

    def hourly(self, name: str, values: Floats) -> Hourly:
        return float(values[0]) if np.ptp(values) == 0 else self.column(name, values)

    def _unique(self, space: str, name: str) -> str:
        name = (
            " ".join(name.replace(f"{LDES}:", f"{LDES} ").split()).removeprefix("# ") or "unnamed"
        )
        while name.casefold() in self._taken[space]:
            name += "_2"
        self._taken[space].add(name.casefold())
        return name


@dataclass(frozen=True, eq=False)
class Asset:
    """One active row of one of the network's components."""

    component: Any
    name: str
    static: Any
    fixed_cost: float
    tables: Tables

    def __getitem__(self, attribute: str) -> Any:
        return self.static[attribute]

    @cached_property
    def technology(self) -> str:
        carrier = str(self.static.get("carrier") or self.component.name).strip()
        is_reserved = carrier.casefold() in (LDES, SYSTEM) or carrier.startswith(f"{LDES}:")
        return f"other {carrier}" if is_reserved else carrier

    def series(self, attribute: str) -> Floats:
        varying = self.component.dynamic.get(attribute, {})
        if self.name in varying:
            return np.asarray(varying[self.name].reindex(self.component.snapshots), float)
        return np.full(len(self.component.snapshots), float(self[attribute]))

    def constant(self, attribute: str) -> float:
        values = self.series(attribute)
        if len(np.unique(values)) == 1:
            return float(values[0])
        self.differs(f"{attribute} that varies in time", "its mean")
        return float(np.nanmean(values))

    def size(self, nominal: str, scale: float = 1.0) -> Size:
        """In units `scale` times as many as the network's."""
        if not self[f"{nominal}_extendable"]:
            return Size(scale and float(self[nominal]) * scale, 0, 0)
        least, most = max(float(self[f"{nominal}_min"]), 0), float(self[f"{nominal}_max"])
        if not scale:
            return Size(0, 0, 0)
        growth = math.inf if math.isnan(most) else max(most - least, 0) * scale
        return Size(least * scale, growth, self.fixed_cost * self.tables.money_a_year / scale)

    def differs(self, what: str, instead: str | None = None) -> None:
        self.tables.differences.add(self.component.name, [self.name], what, instead)


def assets(network: Any, list_name: str, tables: Tables) -> Iterator[Asset]:
    component = network.components[list_name]
    static = component.static
    has_cost = "capital_cost" in static and not static.empty
    costs = component.capital_cost + static["fom_cost"].fillna(0) if has_cost else {}
    for name, row in static[static["active"]].iterrows():
        yield Asset(component, name, row, costs.get(name, 0.0), tables)
