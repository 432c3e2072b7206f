"""Walk along a curve of LDES sizes, starting each point from what its neighbours found."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from ..solution import Solution, power_unit_mw
from ..system import Floats, Problem
from .benders import Benders, Start
from .cuts import Cuts

_REMEMBERED_POINTS = 200
_NEIGHBOURHOOD = 0.2
"""A point further than this share of peak demand from all solved ones starts afresh."""
_SAMPLE_EVERY_DAYS = 7
_SAMPLE_FROM_HOURS = 2000


@dataclass(frozen=True, eq=False)
class _Solved:
    duration_h: float
    power_mw: float
    decisions_mw: Floats


@dataclass(frozen=True, eq=False)
class Hints:
    """What one solver can pass to another that has the same system, policy and efficiency."""

    cuts: list[Cuts]
    solved: list[_Solved]


class CurveSolver:
    """Solves problems that differ from the first only in LDES power and duration."""

    def __init__(self, problem: Problem, hints: Hints | None = None) -> None:
        self._benders = Benders(problem)
        self._solved = deque(hints.solved if hints else [], maxlen=_REMEMBERED_POINTS)
        for cuts in hints.cuts if hints else []:
            self._benders.master.add(cuts)

    def hints(self) -> Hints:
        return Hints(list(self._benders.master.cuts), list(self._solved))

    def solve(self, problem: Problem, tolerance: float, deadline: float) -> Solution:
        start = self._from_neighbours(problem) or self._afresh(problem, deadline)
        solution = self._benders.solve(problem, start, tolerance, deadline)
        if problem.ldes is not None:
            ldes = problem.ldes
            self._solved.append(_Solved(ldes.duration_h, ldes.power_mw, _decisions_mw(solution)))
        return solution

    def _from_neighbours(self, problem: Problem) -> Start | None:
        """Extend the line through the two nearest solutions."""
        ldes, size_mw = problem.ldes, problem.system.size_mw
        if ldes is None:
            return None
        near = sorted(
            (point for point in self._solved if point.duration_h == ldes.duration_h),
            key=lambda point: abs(point.power_mw - ldes.power_mw),
        )
        if not near or abs(ldes.power_mw - near[0].power_mw) > _NEIGHBOURHOOD * size_mw:
            return None
        first, step_mw = near[0], ldes.power_mw - near[0].power_mw
        radius_mw = max(abs(step_mw), 1e-4 * size_mw)
        for second in near[1:]:
            span_mw = second.power_mw - first.power_mw
            if abs(span_mw) > abs(step_mw) / 4:  # A closer pair would magnify the solver's gap.
                trend = (second.decisions_mw - first.decisions_mw) / span_mw
                return Start(first.decisions_mw + trend * step_mw, radius_mw * 0.4)
        return Start(first.decisions_mw, radius_mw / 2)

    def _afresh(self, problem: Problem, deadline: float) -> Start:
        """Guess from a sample of days. Only the starting point comes from it."""
        benders, system = self._benders, problem.system
        benders.forget_dispatch()
        lower_mw, upper_mw = np.array([benders.region.lower, benders.region.upper]) * power_unit_mw(
            system
        )
        middle = Start(
            np.minimum((lower_mw + upper_mw) / 2, lower_mw + system.size_mw), 0.1 * system.size_mw
        )
        if system.steps < _SAMPLE_FROM_HOURS or (lower_mw == upper_mw).all():
            return middle
        sample = _sample_of_days(problem)
        guess = Benders(sample).solve(sample, middle, 1e-3, deadline)
        return Start(_decisions_mw(guess), 0.02 * system.size_mw)


def _sample_of_days(problem: Problem) -> Problem:
    system, ldes = problem.system, problem.ldes
    kept = (
        np.arange(system.steps) * system.step_h // 24 % _SAMPLE_EVERY_DAYS
        == _SAMPLE_EVERY_DAYS // 2
    )
    return Problem(
        system.during(kept),
        problem.policy,
        ldes and replace(ldes, duration_h=ldes.duration_h / _SAMPLE_EVERY_DAYS),
    )


def _decisions_mw(solution: Solution) -> Floats:
    return np.array(list(solution.decisions.values()))
