"""Dispatch a fixed fleet only to keep unserved energy least.

Most steps are calm: each zone's own plants cover its demand. Only the others, and those around
them, enter the linear program. That is exact if stored energy is worth nothing where steps are left
out, which the duals tell.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..causes import firm_needs, why_infeasible
from ..compiled.by_step import StepProgram, by_step, set_bounds
from ..compiled.stencil import compile_by_stencil
from ..derating import never_failing
from ..highs import InfeasibleError, LinearSolver
from ..pools import Pools, reduced, unit_by_unit
from ..problem import Problem
from ..scales import power_unit_mw
from .supply import Plants, Supply

RAMPS = ("ramp_up_limit", "ramp_down_limit")
_OF_RESERVE = (
    *("store_reserve_mw", "reserve_shortage_mw", "reserve_requirement", "store_headroom"),
    *("reserve_backed_by_charge", "reserve_backed_by_fill"),
)
_WEIGHT = 1e3
"""Of unserved energy, so that the tie-break stands above the solver's tolerance."""
_TIE_BREAK = 1e-4
"""How much more the first step counts than the last, so that stores serve while they can."""
_MARGINS_H = (24, 96, 384)
_MOST_KEPT = 0.25
"""With more of the steps, a warm start on all of them is faster."""
_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Duals:
    """What one more MW in a step would add to the unserved MWh of a year."""

    steps: Ints
    """Those that the arrays have a line for. In the others all are 0."""
    of_supply: Floats
    """By node, with the sign reversed."""
    of_demand: Floats
    of_columns: Floats | None = None
    of_rows: Floats | None = None


