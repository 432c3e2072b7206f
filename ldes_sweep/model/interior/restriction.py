"""Presolve for one point: remove the variables that its limits on the decisions fix.

An interior-point method needs a strict interior, so no variable may have equal bounds.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..compiled.program import DecisionLimits
from ..highs import InfeasibleError
from .stepwise import CONSTANT, ONE, ZERO, Affine, HourlyColumn, StepProgram, added, compact, rolled

_FIXED_WITHIN = 1e-10


@dataclass(frozen=True, eq=False)
class FreeDecisions:
    """The decisions that are not fixed, with 0 <= z <= upper and `matrix @ z == rhs`.

    The slacks of the first-stage inequalities are among them.
    """

    numbers: Ints
    """Each one's number in the whole program. A slack has its row's plus the count of decisions."""
    upper: Floats
    rows: Ints
    """The numbers of the first-stage rows that remain."""
    matrix: Floats
    rhs: Floats
    base: Floats
    spread: Floats

    def all_decisions(self, free: Floats) -> Floats:
        """Return the whole program's decisions for these values of the free ones."""
        return self.base + self.spread @ free


@dataclass(frozen=True, eq=False)
class Restriction:
    """A program in its free decisions alone, which has a strict interior to its bounds."""

    program: StepProgram
    """Its decisions are numbered by their place among the free ones."""
    free: FreeDecisions
    fixed: dict[int, Mask]
    """The steps at which a column is fixed at zero. There it stays as a dummy that is in no row."""


def restricted(program: StepProgram, limits: DecisionLimits) -> Restriction:
    """Return the program within these limits, without fixed variables and empty rows."""
    free = _Elimination(limits).free_decisions()
    terms = [(np.flatnonzero(row).tolist(), row) for row in free.spread]

    def substituted(function: Affine) -> Affine:
        """Return an affine function of all decisions as one of the free decisions."""
        result = {CONSTANT: function[CONSTANT]} if CONSTANT in function else {}
        for key in function.keys() - {CONSTANT}:
            places, factors = terms[key]
            parts = {place: factors[[place]] for place in places} | {CONSTANT: free.base[[key]]}
            result = added(result, parts, function[key])
        return result

    rows = {row: substituted(rhs) for row, rhs in program.rhs.items()}
    uppers = {
        n: None if c.upper is None else substituted(c.upper) for n, c in program.columns.items()
    }
    fixed = {
        n: np.zeros(1, bool) if upper is None else _is_zero(upper) for n, upper in uppers.items()
    }
    is_used = {row: _has_slope(rhs) for row, rhs in rows.items()}
    for number, column in program.columns.items():
        for (row, lag), entry in column.entries.items() if column.slack_of is None else ():
            is_used[row] = is_used[row] | (rolled(entry * ~fixed[number], lag) != 0)

    columns = {}
    for number, column in program.columns.items():
        if column.slack_of is not None:
            is_absent = column.entries[column.slack_of, 0] == 0
            fixed[number] = fixed[number] | is_absent | ~is_used[column.slack_of]
        if not fixed[number].all():
            columns[number] = _with_dummies(replace(column, upper=uppers[number]), fixed[number])
    rows = {
        row: added({}, rows[row], used.astype(float)) for row, used in is_used.items() if used.any()
    }
    slopes = np.array([program.cost.get(n, 0.0) for n in range(len(free.base))])
    cost = dict(enumerate((slopes @ free.spread).tolist()))
    cost[CONSTANT] = program.cost.get(CONSTANT, 0.0) + float(slopes @ free.base)
    return Restriction(StepProgram(program.steps, columns, rows, cost), free, fixed)


def _has_slope(function: Affine) -> Mask:
    """Return the steps at which an affine function depends on a decision."""
    return sum((np.abs(slope) for key, slope in function.items() if key != CONSTANT), ZERO) > 0


def _is_zero(upper: Affine) -> Mask:
    """Return the steps at which an upper bound is zero whatever the decisions."""
    return (upper.get(CONSTANT, ZERO) <= _FIXED_WITHIN) & ~_has_slope(upper)


