"""The loop that closes the gap between the best dispatch found and the master's bound."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..causes import endless_growth
from ..compiled.region import region_of
from ..compiled.stencil import compile_by_stencil
from ..compiled.two_stage import split
from ..highs import SolveError
from ..memory import return_freed_memory
from ..pools import reduced
from ..problem import Problem
from ..scales import allowed_gap_usd_yr
from ..settings import Watcher
from ..solution import Solution, decision_prices, named_values
from .cuts import Cutter
from .dispatch import Dispatch, Dispatcher
from .master import Master, Proposal
from .penalties import Penalties, PenaltyCaps, caps_above
from .simplex.dispatcher import SimplexDispatcher

_MOST_ROUNDS = 1000
_MOST_POLISHES = 8
_MOST_STALLS = 3
_CLIFF = 5
"""A step that loses this many times what it promised has met a penalty, which one cut describes."""


@dataclass(frozen=True, eq=False)
class Start:
    """Where to look first, and how far from there the first step may go."""

    decisions_mw: Floats
    radius_mw: float


class Benders:
    """Solves a problem at any power and yearly costs, each time from where it last stood."""

    def __init__(self, problem: Problem, watcher: Watcher | None = None) -> None:
        self._problem, self._pools, self._watcher = problem, reduced(problem), watcher
        program = compile_by_stencil(problem, self._pools)
        return_freed_memory()
        self._lp = split(program, problem)
        self.decisions = program.layout.decisions
        self._penalties = Penalties(self._lp, PenaltyCaps())
        self._highest_cap = self._penalties.caps.overall
        self._cutter = Cutter(self._lp)
        self.region = region_of(problem, self._lp.decision_cost)
        self.master = Master(self._lp, self._cutter, self.region)
        self._dispatcher: Dispatcher | None = None
        self._tolerance = self._deadline = 0.0
        self._stalls = 0
        self._is_loose = False
        """Whether the last dispatch's own cuts fall short of its cost."""

    def forget_dispatch(self) -> None:
        """A fresh basis is a better start than one from far away. The cuts stay."""
        self._dispatcher = None

    def cap_penalties(self, caps: PenaltyCaps) -> None:
        before, self._penalties = self._penalties, Penalties(self._lp, caps)
        self._highest_cap = max(self._highest_cap, self._penalties.caps.overall)
        if self._dispatcher and (before.capped != self._penalties.capped).any():
            self._dispatcher.set_penalties(self._penalties)

    def caps_for_finer_problem(self) -> PenaltyCaps:
        """Its worst hours are worse, while its yearly price is about the same."""
        return replace(self._penalties.caps, overall=self._highest_cap)

    def take_costs_of(self, problem: Problem) -> bytes:
        """Returns a mark that is the same for equal yearly costs."""
        if not problem.has_costs_of(self._problem):
            self._lp = self._lp.repriced(problem)
            self.master.set_yearly_costs(self._lp)
        self._problem = problem
        return self._lp.decision_cost.astype(np.float32).tobytes()

    def solve(self, problem: Problem, start: Start, tolerance: float, deadline: float) -> Solution:
        self.take_costs_of(problem)
        self._tolerance, self._deadline = tolerance, deadline
        unit_mw = self._lp.power_unit_mw
        self.region = region_of(problem, self._lp.decision_cost)
        self.master.set_region(self.region)
        radius, polishes, self._stalls = start.radius_mw / unit_mw, 0, 0
        best = self._evaluate(self.region.nearest(start.decisions_mw / unit_mw))
        for _ in range(_MOST_ROUNDS):
            gap = self._allowed_gap(best, tolerance)
            self.master = self.master.suited_to(best.cost)
            near, radius = self._propose(best, radius, gap)
            if self._watcher:
                self._watcher(max(best.cost - near.bound, 0) / gap * tolerance)
            if best.cost - near.bound > gap and best.cost - near.cost > gap / 2:
                best, radius = self._step(best, near, radius)
                continue
            paid, waived = self._penalties.paid_and_waived(best.values)
            if best.feasible and best.cost + waived - near.bound <= gap:
                return self._solution(replace(best, running_cost=best.running_cost + waived), near)
            if best.feasible and (paid > gap or polishes > _MOST_POLISHES):
                self.cap_penalties(self._penalties.raised_caps(best.values))
                polishes = 0
            elif best.feasible:
                # Only a trace of slack is left. Building a hair more should end it.
                polishes += 1
                more = np.sign(self._lp.decision_cost) * near.decisions * tolerance / 8
                best = replace(best, decisions=self.region.nearest(near.decisions + more))
            elif self._dispatcher:
                self._dispatcher.seek_feasibility()
            best = self._evaluate(best.decisions)
        raise SolveError(f"the gap did not close in {_MOST_ROUNDS} rounds")

    def _propose(self, best: Dispatch, radius: float, gap: float) -> tuple[Proposal, float]:
        """The master's optimum in the trust region, widened until it holds a gain or a proof."""
        wider = radius
        while True:
            near = self.master.solve(best.decisions, wider, self._deadline)
            if best.cost - near.bound <= gap:
                # The bound holds beyond big M only if no slope falls towards it.
                is_boxed = self.region.box(best.decisions, wider)[1] < self.region.upper
                if not (is_boxed & self.master.falls_to_big_m(near)).any():
                    return near, radius
            # The cost of an infeasible dispatch may be too low, and then no gain is to be found.
            elif best.cost - near.cost > gap / 2 or not best.feasible:
                return near, wider
            wider *= 2

    def _step(self, best: Dispatch, near: Proposal, radius: float) -> tuple[Dispatch, float]:
        """The better of the two, and the trust region's next radius."""
        trial = self._evaluate(near.decisions)
        promised, gained = best.cost - near.cost, best.cost - trial.cost
        step = self.region.distance(near.decisions, best.decisions)
        # One stall may be rounding. Several mean that the tie-break misprices something.
        self._stalls = self._stalls + 1 if trial.exact and (step < 1e-9 or self._is_loose) else 0
        if self._stalls > _MOST_STALLS:
            self._sharpen_duals()
            return self._evaluate(best.decisions), radius
        if gained > 0.4 * promised and step > 0.9 * radius:
            radius *= 2
        elif -_CLIFF * promised < gained < 0:
            radius = 0.6 * max(step, radius / 2)
        return trial if gained > 0 else best, radius

    def _evaluate(self, decisions: Floats) -> Dispatch:
        if self._dispatcher is None:
            cold = self._lp, self._penalties, decisions, self._deadline
            self._dispatcher = SimplexDispatcher(*cold)
        dispatch, duals = self._dispatcher.solve(decisions, self._deadline)
        cuts = self._cutter.cuts(duals)
        self.master.add(cuts)
        yearly_cost = self._lp.offset + float(self._lp.decision_cost @ decisions)
        dispatch = replace(dispatch, yearly_cost=yearly_cost)
        unproven = dispatch.running_cost - self._cutter.bound_at(cuts, dispatch)
        self._is_loose = unproven > self._allowed_gap(dispatch, self._tolerance) / 4
        return dispatch

    def _sharpen_duals(self) -> None:
        self._stalls = 0
        if not (self._dispatcher and self._dispatcher.sharpen_duals()):
            raise SolveError("the dispatch and its duals disagree")

    def _allowed_gap(self, dispatch: Dispatch, tolerance: float) -> float:
        system, unit_usd_yr = self._problem.system, self._lp.cost_unit_usd_yr
        return allowed_gap_usd_yr(system, dispatch.cost * unit_usd_yr, tolerance) / unit_usd_yr

    def _solution(self, best: Dispatch, proof: Proposal) -> Solution:
        lp, problem = self._lp, self._problem
        if proof.bound > best.cost + self._allowed_gap(best, 1e-8):
            raise SolveError("the lower bound is above a feasible cost, so it proves nothing")
        prices = self.master.prices(proof)
        highest = max(np.abs(family).max(initial=0) for family in prices.values())
        rounding = 1e-14 * highest * lp.steps  # A slope sums every step's prices.
        if len(endless := np.flatnonzero(self.master.falls_to_big_m(proof, rounding))):
            raise SolveError(endless_growth(lp.layout.decisions[n] for n in endless))
        values = np.concatenate([best.decisions, best.values])
        values *= lp.power_unit_mw
        solution = Solution(
            problem,
            self._pools,
            best.cost * lp.cost_unit_usd_yr,
            min(proof.bound, best.cost) * lp.cost_unit_usd_yr,
            *decision_prices(problem, lp.layout, proof.reduced_costs * lp.slope_unit_usd_per_mw_yr),
            *named_values(lp.layout, values),
            {name: family * lp.money_unit for name, family in prices.items()},
            "benders",
        )
        yearly_price = max(solution.highest_prices.values(), default=0) / lp.money_unit
        self.cap_penalties(caps_above(highest, yearly_price))
        return solution
