"""What one generator, store or line does in every step."""

from dataclasses import dataclass

import numpy as np

from .components.generator import Generator
from .components.line import Line
from .components.store import Store
from .system import Floats, System


@dataclass(frozen=True, eq=False)
class GeneratorRun:
    unit: Generator
    capacity_mw: float
    system: System
    output_mw: Floats
    reserve_mw: Floats

    @property
    def available_mw(self) -> Floats:
        return self.capacity_mw * self.system.values(self.unit.availability)

    @property
    def kind(self) -> str:
        return self.unit.kind

    def reserve_room_mw(self) -> Floats:
        spare_mw = np.maximum(self.available_mw - self.output_mw, 0)
        return np.minimum(spare_mw, self.unit.reserve_factor * self.available_mw)


@dataclass(frozen=True, eq=False)
class StoreRun:
    unit: Store
    capacity_mw: float
    energy_mwh: float
    charge_power_mw: float
    spill_mw: Floats
    charge_mw: Floats
    output_mw: Floats
    soc_mwh: Floats
    reserve_mw: Floats

    @property
    def kind(self) -> str:
        return "storage"

    def reserve_room_mw(self) -> Floats:
        usable_mwh = self.soc_mwh - self.unit.min_soc_mwh
        return np.maximum(np.minimum(self.capacity_mw - self.output_mw, usable_mwh), 0)


@dataclass(frozen=True, eq=False)
class LineRun:
    unit: Line
    built_mw: float
    flow_mw: Floats
    reverse_flow_mw: Floats

    def sent_mw(self, is_forward: bool) -> Floats:
        return self.flow_mw if is_forward else self.reverse_flow_mw


def fill(targets: list[Floats], rooms: list[Floats], total: Floats | float) -> Floats:
    """Write into each target the same share of its room. Returns how much of the total fitted."""
    all_room = sum(rooms)
    share = fraction(total, all_room)
    for target, room in zip(targets, rooms, strict=True):
        target[:] = share * room
    return share * all_room


def fraction(part: Floats | float, whole: Floats | float) -> Floats:
    return np.clip(part / np.where(np.greater(whole, 0), whole, np.inf), 0, 1)
