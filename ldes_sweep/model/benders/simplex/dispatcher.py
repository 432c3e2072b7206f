"""Solve the dispatch by row and column generation, checking against the whole problem."""

from contextlib import suppress

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...compiled.two_stage import TwoStageLP
from ...highs import BASIC, InfeasibleError
from ...memory import return_freed_memory
from ..dispatch import Dispatch, Duals
from ..penalties import Penalties
from .chunks import Chunks
from .merit_order import MeritOrder
from .restricted_lp import RestrictedLP, dual_tolerance
from .scouts import Scouts

_BROKEN_BY = 1e-8


class SimplexDispatcher:
    """Holds the equalities and the columns near the margin; the rest join as needed."""

    def __init__(
        self, lp: TwoStageLP, penalties: Penalties, decisions: Floats, deadline: float
    ) -> None:
        basis = Chunks(lp, penalties, decisions).joined_basis(deadline)
        return_freed_memory()
        self._lp, self._merit_order = lp, MeritOrder(lp)
        self._is_reserve = lp.is_reserve()
        self._is_slack = lp.marked(lambda hints: hints.is_penalty)
        self._free_reserve = np.flatnonzero(self._is_reserve & (lp.cost == 0))
        self._free_reserve_rows = rows = lp.transposed[self._free_reserve]
        self._stops = rows.data * lp.row_sense[rows.indices] > 0
        sharers = np.bincount(rows.indices, self._stops)[rows.indices]
        self._room_use = rows.data * np.maximum(sharers, 1)
        """Columns that one row stops rise together, so each may take only its share of the room."""

        self._restricted = restricted = RestrictedLP(lp, penalties, decisions)
        limits = np.flatnonzero(basis.is_tight & (lp.row_sense != 0))
        near = self._merit_order.near(penalties.reduced_costs(basis.duals))
        needed = ~(self._is_reserve | self._merit_order.may_rest) | (basis.column_status == BASIC)
        columns, rows = self._closure(limits, np.append(near, np.flatnonzero(needed)))
        restricted.add_columns(columns, at_upper=np.zeros(len(columns), bool))
        restricted.add_rows(np.union1d(rows, np.flatnonzero(lp.row_sense == 0)))
        restricted.set_basis(basis)
        self._scouts: Scouts | None = None
        self._spread_steps = 0

    def set_penalties(self, penalties: Penalties) -> None:
        self._restricted.set_penalties(penalties)

    def sharpen_duals(self) -> bool:
        return self._restricted.weaken_tie_break()

    def seek_feasibility(self) -> None:
        """Until a dispatch is feasible, a broken row brings those of ever more hours around it.

        A store or a budget can dodge each new row by breaking the next hour's.
        """
        self._spread_steps = min(4 * self._spread_steps + 3, self._lp.steps)

    def solve(self, decisions: Floats, deadline: float) -> tuple[Dispatch, Duals]:
        """Solve the restricted LP once, then grow it by whatever that solution gets wrong."""
        lp, restricted, merit_order = self._lp, self._restricted, self._merit_order
        restricted.set_decisions(decisions)
        values, duals = self._solve_restricted(deadline)
        scouts, self._scouts = self._scouts, None
        between = scouts.settle(values) if scouts else np.zeros(0, int)
        reduced_costs = restricted.penalties.reduced_costs(duals)
        broken, mispriced = self._broken_rows(values), restricted.mispriced(reduced_costs)
        feasible = not (len(broken) or scouts)
        exact = feasible and not mispriced.any()
        if feasible:
            self._spread_steps = 0
        elif self._spread_steps:
            around = lp.rows_around(broken, self._spread_steps)
            broken = np.flatnonzero(around & ~restricted.has_row)

        near = merit_order.near(reduced_costs)
        if exact:
            self._drop_idle(values, broken)
        else:
            followers, leaders = merit_order.followers(mispriced)
            mispriced[followers] = False
            joining = merit_order.joining(mispriced, reduced_costs)
            others = np.flatnonzero(mispriced & ~merit_order.may_rest)
            columns, rows = self._closure(broken, np.concatenate([near, joining, others, between]))
            at_upper = self._belongs_at_upper(columns)
            self._drop_idle(values, broken)
            restricted.add_columns(columns, at_upper)
            restricted.add_rows(rows)
            self._scouts = Scouts(lp, restricted, followers, leaders) if len(followers) else None
        cost = restricted.penalties.total_cost(values)
        return Dispatch(decisions, values, cost, feasible, exact), Duals(duals, reduced_costs)

    def _solve_restricted(self, deadline: float) -> tuple[Floats, Floats]:
        for in_balances in (False, True):
            with suppress(InfeasibleError):
                return self._restricted.solve(deadline)
            self._free_clashing_columns(in_balances)
        return self._restricted.solve(deadline)

    def _free_clashing_columns(self, in_balances: bool) -> None:
        """Resting columns can clash over ramps or a budget, where no slack eases the rows.

        More rarely they clash in a balance, as when a converter rests on more fuel than there is.
        """
        lp, restricted = self._lp, self._restricted
        if self._scouts:
            self._scouts.recall()
            self._scouts = None
        is_hard = restricted.has_row & lp.is_energy_row
        is_hard[lp.transposed[self._is_slack].indices] &= in_balances
        columns = np.unique(lp.matrix[is_hard].indices)
        columns = columns[~restricted.has_column[columns]]
        restricted.add_columns(columns, self._belongs_at_upper(columns))

    def _drop_idle(self, values: Floats, broken: Ints) -> None:
        idle = self._merit_order.idle(self._restricted.has_column)
        if len(idle) > 0.1 * len(self._restricted.columns):
            needed = self._lp.matrix[broken].indices
            self._restricted.drop_columns(np.setdiff1d(idle, needed), values)

    def _broken_rows(self, values: Floats) -> Ints:
        """Return the violated rows, once costless reserve outside the restricted LP is raised."""
        restricted, columns, rows = self._restricted, self._free_reserve, self._free_reserve_rows
        activity = self._lp.matrix @ values
        if len(columns):
            room = (restricted.row_limit - activity)[rows.indices] / self._room_use
            room[~self._stops] = np.inf
            room = np.minimum.reduceat(room, rows.indptr[:-1])
            most = restricted.upper[columns]
            most = np.where(np.isinf(most), self._lp.ceiling[columns], most) - values[columns]
            rise = np.where(restricted.has_column[columns], 0, np.clip(room, 0, most))
            values[columns] += rise
            activity += rise @ rows
        activity -= restricted.row_limit
        activity *= self._lp.row_sense
        return np.flatnonzero((activity > _BROKEN_BY) & ~restricted.has_row)

    def _closure(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """A row brings all its columns, and a reserve column brings the rows that limit it."""
        lp, restricted = self._lp, self._restricted
        wanted = np.zeros(len(lp.cost), bool)
        wanted[columns] = True

        def new_rows() -> Ints:
            reserve = np.flatnonzero(wanted & self._is_reserve)
            found: Ints = np.union1d(rows, lp.transposed[reserve].indices)
            return found[~restricted.has_row[found]]

        wanted[lp.matrix[new_rows()].indices] = True
        # Those columns can bring further rows, which must have their slacks to be met at all.
        further = lp.matrix[new_rows()].indices
        wanted[further[self._is_slack[further]]] = True
        wanted &= ~restricted.has_column
        return np.flatnonzero(wanted), new_rows()

    def _belongs_at_upper(self, columns: Ints) -> Mask:
        restricted = self._restricted
        cost, was_at_upper = (
            restricted.reduced_costs(columns),
            restricted.free_direction[columns] < 0,
        )
        at_upper = np.where(
            np.abs(cost) > dual_tolerance(restricted.penalties), cost < 0, was_at_upper
        )
        return at_upper & np.isfinite(restricted.upper[columns])
