"""The one place that talks to HiGHS: arrays in, arrays out, every status checked."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from highspy._core import _Highs
from scipy.sparse import csr_array

from .arrays import Floats, Ints
from .memory import return_freed_memory

AT_LOWER, BASIC, AT_UPPER = range(3)
_STATUSES = np.array([highspy.HighsBasisStatus(n) for n in (AT_LOWER, BASIC, AT_UPPER)], object)
_Status = highspy.HighsModelStatus
_CLEAR_ENDINGS = (
    _Status.kOptimal,
    _Status.kInfeasible,
    _Status.kTimeLimit,
    _Status.kIterationLimit,
)
_PRIMAL_SIMPLEX = 4
_FRESH_STARTS: tuple[dict[str, object], ...] = (
    {},
    {"simplex_scale_strategy": 2, "presolve": "on"},
    {"simplex_strategy": _PRIMAL_SIMPLEX},
    {"solver": "ipx"},
)
"""Tried in turn, since another path may avoid nearly parallel rows."""
_MANY_ROWS = 200_000
"""From here, a sixth less memory is worth the tenth more time that fresh pages take."""


class SolveError(Exception):
    """A solve ended without a proven optimum."""

    status = "numerical_failure"


class TimeLimitError(SolveError):
    status = "time_limit"


class IterationLimitError(SolveError):
    pass


class InfeasibleError(SolveError):
    status = "infeasible"


class UnboundedError(SolveError):
    status = "unbounded"


@contextmanager
def scheduler_released() -> Iterator[None]:
    """HiGHS keeps the thread count of a first solve, which would bind the caller's own solves."""
    try:
        yield
    finally:
        _Highs.resetGlobalScheduler(True)


def check_deadline(deadline: float) -> None:
    if time.monotonic() >= deadline:
        raise TimeLimitError("the time limit was reached")


class LinearSolver:
    """A linear program that keeps its basis from one solve to the next."""

    def __init__(self, **options: object) -> None:
        # highspy.Highs, which only adds a modelling layer, prints a banner that no option stops.
        self._highs: Any = _Highs()
        self.set_options(output_flag=False, threads=1, **options)

    def set_options(self, **options: object) -> None:
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value), f"option {name}={value}")

    def add_columns(
        self, cost: Floats, lower: Floats, upper: Floats, by_column: csr_array | None = None
    ) -> None:
        entries = _entries(csr_array((len(cost), 1)) if by_column is None else by_column)
        _check(self._highs.addCols(len(cost), cost, lower, upper, *entries), "new columns")

    def add_rows(self, lower: Floats, upper: Floats, by_row: csr_array) -> None:
        _check(self._highs.addRows(len(lower), lower, upper, *_entries(by_row)), "new rows")

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), columns), "deleting columns")

    def delete_rows(self, rows: Ints) -> None:
        _check(self._highs.deleteRows(len(rows), rows), "deleting rows")

    def set_costs(self, cost: Floats, columns: Ints | None = None) -> None:
        columns = np.arange(len(cost)) if columns is None else columns
        _check(self._highs.changeColsCost(len(cost), columns, cost), "costs")

    def set_entry(self, row: int, column: int, value: float) -> None:
        _check(self._highs.changeCoeff(row, column, value), "a coefficient")

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _check(self._highs.changeColsBounds(len(columns), columns, lower, upper), "column bounds")

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        _check(self._highs.changeRowsBounds(len(rows), rows, lower, upper), "row bounds")

    def set_basis(self, column_status: Ints, row_status: Ints) -> None:
        basis = highspy.HighsBasis()
        basis.col_status = _STATUSES[column_status].tolist()
        basis.row_status = _STATUSES[row_status].tolist()
        basis.alien = False
        _check(self._highs.setBasis(basis), "the starting basis")

    def saved_basis(self) -> object:
        return self._highs.getBasis()

    def restore_basis(self, saved: object) -> None:
        """It may come from another program of the same shape."""
        _check(self._highs.setBasis(saved), "a saved basis")

    def solve(self, deadline: float = math.inf) -> None:
        status = self._run(deadline)
        if status not in _CLEAR_ENDINGS:  # Rounding has built up: factorise again, then start anew.
            self._highs.setBasis(self._highs.getBasis())
            status = self._run(deadline)
        for options in _FRESH_STARTS:
            if status not in _CLEAR_ENDINGS:
                status = self._run_anew(deadline, **options)
        if status == _Status.kTimeLimit:
            raise TimeLimitError("the time limit was reached")
        if status == _Status.kIterationLimit:
            raise IterationLimitError("HiGHS reached its iteration limit")
        if status == _Status.kInfeasible:
            raise InfeasibleError("HiGHS found no feasible point")
        if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
            raise UnboundedError("HiGHS found no least cost")
        if status != _Status.kOptimal:
            raise SolveError(f"HiGHS ended with status '{self._highs.modelStatusToString(status)}'")

    def _run(self, deadline: float) -> object:
        check_deadline(deadline)
        self._shed_memory()
        # HiGHS counts its limit over all the runs of one object.
        self.set_options(time_limit=self._highs.getRunTime() + max(deadline - time.monotonic(), 0))
        if self._highs.run() == highspy.HighsStatus.kError and self._has_no_status():
            # Other code in this process has fixed another thread count.
            self.set_options(threads=0)
            self._highs.run()
        self._shed_memory()
        return self._highs.getModelStatus()

    def _shed_memory(self) -> None:
        if self._highs.getNumRow() > _MANY_ROWS:
            return_freed_memory()

    def _run_anew(self, deadline: float, **options: object) -> object:
        usual = {name: self._highs.getOptionValue(name)[1] for name in options}
        self._highs.clearSolver()
        self.set_options(**options)
        try:
            return self._run(deadline)
        finally:
            self.set_options(**usual)

    def _has_no_status(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kNotset)

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def values(self) -> Floats:
        return _array(self._highs.getSolution().col_value)

    def row_duals(self) -> Floats:
        return _array(self._highs.getSolution().row_dual)

    def reduced_costs(self) -> Floats:
        return _array(self._highs.getSolution().col_dual)

    def basic_columns(self) -> Ints:
        """The column in each place of the basis; negative where a row's slack stands there."""
        status, columns = self._highs.getBasicVariables()
        _check(status, "reading the basis")
        return np.asarray(columns)

    def duals_for(self, basic_cost: Floats) -> Floats:
        """The row duals that the present basis gives under other costs."""
        status, duals = self._highs.getBasisTransposeSolve(basic_cost)
        _check(status, "solving with the basis")
        return np.asarray(duals)


def _entries(matrix: csr_array) -> tuple[int, Ints, Ints, Floats]:
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data


def _array(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))


def _check(status: object, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolveError(f"HiGHS refused {what}")
