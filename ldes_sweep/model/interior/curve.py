"""Solve the points of a curve in turn, each with a warm start and screening from the last."""

import math
from contextlib import suppress
from dataclasses import dataclass

from threadpoolctl import ThreadpoolController

from ..compiled.layout import Decision
from ..highs import SolveError
from ..problem import Problem
from ..samples import can_be_sampled, sampled_days
from ..settings import Watcher, warm_range_mw
from ..solution import Solution
from .answer import answer
from .candidates import Candidate
from .convergence import StallError
from .crossover import Bases
from .iterate import Iterate, Sizes
from .point_solver import SAFE_MARGIN, PointSolver
from .prepared import Prepared

_THREAD_POOLS = ThreadpoolController()
"""Found once, since the search of the loaded libraries takes as long as a small iteration."""
_SAMPLE_FROM_CANDIDATES = 20
"""With so many candidates, a cold point screens them by first solving a sample of days."""
_SAMPLE_TOLERANCE = 1e-4
_SAFE_SAMPLED_MARGIN = 0.15
"""The share of its cost that a candidate must fail to earn in a sample or a like problem."""


@dataclass(frozen=True, eq=False)
class Guess:
    """A like problem's sizes with the asset at this power, and its candidates far from paying."""

    power_mw: float
    decisions: tuple[Decision, ...]
    candidates: list[Candidate]
    sizes: Sizes


class InteriorCurve:
    """Solves problems that differ from the first only in the asset's size and in yearly costs."""

    def __init__(
        self, problem: Problem, guess: Guess | None = None, watcher: Watcher | None = None
    ) -> None:
        self._prepared, self._watcher = Prepared(problem), watcher
        self._guess = (
            guess if guess and guess.decisions == self._prepared.lp.layout.decisions else None
        )
        self._last: PointSolver | None = None
        self._bases: Bases = {}

    def handover(self) -> None:
        """Return nothing for another worker, since an iterate is too large to be worth sending."""

    def guess(self) -> Guess | None:
        """Return where to start a like problem whose dispatch differs."""
        if not (last := self._last):
            return None
        with _THREAD_POOLS.limit(limits=1):
            candidates = _screened_out(last, _SAFE_SAMPLED_MARGIN, math.inf)
        decisions, sizes = self._prepared.lp.layout.decisions, last.found.iterate.sizes()
        return Guess(last.problem.power_mw, decisions, candidates, sizes)

    def solve(self, problem: Problem, tolerance: float, deadline: float) -> Solution:
        """Return the checked optimum of one point. A warm start that stalls is retried cold."""
        self._prepared = self._prepared.with_costs_of(problem)
        with _THREAD_POOLS.limit(limits=1):
            point = PointSolver(self._prepared, problem, tolerance, deadline, self._watcher)
            left_out, near = self._start(problem, deadline)
            try:
                point.close_gap(left_out, near)
            except StallError:
                if not isinstance(near, Iterate):
                    raise
                # Often it needs a candidate that its neighbour was far from building.
                point.close_gap(*self._from_sample(problem, near.sizes(), deadline))
            self._last = point
            return answer(point, self._bases)

    def _start(
        self, problem: Problem, deadline: float
    ) -> tuple[list[Candidate], Iterate | Sizes | None]:
        """Return the candidates to screen out, and a near optimum or a guess at the sizes."""
        last, guess, self._last, self._guess = self._last, self._guess, None, None
        range_mw = warm_range_mw(problem.system)
        if last and abs(problem.power_mw - last.problem.power_mw) <= range_mw:
            last.reprice(self._prepared)
            return _screened_out(last, SAFE_MARGIN, deadline), last.found.iterate
        if guess and abs(problem.power_mw - guess.power_mw) <= range_mw:
            return [c for c in self._prepared.candidates if c in guess.candidates], guess.sizes
        sizes = last.found.iterate.sizes() if last else guess.sizes if guess else None
        return self._from_sample(problem, sizes, deadline)

    def _from_sample(
        self, problem: Problem, sizes: Sizes | None, deadline: float
    ) -> tuple[list[Candidate], Sizes | None]:
        """Return the candidates that a sample of days is far from building, and its sizes."""
        is_wide = len(self._prepared.candidates) >= _SAMPLE_FROM_CANDIDATES
        if is_wide and can_be_sampled(problem.system):
            days = sampled_days(problem)
            sample = PointSolver(Prepared(days), days, _SAMPLE_TOLERANCE, deadline)
            with suppress(SolveError):  # A sample can lack an optimum where the year has one.
                sample.close_gap([], sizes)
                left_out = _screened_out(sample, _SAFE_SAMPLED_MARGIN, deadline)
                return left_out, sample.found.iterate.sizes()
        return [], sizes


def _screened_out(point: PointSolver, least_margin: float, deadline: float) -> list[Candidate]:
    """Return the candidates that fail to earn more than `least_margin` of their cost at a point."""
    return [c for c, margin in point.margins(deadline).items() if margin > least_margin]
