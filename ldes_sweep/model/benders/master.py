"""The Benders master problem: choose capacities against the cuts gathered so far."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack

from ..arrays import Floats, Ints, Mask
from ..compiled.region import Region
from ..compiled.two_stage import TwoStageLP
from ..highs import LinearSolver
from .cuts import Cuts, Cutter

_IDLE_ROUNDS = 30
"""A cut that has not bound for this many rounds is forgotten, which keeps memory level."""
_LINK_UNIT = 100
"""Energy comes in larger numbers than power, so the master counts it in this many hours."""
_STEEPEST = 100
"""Steeper cuts are scaled down to this, or their rounding would exceed HiGHS's tolerances."""
_LARGEST_OPTIMUM = 1e5
"""In the master's unit of cost. A huge penalty that is really paid would otherwise upset HiGHS."""
_DUAL_TOLERANCE = 1e-8
_UNIT_MISFIT = 10
"""A unit that is off by less than this factor is kept, and with it the basis."""


@dataclass(frozen=True, eq=False)
class Proposal:
    decisions: Floats
    cost: float
    """The least that the cuts allow at these decisions."""
    bound: float
    """On the cost of any decisions at all, in the box or beyond it."""
    reduced_costs: Floats
    weights: Floats
    """The dual of each cut."""