def _with_dummies(column: HourlyColumn, is_fixed: Mask) -> HourlyColumn:
    """Return the column with a dummy at its fixed steps, so that all steps keep one pattern.

    A dummy has no entries. It has an upper bound of 1 or else a cost of 1, so that it converges.
    """
    if not is_fixed.any():
        return column
    entries = {key: compact(entry * ~is_fixed) for key, entry in column.entries.items()}
    return replace(
        column,
        cost=compact(np.where(is_fixed, float(column.upper is None), column.cost)),
        entries={key: entry for key, entry in entries.items() if entry.any()},
        upper=None
        if column.upper is None
        else added(column.upper, {CONSTANT: ONE}, is_fixed.astype(float)),
    )


class _Elimination:
    """Presolve of the first-stage rows: forcing rows, singleton rows and doubleton equations."""

    def __init__(self, limits: DecisionLimits) -> None:
        self._lower, self._upper = limits.lower.copy(), limits.upper.copy()
        self._matrix = limits.matrix.toarray()
        self._row_bounds = np.array([limits.row_lower, limits.row_upper])
        self._base, self._spread = np.zeros(len(self._lower)), np.eye(len(self._lower))
        self._rows = list(range(len(self._matrix)))
        while len(kept := [r for r in self._rows if not self._absorb(r)]) < len(self._rows):
            self._rows = kept

    def free_decisions(self) -> FreeDecisions:
        """Return what remains, with lower bounds shifted to zero and slacks for inequalities."""
        rows, free = np.array(self._rows, int), np.flatnonzero(self._upper > self._lower)
        matrix, upper = self._matrix[rows][:, free], (self._upper - self._lower)[free]
        least, most = self._row_bounds[:, rows] - self._matrix[rows] @ self._lower
        sign, loose = np.where(np.isfinite(most), 1, -1), np.flatnonzero(least < most)
        rhs = np.where(sign > 0, most, least)
        most_slack = sign * rhs + np.maximum(-sign[:, None] * matrix, 0) @ upper
        return FreeDecisions(
            numbers=np.append(free, len(self._base) + rows[loose]),
            upper=np.append(upper, 2 * most_slack[loose]),
            rows=rows,
            matrix=np.hstack([matrix, np.diag(sign)[:, loose]]),
            rhs=rhs,
            base=self._base + self._spread @ self._lower,
            spread=np.pad(self._spread[:, free], [(0, 0), (0, len(loose))]),
        )

    def _absorb(self, row: int) -> bool:
        """Turn a row into bounds or a substitution if possible, and return whether it can go."""
        lower, upper, entries = self._lower, self._upper, self._matrix[row]
        free = np.flatnonzero((entries != 0) & (upper > lower))
        least, most = self._row_bounds[:, row] - entries @ lower
        moves = entries[free] * (upper - lower)[free]
        fall, rise = moves[moves < 0].sum(), moves[moves > 0].sum()
        if fall > most + 1e-7 or rise < least - 1e-7:
            raise InfeasibleError("no decisions meet their own limits")
        if fall >= most - _FIXED_WITHIN or rise <= least + _FIXED_WITHIN:
            goes_up = (moves < 0) == (fall >= most - _FIXED_WITHIN)
            lower[free] = upper[free] = np.where(goes_up, upper[free], lower[free])
        elif len(free) == 1 and (least == most or np.count_nonzero(entries) <= 2):
            # A wider inequality stays a row. A bound that came and went as candidates are screened
            # would move the origin from which a warm start measures.
            self._narrow(free[0], lower[free] + np.array([least, most]) / entries[free])
        elif len(free) == 2 and least == most:
            first, second = free.tolist()
            slope = -entries[first] / entries[second]
            self._tie(
                second, first, slope, lower[second] + most / entries[second] - slope * lower[first]
            )
        else:
            return False
        return True

    def _narrow(self, decision: int, ends: Floats) -> None:
        """Tighten a decision's bounds to lie between two ends, which may come in either order."""
        least, most = np.clip(np.sort(ends), self._lower[decision], self._upper[decision])
        self._lower[decision] = least
        self._upper[decision] = most if most - least > _FIXED_WITHIN else least

    def _tie(self, follower: int, leader: int, slope: float, offset: float) -> None:
        """Eliminate the follower by substituting `offset + slope * leader` for it."""
        ends = np.array([self._lower[follower], self._upper[follower]])
        self._narrow(leader, (ends - offset) / slope)
        self._row_bounds -= offset * self._matrix[:, follower]
        self._base += offset * self._spread[:, follower]
        for matrix in (self._matrix, self._spread):
            matrix[:, leader] += slope * matrix[:, follower]
            matrix[:, follower] = 0
        self._lower[follower] = self._upper[follower] = 0
