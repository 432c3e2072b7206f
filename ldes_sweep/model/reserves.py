"""Share out reserve among the units that hold it for nothing, and show only what is needed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .components.generator import Generator
from .runs import GeneratorRun, StoreRun, fill, fraction
from .solution import Solution


@dataclass(frozen=True, eq=False)
class ReserveArea:
    """All electric zones together, or one zone of another carrier."""

    free_generators: list[GeneratorRun]
    stores: list[StoreRun]
    wanted_mw: Floats
    """Of these holders, beyond what is paid for and what arrives by line."""

    def leave_to_stores(self) -> None:
        """Take back from generators what stores can hold, so that it does not shape output."""
        held_mw = [run.reserve_mw for run in self.free_generators]
        fill(held_mw, held_mw, self.wanted_mw - sum(run.reserve_room_mw() for run in self.stores))

    def share_by_room(self) -> Floats:
        """Returns what is still missing."""
        holders: list[GeneratorRun | StoreRun] = [*self.free_generators, *self.stores]
        rooms_mw = [run.reserve_room_mw() for run in holders]
        return self.wanted_mw - fill([run.reserve_mw for run in holders], rooms_mw, self.wanted_mw)


def reserve_areas(
    solution: Solution, generators: Sequence[GeneratorRun], stores: Sequence[StoreRun]
) -> list[ReserveArea]:
    """The electric one comes first."""
    system, areas = solution.problem.system, ("", *solution.problem.system.other_carriers)
    paid_mw, sent_mw = ({area: np.zeros(system.steps) for area in areas} for _ in range(2))
    for run in generators:
        if run.unit.reserve_cost_per_mwh:
            paid_mw[system.reserve_area(run.unit.zone)] += run.reserve_mw
    passing = zip(solution.problem.reserve_arcs, solution.hourly["line_reserve_mw"], strict=True)
    for arc, reserve_mw in passing:
        sent_mw[arc.start] += reserve_mw
        sent_mw[system.reserve_area(arc.end)] -= system.values(arc.kept_share) * reserve_mw
    required_mw = system.required_reserve_mw(lambda unit: unit.size_mw(solution.decided))
    needed_share = fraction(required_mw - paid_mw[""], -sent_mw[""])
    owed_mw = {area: needed_share * mw - paid_mw[area] for area, mw in sent_mw.items()}
    owed_mw[""] += required_mw
    free = [run for run in generators if _holds_free_reserve(run.unit)]
    return [
        ReserveArea(
            [run for run in free if system.reserve_area(run.unit.zone) == area],
            [run for run in stores if system.reserve_area(run.unit.zone) == area],
            np.maximum(owed_mw[area], 0),
        )
        for area in areas
    ]


def _holds_free_reserve(unit: Generator) -> bool:
    return unit.reserve_factor > 0 and unit.reserve_cost_per_mwh == 0
