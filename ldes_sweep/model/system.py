"""The data of one power system."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer]
Mask: TypeAlias = NDArray[np.bool_]
Hourly: TypeAlias = float | str
"""A constant, or the name of one of the system's hourly series."""

HOURS_PER_YEAR = 8760
HOURS_PER_LEAP_YEAR = 8784
LDES = "ldes"
"""Name and technology of the long-duration store in models and results."""
SYSTEM = "system"
"""Name and technology, in results, of what belongs to no unit."""
LINES = "lines"
"""The technology of lines in results, and their word in a policy's `build`."""
ELECTRICITY = "electricity"

YEARLY_COSTS = (
    *("invest_cost_per_mw_yr", "fixed_om_per_mw_yr", "power_cost_per_mw_yr"),
    *("energy_cost_per_mwh_yr", "charge_power_cost_per_mw_yr"),
)
"""The fields whose values reach only the cost of decisions, and never the dispatch."""
SERIES_FIELDS = frozenset(
    {
        *("profile", "min_output", "inflow", "demand", "cost_per_mwh", "reverse_cost_per_mwh"),
        *("variable_cost_per_mwh", "charge_variable_cost_per_mwh", "reserve_cost_per_mwh"),
    }
)
"""The fields whose text names an hourly series."""


@dataclass(frozen=True)
class Generator:
    """One row of generators.csv."""

    name: str
    technology: str
    kind: Literal["firm", "renewable", "export", "shedding"]
    status: Literal["existing", "candidate"]
    capacity_mw: float
    zone: str = ""
    profile: str | None = None
    variable_cost_per_mwh: Hourly = 0.0
    reserve_cost_per_mwh: Hourly = 0.0
    fixed_om_per_mw_yr: float = 0.0
    invest_cost_per_mw_yr: float = 0.0
    reserve_factor: float = 0.0
    ramp_up: float = 1.0
    ramp_down: float = 1.0
    co2_t_per_mwh: float = 0.0
    min_output: Hourly = 0.0
    max_energy_mwh_yr: float = math.inf

    @property
    def sign(self) -> int:
        """An export takes power from its zone, and earns its variable cost."""
        return -1 if self.kind == "export" else 1

    @property
    def is_plant(self) -> bool:
        return self.kind in ("firm", "renewable")

    @property
    def is_import(self) -> bool:
        """Only its technology tells an import from a plant."""
        return self.is_plant and "import" in self.technology.casefold()

    @property
    def availability(self) -> Hourly:
        return self.profile or 1.0

    @property
    def initial_mw(self) -> float:
        return self.capacity_mw if self.status == "existing" else 0.0

    @property
    def has_ramp_limit(self) -> bool:
        """A limit of the whole capacity or more never binds."""
        return self.kind == "firm" and min(self.ramp_up, self.ramp_down) < 1

    @property
    def has_budget(self) -> bool:
        return self.max_energy_mwh_yr < math.inf

    @property
    def has_own_limits(self) -> bool:
        """Then its output cannot be traded freely for another unit's."""
        return self.has_ramp_limit or bool(self.min_output) or self.has_budget

    @property
    def can_retire(self) -> bool:
        return self.kind == "firm" and self.status == "existing"


@dataclass(frozen=True)
class Store:
    """One row of storage.csv."""

    name: str
    technology: str
    status: Literal["existing", "candidate"]
    power_mw: float
    duration_h: float
    efficiency: float
    zone: str = ""
    min_soc_mwh: float = 0.0
    fixed_om_per_mw_yr: float = 0.0
    initial_power_mw: float = 0.0
    power_cost_per_mw_yr: float = 0.0
    energy_cost_per_mwh_yr: float = 0.0
    self_discharge_per_h: float = 0.0
    charge_ratio: float = 1.0
    inflow: str | None = None
    variable_cost_per_mwh: Hourly = 0.0
    charge_variable_cost_per_mwh: Hourly = 0.0
    max_duration_h: float | None = None
    charge_power_cost_per_mw_yr: float | None = None

    @property
    def chooses_energy(self) -> bool:
        return self.status == "candidate" and (self.max_duration_h or 0) > self.duration_h

    @property
    def has_free_energy(self) -> bool:
        return self.chooses_energy and self.energy_cost_per_mwh_yr == 0

    @property
    def chooses_charge_power(self) -> bool:
        return self.status == "candidate" and self.charge_power_cost_per_mw_yr is not None

    @property
    def initial_mw(self) -> float:
        return self.power_mw if self.status == "existing" else self.initial_power_mw


