"""Crossover: move from the centre of the optimal face, where an interior method ends, to a vertex.

At the centre, stores charge while they discharge, and power flows both ways, wherever that is free.
The decisions are fixed, as are the columns that link short stretches, and the simplex solves each
stretch again. So the result is a vertex of each stretch's program, not a basis of the whole.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, vstack

from ..arrays import Floats, Ints
from ..compiled.region import Region
from ..compiled.two_stage import TwoStageLP
from ..highs import LinearSolver, SolveError, TimeLimitError
from .stepwise import ZERO, Series, StepProgram, value_at

Bases: TypeAlias = dict[int, tuple[list[int], object]]
"""For warm starts, by a stretch's first step: the columns that it last had, and its final basis."""

FEASIBILITY = 1e-6
"""An answer misses no constraint by more than this, which is 1e-8 of peak demand."""
_STRETCH_STEPS = 24
_NARROW_COLUMNS, _NARROW_STRETCHES = 12, 4
"""With so few columns a step, to call HiGHS costs more than its pivots, so stretches are joined."""
_MOST_PIVOTS_A_COLUMN = 3
_SIMPLEX = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
}


class _Stretch:
    """A simplex solver that serves all stretches whose matrix has these entries."""

    def __init__(self, entries: Floats, matrix: csr_array) -> None:
        self.entries, self.matrix, self.solver = entries, matrix, LinearSolver(**_SIMPLEX)
        self.solver.add_columns(*np.zeros((3, matrix.shape[1])))
        self.solver.add_rows(np.zeros(matrix.shape[0]), np.zeros(matrix.shape[0]), matrix)

    def hurry(self) -> None:
        """Turn off HiGHS's cost perturbation, and limit the pivots, since it may then cycle.

        The perturbation would drown the tie-break, and undoing it takes more pivots.
        """
        self.solver.set_options(
            dual_simplex_cost_perturbation_multiplier=0.0,
            simplex_iteration_limit=_MOST_PIVOTS_A_COLUMN * self.matrix.shape[1],
        )

    def solve(
        self, values: Floats, cost: Floats, lower: Floats, upper: Floats, deadline: float
    ) -> Floats | None:
        """Return the cheapest vertex with the row activities of `values`, or None on failure."""
        # Keep the iterate's tiny residuals: within a stretch, only a penalty could remove them.
        limits, solver = self.matrix @ values.ravel(), self.solver
        solver.set_costs(cost.ravel())
        solver.set_column_bounds(np.arange(values.size), lower.ravel(), upper.ravel())
        solver.set_row_bounds(np.arange(limits.size), limits, limits)
        try:
            solver.solve(deadline)
        except TimeLimitError:
            raise
        except SolveError:
            return None
        found = np.clip(solver.values().reshape(values.shape), lower, upper)
        missed = np.abs(self.matrix @ found.ravel() - limits).max(initial=0)
        return found if missed < FEASIBILITY / 2 else None


