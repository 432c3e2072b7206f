"""Run a fixed fleet through a rolling window. Of each window's plan, the first half is kept.

At the window's end, energy in a long store is worth more than any fuel up to a fill level, and next
to nothing above it.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats
from ..compiled.by_step import by_step, set_bounds
from ..compiled.stencil import compile_by_stencil
from ..components import Store
from ..highs import InfeasibleError, LinearSolver
from ..pools import Pools
from ..problem import Problem
from ..scales import money_unit, power_unit_mw
from .steering import steering

_ABOVE_FUEL = 1.1
_WORTH_WITHIN = (1e-3, 0.25)
"""As shares of the penalty on unserved energy: a store must still give way to a shortfall."""
_HOLDING_REWARD = 1e-4
"""For a MWh in each step, so that stores fill early."""
_FILLING_PACE = 0.5
"""The share of its charging power that a store counts on, to reach a later least fill."""


class Rolling:
    def __init__(
        self, problem: Problem, pools: Pools, foresight_h: float, prices: Mapping[str, Floats]
    ) -> None:
        """`prices` steer it in place of the limits on totals, by their names and for each step."""
        self._system, self._foresight_h = problem.system, foresight_h
        plain = by_step(compile_by_stencil(problem, pools), self._system)
        self._steering = steering(problem, pools, plain, prices)
        self.program = program = self._steering.program
        self._is_long = np.array([_is_long(p.like, foresight_h) for p in pools.stores], bool)
        self.has_long_stores = bool(self._is_long.any())
        self._long = program.columns["soc_mwh"][self._is_long]
        self._efficiency = np.array([p.like.efficiency for p in pools.stores])[self._is_long]
        self._is_fuel = np.array([block.like.is_plant for block in pools.blocks], bool)
        self._penalty = self._system.imbalance_cost_per_mwh / money_unit(self._system)
        self._needed = self._needed_charge()
        self._period_ends = {p.stop - 1 for limit in problem.limits.values() for p in limit.periods}

    def dispatch(self, fill_level: float, deadline: float = math.inf) -> Floats:
        """By step and column. Long stores start at the level, and the others full."""
        program, stored = self.program, self.program.columns["soc_mwh"]
        values, before = np.zeros(program.cost.shape), np.zeros(program.cost.shape[1])
        before[stored] = program.upper[0, stored]
        before[self._long] = self._held(0, fill_level)
        solver, entries, paced = LinearSolver(), np.empty(0), list[int]()
        for window, kept in self._windows():
            is_alike = np.array_equal(entries, entries := program.entry_value[window])
            is_alike &= paced == (paced := [t - window.start for t in self._paced_steps(window)])
            if not is_alike:
                solver = self._solver(window)
            self._set_data(solver, window, before, fill_level)
            try:
                solver.solve(deadline)
            except InfeasibleError:
                raise InfeasibleError(
                    f"with {self._foresight_h:g} hours' foresight, the fleet is left with no "
                    f"dispatch from step {window.start + 1}"
                ) from None
            values[kept] = solver.values()[: values[kept].size].reshape(values[kept].shape)
            before = values[kept.stop - 1]
        return values

    def hourly(self, values: Floats) -> dict[str, Floats]:
        """As a solution has them."""
        unit_mw = power_unit_mw(self._system)
        return {name: unit_mw * values[:, own].T for name, own in self.program.columns.items()}

    def _windows(self) -> Iterator[tuple[slice, slice]]:
        """The steps of each, and those that are kept."""
        length_h, start = self._system.timeline.length_h, 0
        ends_h, reach_h = np.cumsum(length_h), np.array([0.5, 1]) * self._foresight_h + 1e-6
        while start < len(length_h):
            half, stop = ends_h.searchsorted(ends_h[start] - length_h[start] + reach_h).tolist()
            kept = slice(start, stop if stop == len(length_h) else max(half, start + 1))
            yield slice(start, stop), kept
            start = kept.stop

    def _needed_charge(self) -> Floats:
        """By step and long store, what is in time for its later floors, which are known."""
        program = self.program
        chargers = program.upper[:, program.columns["charge_mw"][self._is_long]]
        gains = (
            _FILLING_PACE * self._efficiency * chargers * self._system.timeline.length_h[:, None]
        )
        gained = np.cumsum(gains, axis=0)
        lacking = program.lower[:, self._long] - gained
        return np.asarray(np.maximum.accumulate(lacking[::-1])[::-1] + gained)

    def _held(self, step: int, fill_level: float) -> Floats:
        """The charge that each long store should have after that step."""
        most = self.program.upper[step, self._long]
        return np.asarray(np.clip(self._needed[step], fill_level * most, most))

    def _paced_steps(self, window: slice) -> list[int]:
        """Where the running totals are held against their paths."""
        ends = (step for step in self._period_ends if window.start <= step < window.stop - 1)
        return [*sorted(ends), window.stop - 1]

    def _solver(self, window: slice) -> LinearSolver:
        """With a column for each long store's last charge, as far as it should hold that.

        Each running total has one too, for what lies beyond its path.
        """
        solver = self.program.solver(np.arange(window.start, window.stop), is_cyclic=False)
        first, width = solver.shape[1], self.program.cost.shape[1]
        starts = (np.array(self._paced_steps(window))[:, None] - window.start) * width
        totals = (starts + self.program.columns["yearly_total"]).ravel()
        watched = np.append(first - width + self._long, totals)
        count, own = len(watched), np.arange(len(watched))
        signs = np.where(own < len(self._long), 1.0, -1.0)
        places = np.tile(own, 2), np.append(first + own, watched)
        rows = csr_array((np.append(signs, -signs), places), shape=(count, first + count))
        solver.add_columns(*np.zeros((3, count)))
        solver.add_rows(np.zeros(count), np.zeros(count), rows)
        return solver

    def _set_data(
        self, solver: LinearSolver, window: slice, before: Floats, fill_level: float
    ) -> None:
        program, last, paced = self.program, window.stop - 1, self._paced_steps(window)
        row_lower, row_upper = program.row_lower[window].copy(), program.row_upper[window].copy()
        for limits in (row_lower, row_upper):
            limits[0] -= program.activity(window.start, before, lag=1)
        held, paths = self._held(last, fill_level), self._steering.path[paced].ravel()
        further, unlimited = np.append(0 * held, paths), np.full(len(paths), np.inf)
        lower = np.append(program.lower[window], 0 * further)
        upper = np.concatenate([program.upper[window].ravel(), held, unlimited])
        rows = np.append(row_lower, further - np.inf), np.append(row_upper, further)
        set_bounds(solver, (lower, upper), rows)
        cost, timeline = program.cost[window].copy(), self._system.timeline
        fuels = (
            cost[:, program.columns["output_mw"][self._is_fuel]] / timeline.stretch[window, None]
        )
        worth = _ABOVE_FUEL * fuels.max(initial=0) / self._efficiency
        worth = np.clip(worth, *np.multiply(_WORTH_WITHIN, self._penalty))
        reward = worth * timeline.stretch[last] / timeline.length_h[last]
        cost[:, program.columns["soc_mwh"]] -= _HOLDING_REWARD
        beyond = self._steering.beyond_cost[paced]
        solver.set_costs(np.concatenate([cost.ravel(), -reward, beyond.ravel()]))


def _is_long(store: Store, foresight_h: float) -> bool:
    """Whether it cannot be filled and emptied within one window."""
    filling_h = store.duration_h / max(store.efficiency * store.charge_ratio, 1e-30)
    return store.duration_h + filling_h > foresight_h
