"""Lower bounds on the dispatch cost, one for each period of the year.

Any duals give a valid bound by weak duality, so a cut needs no exact dispatch behind it. Cutting
by period lets the master combine January of one dispatch with July of another. The variables that
join two periods, such as a state of charge, become the master's own.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

from ..arrays import Floats, Ints
from ..compiled.two_stage import TwoStageLP
from .dispatch import Dispatch, Duals

_PERIODS = 104
_SHORTEST_PERIOD_H = 12


@dataclass(frozen=True, eq=False)
class Cuts:
    """The cost of `periods[i]` is at least `constants[i] + slopes[i] @ (decisions, links)`."""

    periods: Ints
    constants: Floats
    slopes: csr_array
    prices: NDArray[np.float32]
    """The duals of the priced rows behind these cuts."""

    def only(self, kept: Ints) -> "Cuts":
        return Cuts(self.periods[kept], self.constants[kept], self.slopes[kept], self.prices)


class Cutter:
    def __init__(self, lp: TwoStageLP) -> None:
        self._lp, layout = lp, lp.layout
        self.count = max(1, min(_PERIODS, lp.steps // _SHORTEST_PERIOD_H))
        period = np.arange(lp.steps) * self.count // lp.steps
        self.period_of_hour = period = period.astype(np.int16)
        self._row_period = self.period_of_hour[lp.row_hour]
        self._sized_period = self.period_of_hour[layout.step_of(lp.sized)]
        # A row reaches one hour either way, so only those at a period's edge can cross it.
        is_edge = (period != np.roll(period, 1)) | (period != np.roll(period, -1))
        rows = np.flatnonzero(is_edge[lp.row_hour])
        entries = lp.matrix[rows].tocoo()
        crosses = self._row_period[rows[entries.row]] != period[layout.step_of(entries.col)]
        self.links: Ints = np.unique(entries.col[crosses])
        self._floored = np.setdiff1d(np.flatnonzero(lp.lower), self.links)
        self._outer = csr_array(hstack([lp.coupling, lp.matrix[:, self.links]]))
        self._priced = np.concatenate(list(lp.priced_rows.values()))

    def cuts(self, found: Duals) -> Cuts:
        """Overwrites the reduced costs, to spare a copy of the longest array."""
        lp, layout = self._lp, self._lp.layout
        rows = np.flatnonzero(found.of_rows)
        duals = found.of_rows[rows]
        losses = np.maximum(found.reduced_costs[self._floored], 0) * lp.lower[self._floored]
        gains = np.minimum(found.reduced_costs, 0, out=found.reduced_costs)
        gains[self.links] = 0

        hourly = np.einsum("it,it->t", layout.by_item(gains), layout.by_item(lp.ceiling))
        hourly += np.bincount(layout.step_of(self._floored), losses, lp.steps)
        constants = np.zeros(self.count)
        constants += np.bincount(self.period_of_hour, hourly, self.count)
        constants += np.bincount(self._row_period[rows], duals * lp.row_limit[rows], self.count)

        sized = np.flatnonzero(gains[lp.sized])
        by_bounds = self._sum_by_period(
            lp.upper_slope, sized, gains[lp.sized[sized]], self._sized_period
        )
        by_bounds.resize((self.count, self._outer.shape[1]))
        slopes = by_bounds - self._sum_by_period(self._outer, rows, duals, self._row_period)
        prices = found.of_rows[self._priced].astype(np.float32)
        return Cuts(np.arange(self.count), constants, slopes, prices)

    def bound_at(self, cuts: Cuts, dispatch: Dispatch) -> float:
        """The running cost that the cuts prove at the dispatch they came from."""
        lp, links = self._lp, dispatch.values[self.links]
        periods = cuts.constants + cuts.slopes @ np.concatenate([dispatch.decisions, links])
        return float(lp.cost[self.links] @ links + periods.sum())

    def _sum_by_period(
        self, matrix: csr_array, rows: Ints, weights: Floats, period: Ints
    ) -> csr_array:
        shape = (self.count, matrix.shape[0])
        return csr_array((weights, (period[rows], rows)), shape=shape) @ matrix
