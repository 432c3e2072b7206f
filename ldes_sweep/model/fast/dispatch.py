"""The Benders subproblem: the year's least-cost dispatch for given capacities."""

import os
from dataclasses import dataclass

import numpy as np

from ..highs import AT_LOWER, AT_UPPER, BASIC
from ..system import Floats, Ints, Mask
from .stages import Stages
from .working_set import WorkingSet

E = lambda k, d: type(d)(os.environ.get(k, d))
_BROKEN_BY = 1e-8
_MISPRICED_BY = 1e-7
_NEAR_MARGIN = E("BAND", 0.3)
"""A generator stays in the working set while the price is within this share of its cost."""
_IDLE_SOLVES = E("IDLE", 3)
_CHARGE_TIE_BREAK = 1e-3
_SOC_TIE_BREAK = 1e-6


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
    def __init__(self, stages: Stages, decisions: Floats) -> None:
        self._stages = stages
        self._solves = 0
        equalities = stages.equalities
        in_equality = np.zeros(len(stages.cost), bool)
        in_equality[stages.matrix[equalities].indices] = True
        self._is_reserve = ~in_equality
        self._free_reserve = np.flatnonzero(self._is_reserve & (stages.cost == 0))
        self._free_reserve_rows = stages.transposed[self._free_reserve]

        may_rest = np.zeros(len(stages.cost), bool)
        may_rest[stages.columns["output_mw"]] = True
        may_rest[stages.sized] = False
        self._may_rest = may_rest & (stages.cost != 0)
        self._margin = np.where(self._may_rest, _NEAR_MARGIN * np.abs(stages.cost), 0)
        self._last_near = np.full(len(stages.cost), -_IDLE_SOLVES, np.int32)

        self.working = WorkingSet(stages, _tie_break(stages))
        self.working.set_decisions(decisions)
        if E("NONE", 1): in_equality &= ~self._may_rest
        self.working.add_columns(np.flatnonzero(in_equality), np.zeros(in_equality.sum(), bool))
        self.working.add_rows(np.flatnonzero(equalities))
        self._start_with_full_stores()

    def solve(self, decisions: Floats, deadline: float) -> Dispatch:
        """Solve the working set once, then grow it by whatever that solution gets wrong."""
        stages, working = self._stages, self.working
        self._solves += 1
        working.set_decisions(decisions)
        values, duals, basic = working.solve(deadline)
        duals[np.isinf(np.where(duals > 0, stages.row_lower, stages.row_upper))] = 0
        reduced_costs = stages.cost - stages.transposed @ duals
        broken = self._broken_rows(values)
        mispriced = ~working.has_column & (
            ((reduced_costs < -_MISPRICED_BY) & (values < working.upper))
            | ((reduced_costs > _MISPRICED_BY) & (values > stages.lower))
        )
        exact = not (len(broken) or mispriced.any())
        if E("V", 0) > 1:
            i = working.solver._highs.getInfo().simplex_iteration_count
            print("     run", len(working.rows), len(working.columns), i, len(broken), mispriced.sum(), round(working.solver._highs.getRunTime(), 2))
        near = np.abs(reduced_costs) < self._margin
        self._last_near[near | mispriced] = self._last_near[basic] = self._solves
        self._drop_idle_columns(values)
        if not exact:
            self._grow(broken, mispriced | (near & ~working.has_column), reduced_costs)
        cost = stages.offset + float(stages.decision_cost @ decisions + stages.cost @ values)
        return Dispatch(decisions, values, duals, reduced_costs, cost, exact)

    def _broken_rows(self, values: Floats) -> Ints:
        """Raise costless reserve outside the set as far as it goes, then test every row."""
        working, matrix = self.working, self._stages.matrix
        activity = matrix @ values
        if len(self._free_reserve):
            columns, rows = self._free_reserve, self._free_reserve_rows
            limit = np.where(
                rows.data > 0, working.row_upper[rows.indices], working.row_lower[rows.indices]
            )
            room = np.minimum.reduceat((limit - activity[rows.indices]) / rows.data, rows.indptr[:-1])
            most = np.minimum(working.upper[columns], self._stages.ceiling) - values[columns]
            rise = np.where(working.has_column[columns], 0, np.clip(room, 0, most))
            values[columns] += rise
            activity += rise @ rows
        excess = np.maximum(activity - working.row_upper, working.row_lower - activity)
        return np.flatnonzero((excess > _BROKEN_BY) & ~working.has_row)

    def _grow(self, broken: Ints, wanted: Mask, reduced_costs: Floats) -> None:
        """A broken row brings its reserve variables, and those bring the rows that limit them."""
        stages, working = self._stages, self.working

        def rows_of_reserve() -> Ints:
            return np.union1d(broken, stages.transposed[np.flatnonzero(wanted & self._is_reserve)].indices)

        wanted[stages.matrix[rows_of_reserve()].indices] = True
        wanted &= ~working.has_column
        columns, rows = np.flatnonzero(wanted), rows_of_reserve()
        cost = reduced_costs[columns]
        at_upper = np.where(
            np.abs(cost) > _MISPRICED_BY, cost < 0, working.resting[columns] > stages.lower[columns]
        )
        working.add_columns(columns, at_upper & np.isfinite(working.upper[columns]))
        working.add_rows(rows[~working.has_row[rows]])
        self._last_near[columns] = self._solves

    def _drop_idle_columns(self, values: Floats) -> None:
        working = self.working
        idle = working.has_column & self._may_rest
        idle &= self._last_near < self._solves - _IDLE_SOLVES
        if np.count_nonzero(idle) > 0.1 * len(working.columns):
            columns = np.flatnonzero(idle)
            working.drop_columns(columns, values[columns])

    def _start_with_full_stores(self) -> None:
        """A first basis: stores stay full, and the largest of the cheapest blocks follows demand."""
        stages, working = self._stages, self.working
        status = np.full(len(stages.cost), AT_LOWER)
        status[stages.columns["soc_mwh"]] = AT_UPPER
        status[stages.columns["charge_mw"]] = BASIC
        blocks = stages.columns["output_mw"]
        follower = stages.columns["unserved_mw"][0]
        if len(blocks):
            order = np.lexsort([-working.upper[blocks].sum(1), stages.cost[blocks].sum(1)])
            follower = np.where(working.has_column[blocks[order[0]]], blocks[order[0]], follower)
        status[follower] = BASIC
        if np.count_nonzero(status == BASIC) == len(working.rows):
            working.solver.set_basis(status[working.columns])


def _tie_break(stages: Stages) -> Floats:
    """Tiny costs that choose among equal optima: charge no more than needed, and stay full.

    They steer the simplex alone. Costs and cuts are computed without them.
    """
    tie_break = np.zeros(len(stages.cost))
    charge = stages.columns["charge_mw"]
    tie_break[charge] = _CHARGE_TIE_BREAK * (1 + E("RANK", 0.0) * np.arange(len(charge))[:, None])
    soc = stages.columns["soc_mwh"]
    tie_break[soc] = -_SOC_TIE_BREAK
    tie_break[soc[:-1]] *= np.arange(stages.hours) % E('EB', 1) == E('EO', 0)
    if len(soc):
        tie_break[soc[-1]] *= np.arange(stages.hours) % E("EV", 24) == 0
    return tie_break
