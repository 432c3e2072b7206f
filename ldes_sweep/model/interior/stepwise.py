"""The linear program as one step's pattern, in which every number is a series over the steps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints
from ..compiled.two_stage import TwoStageLP

Series: TypeAlias = Floats
"""A value for each step, or a single one for all of them."""
Affine: TypeAlias = dict[int, Series]
"""An affine function of the decisions: a slope for each by its number, and a CONSTANT."""
Entries: TypeAlias = dict[tuple[int, int], Series]
"""Coefficients by (row, lag). The column at step t has its entry in that row at step t + lag."""

CONSTANT = -1
ZERO, ONE = np.zeros(1), np.ones(1)


@dataclass(frozen=True, eq=False)
class HourlyColumn:
    """An hourly variable at all steps, shifted so that its lower bound is zero."""

    cost: Series
    entries: Entries
    upper: Affine | None
    """The upper bound, which may depend on the decisions. None if there is none."""
    ceiling: Series = field(default_factory=ZERO.copy)
    """For a column without an upper bound: a value that some optimum does not exceed."""
    slack_of: int | None = None
    """For a slack, the row that it turns into an equality."""


@dataclass(eq=False)
class StepProgram:
    """Minimise c'x + f'z over columns x and decisions z, with A x = b + T z and 0 <= x <= u + U z.

    Columns and rows keep their numbers in every program that is derived from this one.
    """

    steps: int
    columns: dict[int, HourlyColumn]
    rhs: dict[int, Affine]
    """The right-hand side b + T z of each row."""
    cost: dict[int, float]
    """The cost f of each decision, and a CONSTANT."""

    def by_row(self) -> dict[int, Entries]:
        """Return the entries of each row, keyed by (column, lag)."""
        rows: dict[int, Entries] = {row: {} for row in self.rhs}
        for number, column in self.columns.items():
            for (row, lag), entry in column.entries.items():
                rows[row][number, lag] = entry
        return rows

    def reduced_cost(self, column: HourlyColumn, duals: Mapping[int, Floats]) -> Floats:
        """Return a column's c - A'y at each step. A row that has no dual counts as zero."""
        reduced = np.zeros(self.steps) + column.cost
        for (row, lag), entry in column.entries.items():
            if row in duals:
                reduced -= entry * rolled(duals[row], -lag)
        return reduced

    def drop_row(self, row: int, entries: Entries) -> None:
        """Remove a row and its entries, which are given as `by_row` returns them."""
        del self.rhs[row]
        for number, lag in entries:
            del self.columns[number].entries[row, lag]

    def shift_lower_bound(self, number: int, lower: Affine) -> None:
        """Substitute x = lower + x_new for a column, in the rows, the cost and its upper bound."""
        column = self.columns[number]
        for (row, lag), entry in column.entries.items():
            given = {key: rolled(entry * slope, lag) for key, slope in lower.items()}
            self.rhs[row] = added(self.rhs[row], given, -ONE)
        for key, slope in lower.items():
            self.cost[key] = self.cost.get(key, 0) + self.total(column.cost * slope)
        if column.upper is not None:
            self.columns[number] = replace(column, upper=added(column.upper, lower, -ONE))

    def total(self, series: Series) -> float:
        """Return the sum over all steps of a series, which may be a single value."""
        return float(series.mean()) * self.steps


def rolled(series: Series, steps: int) -> Series:
    """Return a series moved so many steps later, around the year's cycle."""
    return np.roll(series, steps) if steps else series


def compact(series: Series) -> Series:
    """Return a constant series as its single value, and any other as it is."""
    return series[:1].copy() if (series == series[0]).all() else series


def added(first: Affine, second: Affine, times: Series = ONE) -> Affine:
    """Return `first + times * second`, without the terms that cancel to within rounding."""
    total = dict(first)
    for key, slope in second.items():
        before, more = total.pop(key, ZERO), times * slope
        after = np.where(np.abs(before + more) > 1e-13 * np.abs(more), before + more, 0)
        if after.any():
            total[key] = compact(after)
    return total


def value_at(function: Affine, decisions: Floats) -> Series:
    """Return the series that an affine function takes at these decisions."""
    terms = (slope if k == CONSTANT else slope * decisions[k] for k, slope in function.items())
    return sum(terms, ZERO)


def stepwise(lp: TwoStageLP) -> tuple[StepProgram, dict[int, Series]]:
    """Return the program by steps, and each row's sense: 1 for <=, -1 for >=, 0 for = or skipped.

    The columns' lower bounds are still to be shifted to zero, and the inequalities have no slacks
    yet.
    """
    layout, steps = lp.layout, lp.steps
    item_upper, columns = layout.by_item(lp.upper()), {}
    sized_item = layout.item_of(lp.sized)
    for item, numbers in enumerate(layout.columns_of(range(len(item_upper)))):
        found = lp.transposed[numbers].tocoo()
        lags = (lp.row_hour[found.col] - found.row) % steps
        codes = 3 * lp.row_item[found.col] + np.minimum(lags, 2)
        entries = {
            (code // 3, (0, 1, -1)[code % 3]): series
            for code, series in _series_by_key(codes, found.row, found.data, steps)
        }
        sized, ceiling = np.flatnonzero(sized_item == item), compact(lp.ceiling[numbers])
        upper = _affine(lp.upper_slope[sized], layout.step_of(lp.sized[sized]), steps)
        upper = added(upper, {CONSTANT: ceiling})
        is_limited = np.isfinite(item_upper[item]).any()
        columns[item] = HourlyColumn(
            compact(lp.cost[numbers]), entries, upper if is_limited else None, ceiling
        )

    rhs, senses = {}, {}
    for row in np.unique(lp.row_item).tolist():
        own = np.flatnonzero(lp.row_item == row)
        constant, sense = np.zeros((2, steps))
        constant[lp.row_hour[own]] = lp.row_limit[own]
        sense[lp.row_hour[own]] = lp.row_sense[own]
        slopes = _affine(-lp.coupling[own], lp.row_hour[own], steps)
        rhs[row], senses[row] = added(slopes, {CONSTANT: constant}), compact(sense)
    cost = dict(enumerate(lp.decision_cost.tolist())) | {CONSTANT: lp.offset}
    return StepProgram(steps, columns, rhs, cost), senses


def _affine(slopes: csr_array, step_of_row: Ints, steps: int) -> Affine:
    """Return the affine function for a matrix of slopes, each of whose rows belongs to one step."""
    found = slopes.tocoo()
    return dict(_series_by_key(found.col, step_of_row[found.row], found.data, steps))


def _series_by_key(
    keys: Ints, at: Ints, values: Floats, steps: int
) -> Iterator[tuple[int, Series]]:
    """Yield each distinct key, with its values summed into a series by their steps `at`."""
    for key in np.unique(keys).tolist():
        own = keys == key
        yield key, compact(np.bincount(at[own], values[own], steps).astype(float))
