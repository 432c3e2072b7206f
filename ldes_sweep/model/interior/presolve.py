"""Presolve: drop redundant rows and dominated columns, and bring the rest to equality form.

Every reduction is valid at all decisions, so one result serves every point of a curve.
"""

from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.two_stage import TwoStageLP
from .stepwise import (
    CONSTANT,
    ONE,
    ZERO,
    Affine,
    Entries,
    HourlyColumn,
    Series,
    added,
    compact,
    rolled,
    stepwise,
    value_at,
)

_ROUNDING = 1e-11


class Presolved:
    """The presolved `program`, and the postsolve back to the two-stage LP's columns and rows."""

    def __init__(self, lp: TwoStageLP, highest_decisions: Floats) -> None:
        """Presolve for all decisions between zero and `highest_decisions`."""
        self._lp, self._highest = lp, highest_decisions
        self.program, self._senses = stepwise(lp)
        self._next_column = len(self.program.columns)
        self._priced: dict[str, Ints] = {
            name: lp.row_item[rows[:, 0]] for name, rows in lp.priced_rows.items()
        }
        self._lowers: dict[int, Affine] = {}
        for item, lower in enumerate(lp.layout.by_item(lp.lower)):
            self._shift_lower_bound(item, added({}, {CONSTANT: lower}))
        while self._drop_redundant_rows() | self._drop_dominated_columns():
            pass
        self._turn_singleton_rows_into_bounds(np.concatenate(list(self._priced.values())).tolist())
        self._add_implied_upper_bounds()
        self._add_slacks()
        self._copy_columns_that_are_used_early()

    def values(self, columns: dict[int, Floats], decisions: Floats) -> Floats:
        """Return the two-stage LP's columns from these. A missing one is at its lower bound."""
        values = np.zeros(len(self._lp.cost))
        for item, own in enumerate(self._lp.layout.by_item(values)):
            own += columns.get(item, ZERO) + value_at(self._lowers[item], decisions)
        return values

    def priced_rows(self, family: str) -> list[int]:
        """Return the row numbers of a family of constraints whose duals are reported."""
        rows: list[int] = self._priced[family].tolist()
        return rows

    def _shift_lower_bound(self, number: int, lower: Affine) -> None:
        """Shift a column's lower bound to zero, and record the shift for the postsolve."""
        self.program.shift_lower_bound(number, lower)
        self._lowers[number] = added(self._lowers.get(number, {}), lower)

    def _inequalities(self) -> dict[int, tuple[Entries, Affine]]:
        """Return each inequality as (entries, rhs) of `entries <= rhs`, by the row's steps."""
        found = {}
        for row, entries in self.program.by_row().items():
            sense = self._senses[row]
            own = {(n, lag): rolled(entry, lag) for (n, lag), entry in entries.items()}
            if sense.any() and not any((entry * (sense == 0)).any() for entry in own.values()):
                signed = {key: compact(sense * entry + 0.0) for key, entry in own.items()}
                found[row] = signed, added({}, self.program.rhs[row], sense)
        return found

    def _is_never_negative(self, function: Affine) -> bool:
        """Return whether an affine function is at least zero at all steps and allowed decisions."""
        falls = {key: np.minimum(slope, 0) for key, slope in function.items() if key != CONSTANT}
        least = function.get(CONSTANT, ZERO) + value_at(falls, self._highest)
        return bool((least >= -_ROUNDING).all())

    def _drop_redundant_rows(self) -> bool:
        """Drop rows that the bounds imply, as for a reserve of zero. Return whether any went."""
        count = len(self.program.rhs)
        for row, (entries, spare) in self._inequalities().items():
            for (number, lag), entry in entries.items():
                if (entry > 0).any():
                    if (upper := self.program.columns[number].upper) is None:
                        break
                    upper = {key: rolled(slope, lag) for key, slope in upper.items()}
                    spare = added(spare, upper, -np.maximum(entry, 0))
            else:
                if self._is_never_negative(spare):
                    self.program.drop_row(row, entries)
        return len(self.program.rhs) < count

    def _drop_dominated_columns(self) -> bool:
        """Drop columns that only cost money and tighten rows. Return whether there were any.

        Reserve that no requirement needs is an example. Such a column stays at its lower bound.
        """

        def is_dominated(column: HourlyColumn) -> bool:
            return bool(column.cost.min() >= 0) and all(
                ((entry == 0) | (entry * rolled(self._senses[row], -lag) > 0)).all()
                for (row, lag), entry in column.entries.items()
            )

        dominated = [
            number for number, column in self.program.columns.items() if is_dominated(column)
        ]
        for number in dominated:
            del self.program.columns[number]
        return bool(dominated)

    def _turn_singleton_rows_into_bounds(self, priced: Collection[int]) -> None:
        """Turn each row that only limits one column from below into its bound, unless it is priced.

        As a row, a minimum output that equals the availability would leave no interior.
        """
        for row, (entries, rhs) in self._inequalities().items():
            if len(entries) == 1 and row not in priced:
                (((number, lag), entry),) = entries.items()
                lower = added({}, rhs, 1 / np.where(entry < 0, entry, np.inf))
                is_first = not self._lowers[number].keys() - {CONSTANT}
                if is_first and not lag and entry.max() <= 0 and self._is_never_negative(lower):
                    self.program.drop_row(row, entries)
                    self._shift_lower_bound(number, lower)

    def _add_implied_upper_bounds(self) -> None:
        """Give a column without an upper bound the one that a row of positive entries implies.

        Then all the columns of a store are fixed at zero once its size is zero.
        """
        columns = self.program.columns
        for entries, rhs in self._inequalities().values():
            if all(lag == 0 and entry.min() > 0 for (_, lag), entry in entries.items()):
                for (number, _), entry in entries.items():
                    if columns[number].upper is None:
                        columns[number] = replace(columns[number], upper=added({}, rhs, 1 / entry))

    def _add_slacks(self) -> None:
        """Give each inequality a slack. Two that form a range, as ramps do, become one row."""
        program, uppers = self.program, {}
        unpaired: dict[Hashable, tuple[int, Affine]] = {}
        for row, (entries, rhs) in self._inequalities().items():
            if twin := unpaired.pop(_fingerprint(entries, -1), None):
                uppers[twin[0]] = added(twin[1], rhs)
                program.drop_row(row, entries)
            else:
                unpaired[_fingerprint(entries, 1)] = row, rhs
        for row in program.rhs:
            if (sense := self._senses[row]).any():
                self._add(HourlyColumn(ZERO, {(row, 0): sense}, uppers.get(row), slack_of=row))

    def _copy_columns_that_are_used_early(self) -> None:
        """Give a row that uses the next step's column a copy of it, tied by a new equality.

        The factorisation needs every row to hold only columns of its own step and of the one
        before.
        """
        for column in list(self.program.columns.values()):
            early = {key: column.entries.pop(key) for key in list(column.entries) if key[1] < 0}
            if early:
                link = max(self._senses) + 1
                self.program.rhs[link], self._senses[link] = {}, ZERO
                column.entries[link, 0] = ONE
                entries = {(row, 0): rolled(entry, -1) for (row, _), entry in early.items()}
                upper = column.upper and {k: rolled(slope, -1) for k, slope in column.upper.items()}
                self._add(
                    HourlyColumn(
                        ZERO, entries | {(link, 1): -ONE}, upper, rolled(column.ceiling, -1)
                    )
                )

    def _add(self, column: HourlyColumn) -> None:
        self.program.columns[self._next_column] = column
        self._next_column += 1


def _fingerprint(entries: dict[tuple[int, int], Series], sign: int) -> Hashable:
    """Return a key that is equal for rows with the same entries, once multiplied by `sign`."""
    return frozenset((key, (sign * entry + 0.0).tobytes()) for key, entry in entries.items())
