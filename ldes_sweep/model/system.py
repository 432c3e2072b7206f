"""The data of one power system."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from .arrays import Floats, Ints, Mask
from .components import ELECTRICITY, Hourly, Sized
from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .components.zone import Zone
from .spec import NONNEGATIVE, POSITIVE, SHARE, Allowed, Form, Spec, series_named
from .timeline import HOURS_PER_YEAR, Calendar, Period, Timeline

LDES = "ldes"
"""Name and technology of the long-duration store in models and results."""
SYSTEM = "system"
"""Name and technology, in results, of what belongs to no unit."""
DEMAND = "demand_mw"
"""The series that is the demand of a system without zones."""
_JOINED_LENGTH = "Length of the joined steps"
"""No column can have this name, as their keywords are in lower case."""

CO2_EXCESS_COST_PER_T = 10_000.0
"""Where the case gives none."""


@dataclass(frozen=True, eq=False)
class System:
    """A power system, step by step. Without zones it is one node."""

    name: Annotated[str, Spec("The case's name", blank="its folder's")]
    demand_mw: Floats
    """Of all electric zones together."""
    generators: tuple[Generator, ...]
    imbalance_cost_per_mwh: Annotated[
        float, Spec("The penalty on unserved or surplus energy", "$/MWh", NONNEGATIVE)
    ]
    reserve_shortage_cost_per_mwh: Annotated[
        float, Spec("The penalty on missing reserve", "$/MWh", NONNEGATIVE)
    ]
    reserve_fraction: Annotated[
        float, Spec("The reserve required in each hour, as a share of electric demand", "", SHARE)
    ]
    stores: tuple[Store, ...] = ()
    series: Mapping[str, Floats] = field(default_factory=dict)
    note: Annotated[str, Spec("Is shown with every result")] = ""
    zones: tuple[Zone, ...] = ()
    lines: tuple[Line, ...] = ()
    step_h: Annotated[
        Hourly,
        Spec("The length of one row of the hourly table", "h", Allowed(1 / 60, HOURS_PER_YEAR)),
    ] = 1.0
    co2_price_per_t: Annotated[
        float, Spec("On all emissions, the baseline's too", "$/t", NONNEGATIVE)
    ] = 0.0
    co2_excess_cost_per_t: Annotated[
        float | None,
        Spec(
            "The penalty on emissions above a cap",
            "$/t",
            NONNEGATIVE,
            blank=f"{CO2_EXCESS_COST_PER_T:g}",
        ),
    ] = None
    clean_shortfall_cost_per_mwh: Annotated[
        float | None,
        Spec(
            "The penalty on missing a clean share",
            "$/MWh",
            NONNEGATIVE,
            blank="`imbalance_cost_per_mwh`",
        ),
    ] = None
    shed_to_meet_cap: Annotated[
        bool, Spec("Whether demand may go unserved where that is cheaper than exceeding a cap")
    ] = False
    currency: Annotated[
        str, Spec("A label for the case's money, such as `EUR`", blank="dollars")
    ] = ""
    step_weight: Annotated[
        str | None,
        Spec(
            "How often each row counts in costs and totals, beside the others",
            "",
            POSITIVE,
            Form.SERIES,
            blank="all alike",
        ),
    ] = None
    limits_over: Annotated[
        Literal["each_year", "all_years"],
        Spec("Whether a cap, a clean share and a budget hold in each year, or only on average"),
    ] = "each_year"
    reserve_mw: Annotated[
        Hourly, Spec("The reserve required besides `reserve_fraction`", "MW", NONNEGATIVE)
    ] = 0.0
    calendar: Calendar = field(default_factory=Calendar)

    @property
    def series_named(self) -> dict[str, str]:
        """The hourly series that its settings name, by their keys."""
        return series_named(self)

    @property
    def units(self) -> tuple[Generator | Store, ...]:
        return *self.generators, *self.stores

    @property
    def equipment(self) -> tuple[Sized, ...]:
        return *self.units, *self.lines

    @property
    def steps(self) -> int:
        return len(self.demand_mw)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.values(self.step_h), self.values(self.step_weight or 1), self.calendar)

    @property
    def hours(self) -> float:
        return self.timeline.hours

    @property
    def limited_years(self) -> list[Period]:
        """Over which a cap, a clean share and a budget hold."""
        return self.timeline.periods("year" if self.limits_over == "each_year" else "mean_year")

    @property
    def demand_mwh_yr(self) -> float:
        return self.yearly_mwh(self.demand_mw)

    @property
    def sheddable_mwh_yr(self) -> float:
        """The same without the steps of a surplus. Misses are measured against it."""
        return self.yearly_mwh(np.maximum(self.demand_mw, 0))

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

    @cached_property
    def given_reserve_mw(self) -> Floats:
        """What is required whatever is built."""
        return self.reserve_fraction * np.maximum(self.demand_mw, 0) + self.values(self.reserve_mw)

    @property
    def needs_reserve(self) -> bool:
        return bool(
            self.reserve_fraction or self.reserve_mw or any(u.reserve_need for u in self.generators)
        )

    def required_reserve_mw(self, capacity_mw: Callable[[Generator], float]) -> Floats:
        needing = (unit for unit in self.generators if unit.reserve_need)
        return self.given_reserve_mw + sum(u.reserve_need * capacity_mw(u) for u in needing)

    def least_charge_mwh(self, store: Store, energy_mwh: float) -> Floats:
        return np.maximum(store.min_soc_mwh, energy_mwh * self.values(store.min_fill))

    def reserve_area(self, zone: str) -> str:
        """The zone itself if it is of another carrier. The electric ones share a nameless area."""
        return zone if zone in self.other_carriers else ""

    def values(self, quantity: Hourly) -> Floats:
        if isinstance(quantity, str):
            return self.series[quantity]
        return np.full(self.steps, float(quantity))

    def yearly_mwh(self, power_mw: Floats | Mask | float) -> float:
        """Of a power in each step, or of none. Of a mask, it is the hours of a year."""
        timeline = self.timeline
        counted_mw = power_mw * timeline.stretch if timeline.is_uneven else power_mw
        return timeline.hour_weight * float(np.sum(counted_mw))

    def yearly_cost(self, price_per_mwh: Hourly, power_mw: Floats) -> float:
        if isinstance(price_per_mwh, str):
            return self.yearly_mwh(self.series[price_per_mwh] * power_mw)
        return price_per_mwh and price_per_mwh * self.yearly_mwh(power_mw)

    def during(self, steps: slice | Mask | Ints) -> "System":
        series = {name: values[steps] for name, values in self.series.items()}
        calendar = self.calendar.at(np.arange(self.steps)[steps])
        return replace(self, demand_mw=self.demand_mw[steps], series=series, calendar=calendar)

    def joined(self, firsts: Ints) -> "System":
        """With the mean of the steps from each of these to the next as one step."""
        timeline = self.timeline
        length_h, counted_h = (
            np.add.reduceat(hours, firsts) for hours in (timeline.length_h, timeline.counted_h)
        )

        def means(values: Floats) -> Floats:
            totals = np.add.reduceat(values * timeline.counted_h, firsts)
            return np.clip(totals / counted_h, values.min(), values.max())

        series = {name: means(values) for name, values in self.series.items()}
        is_even = np.ptp(length_h) < 1e-9
        series |= {} if is_even else {_JOINED_LENGTH: length_h}
        series |= {self.step_weight: counted_h / length_h} if self.step_weight else {}
        return replace(
            self,
            demand_mw=means(self.demand_mw),
            series=series,
            step_h=round(float(length_h[0]), 12) if is_even else _JOINED_LENGTH,
            calendar=self.calendar.at(firsts),
        )

    def node_of(self, unit: Generator | Store) -> str:
        """Without zones, a unit's zone is only a label."""
        return unit.zone if self.zones else ""

    def node_number(self, zone: str) -> int:
        return [own.name for own in self.zones].index(zone) if self.zones else 0

    def zone_demand_mw(self, zone: Zone) -> Floats:
        return zone.demand_scale * self.values(zone.demand or 0.0)

    def least_share(self, unit: Generator) -> Floats:
        return np.minimum(self.values(unit.min_output), self.values(unit.availability))

    def within_ramps(self, unit: Generator, least: Floats, size: float = 1.0) -> Floats:
        """The lowest output above `least` that its ramps allow: slow to fall, and early to rise."""

        def reach(ramp_per_h: float) -> Floats:
            shares = np.minimum(ramp_per_h * self.timeline.since_last_h, 1)
            return size * np.cumsum(shares if ramp_per_h < 1 else np.ones(self.steps))

        fall, rise = reach(unit.ramp_down), reach(unit.ramp_up)
        least = np.maximum.accumulate(least + fall) - fall
        return np.maximum.accumulate((least - rise)[::-1])[::-1] + rise

    def kept_share(self, store: Store) -> Floats:
        """Of its charge, after each step."""
        return (1 - store.self_discharge_per_h) ** self.timeline.length_h
