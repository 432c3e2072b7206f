"""Make a system from its items, and change a column of some of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats
from .components import Item
from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .components.zone import Zone
from .system import DEMAND, System

_ALWAYS = "Always available"
"""No column can have this name, as their keywords are in lower case."""


def items_of(system: System) -> list[Item]:
    """In the order of a case's own items."""
    return [*system.units, *system.zones, *system.lines]


class ItemsByKind(NamedTuple):
    """Items by their kinds, under the names that a system has for them."""

    generators: tuple[Generator, ...]
    stores: tuple[Store, ...]
    zones: tuple[Zone, ...]
    lines: tuple[Line, ...]


def sorted_out(items: Iterable[Item]) -> ItemsByKind:
    homes: dict[str, list[Any]] = {home: [] for home in ItemsByKind._fields}
    for item in items:
        homes[item.home].append(item)
    return ItemsByKind(*map(tuple, homes.values()))


def assembled(system: System, items: list[Item], series: Mapping[str, Floats]) -> System:
    """The system with these units, zones, lines and series."""
    system = replace(system, series=series, **sorted_out(items)._asdict())
    if not system.zones:
        return replace(system, demand_mw=series[DEMAND])
    electric = [z for z in system.zones if z.demand and z.name not in system.other_carriers]
    none_mw = np.zeros(len(next(iter(series.values()))))
    return replace(system, demand_mw=sum(map(system.zone_demand_mw, electric), none_mw))


@dataclass(frozen=True)
class UnitChange:
    """Sets or scales one column of some of a case's items."""

    column: str
    is_factor: bool
    chosen: tuple[int, ...]
    """Their places among the items."""

    @property
    def field(self) -> str:
        return "demand_scale" if self.column == DEMAND else self.column

    def applied(self, value: float, items: list[Item], series: dict[str, Floats]) -> list[Item]:
        """A value that names an hourly series gets a scaled copy of it, added to `series`."""
        if self.column == DEMAND and not self.chosen and DEMAND in series:
            series[DEMAND] = series[DEMAND] * value
        items = list(items)
        for n in self.chosen:
            new: Any = _times(items[n], self.field, value, series) if self.is_factor else value
            items[n] = items[n].with_columns(**{self.field: new})
        return items


def _times(item: Item, column: str, factor: float, series: dict[str, Floats]) -> Any:
    value = item.in_effect(column)
    if value is None and column == "profile" and factor != 1 and series:
        value = _ALWAYS
        series[value] = np.ones(len(next(iter(series.values()))))
    if not isinstance(value, str):
        return value if value is None else factor and value * factor
    if value in series:
        series[f"{value} x {factor!r}"] = series[value] * factor
    return f"{value} x {factor!r}"
