"""What a fleet's plants can give in one history of outages.

With no costs, and surplus free to dump, a plant without a budget does best to give all that it can.
So it needs no variable.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..components import Generator
from ..problem import Problem
from ..system import System
from .bare_fleet import TRACE
from .outages import Histories


@dataclass(frozen=True, eq=False)
class Supply:
    free_mw: Floats
    """By node and step, from the plants that need no variable."""
    in_service: Floats
    """By step and unit, the share of each of the others."""


class Plants:
    def __init__(self, problem: Problem) -> None:
        self._system = system = problem.system
        limited = {name for limit in problem.limits.values() for _, name in limit.rates}
        self.free = [u for u in system.generators if u.is_plant and u.name not in limited]
        self.dispatched = [
            unit
            for unit in system.generators
            if (unit.joins_zones or (unit.is_plant and unit.name in limited))
            and unit.capacity_mw > TRACE * system.size_mw
        ]
        self.demand_mw = np.array(list(system.demands_mw.values()))
        """By node and step, with the electricity that exports must take."""
        exports = (u for u in system.generators if u.kind == "export" and system.is_electric(u))
        for unit in (unit for unit in exports if unit.must_run):
            least_mw = unit.capacity_mw * system.least_share(unit)
            self.demand_mw[system.node_number(unit.zone)] += least_mw
        self._most = {unit.name: _most_output(system, unit) for unit in self.free}

    def mean_output(self, plant: Generator) -> Floats:
        """Of one MW of a free plant."""
        return self._most[plant.name] * (1 - self._system.values(plant.forced_outage_rate))

    def supplies(self, histories: Histories | None) -> Iterator[Supply]:
        """One for each history. Without any there is one, in which plants are derated."""
        system, count = self._system, len(histories.samples) if histories else 1

        def in_service(unit: Generator) -> Floats:
            if histories and unit.forced_outage_rate:
                return histories.in_service(system, unit)
            return 1 - system.values(unit.forced_outage_rate)

        free_mw = np.zeros((count, *self.demand_mw.shape))
        for unit in (unit for unit in self.free if unit.capacity_mw > 0):
            most_mw = unit.capacity_mw * self._most[unit.name]
            free_mw[:, system.node_number(unit.zone)] += most_mw * in_service(unit)
        shares = np.zeros((count, system.steps, len(self.dispatched)))
        for n, unit in enumerate(self.dispatched):
            shares[:, :, n] = in_service(unit)
        return map(Supply, free_mw, shares)


def _most_output(system: System, plant: Generator) -> Floats:
    """The highest share of its capacity that its availability and its ramps allow."""
    available = system.values(plant.availability)
    if not plant.has_ramp_limit:
        return available
    mirrored = replace(plant, ramp_up=plant.ramp_down, ramp_down=plant.ramp_up)
    return -system.within_ramps(mirrored, -available)
