"""A network's components one by one, and the tables and differences that they become."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ....model.arrays import Floats
from ....model.components import Hourly
from ....model.grouping import grouped
from ....model.limits import CAP_LABEL, CLEAN_LABEL
from ....model.system import LDES, SYSTEM
from ...inputs.reading.text import keyword
from .snapshots import Snapshots

CaseRow: TypeAlias = dict[str, object]
_NAMES_SHOWN = 3
_PORT = re.compile(r"bus\d+")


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
    """Of building, without the next."""
    fixed_om_per_yr: float


class CaseTables:
    """The case as it is being written."""

    def __init__(self, snapshots: Snapshots) -> None:
        self.snapshots = snapshots
        self.unlimited_mw = math.inf
        """What stands in for an infinite capacity, which only a candidate may have."""
        self.origins: dict[tuple[str, int | str], str] = {}
        """The component behind each table's row, and each hourly column."""
        self.fixed_costs_a_year = snapshots.money_a_year
        """What turns capital_cost and fom_cost into yearly ones, which they may be already."""
        self.carrier_of: dict[tuple[str, str], str] = {}
        """As constraints see them: PyPSA gives a link or a store without one that of its bus."""
        self.curves = 0
        """How many generators have a quadratic cost."""
        self.constraints: dict[str, CaseRow] = {}
        self.differences = Differences()
        self.remarks: list[str] = []
        self.rows: dict[str, list[CaseRow]] = defaultdict(list)
        self.series: dict[str, Floats] = {}
        self.zone_of: dict[str, str] = {}
        self._series_named: dict[bytes, str] = {}
        self._taken: dict[str, set[str]] = defaultdict(
            lambda: {LDES, SYSTEM, CAP_LABEL, CLEAN_LABEL}
        )

    def add(self, table: str, name: str, row: CaseRow, origin: str) -> str:
        """Under a name that nothing else has: PyPSA only keeps each kind's names apart."""
        name = self._unique("zones" if table == "zones" else "units", name)
        self.origins[table, len(self.rows[table])] = origin
        self.rows[table].append({"name": name, **row})
        return name

    def constrain(self, name: str, terms: Iterable[tuple[str, str, float]], rule: CaseRow) -> None:
        """Each term is a quantity, the name of a unit or line, and a factor."""
        alike = grouped(terms, lambda term: (term[0], term[2]))
        written = [
            {"sum": own[0][0], "name": [name for _, name, _ in own], "times": float(own[0][2])}
            for own in alike
        ]
        self.constraints[self._unique("constraints", name)] = {"terms": written, **rule}

    def column(self, name: str, values: Floats, origin: str, is_shared: bool = True) -> str:
        if (key := values.tobytes() if is_shared else name.encode()) not in self._series_named:
            self._series_named[key] = name = self._unique("series", keyword(name))
            self.series[name], self.origins["hourly", name] = values, origin
        return self._series_named[key]

    def _unique(self, space: str, name: str) -> str:
        name = (
            " ".join(name.replace(f"{LDES}:", f"{LDES} ").split()).removeprefix("# ") or "unnamed"
        )
        while keyword(name) in self._taken[space]:
            name += "_2"
        self._taken[space].add(keyword(name))
        return name


