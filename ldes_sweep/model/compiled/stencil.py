"""Compile the Pyomo formulation for a whole year from three symbolic hours.

Every hour but the first and last has the same equations with other data. So Pyomo writes three
hours, and the middle one is evaluated on arrays. This holds for any hourly constraint that reaches
at most one hour either way; a test compares the result with Pyomo's own compiler.
"""

from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import numeric_expr
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array, vstack

from ..formulation import build_model
from ..formulation.variables import Expression, Model
from ..pools import Pools
from ..system import Floats, Ints, Problem
from .layout import Layout
from .program import (
    ABSENT,
    Program,
    bounds_of,
    compile_whole,
    decision_key,
    decision_limits_of,
    free_decisions,
    hourly_components,
)

_FIRST, _MIDDLE, _LAST = _STENCIL = range(3)


def compile_by_stencil(problem: Problem, pools: Pools) -> Program:
    if problem.system.steps <= len(_STENCIL):
        return compile_whole(build_model(problem, pools))
    return _Expansion(build_model(problem, pools, stencil_hours=len(_STENCIL))).program()


class _Expansion:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._hours: int = model.problem.system.steps
        self._decisions = free_decisions(model)
        self._first_column = {id(variable): n for n, variable in enumerate(self._decisions)}
        self._stencil_hour: dict[int, int] = {}
        self._items: dict[str, int] = {}
        self._middle_variables: list[Any] = []
        self._width = len(self._decisions)
        for family in hourly_components(model, pyo.Var):
            self._place(family)

    def _place(self, family: Any) -> None:
        start = self._width
        for n, variable in enumerate(family.values()):
            item, hour = divmod(n, len(_STENCIL))
            self._first_column[id(variable)] = start + item * self._hours
            self._stencil_hour[id(variable)] = hour
            if hour == _MIDDLE:
                self._middle_variables.append(variable)
                self._width += self._hours
        self._items[family.local_name] = len(family) // len(_STENCIL)

    def program(self) -> Program:
        matrices, lowers, uppers, rows, height = [], [], [], {}, 0
        for family in hourly_components(self._model, pyo.Constraint):
            indexes = list(family.index_set())
            numbers = np.full((len(indexes) // len(_STENCIL), self._hours), ABSENT, np.int32)
            for n, index in enumerate(indexes):
                if index in family:
                    item, hour = divmod(n, len(_STENCIL))
                    matrix, lower, upper = self._rows(family[index], hour)
                    numbers[item, self._real_hours(hour, hour)] = height + np.arange(len(lower))
                    height += len(lower)
                    matrices.append(matrix)
                    lowers.append(lower)
                    uppers.append(upper)
            rows[family.local_name] = numbers
        limits = decision_limits_of(self._model)
        limits.matrix.resize((len(limits.row_lower), self._width))
        whole = vstack([*matrices, limits.matrix], format="csr")
        whole.eliminate_zeros()
        column_lower, column_upper = (
            np.concatenate([once, np.repeat(hourly, self._hours)])
            for once, hourly in zip(
                bounds_of(self._decisions), bounds_of(self._middle_variables), strict=True
            )
        )
        cost, offset = self._objective()
        return Program(
            cost=cost,
            offset=offset,
            matrix=whole,
            row_lower=np.concatenate([*lowers, limits.row_lower]),
            row_upper=np.concatenate([*uppers, limits.row_upper]),
            column_lower=column_lower,
            column_upper=column_upper,
            layout=Layout(tuple(map(decision_key, self._decisions)), self._hours, self._items),
            rows=rows,
        )

    def _objective(self) -> tuple[Floats, float]:
        terms = generate_standard_repn(self._model.system_cost_usd_yr.expr, compute_values=False)
        cost = np.zeros(self._width)
        for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            hour = self._stencil_hour.get(id(variable), _FIRST)
            cost[self._column(variable, hour)] = self._evaluate(coefficient, hour)
        return cost, float(pyo.value(terms.constant))

    def _rows(self, constraint: Any, hour: int) -> tuple[csr_array, Floats, Floats]:
        terms = generate_standard_repn(constraint.body, compute_values=False)
        count, width = len(self._real_hours(hour, hour)), len(terms.linear_vars)
        columns, values = np.empty((count, width), np.int32), np.empty((count, width))
        for n, variable in enumerate(terms.linear_vars):
            columns[:, n] = self._column(variable, hour)
            values[:, n] = self._evaluate(terms.linear_coefs[n], hour)
        starts = np.arange(count + 1, dtype=np.int32) * np.int32(width)
        matrix = csr_array((values.ravel(), columns.ravel(), starts), shape=(count, self._width))
        constant = np.zeros(count) + self._evaluate(terms.constant, hour)
        lower = -np.inf if constraint.lower is None else self._evaluate(constraint.lower, hour)
        upper = np.inf if constraint.upper is None else self._evaluate(constraint.upper, hour)
        return matrix, lower - constant, upper - constant

    def _real_hours(self, hour: int, seen_from: int) -> Ints:
        """The hours that a stencil hour stands for, in the rows written for `seen_from`."""
        last = self._hours - 1
        if seen_from == _MIDDLE:
            return np.arange(hour, hour + last - 1)
        neighbour = 1 if seen_from == _FIRST else last - 1
        return np.array([(0, neighbour, last)[hour]])

    def _column(self, variable: Any, seen_from: int) -> Ints | int:
        first = self._first_column[id(variable)]
        hour = self._stencil_hour.get(id(variable))
        return first if hour is None else first + self._real_hours(hour, seen_from)

    def _evaluate(self, node: Expression, seen_from: int) -> Any:
        """The value of a coefficient: a number, or an array where it depends on hourly data."""
        if isinstance(node, int | float):
            return node
        if node.is_expression_type():
            values = [self._evaluate(argument, seen_from) for argument in node.args]
            if isinstance(node, numeric_expr.NegationExpression):
                return -values[0]
            if isinstance(node, numeric_expr.ProductExpression):
                return reduce(mul, values)
            if isinstance(node, numeric_expr.SumExpression):
                return reduce(add, values)
            if isinstance(node, numeric_expr.DivisionExpression):
                return values[0] / values[1]
            raise TypeError(f"cannot expand a coefficient of type {type(node).__name__}")
        if not node.is_parameter_type():
            return pyo.value(node)
        system = self._model.problem.system
        if node.parent_component() is self._model.demand_mw:
            return system.demand_mw[self._real_hours(node.index(), seen_from)]
        name, hour = node.index()
        return self._model.series_named[name][self._real_hours(hour, seen_from)]