class Master:
    """Its columns are the decisions, the links between periods, and each period's cost."""

    def __init__(self, lp: TwoStageLP, cutter: Cutter, region: Region, optimum: float = 0) -> None:
        """A rough `optimum` sets the unit of cost."""
        self._lp, self._cutter, self._region = lp, cutter, region
        self._cost_unit = _cost_unit(lp, optimum)
        self.cuts: list[Cuts] = []
        self._round = 0
        self._last_bound, self._scales = np.zeros(0, int), np.zeros(0)
        self._solver = LinearSolver(
            solver="simplex",
            presolve="off",
            simplex_dual_edge_weight_strategy=1,
            simplex_scale_strategy=0,  # HiGHS's own is misled by the cuts' tiniest slopes.
            dual_simplex_cost_perturbation_multiplier=1e-3,
            primal_feasibility_tolerance=1e-9,
            dual_feasibility_tolerance=_DUAL_TOLERANCE,
            small_matrix_value=1e-12,  # HiGHS would drop the gentle slopes of a steep cut.
            # Otherwise rounding from the pivots stays in the optimum, and so in the bound.
            no_unnecessary_rebuild_refactor=False,
        )

        count, links, periods = len(lp.decision_cost), cutter.links, np.ones(cutter.count)
        self._decisions, zeros = np.arange(count), np.zeros(count)
        self._unit = np.minimum(region.stride, _LINK_UNIT)
        self._units = diags_array(np.append(self._unit, np.full(len(links), _LINK_UNIT)))
        is_sized, most = np.isin(links, lp.sized), lp.upper()[links]
        limits = np.array([lp.lower[links], np.where(is_sized, np.inf, most)])
        for cost, lower, upper in (
            (lp.decision_cost * self._unit, zeros, zeros),
            (lp.cost[links] * _LINK_UNIT, *(limits / _LINK_UNIT)),
            (self._cost_unit * periods, -np.inf * periods, np.inf * periods),
        ):
            self._solver.add_columns(cost / self._cost_unit, lower, upper)

        slopes = lp.upper_slope[np.searchsorted(lp.sized, links[is_sized])]
        own = eye_array(len(links), format="csr")[np.flatnonzero(is_sized)]
        limits = most[is_sized] / _LINK_UNIT
        sizes = hstack([-slopes, own]) @ self._units / _LINK_UNIT
        self._add_fixed_rows(limits - np.inf, limits, sizes)
        choices = region.matrix @ diags_array(self._unit)
        self._choice_rows = self._add_fixed_rows(region.row_lower, region.row_upper, choices)
        self._first_cut_row = self._solver.shape[0]

    def suited_to(self, cost: float) -> "Master":
        """Itself, or one with the same cuts whose unit is nearer to a cost of this size."""
        if 1 / _UNIT_MISFIT < _cost_unit(self._lp, cost) / self._cost_unit < _UNIT_MISFIT:
            return self
        master = Master(self._lp, self._cutter, self._region, cost)
        master.add(*self.cuts)
        return master

    def _add_fixed_rows(self, lower: Floats, upper: Floats, matrix: csr_array) -> Ints:
        first = self._solver.shape[0]
        self._solver.add_rows(lower, upper, csr_array(matrix))
        return first + np.arange(len(lower))

    def set_yearly_costs(self, lp: TwoStageLP) -> None:
        """They are in the objective alone, so every cut and the basis still hold."""
        self._lp = lp
        self._solver.set_costs(lp.decision_cost * self._unit / self._cost_unit, self._decisions)

    def set_region(self, region: Region) -> None:
        """Another duration changes coefficients in the rows among the decisions."""
        for row, column in zip(*(region.matrix - self._region.matrix).nonzero(), strict=True):
            entry = region.matrix[row, column] * self._unit[column]
            self._solver.set_entry(self._choice_rows[row], column, entry)
        self._region = region

    def add(self, *groups: Cuts) -> None:
        """They count as one round, so that none is forgotten before it could bind."""
        self._round += 1
        if self._round % 5 == 0:
            self._forget_idle_cuts()
        for cuts in groups:
            self._add_rows(cuts)

    def _add_rows(self, cuts: Cuts) -> None:
        own = eye_array(self._cutter.count, format="csr")[cuts.periods]
        rows = csr_array(hstack([-cuts.slopes @ self._units / self._cost_unit, own]))
        scales = 1 / np.clip(abs(rows).max(axis=1).toarray() / _STEEPEST, 1, 1e8)
        limits = scales * cuts.constants / self._cost_unit
        self._solver.add_rows(limits, limits + np.inf, csr_array(diags_array(scales) @ rows))
        self._scales = np.append(self._scales, scales)
        self._last_bound = np.append(self._last_bound, np.full(len(cuts.periods), self._round))
        self.cuts.append(cuts)

    def solve(self, centre: Floats, radius: float, deadline: float) -> Proposal:
        """The least cost that the cuts allow within a box."""
        solver, region = self._solver, self._region
        lower, upper = region.box(centre, radius)
        solver.set_column_bounds(self._decisions, lower / self._unit, upper / self._unit)
        solver.solve(deadline)
        weights = solver.row_duals()[self._first_cut_row :] * self._scales
        self._last_bound[weights != 0] = self._round
        cost = self._lp.offset + self._cost_unit * solver.objective
        slopes = self._cost_unit * solver.reduced_costs()[self._decisions] / self._unit
        beyond_box = np.where(slopes > 0, region.lower - lower, region.upper - upper)
        decisions = np.clip(solver.values()[self._decisions] * self._unit, lower, upper)
        return Proposal(decisions, cost, cost + float(slopes @ beyond_box), slopes, weights)

    def falls_to_big_m(self, proposal: Proposal, rounding: float = 0) -> Mask:
        """The unlimited decisions whose slope is below zero by more than rounding explains."""
        tolerated = _DUAL_TOLERANCE * max(10, abs(proposal.cost) / _LARGEST_OPTIMUM)
        return self._region.has_big_m & (proposal.reduced_costs < -max(rounding, tolerated))

    def prices(self, proposal: Proposal) -> dict[str, Floats]:
        """Hourly duals of the whole problem: those behind the cuts, mixed as the master does."""
        families = self._lp.priced_rows
        ends = np.cumsum([len(rows) for rows in families.values()])
        prices = np.zeros((ends[-1], self._lp.steps))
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
        self._last_bound, self._scales = self._last_bound[kept], self._scales[kept]
        groups = zip(self.cuts, self._by_group(kept.astype(float)), strict=True)
        self.cuts = [
            cuts if keep.all() else cuts.only(np.flatnonzero(keep))
            for cuts, keep in groups
            if keep.any()
        ]


def _cost_unit(lp: TwoStageLP, cost: float) -> float:
    return max(lp.steps / 10, abs(cost) / _LARGEST_OPTIMUM)