@dataclass(frozen=True, eq=False)
class Element:
    """One active row of one of the network's components."""

    component: Any
    name: str
    static: Any
    capital_cost: float
    """For the span of the snapshots, as PyPSA has it."""
    tables: CaseTables
    new: list[tuple[str, float]] = field(default_factory=list)
    """The row that may be built of it, with its MW for each of the network's units."""
    flows: list[tuple[str, str, float]] = field(default_factory=list)
    """The totals of its rows that make up what it gives, each with its name and factor."""

    def __getitem__(self, attribute: str) -> Any:
        value = self.static[attribute]
        if isinstance(value, float) and math.isnan(value) and not _may_be_nan(attribute):
            self.differs(f"{attribute} is NaN")
            return 1.0
        return value

    def __str__(self) -> str:
        return f"{self.component.name} {self.name!r}"

    def add(self, table: str, row: CaseRow, suffix: str = "") -> str:
        return self.tables.add(table, self.name + suffix, row, str(self))

    def column(self, what: str, values: Floats) -> str:
        return self.tables.column(f"{self.name} {what}", values, str(self))

    def hourly(self, what: str, values: Floats) -> Hourly:
        return float(values[0]) if (values == values[0]).all() else self.column(what, values)

    @property
    def carrier(self) -> str | None:
        return self.tables.carrier_of.get((self.component.name, self.name))

    @cached_property
    def technology(self) -> str:
        carrier = self.static.get("carrier")
        carrier = (carrier.strip() if isinstance(carrier, str) else "") or self.component.name
        is_reserved = carrier.casefold() in (LDES, SYSTEM) or carrier.startswith(f"{LDES}:")
        return f"other {carrier}" if is_reserved else carrier

    def series(self, attribute: str) -> Floats:
        varying = self.component.dynamic.get(attribute, {})
        snapshots = self.tables.snapshots.index
        if self.name not in varying:
            return np.full(len(snapshots), float(self[attribute]))
        values = np.asarray(varying[self.name].reindex(snapshots), float)
        if _may_be_nan(attribute) or not len(gaps := np.flatnonzero(np.isnan(values))):
            return values
        self.differs(f"{attribute} is NaN at {len(gaps)} snapshot(s), from {snapshots[gaps[0]]}")
        return np.where(np.isnan(values), 1.0, values)

    def cost(self, attribute: str = "marginal_cost") -> Floats:
        return self.series(attribute) * self.tables.snapshots.cost_factor

    @cached_property
    def ports(self) -> list[tuple[str, Floats]]:
        """Of a Link or a Process: each bus, and what it gets for each MW."""
        is_link, ports = self.component.name == "Link", []
        for key in sorted(filter(_PORT.fullmatch, self.static.index), key=lambda k: int(k[3:])):
            if isinstance(bus := self.static[key], str) and bus:
                rate = f"efficiency{key[3:]}" if is_link else f"rate{key[3:]}"
                if rate == "efficiency0":
                    ports.append((bus, -np.ones(len(self.tables.snapshots.index))))
                else:
                    ports.append(
                        (bus, self.series("efficiency" if rate == "efficiency1" else rate))
                    )
        return ports

    @property
    def nominal(self) -> str:
        """The attribute that is its size."""
        return next(
            name for name in ("p_nom", "e_nom", "s_nom") if f"{name}_extendable" in self.static
        )

    @property
    def is_extendable(self) -> bool:
        return bool(self[f"{self.nominal}_extendable"])

    def constant(self, attribute: str) -> float:
        values = self.series(attribute)
        if len(np.unique(values)) == 1:
            return float(values[0])
        self.differs(f"{attribute} that varies in time", "its mean")
        return float(np.nanmean(values))

    def size(self, nominal: str, scale: float = 1.0) -> Size:
        """In units `scale` times as many as the network's."""
        if not scale:
            return Size(0, 0, 0, 0)
        tables = self.tables
        fixed_om = float(np.nan_to_num(self.static["fom_cost"])) * tables.fixed_costs_a_year / scale
        if not self[f"{nominal}_extendable"]:
            if (standing := float(self[nominal]) * scale) == math.inf:
                return Size(self.stand_in(nominal), 0, 0, 0)
            return Size(standing, 0, 0, fixed_om)
        if math.isnan(self.capital_cost):
            self.differs("capital_cost is NaN")
        least, most = max(float(self[f"{nominal}_min"]), 0), float(self[f"{nominal}_max"])
        growth = math.inf if math.isnan(most) else max(most - least, 0) * scale
        a_year = (
            tables.snapshots.money_a_year if self.has_overnight_cost else tables.fixed_costs_a_year
        )
        return Size(least * scale, growth, self.capital_cost * a_year / scale, fixed_om)

    @property
    def has_overnight_cost(self) -> bool:
        """PyPSA annualises that itself, for the span of the snapshots."""
        return not math.isnan(self.static["overnight_cost"])

    def stand_in(self, nominal: str) -> float:
        """In MW. A Store gets the power that fills it in one step."""
        tables, is_energy = self.tables, nominal == "e_nom"
        hours = tables.snapshots.timeline.hours / 100 if is_energy else 1
        amount = f"{tables.unlimited_mw * hours:,.0f} {'MWh' if is_energy else 'MW'}"
        tables.remarks.append(f"An unlimited {self.component.name} has {amount}.")
        return (
            tables.unlimited_mw
            * hours
            / (float(tables.snapshots.length_h.min()) if is_energy else 1)
        )

    def differs(self, what: str, instead: str | None = None) -> None:
        self.tables.differences.add(self.component.name, [self.name], what, instead)


def _may_be_nan(attribute: str) -> bool:
    """PyPSA reads these as no limit."""
    return attribute.startswith("ramp_limit") or attribute.endswith(
        ("_nom_max", "_sum_max", "_sum_min")
    )


def active(component: Any, period: int | None) -> Any:
    """Its static rows that are in use, and that stand in the investment period if there is one."""
    static = component.static
    if "active" in static:
        static = static[static["active"]]
    if period is not None and "build_year" in static:
        built = static["build_year"]
        static = static[(built <= period) & (period < built + static["lifetime"])]
    return static


def assets(network: Any, list_name: str, tables: CaseTables) -> Iterator[Element]:
    component = network.components[list_name]
    static = component.static
    has_cost = "capital_cost" in static and not static.empty
    costs = component.capital_cost if has_cost else {}
    for name, row in active(component, tables.snapshots.period).iterrows():
        yield Element(component, name, row, costs.get(name, 0.0), tables)
