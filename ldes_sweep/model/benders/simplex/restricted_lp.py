"""The restricted LP of row and column generation: the part of the dispatch that HiGHS holds.

A row outside it is assumed to be met, and a column outside it rests on a bound. The caller
checks both assumptions against the whole problem after each solve.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...compiled.two_stage import TwoStageLP
from ...highs import AT_LOWER, AT_UPPER, BASIC, IterationLimitError, LinearSolver
from ..penalties import Penalties

SIMPLEX = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex needs no set-up after a change.
    "simplex_scale_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # The tie-break does that job.
    "primal_feasibility_tolerance": 1e-8,
}
_MISPRICED_BY = 100
"""Times HiGHS's own tolerance."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Of the whole dispatch problem."""

    column_status: Ints
    is_tight: Mask
    """The rows whose slack is not basic."""
    duals: Floats


def dual_tolerance(penalties: Penalties) -> float:
    """Far below the tie-break, unless the rounding of high penalties would exceed it."""
    return max(1e-9, 1e-13 * penalties.highest_cost)


def row_bounds(sense: Ints, limits: Floats) -> tuple[Floats, Floats]:
    return np.where(sense > 0, -np.inf, limits), np.where(sense < 0, np.inf, limits)


class RestrictedLP:
    def __init__(self, lp: TwoStageLP, penalties: Penalties, decisions: Floats) -> None:
        self._lp, self.penalties = lp, penalties
        self._tie_break = lp.tie_break()
        self.solver = LinearSolver(**SIMPLEX, dual_feasibility_tolerance=dual_tolerance(penalties))
        self.rows: Ints = np.zeros(0, np.int32)
        self.columns: Ints = np.zeros(0, np.int32)
        self.has_row: Mask = np.zeros(len(lp.row_limit), bool)
        self.has_column: Mask = np.zeros(len(lp.cost), bool)
        self.upper = lp.upper()
        self.upper[lp.sized] = lp.sized_upper_at(decisions)
        self.row_limit = lp.row_limit
        self.resting = lp.lower.copy()
        """The value of each column outside the restricted LP; zero for those inside."""
        self.free_direction = (self.upper > lp.lower).astype(np.int8)
        """1 where a resting column could rise, -1 where it could fall, otherwise 0."""
        self.free_direction[lp.sized] = 1
        self._resting_activity: Floats | None = None
        self._held_limits = np.zeros(0)
        self._place = np.zeros(len(lp.cost), np.int32)
        self.set_decisions(decisions)

    def set_decisions(self, decisions: Floats) -> None:
        lp = self._lp
        upper = lp.sized_upper_at(decisions)
        changed = lp.sized[upper != self.upper[lp.sized]]
        self.upper[lp.sized], self.row_limit = upper, lp.row_limit_at(decisions)
        self.send_bounds(np.sort(changed[self.has_column[changed]]))

    def add_columns(self, columns: Ints, at_upper: Mask) -> None:
        lp = self._lp
        order = np.argsort(
            lp.layout.step_of(columns), kind="stable"
        )  # Hour by hour suits the cache.
        columns, at_upper = columns[order], at_upper[order]
        # HiGHS puts a new column on its only finite bound. Left on the wrong one, it would set
        # off a first simplex phase, which costs thousands of pivots.
        self.solver.add_columns(
            self._costs(columns),
            np.where(at_upper, -np.inf, lp.lower[columns]),
            self.upper[columns],
            lp.transposed[columns][:, self.rows],
        )
        self._set_columns(np.concatenate([self.columns, columns], dtype=np.int32))
        self.send_bounds(columns[at_upper])
        self.resting[columns] = self.free_direction[columns] = 0

    def drop_columns(self, columns: Ints, values: Floats) -> None:
        """Those that are not basic rest from now on, at their place in `values`."""
        columns = np.setdiff1d(columns, self._basic_columns(), assume_unique=True)
        places = np.sort(self._place[columns])
        self.solver.delete_columns(places)
        self._set_columns(np.delete(self.columns, places))
        self.rest(columns, values[columns])

    def rest(self, columns: Ints, values: Floats) -> None:
        """Move columns outside the restricted LP."""
        lower, upper = self._lp.lower[columns], self.upper[columns]
        self.resting[columns] = values
        self.free_direction[columns] = np.sign(lower + upper - 2 * values)
        if len(columns):
            self._resting_activity = None

    def send_bounds(
        self, columns: Ints, below: Floats | float = 0, above: Floats | float = 0
    ) -> None:
        lower, upper = self._lp.lower[columns] + below, self.upper[columns] + above
        self.solver.set_column_bounds(self._place[columns], lower, upper)

    def add_rows(self, rows: Ints) -> None:
        rows = rows[np.argsort(self._lp.row_hour[rows], kind="stable")]
        limits, whole = self.row_limit[rows], self._lp.matrix[rows]
        self.solver.add_rows(*self._row_bounds(rows, limits), whole[:, self.columns])
        self._held_limits = np.concatenate([self._held_limits, limits])
        self.rows = np.concatenate([self.rows, rows], dtype=np.int32)
        self.has_row[rows] = True

    def set_penalties(self, penalties: Penalties) -> None:
        self.penalties = penalties
        self._send_costs(penalties.columns)

    def _send_costs(self, columns: Ints) -> None:
        columns = columns[self.has_column[columns]]
        self.solver.set_costs(self._costs(columns), self._place[columns])
        self.solver.set_options(dual_feasibility_tolerance=dual_tolerance(self.penalties))

    def weaken_tie_break(self) -> bool:
        """For costs so close that the tie-break outweighs them. False if there is none left."""
        if not self._tie_break.any():
            return False
        self._tie_break = self._tie_break * (0.01 if self._tie_break.max() > 1e-4 else 0)
        self._send_costs(self.columns)
        self.solver.set_options(dual_simplex_cost_perturbation_multiplier=1.0)
        return True

    def solve(self, deadline: float) -> tuple[Floats, Floats]:
        """Values, and duals without the tie-break, numbered as in the whole."""
        self._send_row_bounds()
        try:
            self.solver.set_options(
                simplex_iteration_limit=10_000 + 3 * len(self.rows),
                # HiGHS would factorise too seldom where a seasonal store makes the updates dense.
                simplex_update_limit=max(500, len(self.rows) // 60),
            )
            self.solver.solve(deadline)
        except IterationLimitError:  # Stalled on ties that the tie-break does not cover.
            self.solver.set_options(
                dual_simplex_cost_perturbation_multiplier=1.0, simplex_iteration_limit=2**31 - 1
            )
            self.solver.solve(deadline)
        values = self.resting.copy()
        values[self.columns] = self.solver.values()
        duals = self._duals(steered=False)
        # A dual of the wrong sign, however small, would prove nothing.
        duals[duals * self._lp.row_sense > 0] = 0
        return values, duals

    def mispriced(self, reduced_costs: Floats) -> Mask:
        """The resting columns that would gain by moving."""
        noise, direction = _MISPRICED_BY * dual_tolerance(self.penalties), self.free_direction
        return (reduced_costs < -noise) & (direction > 0) | (reduced_costs > noise) & (
            direction < 0
        )

    def reduced_costs(self, columns: Ints) -> Floats:
        """As the simplex sees them, with the tie-break."""
        worth: Floats = self._lp.transposed[columns] @ self._duals(steered=True)
        return self._costs(columns) - worth

    def _duals(self, steered: bool) -> Floats:
        places = self.solver.basic_columns()
        cost = np.zeros(len(places))
        cost[places >= 0] = self._costs(self.columns[places[places >= 0]], steered)
        duals = np.zeros(len(self.has_row))
        duals[self.rows] = self.solver.duals_for(cost)
        return duals

    def _costs(self, columns: Ints, steered: bool = True) -> Floats:
        cost = self.penalties.cost_of(columns)
        return cost + self._tie_break[columns] if steered else cost

    def _basic_columns(self) -> Ints:
        places = self.solver.basic_columns()
        return self.columns[places[places >= 0]]

    def _set_columns(self, columns: Ints) -> None:
        self.columns = columns
        self.has_column[:] = False
        self.has_column[columns] = True
        self._place[columns] = np.arange(len(columns))
        self._resting_activity = None

    def _send_row_bounds(self) -> None:
        if self._resting_activity is None:
            self._resting_activity = self._lp.matrix @ self.resting
        limits = self.row_limit[self.rows] - self._resting_activity[self.rows]
        changed = np.flatnonzero(limits != self._held_limits)
        self.solver.set_row_bounds(changed, *self._row_bounds(self.rows[changed], limits[changed]))
        self._held_limits = limits

    def _row_bounds(self, rows: Ints, limits: Floats) -> tuple[Floats, Floats]:
        return row_bounds(self._lp.row_sense[rows], limits)

    def set_basis(self, basis: Basis) -> None:
        resting = np.flatnonzero((basis.column_status == AT_UPPER) & ~self.has_column)
        self.rest(resting, self.upper[resting])
        self._send_row_bounds()
        at_limit = np.where(self._lp.row_sense[self.rows] > 0, AT_UPPER, AT_LOWER)
        self.solver.set_basis(
            basis.column_status[self.columns],
            np.where(basis.is_tight[self.rows], at_limit, BASIC),
        )
