"""Symbolic analysis of the Newton system: one step's entries, and the order of elimination.

A line is a row, or the like column, of that symmetric matrix. With m hourly rows in a step, a line
below m is a row of this step, one below 2m is a row of the next step, and the others are decisions.
Each entry joins two lines, and its values are a numbered series over the steps.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, combinations_with_replacement, product

import numpy as np

from ..arrays import Ints
from .block_tridiagonal import Pattern
from .blocks import TILE_ROWS
from .packed import packed
from .stepwise import CONSTANT, Affine, HourlyColumn, Series, StepProgram

_MOST_ROWS_BESIDE_SMALL = 5
_MOST_LINES_BESIDE_SMALL = 30
"""A row is small if it has at most so many rows as neighbours, and so many lines of any kind."""


class Sparsity:
    """The index tables with which the Newton system is assembled, factorised and solved."""

    def __init__(self, program: StepProgram) -> None:
        self.rows = m = len(program.rhs)
        self._steps = program.steps
        self._line = {row: n for n, row in enumerate(program.rhs)}
        self._series: dict[tuple[int, int], int] = {(i, i): i for i in range(m)}
        terms = zip(*map(self._terms, program.columns.values()), strict=True)
        """Where each column's three weights enter M, B and H, whose series lie end to end."""
        self.terms = tuple(packed(kind, program.steps) for kind in terms)
        """How each column's three weights enter the series, which lie end to end."""
        self.constants = [
            (self._at(line, other), -slope)
            for line, rhs in enumerate(program.rhs.values())
            for other, slope in self._slopes(rhs)
        ]
        """The entries -T of B, from right-hand sides that depend on decisions."""

        small = self._small_rows()
        """Rows with few neighbours, such as headroom. They are eliminated first, for all steps."""
        self.small = np.array(list(small), int)
        """Rows with few neighbours, such as headroom, which go first for all steps at once."""
        # Tasks for newton._subtract_quotients: a target, two factors and a pivot.
        self.eliminations = _table(
            [self._at(i, j), self._at(row, i), self._at(row, j), row]
            for row, near in small.items()
            for i, j in combinations_with_replacement(near, 2)
        )
        self.forward = _table(
            [i, self._at(row, i), row, row] for row, near in small.items() for i in near
        )
        self.backward = self.forward[::-1, [2, 1, 0, 3]].copy()

        left = [(i, j) for i, j in self._series if i not in small and j not in small]
        later = [(i, j) for i, j in left if m <= i < 2 * m]
        self.from_next_step = np.array([self._series[key] for key in later], int)
        earlier = [(i - m, j - m if j < 2 * m else j) for i, j in later]
        self.to_own_step = np.array([self._at(*key) for key in earlier], int)
        """An entry among the next step's lines is added to this series, one step later."""
        self._arrange(sorted({*left, *earlier} - {*later}))
        self.diagonal = np.array([n for (i, j), n in self._series.items() if i == j < 2 * m], int)
        self.count = len(self._series)

    def _at(self, i: int, j: int) -> int:
        """Return the number of the series for entry (i, j), which is added if it is new."""
        return self._series.setdefault((min(i, j), max(i, j)), len(self._series))

    def _slopes(self, function: Affine) -> list[tuple[int, Series]]:
        """Return the line and the slope of each decision in an affine function."""
        return [(2 * self.rows + key, slope) for key, slope in function.items() if key != CONSTANT]

    def _terms(self, column: HourlyColumn) -> list[list[tuple[int, Series]]]:
        """Return a column's terms in M, B and -H, each as a series' start and its coefficients."""
        rows = [(self._line[row] + lag * self.rows, e) for (row, lag), e in column.entries.items()]
        sizes = self._slopes(column.upper or {})
        kinds = (
            (1, combinations_with_replacement(rows, 2)),
            (1, product(rows, sizes)),
            (-1, combinations_with_replacement(sizes, 2)),
        )
        return [
            [(self._at(i, j) * self._steps, sign * a * b) for (i, a), (j, b) in pairs]
            for sign, pairs in kinds
        ]

    def _small_rows(self) -> dict[int, list[int]]:
        """Return the small rows in minimum-degree order, each with its neighbours when eliminated.

        A row that touches the step before is never among them, so fill stays between adjacent
        steps.
        """
        m, small = self.rows, {}
        near: dict[int, set[int]] = defaultdict(set)
        for i, j in self._series:
            near[i] |= {j} - {i}
            near[j] |= {i} - {j}

        def is_small(row: int) -> bool:
            rows = sum(line < 2 * m for line in near[row])
            return rows <= _MOST_ROWS_BESIDE_SMALL and len(near[row]) <= _MOST_LINES_BESIDE_SMALL

        local = {row for row in range(m) if row + m not in near}
        while ready := list(filter(is_small, local)):
            row = min(ready, key=lambda row: (len(near[row]), row))
            local.remove(row)
            small[row] = sorted(near[row])
            for line in small[row]:
                near[line] = (near[line] | near[row]) - {line, row}
        return small

    def _arrange(self, keys: list[tuple[int, int]]) -> None:
        """Number the remaining rows and decisions, and build the block-tridiagonal pattern."""
        m, series = self.rows, self._series
        onward = [(i, j - m) for i, j in keys if i < m <= j < 2 * m]
        sides = [(i, j) for i, j in keys if i < m and j >= 2 * m]
        linked = {row for pair in onward for row in pair}
        dense = sorted((i for i, j in keys if i == j < m), key=linked.__contains__)
        bordering = sorted({j for _, j in sides})
        padding = -len(dense) % TILE_ROWS
        place = {line: n for n, line in chain(enumerate(dense, padding), enumerate(bordering))}
        self.dense, self.bordering = np.array(dense, int), np.array(bordering, int) - 2 * m
        self.pattern = Pattern(
            padding + len(dense),
            padding,
            len(linked),
            _table(([series[i, j], *sorted((place[i], place[j]))] for i, j in keys if j < m), 3),
            _table(([series[i, j + m], place[i], place[j]] for i, j in onward), 3),
            _table(([series[i, j], place[i], place[j]] for i, j in sides), 3),
        )
        self.among_decisions = _table(
            ([series[i, j], i - 2 * m, j - 2 * m] for i, j in keys if i >= 2 * m), 3
        )


def _table(rows: Iterable[list[int]], width: int = 4) -> Ints:
    """Return the lists as an integer array, which has this width even if it is empty."""
    return np.array(list(rows), int).reshape(-1, width)