class Crossover:
    """The dispatch at fixed decisions, which `run` moves to a vertex one stretch at a time."""

    def __init__(
        self, program: StepProgram, decisions: Floats, start: Mapping[int, Floats], bases: Bases
    ) -> None:
        """Begin at the column values `start`; others stay at zero. `bases` is read and updated."""
        self._steps, self._numbers, self._bases = program.steps, list(start), bases
        columns = [program.columns[number] for number in start]
        rows = sorted({row for column in columns for row, _ in column.entries})
        place = {row: n for n, row in enumerate(rows)}
        entries = [(n, *entry) for n, c in enumerate(columns) for entry in c.entries.items()]
        self._where = np.array([(n, place[row], lag) for n, (row, lag), _ in entries]).T
        self._entries = self._table([entry for *_, entry in entries])
        self._height = len(rows)
        self._cost = self._table([column.cost for column in columns])
        uppers = [
            ZERO + np.inf if c.upper is None else value_at(c.upper, decisions) for c in columns
        ]
        self._upper = np.maximum(self._table(uppers), 0)
        self._values = np.clip(self._table(list(start.values())), 0, self._upper)
        self._lower_free_levels()
        self._stretch: _Stretch | None = None

    def values(self) -> dict[int, Floats]:
        """Return each column's series, by its number."""
        return dict(zip(self._numbers, self._values.T, strict=True))

    def run(self, tie_break: Mapping[int, float], allowance: float, deadline: float) -> float:
        """Solve each stretch, and return the share of steps that had to keep their interior values.

        `tie_break` has tiny costs, by column, that choose among equal optima. The true cost rises
        by at most `allowance` in all.
        """
        ties = np.array([tie_break.get(number, 0.0) for number in self._numbers])
        ties *= min(1, allowance / 2 / max(float((self._values @ ties).sum()), 1e-30))
        is_narrow = len(self._numbers) <= _NARROW_COLUMNS
        length = _STRETCH_STEPS * (_NARROW_STRETCHES if is_narrow else 1)
        edges = np.arange(max(self._steps // length, 1)) * length
        left_interior = 0
        for start, stop in pairwise([*edges.tolist(), self._steps]):
            found = self._solve(start, stop, ties, deadline)
            own = slice(start, stop)
            rise = np.inf if found is None else np.vdot(self._cost[own], found - self._values[own])
            if rise <= allowance:
                self._values[own], allowance = found, allowance - rise
            else:
                left_interior += stop - start
        return left_interior / self._steps

    def _table(self, series: list[Series]) -> Floats:
        """Return the series as the columns of an array that has a row for each step."""
        return np.column_stack([np.broadcast_to(own, self._steps) for own in series])

    def _lower_free_levels(self) -> None:
        """Lower each state of charge until it touches its minimum, where that changes no row.

        At the centre of the optimal face, a store with energy to spare hovers half full.
        """
        column, row, _ = self._where
        by_step = self._entries.copy()
        is_late = self._where[2] == 1
        by_step[:, is_late] = np.roll(by_step[:, is_late], 1, axis=0)
        for n in np.unique(column[is_late]):
            cancels = (by_step[:, (column == n) & (row == r)].sum(axis=1) for r in row[column == n])
            if not any(map(np.any, cancels)) and self._cost[:, n].sum() >= 0:
                self._values[:, n] -= self._values[:, n].min()

    def _solve(self, start: int, stop: int, ties: Floats, deadline: float) -> Floats | None:
        """Return a vertex for the steps from `start` to `stop`, or None if the simplex finds none.

        It starts from this stretch's basis at the last point, or else from the previous stretch's,
        or cold.
        """
        entries, stretch = self._entries[start:stop], self._stretch
        if not stretch or not np.array_equal(entries, stretch.entries):
            stretch = _Stretch(entries, self._stretch_matrix(start, stop))
            stretch.hurry()
        numbers, basis = self._bases.pop(start, ([], None))
        if numbers == self._numbers:
            stretch.solver.restore_basis(basis)
        given = self._values[start:stop], self._cost[start:stop] + ties, *self._bounds(start, stop)
        if (found := stretch.solve(*given, deadline)) is None:
            stretch = _Stretch(entries, stretch.matrix)  # It has cycled, or rounding has built up.
            found = stretch.solve(*given, deadline)
        if found is not None:
            self._bases[start] = self._numbers, stretch.solver.saved_basis()
        self._stretch = stretch
        return found

    def _bounds(self, start: int, stop: int) -> tuple[Floats, Floats]:
        """Return a stretch's bounds, with the columns that link it to the next stretch fixed."""
        (column, _, lag), upper = self._where, self._upper[start:stop].copy()
        lower = np.zeros_like(upper)
        if stop - start < self._steps:
            links = column[(lag == 1) & (self._entries[stop - 1] != 0)]
            lower[-1, links] = upper[-1, links] = self._values[stop - 1, links]
        return lower, upper

    def _stretch_matrix(self, start: int, stop: int) -> csr_array:
        """Return the matrix of a stretch's rows and columns, both in order of steps."""
        (column, row, lag), length = self._where, stop - start
        height, width = self._height, len(self._numbers)
        step: Ints = np.arange(length)[:, None]
        reached = (step + lag) % self._steps
        is_inside = (reached < length) & (self._entries[start:stop] != 0)
        places = (reached * height + row)[is_inside], (step * width + column)[is_inside]
        shape = length * height, length * width
        return csr_array((self._entries[start:stop][is_inside], places), shape=shape)


def trimmed(lp: TwoStageLP, region: Region, decisions: Floats, values: Floats) -> Floats:
    """Return the decisions, lowered as far as this dispatch allows, unless that costs money."""
    sense = np.where(lp.row_sense == 0, 1, lp.row_sense)
    signed = diags_array(sense, dtype=float) @ lp.coupling
    is_equality, activity = lp.row_sense == 0, region.matrix @ decisions
    # Lowering a decision by one takes its column of this matrix from the spare amounts.
    uses = [lp.upper_slope, -signed, signed[is_equality], region.matrix, -region.matrix]
    matrix = csc_array(vstack(uses))
    spare = np.concatenate(
        [
            lp.sized_upper_at(decisions) - values[lp.sized],
            (lp.row_limit_at(decisions) - lp.matrix @ values) * lp.row_sense,
            np.zeros(is_equality.sum()),
            activity - region.row_lower,
            region.row_upper - activity,
        ]
    )
    decisions = decisions.copy()
    # Twice, since a store's least energy depends on its power, and its least power on its energy.
    for n in np.tile(np.flatnonzero(lp.decision_cost >= 0), 2):
        own = slice(*matrix.indptr[n : n + 2])
        rows, use = matrix.indices[own], matrix.data[own]
        above = decisions[n] - region.lower[n]
        fall = (np.maximum(spare[rows[use > 0]], 0) / use[use > 0]).min(initial=above)
        decisions[n] = region.lower[n] if above - fall < 1e-9 else decisions[n] - fall
        spare[rows] -= fall * use
    return decisions
