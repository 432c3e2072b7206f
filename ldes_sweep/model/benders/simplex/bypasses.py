"""Let a seasonal level, such as a store's charge, pass a stretch of steps in one column.

A pivot that moves energy from spring to autumn would otherwise update the level in every step
between. With a bypass, the level is the bypass's value plus the step's own column, and the two
share its range. The own columns keep more of it than the level can travel within the stretch, so
exactly the same dispatches are allowed.
"""

import numpy as np
from scipy.sparse import csr_array

from ...compiled.stages import Stages
from ...system import Floats, Ints

_STRETCH_STEPS = 12
"""The last of them is not passed, so that the links between chunks stay plain columns."""
_SPARE_SHARE = 0.02
"""If a stretch could touch both of its own bounds, its duals would not be the level's."""
_LEAST_SHARE = 0.85
"""Of the range. A level that crosses it in a few days often meets a bound, and gains nothing."""
_LEAST_KEPT = 0.9
"""Of the level, from one step to the next, or a bypass would fade to rounding."""


class Bypasses:
    def __init__(self, stages: Stages, upper: Floats) -> None:
        """The bounds at the first decisions tell which levels are seasonal."""
        self._stages = stages
        columns, rows = _stretches(stages)
        self._pass(columns, rows)
        is_seasonal = self._most(upper) > _LEAST_SHARE * self._range(upper)
        self._pass(columns[is_seasonal], rows[is_seasonal])
        self.upper = np.zeros(len(self))

    def __len__(self) -> int:
        return len(self.columns)

    def resize(self, upper: Floats) -> Ints:
        """Returns the columns whose part of the range has changed."""
        before, self.upper = self.upper, self._most(upper)
        changed: Ints = self.columns[self.upper != before]
        return changed

    def take_from(self, upper: Floats, columns: Ints) -> None:
        """Lower these columns' upper bounds by the part that is a bypass's."""
        passed = np.flatnonzero(np.isin(columns, self.columns, kind="table"))
        places = np.searchsorted(self.columns.ravel(), columns[passed])
        upper[passed] -= (self.upper[:, None] * self._kept).ravel()[places]

    def costs(self, of_columns: Floats) -> Floats:
        costs: Floats = (of_columns * self._kept).sum(axis=1)
        return costs

    def entries(self, rows: csr_array) -> csr_array:
        """Within a stretch they cancel, which is what makes a bypass short."""
        return rows[:, self.columns.ravel()] @ _sums(self._kept).T

    def add_to_levels(self, values: Floats, passing: Floats) -> None:
        values[self.columns] += passing[:, None] * self._kept

    def _pass(self, columns: Ints, rows: Ints) -> None:
        """Both have a line for each bypass: the levels of its steps, and their equalities."""
        self.columns = columns
        entries = self._stages.matrix[rows.ravel()].tocoo()
        steps_back = columns.ravel()[entries.row] - entries.col
        own, before = (entries.data[steps_back == n].reshape(columns.shape) for n in (0, 1))
        self._kept: Floats = np.cumprod(-before / own, axis=1)
        travel_by_row = _sums(1 / np.abs(own * self._kept))
        entries.data[np.isin(steps_back, (0, 1))] = 0
        self._travel_by_column = travel_by_row @ abs(entries)
        self._fixed_travel = travel_by_row @ np.abs(self._stages.row_limit[rows.ravel()])

    def _most(self, upper: Floats) -> Floats:
        travel = self._fixed_travel + self._travel_by_column @ upper
        most: Floats = np.maximum((1 - _SPARE_SHARE) * self._range(upper) - travel, 0)
        return most

    def _range(self, upper: Floats) -> Floats:
        floor = (self._stages.lower[self.columns] / self._kept).max(axis=1)
        room: Floats = upper[self.columns].min(axis=1) - floor
        return room


def _stretches(stages: Stages) -> tuple[Ints, Ints]:
    """The columns and equalities of every level, with a line for each stretch."""
    length, count = _STRETCH_STEPS, stages.steps // _STRETCH_STEPS
    # The year's first equality may differ from the others, so its stretch is left out.
    steps = np.arange(count * length, dtype=np.int32).reshape(-1, length)[1:, :-1]
    columns: list[Ints] = [steps[:0]]
    rows = [steps[:0]]
    for item in range(sum(stages.layout.items.values())) if len(steps) else ():
        if (row := _level_row(stages, item, length)) is not None:
            columns.append(stages.layout.column(item, steps))
            rows.append(row - length + steps)
    return np.concatenate(columns), np.concatenate(rows)


def _level_row(stages: Stages, item: int, step: int) -> int | None:
    """The equality that carries a bounded column on from the step before, free of decisions."""
    column = int(stages.layout.column(item, step))
    entries = stages.transposed[[column]]
    is_equality = stages.row_sense[entries.indices] == 0
    rows, weights = entries.indices[is_equality], entries.data[is_equality]
    is_level = (
        list(np.diff(rows)) == [1]
        and stages.row_hour[rows[0]] == step
        and _LEAST_KEPT <= -weights[1] / weights[0] <= 1
        and not (stages.is_unlimited[column] or stages.coupling[rows].nnz)
    )
    return int(rows[0]) if is_level else None


def _sums(weights: Floats) -> csr_array:
    """A row for each bypass, which sums its steps with these weights."""
    count, length = weights.shape
    entries = weights.ravel(), np.arange(weights.size), np.arange(count + 1) * length
    return csr_array(entries, (count, weights.size))
