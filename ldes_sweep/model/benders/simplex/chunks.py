"""A first basis for the year, joined from those of short chunks.

A pivot's cost grows with the length of the storage chains, so it is many times less in a chunk.
With the links between chunks held still, their optimal bases together are one of the whole year.
"""

from collections.abc import Hashable
from contextlib import suppress
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_array, hstack

from ...arrays import Floats, Ints, Mask
from ...compiled.two_stage import TwoStageLP
from ...grouping import grouped
from ...highs import AT_LOWER, AT_UPPER, BASIC, InfeasibleError, LinearSolver
from ...samples import COST_STEP
from ..penalties import Penalties
from .restricted_lp import SIMPLEX, Basis, dual_tolerance, row_bounds

_CHUNK_STEPS = 96
_MISSED_LINK = 0.1
"""What it costs to miss the guess at a link, as a share of the highest penalty."""
_EASED_BY = 0.02
"""A missed link is eased by up to this share of its range, so that no chunk ends in scarcity."""


def chunk_count(steps: int) -> int:
    return round(steps / _CHUNK_STEPS) if steps > 4 * _CHUNK_STEPS else 1


def _rows_kept(lp: TwoStageLP) -> Mask:
    """Reserve and ramps are left to join later: their rows would keep a large fleet apart."""
    kept = lp.is_energy_row.copy()
    limits = np.flatnonzero(kept & (lp.row_sense != 0))
    entries = lp.matrix[limits].tocoo()
    rows = limits[entries.row]
    kept[rows[lp.layout.step_of(entries.col) != lp.row_hour[rows]]] = False
    return kept


