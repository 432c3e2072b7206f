"""The loop that closes the gap between the best dispatch found and the master's bound."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ..highs import SolveError
from ..pools import reduced
from ..solution import (
    LDES_ENERGY,
    LDES_POWER,
    Solution,
    allowed_gap_usd_yr,
    ldes_slope,
    named_values,
)
from ..system import Floats, Problem
from .cuts import Cuts, Cutter
from .dispatch import Dispatch, Dispatcher, E
from .master import Master, Proposal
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
        self._pools = reduced(problem)
        program = compile_by_stencil(problem, self._pools)
        self._stages = split(program, problem.system)
        count = len(program.layout.decisions)
        self.lower_mw = program.column_lower[:count].copy()
        self.upper_mw = program.column_upper[:count].copy()
        self._layout = program.layout
        self._cutter = Cutter(self._stages)
        self._master = Master(self._stages, self._cutter)
        self._dispatcher: Dispatcher | None = None
        self.rounds = 0

    @property
    def cuts(self) -> list[Cuts]:
        return self._master.cuts

    def adopt(self, cuts: list[Cuts]) -> None:
        for group in cuts:
            self._master.add(group)

    def forget_dispatch(self) -> None:
        self._dispatcher = None

    def solve(
        self, problem: Problem, start: Start, tolerance: float, deadline: float = math.inf
    ) -> Solution:
        stages = self._stages
        lower, upper = self._limits(problem)
        radius = start.radius_mw / stages.power_unit_mw

        def allowed_gap(cost: float) -> float:
            unit = stages.cost_unit_usd_yr
            return allowed_gap_usd_yr(problem.system, cost * unit, tolerance) / unit

        def evaluate(decisions: Floats) -> Dispatch:
            return self._evaluate(decisions, allowed_gap, deadline)

        best = evaluate(np.clip(start.decisions_mw / stages.power_unit_mw, lower, upper))
        for _ in range(_MOST_ROUNDS):
            overall = self._master.solve(lower, upper)
            gap = allowed_gap(best.cost)
            if E("V", 0):
                z = best.decisions
                print("  ", round(best.cost), round((best.cost - overall.bound)/gap), best.exact, round(radius, 3), np.round(z[(z > 1e-6) & (z < upper - 1e-6)], 3)[:7], round(time.process_time(), 2))
            if best.cost - overall.bound <= gap:
                if best.exact:
                    return self._solution(problem, best, overall)
                best = evaluate(best.decisions)
                continue
            while True:  # Widen the trust region until it holds something worth trying.
                near = self._master.solve(
                    np.maximum(lower, best.decisions - radius),
                    np.minimum(upper, best.decisions + radius),
                )
                promised = best.cost - near.bound
                if promised > gap / 2:
                    break
                radius *= 2
                if radius > 4 * (upper - lower).max(initial=0):
                    raise SolveError("the master problem is numerically unstable")
            trial = evaluate(near.decisions)
            gained = best.cost - trial.cost
            if gained > promised / 2 and np.abs(near.decisions - best.decisions).max(initial=0) > 0.99 * radius:
                radius *= 2
            elif gained < -promised:
                radius *= E("SHRINK", 0.6)
            if gained > 0:
                best = trial
        raise SolveError(f"the gap did not close in {_MOST_ROUNDS} rounds")

    def _limits(self, problem: Problem) -> tuple[Floats, Floats]:
        lower, upper = self.lower_mw.copy(), self.upper_mw.copy()
        if problem.ldes is not None:
            places = [self._layout.decisions.index(d) for d in (LDES_POWER, LDES_ENERGY)]
            lower[places] = upper[places] = problem.ldes.power_mw, problem.ldes.energy_mwh
        return lower / self._stages.power_unit_mw, upper / self._stages.power_unit_mw

    def _evaluate(self, decisions, allowed_gap, deadline: float) -> Dispatch:
        if self._dispatcher is None:
            self._dispatcher = Dispatcher(self._stages, decisions)
        self.rounds += 1
        dispatch = self._dispatcher.solve(decisions, deadline)
        cuts = self._cutter.cuts(dispatch)
        self._master.add(cuts)
        slack = dispatch.cost - self._cutter.bound_at(cuts, dispatch)
        if dispatch.exact and slack > allowed_gap(dispatch.cost) / 4:
            if E("V", 0): print("WEAKEN", slack)
            if not self._dispatcher.working.weaken_tie_break():
                raise SolveError("the dispatch and its duals disagree")
        return dispatch

    def _solution(self, problem: Problem, best: Dispatch, overall: Proposal) -> Solution:
        stages = self._stages
        values = np.concatenate([best.decisions, best.values]) * stages.power_unit_mw
        reduced_costs = overall.reduced_costs * problem.system.hour_weight
        energy_price, reserve_price = self._master.prices(overall)
        return Solution(
            problem,
            self._pools,
            best.cost * stages.cost_unit_usd_yr,
            min(overall.bound, best.cost) * stages.cost_unit_usd_yr,
            ldes_slope(problem, self._layout, reduced_costs),
            *named_values(self._layout, values),
            energy_price,
            reserve_price,
        )
