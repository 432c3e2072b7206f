"""The loop that closes the gap between the best dispatch found and the master's bound."""

from dataclasses import dataclass

import numpy as np

from ..highs import SolveError
from ..pools import reduced
from ..solution import Solution, allowed_gap_usd_yr, ldes_slope, named_values
from ..system import Floats, Problem
from .cuts import Cutter
from .dispatch import Dispatch, Dispatcher
from .master import Master, Proposal
from .region import region_of
from .stages import split
from .stencil import compile_by_stencil

_MOST_ROUNDS = 1000


@dataclass(frozen=True, eq=False)
class Start:
    """Where to look first, and how far from there the first step may go."""

    decisions_mw: Floats
    radius_mw: float


class Benders:
    """Solves one problem at any LDES power and duration, each time from where it last stood."""

    def __init__(self, problem: Problem) -> None:
        self._system, self._pools = problem.system, reduced(problem)
        program = compile_by_stencil(problem, self._pools)
        self._stages = split(program, problem)
        self._layout = program.layout
        self._cutter = Cutter(self._stages)
        self.region = region_of(problem, self._stages.decision_cost)
        self.master = Master(self._stages, self._cutter, self.region)
        self._dispatcher: Dispatcher | None = None

    def forget_dispatch(self) -> None:
        """A fresh basis is a better start than one from far away. The cuts stay."""
        self._dispatcher = None

    def solve(self, problem: Problem, start: Start, tolerance: float, deadline: float) -> Solution:
        unit_mw = self._stages.power_unit_mw
        region = self.region = region_of(problem, self._stages.decision_cost)
        self.master.set_region(region)
        radius = start.radius_mw / unit_mw
        best = self._evaluate(region.nearest(start.decisions_mw / unit_mw), tolerance, deadline)
        for _ in range(_MOST_ROUNDS):
            overall = self.master.solve(region.lower, region.upper)
            gap = self._allowed_gap(best, tolerance)
            if best.cost - overall.bound <= gap:
                if best.exact:
                    return self._solution(problem, best, overall)
                best = self._evaluate(best.decisions, tolerance, deadline)
                continue
            near, radius = self._propose(best, radius, gap)
            trial = self._evaluate(near.decisions, tolerance, deadline)
            promised, gained = best.cost - near.bound, best.cost - trial.cost
            step = region.distance(near.decisions, best.decisions)
            if gained > promised / 2 and step > 0.99 * radius:
                radius *= 2
            elif gained < -promised:
                radius *= 0.6
            if gained > 0:
                best = trial
        raise SolveError(f"the gap did not close in {_MOST_ROUNDS} rounds")

    def _propose(self, best: Dispatch, radius: float, gap: float) -> tuple[Proposal, float]:
        """The master's optimum in the trust region, widened until it holds a real gain."""
        while True:
            near = self.master.solve(*self.region.box(best.decisions, radius))
            if best.cost - near.bound > gap / 2:
                return near, radius
            if radius > self.region.distance(self.region.lower, self.region.upper):
                raise SolveError("the master problem is numerically unstable")
            radius *= 2

    def _evaluate(self, decisions: Floats, tolerance: float, deadline: float) -> Dispatch:
        self._dispatcher = self._dispatcher or Dispatcher(self._stages, decisions)
        dispatch = self._dispatcher.solve(decisions, deadline)
        cuts = self._cutter.cuts(dispatch)
        self.master.add(cuts)
        unproven = dispatch.cost - self._cutter.bound_at(cuts, dispatch)
        too_loose = dispatch.exact and unproven > self._allowed_gap(dispatch, tolerance) / 4
        if too_loose and not self._dispatcher.working.weaken_tie_break():
            raise SolveError("the dispatch and its duals disagree")
        return dispatch

    def _allowed_gap(self, dispatch: Dispatch, tolerance: float) -> float:
        unit_usd_yr = self._stages.cost_unit_usd_yr
        return (
            allowed_gap_usd_yr(self._system, dispatch.cost * unit_usd_yr, tolerance) / unit_usd_yr
        )

    def _solution(self, problem: Problem, best: Dispatch, overall: Proposal) -> Solution:
        stages = self._stages
        if overall.bound > best.cost + self._allowed_gap(best, 1e-8):
            raise SolveError("the lower bound is above a feasible cost, so it proves nothing")
        if (overall.reduced_costs[self.region.at_horizon] < -1e-7).any():
            raise SolveError("the cost keeps falling as an unlimited candidate grows")
        values = np.concatenate([best.decisions, best.values]) * stages.power_unit_mw
        return Solution(
            problem,
            self._pools,
            best.cost * stages.cost_unit_usd_yr,
            min(overall.bound, best.cost) * stages.cost_unit_usd_yr,
            ldes_slope(problem, self._layout, overall.reduced_costs * problem.system.hour_weight),
            *named_values(self._layout, values),
            self.master.prices(overall),
        )
