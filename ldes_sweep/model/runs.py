"""What one generator, store or line does in every step."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .arrays import Floats
from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .system import System

Passed: TypeAlias = tuple[tuple[str, Floats], ...]
"""By zone, the reserve that a line or converter takes from another carrier, and what it gives."""


@dataclass(frozen=True, eq=False)
class GeneratorRun:
    unit: Generator
    capacity_mw: float
    system: System
    output_mw: Floats
    reserve_mw: Floats
    passed_mw: Passed = ()

    @property
    def available_mw(self) -> Floats:
        return self.capacity_mw * self.system.values(self.unit.availability)

    @property
    def kind(self) -> str:
        return self.unit.kind

    @property
    def is_present(self) -> bool:
        return self.capacity_mw > 0

    @property
    def other_sizes(self) -> dict[str, float]:
        return {}

    @property
    def flows_mw(self) -> dict[str, Floats]:
        """By the family of variables."""
        return {"output_mw": self.output_mw, "reserve_mw": self.reserve_mw}

    def shown(self) -> dict[str, dict[str, Floats]]:
        """By zone, as results have them. What an export or a converter takes shows as charging."""
        own = self.flows_mw | {"available_mw": self.available_mw}
        if self.unit.only_gives:
            return {self.unit.zone: own}
        net_mw: dict[str, Any] = defaultdict(float)
        for zone, power_mw in self.given_mw():
            net_mw[zone] += power_mw
        return {
            zone: (own if zone == self.unit.zone else {})
            | {"output_mw": np.maximum(mw, 0), "charge_mw": np.maximum(-mw, 0)}
            for zone, mw in net_mw.items()
        }

    def given_mw(self) -> Iterator[tuple[str, Floats]]:
        """To each zone, less what it takes there."""
        for zone, efficiency in self.unit.ports:
            yield zone, self.system.values(efficiency) * self.output_mw

    def held_mw(self) -> Iterator[tuple[str, Floats | float]]:
        """The reserve that it gives in each zone, less what it needs. The grid's has no name."""
        yield self.unit.zone, self.reserve_mw
        yield "", -self.unit.reserve_need * self.capacity_mw
        yield from self.passed_mw

    def own_totals(self) -> dict[str, Floats]:
        """The yearly totals that only its kind has, each as its rate in every step."""
        totals = {"emissions_t_yr": self.unit.co2_t_per_mwh * self.output_mw}
        if self.kind == "renewable":
            totals["curtailment_mwh_yr"] = np.maximum(self.available_mw - self.output_mw, 0)
        return totals

    def reserve_room_mw(self) -> Floats:
        spare_mw = np.maximum(self.available_mw - self.output_mw, 0)
        return np.minimum(spare_mw, self.unit.reserve_factor * self.available_mw)


@dataclass(frozen=True, eq=False)
class StoreRun:
    unit: Store
    capacity_mw: float
    energy_mwh: float
    charge_power_mw: float
    least_mwh: Floats
    spill_mw: Floats
    charge_mw: Floats
    output_mw: Floats
    soc_mwh: Floats
    reserve_mw: Floats

    @property
    def kind(self) -> str:
        return self.unit.kind

    @property
    def is_present(self) -> bool:
        return bool(self.capacity_mw > 0 or self.charge_mw.any() or self.soc_mwh.any())

    @property
    def other_sizes(self) -> dict[str, float]:
        return {"energy_mwh": self.energy_mwh, "charge_power_mw": self.charge_power_mw}

    @property
    def flows_mw(self) -> dict[str, Floats]:
        return {
            "discharge_mw": self.output_mw,
            "charge_mw": self.charge_mw,
            "spill_mw": self.spill_mw,
        }

    def shown(self) -> dict[str, dict[str, Floats]]:
        names = "output_mw", "reserve_mw", "charge_mw", "soc_mwh", "spill_mw"
        return {self.unit.zone: {name: getattr(self, name) for name in names}}

    def given_mw(self) -> Iterator[tuple[str, Floats]]:
        yield self.unit.zone, self.output_mw - self.charge_mw

    def held_mw(self) -> Iterator[tuple[str, Floats | float]]:
        yield self.unit.zone, self.reserve_mw

    def own_totals(self) -> dict[str, Floats]:
        return {"simultaneous_mwh_yr": np.minimum(self.charge_mw, self.output_mw)}

    def reserve_room_mw(self) -> Floats:
        spare_mw = np.minimum(self.capacity_mw - self.output_mw, self.soc_mwh - self.least_mwh)
        return np.clip(spare_mw, 0, self.unit.reserve_factor * max(self.capacity_mw, 0))


@dataclass(frozen=True, eq=False)
class LineRun:
    unit: Line
    built_mw: float
    flow_mw: Floats
    reverse_flow_mw: Floats
    passed_mw: Passed = ()

    @property
    def capacity_mw(self) -> float:
        return self.unit.capacity_mw + self.built_mw

    def given_mw(self) -> Iterator[tuple[str, Floats]]:
        line = self.unit
        yield line.to_zone, (1 - line.loss) * self.flow_mw - self.reverse_flow_mw
        yield line.from_zone, (1 - line.loss) * self.reverse_flow_mw - self.flow_mw

    def held_mw(self) -> Iterator[tuple[str, Floats | float]]:
        return iter(self.passed_mw)

    @property
    def flows_mw(self) -> dict[str, Floats]:
        return {"flow_mw": self.flow_mw, "reverse_flow_mw": self.reverse_flow_mw}

    def sent_mw(self, is_forward: bool) -> Floats:
        return self.flow_mw if is_forward else self.reverse_flow_mw


Run: TypeAlias = GeneratorRun | StoreRun | LineRun


def fill(targets: list[Floats], rooms: list[Floats], total: Floats | float) -> Floats:
    """Write into each target the same share of its room. Returns how much of the total fitted."""
    all_room = sum(rooms)
    share = fraction(total, all_room)
    for target, room in zip(targets, rooms, strict=True):
        target[:] = share * room
    return share * all_room


def fraction(part: Floats | float, whole: Floats | float) -> Floats:
    return np.clip(part / np.where(np.greater(whole, 0), whole, np.inf), 0, 1)