class LeastUnserved:
    """For a problem that `for_adequacy` has made. It stays warm from one history to the next."""

    def __init__(self, problem: Problem, serves_first: bool, deadline: float) -> None:
        """Which steps are short is settled only if it `serves_first`; that bends the duals."""
        self.system, self.plants, self._deadline = problem.system, Plants(problem), deadline
        generators = tuple(map(never_failing, self.plants.dispatched))
        self._problem = replace(problem, system=replace(self.system, generators=generators))
        self._unit_mw = power_unit_mw(self.system)
        lead = np.linspace(_TIE_BREAK * serves_first, 0, self.system.steps)
        self._weight = _WEIGHT * self.system.timeline.stretch * (1 + lead)
        self._has_variables = bool(self._problem.system.equipment)
        self._whole: LinearSolver | None = None
        self._last: tuple[LinearSolver, Ints] | None = None
        self._demand_mw = self._net_mw = self.plants.demand_mw

    @cached_property
    def pools(self) -> Pools:
        return replace(unit_by_unit(self._problem), stores=reduced(self._problem).stores)

    @cached_property
    def program(self) -> StepProgram:
        has_ramps = any(unit.has_ramp_limit for unit in self.plants.dispatched)
        compiled = compile_by_stencil(self._problem, self.pools)
        return by_step(compiled, self.system, _OF_RESERVE + (() if has_ramps else RAMPS))

    def unserved_mw(self, supply: Supply, added_mw: Floats | float = 0.0) -> Floats:
        """In each step, of all zones together. A flat load may be added to each."""
        self._demand_mw = self.plants.demand_mw + np.reshape(added_mw, (-1, 1))
        self._net_mw, self._last = self._demand_mw - supply.free_mw, None
        is_tight = (self._net_mw > 0).any(axis=0)
        if not (self._has_variables and (is_tight.any() or self._has_firm_needs)):
            return np.asarray(np.maximum(self._net_mw, 0).sum(axis=0))
        for margin_h in _MARGINS_H if self._may_rest else ():
            steps = self._around(is_tight, margin_h)
            if len(steps) > _MOST_KEPT * self.system.steps:
                break
            unserved_mw = self._solved(self._solver(steps), steps, supply)
            if not unserved_mw.any() or self._gaps_are_free():
                return unserved_mw
        every = np.arange(self.system.steps)
        self._whole = self._whole or self._solver(every)
        return self._solved(self._whole, every, supply)

    def duals(self) -> Duals:
        """Of the last solve."""
        per_dual = self.system.timeline.hour_weight / _WEIGHT
        if self._last is None:
            short = np.flatnonzero((self._net_mw > 0).any(axis=0))
            prices = (per_dual * self._weight * (self._net_mw > 0)).T[short]
            return Duals(short, prices, prices)
        (solver, steps), program = self._last, self.program
        of_rows = per_dual * solver.row_duals().reshape(len(steps), -1)
        of_columns = per_dual * solver.reduced_costs().reshape(len(steps), -1)
        prices = of_rows[:, program.rows["power_balance"]]
        # Where a zone sheds all of its demand, more demand is simply shed too.
        relief = np.minimum(of_columns[:, program.columns["unserved_mw"]], 0)
        of_demand = prices + relief * (self._demand_mw.T[steps] > 0)
        return Duals(steps, prices, of_demand, of_columns, of_rows)

    def fullest_mwh(self) -> Floats:
        """By step and pool, the stores' charge if they are as full as the last solve allows."""
        if self._last is None or not self.pools.stores:
            return np.zeros((self.system.steps, 0))
        (solver, steps), columns, self._whole = self._last, self.program.columns, None
        values = solver.values().reshape(len(steps), -1)
        places = np.arange(values.size).reshape(values.shape)[:, columns["unserved_mw"]].ravel()
        most = np.maximum(values.ravel()[places], 0) + _NOISE
        solver.set_column_bounds(places, 0 * most, most)
        cost = np.zeros(values.shape)
        cost[:, columns["soc_mwh"]] = -1
        solver.set_costs(cost.ravel())
        solver.solve(self._deadline)
        charge = solver.values().reshape(values.shape)[:, columns["soc_mwh"]]
        held_from = steps.searchsorted(np.arange(self.system.steps), "right") - 1
        return np.asarray(self._unit_mw * np.maximum(charge, 0)[held_from])

    @cached_property
    def _has_firm_needs(self) -> bool:
        return bool(firm_needs(self._problem))

    @cached_property
    def _may_rest(self) -> bool:
        """Whether every variable can stand still through the steps that are left out."""
        is_bound = any(unit.has_ramp_limit or unit.must_run for unit in self.plants.dispatched)
        return not is_bound and all(store.has_steady_floor for store in self.system.stores)

    def _around(self, is_tight: Mask, margin_h: float) -> Ints:
        """The series is cyclic. Each period of a budget keeps its ends, where its rows differ."""
        steps = self.system.steps
        reach = min(int(np.ceil(margin_h / self.system.timeline.mean_step_h)), steps)
        counts = np.append(0, np.cumsum(np.pad(is_tight, reach, "wrap")))
        is_kept = counts[2 * reach + 1 :] > counts[:steps]
        for limit in self._problem.limits.values():
            is_kept[[end for own in limit.periods for end in (own.start, own.stop - 1)]] = True
        return np.flatnonzero(is_kept)

    def _solver(self, steps: Ints) -> LinearSolver:
        solver, cost = self.program.solver(steps, True), np.zeros_like(self.program.cost[steps])
        cost[:, self.program.columns["unserved_mw"]] = self._weight[steps, None]
        solver.set_costs(cost.ravel())
        return solver

    def _solved(self, solver: LinearSolver, steps: Ints, supply: Supply) -> Floats:
        program, unit_mw = self.program, self._unit_mw
        lower, upper = program.lower[steps], program.upper[steps]
        row_lower, row_upper = program.row_lower[steps], program.row_upper[steps]
        outputs, unserved = program.columns["output_mw"], program.columns["unserved_mw"]
        lower[:, outputs] *= supply.in_service[steps]
        upper[:, outputs] *= supply.in_service[steps]
        upper[:, unserved] = np.maximum(self._demand_mw.T[steps], 0) / unit_mw
        balances = program.rows["power_balance"]
        row_lower[:, balances] = row_upper[:, balances] = self._net_mw.T[steps] / unit_mw
        for ramps in filter(len, map(program.rows.__getitem__, RAMPS)):
            # A unit fails and returns at once, whatever its ramps.
            jumps = np.abs(supply.in_service[steps] - supply.in_service[steps - 1])
            jumps_mw = jumps * [unit.capacity_mw for unit in self.plants.dispatched]
            is_ramped = [unit.is_dispatchable for unit in self.plants.dispatched]
            row_upper[:, ramps] += jumps_mw[:, is_ramped] / unit_mw
        set_bounds(solver, (lower, upper), (row_lower, row_upper))
        try:
            solver.solve(self._deadline)
        except InfeasibleError:
            raise InfeasibleError(why_infeasible(self._problem)) from None
        self._last, unserved_mw = (solver, steps), np.zeros(self.system.steps)
        if solver.objective > _NOISE:
            values = solver.values().reshape(len(steps), -1)[:, unserved].sum(axis=1)
            unserved_mw[steps] = unit_mw * values * (values > _NOISE)
        return unserved_mw

    def _gaps_are_free(self) -> bool:
        assert self._last is not None
        solver, steps = self._last
        follows_gap = (steps - np.roll(steps, 1)) % self.system.steps != 1
        duals = solver.row_duals().reshape(len(steps), -1)[follows_gap]
        return bool(np.abs(duals[:, self.program.rows["state_of_charge"]]).max(initial=0) < 1e-6)
