"""Walk along a curve, starting each point from what its neighbours found."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..assets import Asset
from ..compiled.layout import Decision
from ..highs import SolveError
from ..problem import Problem
from ..samples import can_be_sampled, simpler_problems
from ..scales import power_unit_mw
from ..settings import Watcher, warm_range_mw
from ..solution import Solution
from .benders import Benders, Start
from .cuts import Cuts
from .penalties import PenaltyCaps

_REMEMBERED_POINTS = 200
_FIRST_RADIUS = 0.004
"""Of peak demand. Pivots grow with the distance moved, so small steps that double are cheapest."""
_REPRICED_RADIUS = 0.004


@dataclass(frozen=True, eq=False)
class _Solved:
    asset: Asset | None
    decisions_mw: Floats
    costs: bytes | None
    """The mark of its yearly costs. None if it is of another system, and so only a guess."""

    @property
    def power_mw(self) -> float:
        return self.asset.power_mw if self.asset else 0.0


@dataclass(frozen=True, eq=False)
class Handover:
    """What one solver can pass to another."""

    decisions: tuple[Decision, ...]
    solved: list[_Solved]
    cuts: list[Cuts] = field(default_factory=list)
    """These hold only for the same dispatch."""


class BendersCurve:
    """Solves problems that differ from the first only in the asset's size and in yearly costs."""

    def __init__(
        self, problem: Problem, handover: Handover | None = None, watcher: Watcher | None = None
    ) -> None:
        self._benders = Benders(problem, watcher)
        self._solved: deque[_Solved] = deque(maxlen=_REMEMBERED_POINTS)
        if handover and handover.decisions == self._benders.decisions:
            self._solved.extend(handover.solved)
            self._benders.master.add(*handover.cuts)
        self._last_power_mw, self._costs = 0.0, b""

    def handover(self) -> Handover:
        return Handover(
            self._benders.decisions, list(self._solved), list(self._benders.master.cuts)
        )

    def guess(self) -> Handover:
        """For a problem like this one whose dispatch differs."""
        return Handover(self._benders.decisions, [replace(p, costs=None) for p in self._solved])

    def solve(self, problem: Problem, tolerance: float, deadline: float) -> Solution:
        self._costs = self._benders.take_costs_of(problem)
        start = self._from_other_costs(problem) or self._from_neighbours(problem)
        start = start or self._afresh(problem, deadline)
        if abs(problem.power_mw - self._last_power_mw) > warm_range_mw(problem.system):
            self._benders.forget_dispatch()
        self._last_power_mw = problem.power_mw
        solution = self._benders.solve(problem, start, tolerance, deadline)
        self._solved.append(_Solved(problem.asset, _decisions_mw(solution), self._costs))
        return solution

    def _near(self, problem: Problem, on_curve: bool) -> list[_Solved]:
        """By their distance in power, and the latest first."""

        def distance_mw(point: _Solved) -> float:
            return abs(point.power_mw - problem.power_mw)

        alike = (
            point
            for point in reversed(self._solved)
            if _direction(point.asset) == _direction(problem.asset)
            and (not on_curve or point.costs == self._costs)
        )
        near = sorted(alike, key=distance_mw)
        return near if near and distance_mw(near[0]) <= warm_range_mw(problem.system) else []

    def _from_other_costs(self, problem: Problem) -> Start | None:
        """Where the costs have just changed, go on from the last optimum and its basis."""
        if not self._solved or (last := self._solved[-1]).costs in (None, self._costs):
            return None
        step_mw, system = abs(problem.power_mw - last.power_mw), problem.system
        if step_mw > warm_range_mw(system):
            return None
        return Start(last.decisions_mw, max(step_mw / 2, _REPRICED_RADIUS * system.size_mw))

    def _from_neighbours(self, problem: Problem) -> Start | None:
        """Extend the line through the two nearest solutions."""
        near, size_mw = self._near(problem, on_curve=True), problem.system.size_mw
        if not near:
            return None
        first, step_mw = near[0], problem.power_mw - near[0].power_mw
        stride_mw = max(abs(step_mw), 1e-4 * size_mw)
        for second in near[1:]:
            span_mw = second.power_mw - first.power_mw
            if abs(span_mw) > stride_mw / 4:  # A closer pair would magnify the solver's gap.
                trend = (second.decisions_mw - first.decisions_mw) / span_mw
                guess_mw = first.decisions_mw + trend * step_mw
                error_mw = self._likely_error_mw(problem, guess_mw, first.decisions_mw)
                return Start(guess_mw, max(0.4 * stride_mw, error_mw))
        return Start(first.decisions_mw, stride_mw / 2)

    def _likely_error_mw(self, problem: Problem, guess_mw: Floats, nearest_mw: Floats) -> float:
        """Past a corner, the line can be wrong by as much as it moves.

        In a network pivots are so dear that short steps are the cheaper way there all the same.
        """
        return 0 if problem.system.lines else self._benders.region.distance(guess_mw, nearest_mw)

    def _afresh(self, problem: Problem, deadline: float) -> Start:
        """Guess from a like problem at this power, or else from a sample of days."""
        benders, system = self._benders, problem.system
        benders.forget_dispatch()
        region, unit_mw = benders.region, power_unit_mw(system)
        lower_mw, upper_mw = region.lower * unit_mw, region.upper * unit_mw
        guess_mw = np.minimum((lower_mw + upper_mw) / 2, lower_mw + system.size_mw)
        middle = Start(guess_mw, 0.1 * system.size_mw)
        if not can_be_sampled(system) or (lower_mw == upper_mw).all():
            return middle
        radius_mw = _FIRST_RADIUS * system.size_mw
        # A store of no size has no schedule, and to find one later costs a year of pivots.
        least_mw = lower_mw + radius_mw / 20 * region.stride
        if near := self._near(problem, on_curve=False):
            return Start(np.maximum(near[0].decisions_mw, least_mw), radius_mw)
        start, caps = middle, PenaltyCaps()
        for simpler in simpler_problems(problem):
            guesser = Benders(simpler)
            guesser.cap_penalties(caps)
            with suppress(SolveError):  # A sample can lack an optimum where the year has one.
                guess_mw = _decisions_mw(guesser.solve(simpler, start, 3e-4, deadline))
            start = Start(np.maximum(guess_mw, least_mw), 4 * radius_mw)
            caps = guesser.caps_for_finer_problem()
        benders.cap_penalties(caps)
        return Start(start.decisions_mw, radius_mw)


def _decisions_mw(solution: Solution) -> Floats:
    return np.array(list(solution.decisions.values()))


def _direction(asset: Asset | None) -> dict[str, float]:
    return asset.direction if asset else {}
