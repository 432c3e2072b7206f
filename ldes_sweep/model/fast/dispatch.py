"""The Benders subproblem: the year's least-cost dispatch for given capacities."""

from dataclasses import dataclass

import numpy as np

from ..highs import AT_LOWER, AT_UPPER, BASIC
from ..system import Floats, Ints
from .stages import Stages
from .working_set import WorkingSet

_BROKEN_BY = 1e-8
_MISPRICED_BY = 1e-7
_NEAR_MARGIN = 0.3
"""A generator stays in the working set while the price is within this share of its cost."""
_IDLE_SOLVES = 3


@dataclass(frozen=True, eq=False)
class Dispatch:
    decisions: Floats
    values: Floats
    duals: Floats
    reduced_costs: Floats
    cost: float
    """The whole system's cost. Only an estimate unless the dispatch is `exact`."""
    exact: bool
    """Whether every row of the whole problem is met and no column is mispriced."""


class Dispatcher:
    """Starts with the equalities and the columns that cost nothing; the rest join as needed."""

    def __init__(self, stages: Stages, decisions: Floats) -> None:
        self._stages = stages
        equalities = stages.row_sense == 0
        in_equality = np.zeros(len(stages.cost), bool)
        in_equality[stages.matrix[equalities].indices] = True
        self._is_reserve = ~in_equality
        self._free_reserve = np.flatnonzero(self._is_reserve & (stages.cost == 0))
        self._free_reserve_rows = stages.transposed[self._free_reserve]
        rows = self._free_reserve_rows
        self._stops = rows.data * stages.row_sense[rows.indices] > 0

        may_rest = np.zeros(len(stages.cost), bool)
        for hints, columns in stages.steered:
            may_rest[columns] = hints.in_merit_order
        may_rest[stages.sized] = False
        may_rest &= stages.cost > 0
        self._merit_order = np.flatnonzero(may_rest)
        self._margin = _NEAR_MARGIN * stages.cost[self._merit_order]
        self._idle_solves = np.zeros(len(self._merit_order), np.int32)

        self.working = WorkingSet(stages, _tie_break(stages))
        self.working.set_decisions(decisions)
        columns = np.flatnonzero(in_equality & ~may_rest)
        self.working.add_columns(columns, at_upper=np.zeros(len(columns), bool))
        self.working.add_rows(np.flatnonzero(equalities))
        self._set_first_basis()

    def solve(self, decisions: Floats, deadline: float) -> Dispatch:
        """Solve the working set once, then grow it by whatever that solution gets wrong."""
        stages, working = self._stages, self.working
        working.set_decisions(decisions)
        values, duals, basic = working.solve(deadline)
        reduced_costs = stages.cost - stages.transposed @ duals
        broken = self._broken_rows(values)
        mispriced = np.flatnonzero(reduced_costs * working.free_direction < -_MISPRICED_BY)
        exact = not (len(broken) or len(mispriced))

        near = np.abs(reduced_costs[self._merit_order]) < self._margin
        self._idle_solves += 1
        self._idle_solves *= ~near
        self._drop_idle_columns(values, basic)
        if not exact:
            self._grow(broken, np.concatenate([mispriced, self._merit_order[near]]), reduced_costs)
        cost = stages.offset + float(stages.decision_cost @ decisions + stages.cost @ values)
        return Dispatch(decisions, values, duals, reduced_costs, cost, exact)

    def _broken_rows(self, values: Floats) -> Ints:
        """Raise costless reserve outside the set as far as it goes, then test every row."""
        working, columns, rows = self.working, self._free_reserve, self._free_reserve_rows
        activity = self._stages.matrix @ values
        if len(columns):
            room = (working.row_limit - activity)[rows.indices] / rows.data
            room[~self._stops] = np.inf
            room = np.minimum.reduceat(room, rows.indptr[:-1])
            most = working.upper[columns]
            most = np.where(np.isinf(most), self._stages.ceiling[columns], most) - values[columns]
            rise = np.where(working.has_column[columns], 0, np.clip(room, 0, most))
            values[columns] += rise
            activity += rise @ rows
        activity -= working.row_limit
        activity *= self._stages.row_sense
        return np.flatnonzero((activity > _BROKEN_BY) & ~working.has_row)

    def _grow(self, broken: Ints, priced_in: Ints, reduced_costs: Floats) -> None:
        """A row brings all its columns, and a reserve column brings the rows that limit it."""
        stages, working = self._stages, self.working
        wanted = np.zeros(len(stages.cost), bool)
        wanted[priced_in] = True

        def new_rows() -> Ints:
            reserve = np.flatnonzero(wanted & self._is_reserve)
            rows: Ints = np.union1d(broken, stages.transposed[reserve].indices)
            return rows[~working.has_row[rows]]

        wanted[stages.matrix[new_rows()].indices] = True
        wanted &= ~working.has_column
        columns = np.flatnonzero(wanted)
        cost, was_at_upper = reduced_costs[columns], working.free_direction[columns] < 0
        at_upper = np.where(np.abs(cost) > _MISPRICED_BY, cost < 0, was_at_upper)
        working.add_columns(columns, at_upper & np.isfinite(working.upper[columns]))
        working.add_rows(new_rows())
        self._idle_solves[wanted[self._merit_order]] = 0

    def _drop_idle_columns(self, values: Floats, basic: Ints) -> None:
        working = self.working
        idle = working.has_column[self._merit_order] & (self._idle_solves > _IDLE_SOLVES)
        if np.count_nonzero(idle) > 0.1 * len(working.columns):
            columns = np.setdiff1d(self._merit_order[idle], basic, assume_unique=True)
            working.drop_columns(columns, values[columns])

    def _set_first_basis(self) -> None:
        stages, working = self._stages, self.working
        status, following = np.full(len(stages.cost), AT_LOWER), []
        for hints, columns in stages.steered:
            status[columns] = {"full": AT_UPPER, "basic": BASIC}.get(hints.starts, AT_LOWER)
            following += list(columns) if hints.starts == "following" else []
        free = [item for item in following[:-1] if not stages.cost[item].any()]
        status[max(free, key=lambda item: working.upper[item].sum(), default=following[-1])] = BASIC
        working.solver.set_basis(status[working.columns])


def _tie_break(stages: Stages) -> Floats:
    """These steer the simplex alone. Costs and cuts are computed without them."""
    tie_break = np.zeros(len(stages.cost))
    for hints, columns in stages.steered:
        tie_break[columns[:, :: hints.tie_break_every]] = hints.tie_break
    return tie_break
