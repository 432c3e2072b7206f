"""A fixed fleet's linear program as a table of steps, from which any of them can be solved."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints
from ..highs import LinearSolver
from ..scales import money_unit, power_unit_mw
from ..solution import PRICED_ROWS
from ..system import System
from .program import ABSENT, Program


@dataclass(frozen=True, eq=False)
class StepProgram:
    """In the solvers' units. Each array of floats has a line for each step."""

    columns: Mapping[str, Ints]
    """Where each family lies within a step. So do the rows."""
    rows: Mapping[str, Ints]
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    entry_row: Ints
    entry_column: Ints
    entry_lag: Ints
    """1 where the column is that of the step before, and else 0."""
    entry_value: Floats

    def solver(self, steps: Ints, is_cyclic: bool) -> LinearSolver:
        """Each of these steps follows the one before it. Costs and bounds are still to be set."""
        count, width, height = len(steps), self.cost.shape[1], self.row_lower.shape[1]
        place = np.arange(count)[:, None]
        values = self.entry_value[steps] * (is_cyclic | (place >= self.entry_lag))
        rows = place * height + self.entry_row
        columns = (place - self.entry_lag) % count * width + self.entry_column
        matrix = csr_array(
            (values.ravel(), (rows.ravel(), columns.ravel())), shape=(count * height, count * width)
        )
        matrix.eliminate_zeros()
        solver = LinearSolver(solver="simplex")
        solver.add_columns(*np.zeros((3, count * width)))
        solver.add_rows(np.zeros(count * height), np.zeros(count * height), matrix)
        return solver

    def activity(self, step: int, values: Floats, lag: int) -> Floats:
        """What the values of that step, or of the one before it, add to each of its rows."""
        terms = self.entry_value[step] * values[self.entry_column] * (self.entry_lag == lag)
        return np.asarray(np.bincount(self.entry_row, terms, self.row_lower.shape[1]), float)


def set_bounds(
    solver: LinearSolver, columns: tuple[Floats, Floats], rows: tuple[Floats, Floats]
) -> None:
    """The lower and the upper ones, each with a line for each step."""
    solver.set_column_bounds(np.arange(columns[0].size), columns[0].ravel(), columns[1].ravel())
    solver.set_row_bounds(np.arange(rows[0].size), rows[0].ravel(), rows[1].ravel())


def by_step(program: Program, system: System, left_out: Collection[str] = ()) -> StepProgram:
    """Without some families of rows and columns. A row that only bounds a column is its bound."""
    steps, first, unit_mw = system.steps, len(program.layout.decisions), power_unit_mw(system)
    cost, lower, upper = (
        program.layout.by_item(own[first:]).T.copy()
        for own in (program.cost, program.column_lower, program.column_upper)
    )
    column_family = np.repeat(list(program.layout.items), list(program.layout.items.values()))
    row_family = np.repeat(list(program.rows), [len(own) for own in program.rows.values()])
    numbers = np.concatenate(list(program.rows.values())).T
    row_lower = np.where(numbers == ABSENT, -np.inf, program.row_lower[numbers])
    row_upper = np.where(numbers == ABSENT, np.inf, program.row_upper[numbers])
    is_column, is_row = (~np.isin(own, list(left_out)) for own in (column_family, row_family))

    step, row = np.nonzero((numbers != ABSENT) & is_row)
    found = program.matrix[numbers[step, row]][:, first:].tocoo()
    step, row, (column, column_step) = step[found.row], row[found.row], np.divmod(found.col, steps)
    keys = (row * len(column_family) + column) * 2 + (column_step != step)
    distinct = np.flatnonzero(np.bincount(keys))
    value = np.zeros((steps, len(distinct)))
    value[step, np.searchsorted(distinct, keys)] = found.data
    (row, column), lag = np.divmod(distinct // 2, len(column_family)), distinct % 2

    is_entry = is_column[column]
    counts = np.bincount(row[is_entry], minlength=len(is_row))
    is_bound = (counts[row] == 1) & is_entry & (lag == 0)
    is_bound &= (value == 1).all(axis=0) | (value == -1).all(axis=0)
    for n in np.flatnonzero(is_bound & ~np.isin(row_family[row], PRICED_ROWS)):
        least, most = np.sort(value[:, n] * [row_lower[:, row[n]], row_upper[:, row[n]]], axis=0)
        lower[:, column[n]] = np.maximum(lower[:, column[n]], least)
        upper[:, column[n]] = np.minimum(upper[:, column[n]], most)
        is_row[row[n]] = False
    is_entry &= is_row[row]
    return StepProgram(
        {name: np.flatnonzero(column_family[is_column] == name) for name in program.layout.items},
        {name: np.flatnonzero(row_family[is_row] == name) for name in program.rows},
        cost[:, is_column] / (system.timeline.hour_weight * money_unit(system)),
        lower[:, is_column] / unit_mw,
        upper[:, is_column] / unit_mw,
        row_lower[:, is_row] / unit_mw,
        row_upper[:, is_row] / unit_mw,
        (np.cumsum(is_row) - 1)[row[is_entry]],
        (np.cumsum(is_column) - 1)[column[is_entry]],
        lag[is_entry],
        value[:, is_entry],
    )