class Chunks:
    """Solves each chunk of the dispatch from the basis of the one before."""

    def __init__(self, lp: TwoStageLP, penalties: Penalties, decisions: Floats) -> None:
        self._lp, layout = lp, lp.layout
        self._lower, self._upper = lp.lower.copy(), lp.upper()
        self._upper[lp.sized] = lp.sized_upper_at(decisions)
        self._row_limit = lp.row_limit_at(decisions)
        self._penalties, self._cost = penalties, penalties.all_costs()
        self._cost += lp.tie_break()
        self._values = lp.lower.copy()
        """At first a guess, in which every store is empty between chunks."""
        self._basis = Basis(
            np.full(len(lp.cost), AT_LOWER, np.int8),
            np.zeros(len(self._row_limit), bool),
            np.zeros(len(self._row_limit)),
        )
        items = np.flatnonzero(~layout.by_item(lp.is_reserve())[:, 0])
        kept = _rows_kept(lp)
        self._items = self._merge_alike(items, kept)
        self._merged = layout.columns_of(np.setdiff1d(items, self._items)).ravel()
        rows = np.flatnonzero(kept)
        self._rows = rows[np.argsort(lp.row_hour[rows], kind="stable")]
        self._first_row = np.searchsorted(lp.row_hour[self._rows], range(lp.steps + 1))
        self._edges = [*range(0, lp.steps, _CHUNK_STEPS)][: chunk_count(lp.steps)]
        self._edges.append(lp.steps)

        self._chained = np.zeros(0, int)
        """The items that an equality of the next step holds, such as a state of charge."""
        if len(self._edges) > 2:
            second = self._rows[self._first_row[1] : self._first_row[2]]
            held = lp.matrix[second[lp.row_sense[second] == 0]].indices
            self._chained = np.flatnonzero(np.isin(layout.column(self._items, 0), held))
        last_steps = np.array(self._edges[1:])[:, None] - 1
        self._links: Ints = layout.column(self._items[self._chained], last_steps).ravel()
        self._matrix = csr_array((1, 1))
        self._solver = LinearSolver()

    def _merge_alike(self, items: Ints, rows: Mask) -> Ints:
        """Generators in the same rows and of about one cost: the first takes the others' bounds."""
        lp, by_item = self._lp, self._lp.layout.by_item
        in_merit_order = by_item(lp.marked(lambda hints: hints.in_merit_order))[:, 0]

        def likeness(item: int) -> Hashable:
            cost = by_item(lp.cost)[item]
            if not in_merit_order[item] or not 0 < cost.min() == cost.max():
                return item
            return lp.footprint(item, rows), round(np.log(cost[0]) / COST_STEP)

        groups = grouped(items.tolist(), likeness)
        for group in groups:
            for bounds in map(by_item, (self._lower, self._upper)):
                bounds[group[0]] = bounds[list(group)].sum(axis=0)
        return np.array([group[0] for group in groups])

    def joined_basis(self, deadline: float) -> Basis:
        chunks = list(pairwise(self._edges))
        for n, (start, stop) in enumerate(chain(chunks, chunks), 1):
            # The year is a ring: go on past its end until a chunk ends where the next began.
            if self._solve(start, stop, deadline) and n >= len(chunks):
                break
        status = self._basis.column_status
        free = np.append(self._links[status[self._links] != BASIC], self._merged)
        gains = (self._lp.transposed @ self._basis.duals)[free] > self._cost[free]
        status[free] = np.where(gains, AT_UPPER, AT_LOWER)
        return self._basis

    def _solve(self, start: int, stop: int, deadline: float) -> bool:
        """Returns whether the chunk ends as guessed."""
        lp, values = self._lp, self._values
        columns = lp.layout.column(self._items, np.arange(start, stop)[:, None]).ravel()
        rows = self._rows[self._first_row[start] : self._first_row[stop]]
        ends = len(columns) - len(self._items) + self._chained
        self._load(rows, columns, ends)

        # Two more copies of each link, one of either sign, let it miss the guess at a price.
        solver, links = self._solver, columns[ends]
        copies, zeros = len(columns) + np.arange(2 * len(links)), np.zeros(2 * len(links))
        least, guess, most = self._lower[links], values[links], self._upper[links]
        miss_cost = _MISSED_LINK * self._penalties.highest_cost
        solver.set_costs(np.append(self._cost[columns], zeros + miss_cost))
        solver.set_column_bounds(
            np.arange(len(columns)), self._lower[columns], self._upper[columns]
        )
        solver.set_column_bounds(ends, guess, guess)
        solver.set_column_bounds(copies, zeros, np.append(most - guess, guess - least))
        found = self._optimum(deadline)
        missed = np.subtract(*np.split(found[copies], 2))
        if missed.any():
            ease = _EASED_BY * (most - least)
            guess = np.clip(guess + missed + np.clip(missed, -ease, ease), least, most)
            solver.set_column_bounds(ends, guess, guess)
            solver.set_column_bounds(copies, zeros, zeros)
            found = self._optimum(deadline)

        values[columns], values[links] = found[: len(columns)], guess
        status, basic = self._basis.column_status, solver.basic_columns()
        status[columns] = np.where(values[columns] > self._lower[columns], AT_UPPER, AT_LOWER)
        status[np.concatenate([columns, links, links])[basic[basic >= 0]]] = BASIC
        self._basis.is_tight[rows] = True
        self._basis.is_tight[rows[-1 - basic[basic < 0]]] = False
        self._basis.duals[rows] = solver.row_duals()
        return not missed.any()

    def _optimum(self, deadline: float) -> Floats:
        with suppress(InfeasibleError):  # Any basis will do as a start.
            self._solver.solve(deadline)
        return self._solver.values()

    def _load(self, rows: Ints, columns: Ints, ends: Ints) -> None:
        """Give the solver these rows. It keeps its basis if the chunk before had the same."""
        lp, layout = self._lp, self._lp.layout
        entries, start = lp.matrix[rows].tocoo(), layout.step_of(columns[:1])
        entries.data *= np.isin(layout.item_of(entries.col), self._items)
        entries.eliminate_zeros()
        place = (layout.step_of(entries.col) - start) * len(self._items)
        place += np.searchsorted(self._items, layout.item_of(entries.col))
        own = (place >= 0) & (place < len(columns))
        shape = len(rows), len(columns)
        matrix = csr_array((entries.data[own], (entries.row[own], place[own])), shape)
        earlier = entries.row[~own]
        carried = np.bincount(earlier, (entries.data * self._values[entries.col])[~own], len(rows))
        lower, upper = row_bounds(lp.row_sense[rows], self._row_limit[rows] - carried)
        if self._matrix.shape == shape and not (self._matrix != matrix).nnz:
            self._solver.set_row_bounds(np.arange(len(rows)), lower, upper)
            return
        self._matrix, self._solver = (
            matrix,
            LinearSolver(**SIMPLEX, dual_feasibility_tolerance=dual_tolerance(self._penalties)),
        )
        self._solver.add_columns(*np.zeros((3, len(columns) + 2 * len(ends))))
        widened = hstack([matrix, matrix[:, ends], -matrix[:, ends]], format="csr")
        self._solver.add_rows(lower, upper, widened)
