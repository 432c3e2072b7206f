"""Solve one point to a proven gap, with screening, and put converging decisions on their bounds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Mask
from ..compiled.program import DecisionLimits
from ..compiled.region import region_of
from ..highs import InfeasibleError
from ..memory import return_freed_memory
from ..problem import Problem
from ..scales import allowed_gap_usd_yr
from ..settings import Watcher
from .candidates import Candidate, of_whole_units, prices, shared_rows, traces
from .convergence import Converged, StallError, converge
from .dual_bound import DualBound, dual_bound
from .iterate import Iterate, Sizes, Start, cold_starts, warm_start
from .predictor_corrector import PredictorCorrector
from .prepared import Prepared
from .restriction import restricted

SAFE_MARGIN = 0.05
"""A candidate that fails to earn this share of its cost is screened out at the next point."""
_LOOSENESS = 0.5
"""The complementarity of a start from a neighbour's optimum, as a share of the cost."""
_FIRST_GAP, _CLEARED_GAP = 0.7, 0.9
"""The shares of the allowed gap that may be used before decisions are put on bounds, and after."""
_TRACE_RULES = ((5, False), (0.01, True))
"""How near its bound a decision must be to be put on it, and whether a unit's sizes go together.

The distance is in hundredths of peak demand. The second rule is tried if the first opens the gap,
since those sizes were then real.
"""
_HARDLY_BUILT_SIZE, _HARDLY_BUILT_COST = 1, 1e-4
_FREE_SIZE = 1e3
"""Ten times peak demand. It replaces big M for a size that costs nothing, which drifts upwards."""


