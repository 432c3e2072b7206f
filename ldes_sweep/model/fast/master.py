"""The Benders master problem: choose capacities against the cuts gathered so far."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from ..highs import LinearSolver, SolveError
from ..system import Floats
from .cuts import Cuts, Cutter
from .region import Region
from .stages import Stages

_IDLE_ROUNDS = 30
"""A cut that has not bound for this many rounds is forgotten, which keeps memory level."""


@dataclass(frozen=True, eq=False)
class Proposal:
    decisions: Floats
    bound: float
    reduced_costs: Floats
    weights: Floats
    """The dual of each cut."""


class Master:
    """Its columns are the decisions, the links between periods, and each period's cost."""

    def __init__(self, stages: Stages, cutter: Cutter, region: Region) -> None:
        self._stages, self._cutter = stages, cutter
        self._decisions = np.arange(len(stages.decision_cost))
        self.cuts: list[Cuts] = []
        self._round = 0
        self._last_bound = np.zeros(0, int)
        self._solver = LinearSolver(solver="simplex", simplex_dual_edge_weight_strategy=1)

        links, periods = cutter.links, np.full(cutter.count, np.inf)
        is_sized = np.isin(links, stages.sized)
        zeros = np.zeros(len(self._decisions))
        self._solver.add_columns(
            np.concatenate([stages.decision_cost, stages.cost[links], np.ones(cutter.count)]),
            np.concatenate([zeros, stages.lower[links], -periods]),
            np.concatenate([zeros, np.where(is_sized, np.inf, stages.upper[links]), periods]),
        )
        slopes = stages.upper_slope[np.searchsorted(stages.sized, links[is_sized])]
        own = eye_array(len(links), format="csr")[np.flatnonzero(is_sized)]
        limits = stages.upper[links[is_sized]]
        self._solver.add_rows(limits - np.inf, limits, csr_array(hstack([-slopes, own])))
        self._choice_rows = len(limits) + np.arange(len(region.row_lower))
        self._solver.add_rows(region.row_lower, region.row_upper, region.matrix)
        self._region = region
        self._first_cut_row = len(limits) + len(region.row_lower)

    def set_region(self, region: Region) -> None:
        """Another duration changes coefficients in the rows among the decisions."""
        for row, column in zip(*(region.matrix - self._region.matrix).nonzero(), strict=True):
            self._solver.set_entry(self._choice_rows[row], column, region.matrix[row, column])
        self._region = region

    def add(self, cuts: Cuts) -> None:
        self._round += 1
        if self._round % 5 == 0:
            self._forget_idle_cuts()
        own = eye_array(self._cutter.count, format="csr")[cuts.periods]
        rows = csr_array(hstack([-cuts.slopes, own]))
        self._solver.add_rows(cuts.constants, cuts.constants + np.inf, rows)
        self._last_bound = np.append(self._last_bound, np.full(len(cuts.periods), self._round))
        self.cuts.append(cuts)

    def solve(self, lower: Floats, upper: Floats) -> Proposal:
        solver = self._solver
        solver.set_column_bounds(self._decisions, lower, upper)
        try:
            solver.solve()
        except SolveError:
            solver.forget_basis()
            solver.solve()
        weights = solver.row_duals()[self._first_cut_row :]
        self._last_bound[weights != 0] = self._round
        return Proposal(
            np.clip(solver.values()[self._decisions], lower, upper),
            self._stages.offset + solver.objective,
            solver.reduced_costs()[self._decisions],
            weights,
        )

    def prices(self, proposal: Proposal) -> dict[str, Floats]:
        """Hourly duals of the whole problem: those behind the cuts, mixed as the master does."""
        families = self._stages.priced_rows
        ends = np.cumsum([len(rows) for rows in families.values()])
        prices = np.zeros((ends[-1], self._stages.steps))
        for cuts, weights in zip(self.cuts, self._by_group(proposal.weights), strict=True):
            if weights.any():
                by_period = np.bincount(cuts.periods, weights, self._cutter.count)
                prices += by_period[self._cutter.period_of_hour] * cuts.prices
        return dict(zip(families, np.split(prices, ends[:-1]), strict=True))

    def _by_group(self, by_row: Floats) -> list[Floats]:
        return np.split(by_row, np.cumsum([len(cuts.periods) for cuts in self.cuts])[:-1])

    def _forget_idle_cuts(self) -> None:
        kept = self._last_bound >= self._round - _IDLE_ROUNDS
        if kept.all():
            return
        self._solver.delete_rows(self._first_cut_row + np.flatnonzero(~kept))
        self._last_bound = self._last_bound[kept]
        groups = zip(self.cuts, self._by_group(kept.astype(float)), strict=True)
        self.cuts = [cuts.only(np.flatnonzero(keep)) for cuts, keep in groups if keep.any()]
