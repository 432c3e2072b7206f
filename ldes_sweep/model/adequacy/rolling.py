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

_ABOVE_FUEL = 1.1
_WORTH_WITHIN = (1e-3, 0.25)
"""As shares of the penalty on unserved energy: a store must still give way to a shortfall."""
_HOLDING_REWARD = 1e-4
"""For a MWh in each step, so that stores fill early."""
_RUNNING_TOTAL = ("yearly_total", "yearly_excess", "yearly_credit")


class Rolling:
    def __init__(
        self, problem: Problem, pools: Pools, foresight_h: float, prices: Mapping[str, Floats]
    ) -> None:
        """`prices` steer it in place of the limits on totals, by their names and for each step."""
        self._system, self._foresight_h = problem.system, foresight_h
        self.program = program = by_step(compile_by_stencil(problem, pools), self._system)
        self._is_long = np.array([_is_long(p.like, foresight_h) for p in pools.stores], bool)
        self.has_long_stores = bool(self._is_long.any())
        self._long = program.columns["soc_mwh"][self._is_long]
        self._efficiency = np.array([p.like.efficiency for p in pools.stores])[self._is_long]
        self._is_fuel = np.array([block.like.is_plant for block in pools.blocks], bool)
        self._penalty = self._system.imbalance_cost_per_mwh / money_unit(self._system)
        self._cost = self._steering_costs(problem, pools, prices)

    def dispatch(self, fill_level: float, deadline: float = math.inf) -> Floats:
        """By step and column. Long stores start at the level, and the others full."""
        program, stored = self.program, self.program.columns["soc_mwh"]
        values, before = np.zeros(program.cost.shape), np.zeros(program.cost.shape[1])
        before[stored] = np.where(self._is_long, fill_level, 1) * program.upper[0, stored]
        before[stored] = np.maximum(before[stored], program.lower[0, stored])
        solver, entries = LinearSolver(), np.empty(0)
        for window, kept in self._windows():
            if not np.array_equal(entries, entries := program.entry_value[window]):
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

    def _steering_costs(
        self, problem: Problem, pools: Pools, prices: Mapping[str, Floats]
    ) -> Floats:
        program, system, columns = self.program, self._system, self.program.columns
        added = np.zeros(program.cost.shape)
        totals = np.concatenate([columns[family] for family in _RUNNING_TOTAL])
        is_flow = ~np.isin(program.entry_column, totals)
        for name, row in zip(problem.limits, program.rows["running_total"], strict=True):
            own = is_flow & (program.entry_row == row)
            price = prices.get(name, np.zeros(1))[:, None] / money_unit(system)
            rates = program.entry_value[:, own] / system.timeline.mean_step_h
            added[:, program.entry_column[own]] += price * rates
        # However high a price is, it must not make shedding the cheap way.
        is_shed = [block.like.kind == "shedding" for block in pools.blocks]
        for shed in (columns["unserved_mw"], columns["output_mw"][is_shed]):
            added[:, shed] = added.max(axis=1, keepdims=True)
        cost = program.cost + added
        cost[:, columns["yearly_excess"]] = 0
        cost[:, columns["soc_mwh"]] -= _HOLDING_REWARD
        return cost

    def _solver(self, window: slice) -> LinearSolver:
        """With a column for each long store: its last charge, as far as the fill level."""
        solver = self.program.solver(np.arange(window.start, window.stop), is_cyclic=False)
        count, first, own = len(self._long), solver.shape[1], np.arange(len(self._long))
        places = np.tile(own, 2), np.append(first + own, first - self._cost.shape[1] + self._long)
        rows = csr_array((np.repeat([1.0, -1.0], count), places), shape=(count, first + count))
        solver.add_columns(*np.zeros((3, count)))
        solver.add_rows(np.full(count, -np.inf), np.zeros(count), rows)
        return solver

    def _set_data(
        self, solver: LinearSolver, window: slice, before: Floats, fill_level: float
    ) -> None:
        program, cost, last = self.program, self._cost[window], window.stop - 1
        rows = program.row_lower[window].copy(), program.row_upper[window].copy()
        for limits in rows:
            limits[0] -= program.activity(window.start, before, lag=1)
        lower = np.append(program.lower[window], np.zeros(len(self._long)))
        upper = np.append(program.upper[window], fill_level * program.upper[last, self._long])
        set_bounds(solver, (lower, upper), rows)
        timeline = self._system.timeline
        fuels = (
            cost[:, program.columns["output_mw"][self._is_fuel]] / timeline.stretch[window, None]
        )
        worth = _ABOVE_FUEL * fuels.max(initial=0) / self._efficiency
        worth = np.clip(worth, *np.multiply(_WORTH_WITHIN, self._penalty))
        solver.set_costs(np.append(cost, -worth * timeline.stretch[last] / timeline.length_h[last]))


def _is_long(store: Store, foresight_h: float) -> bool:
    """Whether it cannot be filled and emptied within one window."""
    filling_h = store.duration_h / max(store.efficiency * store.charge_ratio, 1e-30)
    return store.duration_h + filling_h > foresight_h