class PointSolver:
    """The solve of one problem of a curve. After `close_gap`, `found` holds its optimum."""

    def __init__(
        self,
        prepared: Prepared,
        problem: Problem,
        tolerance: float,
        deadline: float,
        watcher: Watcher | None = None,
    ) -> None:
        self.prepared, self.problem, self.deadline = prepared, problem, deadline
        self._tolerance, self._watcher = tolerance, watcher
        self.region = region_of(problem, prepared.lp.decision_cost)
        self._margins: dict[Candidate, float] = {}
        self.found: Converged

    def allowed_gap(self, cost: float) -> float:
        """Return the absolute gap that the tolerance allows at this cost, in the same unit."""
        unit_usd_yr = self.prepared.lp.cost_unit_usd_yr
        return (
            allowed_gap_usd_yr(self.problem.system, cost * unit_usd_yr, self._tolerance)
            / unit_usd_yr
        )

    def close_gap(self, left_out: Sequence[Candidate], near: Iterate | Sizes | None) -> None:
        """Solve without the candidates `left_out`, price them, and repeat with any that may pay.

        Sets `found`, with a bound for the whole problem. An iterate in `near` is a warm start,
        which is tried once: if it stalls, StallError is raised and the caller must start cold.
        """
        program, region = self.prepared.program, self.region
        is_out = np.isin(range(len(region.lower)), [n for c in left_out for n in c])
        if left_out and self.problem.size_limits and not _held(region, is_out).is_feasible():
            unlimited = [c for c in left_out if not shared_rows(region, c).any()]
            return self.close_gap(unlimited if len(unlimited) < len(left_out) else [], near)
        if isinstance(near, Iterate):
            starts = [self._start_from(near, _LOOSENESS)]
        else:
            starts = cold_starts(program, near)
        try:
            found = self._converge(_held(region, is_out), starts, _FIRST_GAP)
        except StallError:
            if isinstance(near, Iterate) or not left_out:
                raise
            return self.close_gap([], None)  # Without them there may be no dispatch at all.
        priced = prices(program, region, left_out, found.bound, self.deadline)
        own_duals = {row: dual for price in priced.values() for row, dual in price.duals.items()}
        bound = dual_bound(program, region, {**found.bound.duals, **own_duals})
        self.found = replace(found, bound=bound)
        self._margins = margins = {candidate: price.margin for candidate, price in priced.items()}
        if left_out and found.cost - bound.cost > 1.1 * _FIRST_GAP * self.allowed_gap(found.cost):
            screened_out = [c for c in left_out if margins[c] > SAFE_MARGIN]
            fewer = screened_out if len(screened_out) < len(left_out) else []
            with suppress(StallError):
                return self.close_gap(fewer, found.iterate)
            return self.close_gap(fewer, found.iterate.sizes())
        return None

    def margins(self, deadline: float) -> dict[Candidate, float]:
        """Return the margin of each candidate that the optimum builds little or none of.

        A margin is the share of its cost that the candidate fails to earn at the optimum's duals.
        """
        found, prepared = self.found, self.prepared
        outlay = prepared.lp.decision_cost * found.decisions
        is_small = (found.decisions < _HARDLY_BUILT_SIZE * self.region.stride) | (outlay == 0)
        is_small &= outlay < _HARDLY_BUILT_COST * abs(found.cost)
        unpriced = [
            c for c in prepared.candidates if is_small[[*c]].all() and c not in self._margins
        ]
        priced = prices(prepared.program, self.region, unpriced, found.bound, deadline)
        return self._margins | {candidate: price.margin for candidate, price in priced.items()}

    def reprice(self, prepared: Prepared) -> None:
        """Take the yearly costs of `prepared`, so that later margins are at those costs."""
        if prepared is not self.prepared:
            self.prepared, self._margins = prepared, {}

    def without_traces(self) -> Converged | None:
        """Return the optimum with converging decisions fixed on their bounds.

        It is solved again from a warm start. Returns None if its cost is then outside the gap.
        """
        found, region, prepared = self.found, self.region, self.prepared
        start = self._start_from(found.iterate, self._tolerance)
        cost = prepared.lp.decision_cost
        for size, whole_units_only in _TRACE_RULES:
            at_lower, at_upper = traces(found, region, prepared.candidates, cost, size)
            if whole_units_only:
                at_lower = of_whole_units(at_lower, prepared.candidates)
            limits = _held(region, at_lower, at_upper)
            if (np.clip(found.decisions, limits.lower, limits.upper) == found.decisions).all():
                return found
            if self.problem.size_limits and not limits.is_feasible():
                continue
            with suppress(StallError, InfeasibleError):
                return self._converge(limits, [start], _CLEARED_GAP, found.bound)
        return None

    def _start_from(self, near: Iterate, looseness: float) -> Start:
        # Costs can cancel to zero, and the allowed gap has a floor for that.
        return warm_start(near, self.allowed_gap(near.cost) / self._tolerance, looseness)

    def _converge(
        self,
        limits: DecisionLimits,
        starts: list[Start],
        share: float,
        known: DualBound | None = None,
    ) -> Converged:
        """Return the optimum within `limits`, from the first of the starts that does not stall.

        Its cost is within `share` of the allowed gap from the bound `known`, or else from its own.
        """
        program = self.prepared.program
        restriction = restricted(program, self._with_modest_free_sizes(limits))

        def prove(method: PredictorCorrector) -> DualBound:
            return known or dual_bound(program, limits, method.shrunk_duals())

        def watch(gaps: float) -> None:
            if self._watcher:
                self._watcher(gaps * share * self._tolerance)

        def attempt(start: Start) -> Converged:
            return_freed_memory()
            method = PredictorCorrector(restriction, self.region.stride, start)
            return converge(
                method, prove, lambda c: share * self.allowed_gap(c), watch, self.deadline
            )

        for start in starts[:-1]:
            with suppress(StallError):
                return attempt(start)
        return attempt(starts[-1])

    def _with_modest_free_sizes(self, limits: DecisionLimits) -> DecisionLimits:
        """Return the limits with big M lowered for sizes that cost nothing.

        Only the iterates keep to these. The lower bound is computed for the true limits.
        """
        region, lp = self.region, self.prepared.lp
        is_tied = abs(region.matrix[region.row_lower == region.row_upper]).sum(axis=0) > 0
        is_free = region.has_big_m & (lp.decision_cost == 0) & ~is_tied
        hours = np.where(region.stride > 1, self.problem.system.hours, 1)
        modest = np.minimum(limits.upper, limits.lower + _FREE_SIZE * hours)
        return replace(limits, upper=np.where(is_free, modest, limits.upper))


def _held(limits: DecisionLimits, at_lower: Mask, at_upper: Mask | bool = False) -> DecisionLimits:
    """Return the limits with the marked decisions fixed at their lower or their upper bound."""
    lower = np.where(at_upper, limits.upper, limits.lower)
    return replace(limits, lower=lower, upper=np.where(at_lower, lower, limits.upper))
