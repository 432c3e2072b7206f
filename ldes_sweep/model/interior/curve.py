"""Walk along a curve, starting each point from the last and without screened-out candidates."""

import math
from contextlib import suppress
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from ..compiled.layout import Decision
from ..problem import Problem
from ..samples import can_be_sampled, sampled_days
from ..settings import Watcher, warm_range_mw
from ..solution import Solution
from .answer import answer
from .candidates import Candidate
from .convergence import StallError
from .crossover import Bases
from .iterate import Iterate
from .point_solver import SAFE_MARGIN, PointSolver
from .prepared import Prepared

_SAMPLE_FROM_CANDIDATES = 20
_SAMPLE_TOLERANCE = 1e-4
_SAFE_SAMPLED_MARGIN = 0.15


@dataclass(frozen=True, eq=False)
class ScreenedOut:
    """The candidates that were far from paying in a like problem."""

    power_mw: float
    decisions: tuple[Decision, ...]
    candidates: list[Candidate]


class InteriorCurve:
    """Solves problems that differ from the first only in the asset's size and in yearly costs."""

    def __init__(
        self, problem: Problem, guess: ScreenedOut | None = None, watcher: Watcher | None = None
    ) -> None:
        self._prepared, self._watcher = Prepared(problem), watcher
        self._guess = (
            guess if guess and guess.decisions == self._prepared.lp.layout.decisions else None
        )
        self._last: PointSolver | None = None
        self._bases: Bases = {}

    def handover(self) -> None:
        """An iterate is too large to be worth sending."""

    def guess(self) -> ScreenedOut | None:
        """For a problem like this one whose dispatch differs."""
        if not (last := self._last):
            return None
        with threadpool_limits(1):
            candidates = _screened_out(last, _SAFE_SAMPLED_MARGIN, math.inf)
        return ScreenedOut(last.problem.power_mw, self._prepared.lp.layout.decisions, candidates)

    def solve(self, problem: Problem, tolerance: float, deadline: float) -> Solution:
        self._prepared = self._prepared.with_costs_of(problem)
        with threadpool_limits(1):
            point = PointSolver(self._prepared, problem, tolerance, deadline, self._watcher)
            left_out, near = self._start(problem, deadline)
            try:
                point.close_gap(left_out, near)
            except StallError:
                if not near:
                    raise
                # Often it needs a candidate that its neighbour was far from building.
                point.close_gap(*self._start(problem, deadline))
            self._last = point
            return answer(point, self._bases)

    def _start(self, problem: Problem, deadline: float) -> tuple[list[Candidate], Iterate | None]:
        """The candidates to leave out, and an optimum nearby, which is given only once."""
        last, guess, self._last, self._guess = self._last, self._guess, None, None
        range_mw = warm_range_mw(problem.system)
        if last and abs(problem.power_mw - last.problem.power_mw) <= range_mw:
            last.reprice(self._prepared)
            return _screened_out(last, SAFE_MARGIN, deadline), last.found.iterate
        if guess and abs(problem.power_mw - guess.power_mw) <= range_mw:
            return [c for c in self._prepared.candidates if c in guess.candidates], None
        if len(self._prepared.candidates) >= _SAMPLE_FROM_CANDIDATES and can_be_sampled(
            problem.system
        ):
            days = sampled_days(problem)
            sample = PointSolver(Prepared(days), days, _SAMPLE_TOLERANCE, deadline)
            with suppress(StallError):  # A sample can lack an optimum where the year has one.
                sample.close_gap([], None)
                return _screened_out(sample, _SAFE_SAMPLED_MARGIN, deadline), None
        return [], None


def _screened_out(point: PointSolver, least_margin: float, deadline: float) -> list[Candidate]:
    return [c for c, margin in point.margins(deadline).items() if margin > least_margin]