@dataclass(frozen=True)
class Zone:
    """One row of zones.csv."""

    name: str
    demand: str | None = None
    demand_scale: float = 1.0
    carrier: str | None = None


@dataclass(frozen=True)
class Line:
    """One row of lines.csv."""

    name: str
    from_zone: str
    to_zone: str
    capacity_mw: float
    reverse_capacity_mw: float | None = None
    one_way: bool = False
    profile: Hourly = 1.0
    loss: float = 0.0
    cost_per_mwh: Hourly = 0.0
    max_new_mw: float = 0.0
    invest_cost_per_mw_yr: float = 0.0
    reactance: float | None = None
    reverse_cost_per_mwh: Hourly | None = None
    in_loop_if_buildable: bool = False

    @property
    def costs_per_mwh(self) -> tuple[Hourly, Hourly]:
        """Forward and back."""
        back = self.reverse_cost_per_mwh
        return self.cost_per_mwh, self.cost_per_mwh if back is None else back

    @property
    def stands(self) -> bool:
        """Whether it has any capacity before it is built."""
        return self.capacity_mw + self.initial_reverse_mw > 0

    @property
    def initial_reverse_mw(self) -> float:
        if self.one_way:
            return 0.0
        return self.capacity_mw if self.reverse_capacity_mw is None else self.reverse_capacity_mw


@dataclass(frozen=True, eq=False)
class System:
    """A power system, step by step. Without zones it is one node."""

    name: str
    demand_mw: Floats
    """Of all electric zones together."""
    generators: tuple[Generator, ...]
    imbalance_cost_per_mwh: float
    reserve_shortage_cost_per_mwh: float
    reserve_fraction: float
    stores: tuple[Store, ...] = ()
    series: Mapping[str, Floats] = field(default_factory=dict)
    note: str = ""
    zones: tuple[Zone, ...] = ()
    lines: tuple[Line, ...] = ()
    step_h: float = 1.0
    co2_price_per_t: float = 0.0
    co2_excess_cost_per_t: float | None = None
    clean_shortfall_cost_per_mwh: float | None = None
    """The imbalance cost if there is none."""
    shed_to_meet_cap: bool = False
    currency: str = ""
    """Only a label. Without one, money is in dollars."""

    @property
    def units(self) -> tuple[Generator | Store, ...]:
        return *self.generators, *self.stores

    @property
    def steps(self) -> int:
        return len(self.demand_mw)

    @property
    def hours(self) -> float:
        return round(self.steps * self.step_h, 6)

    @property
    def hour_weight(self) -> float:
        """How many hours of a year each step stands for."""
        return self.step_h if self.hours == HOURS_PER_LEAP_YEAR else HOURS_PER_YEAR / self.steps

    @property
    def repeats_a_year(self) -> float:
        return self.hour_weight / self.step_h

    @property
    def demand_mwh_yr(self) -> float:
        return float(self.demand_mw.sum()) * self.hour_weight

    @cached_property
    def demands_mw(self) -> dict[str, Floats]:
        """By node, in the order of the zones. Without zones, the one node has no name."""
        by_zone = {zone.name: self.zone_demand_mw(zone) for zone in self.zones}
        return by_zone or {"": self.demand_mw}

    @cached_property
    def size_mw(self) -> float:
        """The peak demand of all carriers together, by which solvers scale their numbers."""
        total_mw = self.demand_mw + sum(self.demands_mw[zone] for zone in self.other_carriers)
        if any(own.min() < 0 for own in self.demands_mw.values()):  # A surplus cancels no demand.
            total_mw = np.abs(list(self.demands_mw.values())).sum(axis=0)
        return float(total_mw.max()) or 1.0

    @cached_property
    def other_carriers(self) -> tuple[str, ...]:
        """The zones that hold fuel, heat or anything else but electricity.

        One that names no carrier is among them if it has no demand and no two-way line.
        """
        meshed = {end for n in self.lines if not n.one_way for end in (n.from_zone, n.to_zone)}
        return tuple(
            zone.name
            for zone in self.zones
            if (
                zone.carrier != ELECTRICITY
                if zone.carrier
                else zone.demand is None and zone.name not in meshed
            )
        )

    @property
    def electric_zones(self) -> tuple[str, ...]:
        return tuple(zone.name for zone in self.zones if zone.name not in self.other_carriers)

    def is_electric(self, unit: Generator | Store) -> bool:
        return self.node_of(unit) not in self.other_carriers

    def reserve_area(self, zone: str) -> str:
        """The zone itself if it is of another carrier. The electric ones share a nameless area."""
        return zone if zone in self.other_carriers else ""

    def values(self, quantity: Hourly) -> Floats:
        if isinstance(quantity, str):
            return self.series[quantity]
        return np.full(self.steps, float(quantity))

    def yearly_mwh(self, power_mw: Floats | float) -> float:
        """Of a power in each step."""
        return self.hour_weight * float(np.sum(power_mw))

    def yearly_cost(self, price_per_mwh: Hourly, power_mw: Floats) -> float:
        if isinstance(price_per_mwh, str):
            return self.yearly_mwh(self.series[price_per_mwh] * power_mw)
        return price_per_mwh and price_per_mwh * self.yearly_mwh(power_mw)

    def during(self, steps: slice | Mask) -> "System":
        series = {name: values[steps] for name, values in self.series.items()}
        return replace(self, demand_mw=self.demand_mw[steps], series=series)

    def coarsened(self, factor: int) -> "System":
        """With the mean of each `factor` steps as one. Steps left over at the end are dropped."""

        def means(values: Floats) -> Floats:
            return np.asarray(values[: self.steps // factor * factor].reshape(-1, factor).mean(1))

        series = {name: means(values) for name, values in self.series.items()}
        step_h = self.step_h * factor
        return replace(self, demand_mw=means(self.demand_mw), series=series, step_h=step_h)

    def node_of(self, unit: Generator | Store) -> str:
        """Without zones, a unit's zone is only a label."""
        return unit.zone if self.zones else ""

    def node_number(self, unit: Generator | Store) -> int:
        return [zone.name for zone in self.zones].index(unit.zone) if self.zones else 0

    def zone_demand_mw(self, zone: Zone) -> Floats:
        return zone.demand_scale * self.values(zone.demand or 0.0)

    def least_share(self, unit: Generator) -> Floats:
        return np.minimum(self.values(unit.min_output), self.values(unit.availability))

    def ramp_share(self, ramp_per_h: float) -> float:
        """Of capacity, in one step. A ramp of 1 or more is no limit, however short the step."""
        return ramp_per_h * self.step_h if ramp_per_h < 1 else ramp_per_h

    def within_ramps(self, unit: Generator, least: Floats, size: float = 1.0) -> Floats:
        """The lowest output above `least` that its ramps allow: slow to fall, and early to rise."""
        for ramp_per_h in (unit.ramp_down, unit.ramp_up):
            slope = size * min(self.ramp_share(ramp_per_h), 1) * np.arange(len(least))
            least = (np.maximum.accumulate(least + slope) - slope)[::-1]
        return least

    def kept_share(self, store: Store) -> float:
        """Of its charge, after one step."""
        return float((1 - store.self_discharge_per_h) ** self.step_h)
