"""Compile the Pyomo formulation for a whole year from three symbolic hours.

Every hour but the first and last has the same equations with other data. So Pyomo writes three
hours, and the middle one is evaluated on arrays. This holds for any hourly constraint that reaches
at most one hour either way. `Hour` refuses one that reaches further, or tests which hour it is.
"""

from collections.abc import Hashable, Mapping
from functools import reduce
from itertools import product
from operator import add, mul
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import numeric_expr
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array, vstack

from ..arrays import Floats, Ints
from ..formulation import build_model
from ..formulation.variables import Expression, Model
from ..pools import Pools
from ..problem import Problem
from .hour import Hour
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


def compile_by_stencil(problem: Problem, pools: Pools) -> Program:
    steps = problem.system.steps
    if steps <= 3:
        return compile_whole(build_model(problem, pools))
    stands_for = {0: range(1), steps // 2: range(1, steps - 1), steps - 1: range(steps - 1, steps)}
    model = build_model(problem, pools, written_hours=[Hour(t, steps) for t in stands_for])
    return _Expansion(model, stands_for).program()


class _Expansion:
    def __init__(self, model: Model, stands_for: Mapping[int, range]) -> None:
        """Each written hour stands for a range of real ones."""
        self._model = model
        self._stands_for = {hour: np.array(hours) for hour, hours in stands_for.items()}
        self._decisions = free_decisions(model)
        self._decision_column = {id(variable): n for n, variable in enumerate(self._decisions)}
        families = {family: _items(family) for family in hourly_components(model, pyo.Var)}
        first = model.hours.first()
        self._item_variables = [
            f[(*item, first)] for f, items in families.items() for item in items
        ]
        self._item_number = {_item_of(v): n for n, v in enumerate(self._item_variables)}
        self._layout = Layout(
            tuple(map(decision_key, self._decisions)),
            model.problem.system.steps,
            {family.local_name: len(items) for family, items in families.items()},
        )
        self._width = len(self._decisions) + len(self._item_variables) * self._layout.steps

    def program(self) -> Program:
        matrices, lowers, uppers, rows, height = [], [], [], {}, 0
        for family in hourly_components(self._model, pyo.Constraint):
            items = _items(family)
            numbers = np.full((len(items), self._layout.steps), ABSENT, np.int32)
            for (n, item), (hour, hours) in product(enumerate(items), self._stands_for.items()):
                written = Hour(hour, self._layout.steps)
                if (at := (*item, written) if item else written) in family:
                    matrix, lower, upper = self._rows(family[at], hour)
                    numbers[n, hours] = height + np.arange(len(hours))
                    height += len(hours)
                    matrices.append(matrix)
                    lowers.append(lower)
                    uppers.append(upper)
            rows[family.local_name] = numbers
        limits = decision_limits_of(self._model)
        limits.matrix.resize((len(limits.row_lower), self._width))
        whole = vstack([*matrices, limits.matrix], format="csr")
        whole.eliminate_zeros()
        column_lower, column_upper = (
            np.concatenate([once, np.repeat(hourly, self._layout.steps)])
            for once, hourly in zip(
                bounds_of(self._decisions), bounds_of(self._item_variables), strict=True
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
            layout=self._layout,
            rows=rows,
        )

    def _objective(self) -> tuple[Floats, float]:
        terms = generate_standard_repn(self._model.system_cost_usd_yr.expr, compute_values=False)
        cost = np.zeros(self._width)
        for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            hour = 0 if id(variable) in self._decision_column else _index(variable)[-1].number
            cost[self._column(variable, hour)] = self._evaluate(coefficient, hour)
        return cost, float(pyo.value(terms.constant))

    def _rows(self, constraint: Any, hour: int) -> tuple[csr_array, Floats, Floats]:
        terms = generate_standard_repn(constraint.body, compute_values=False)
        count, width = len(self._stands_for[hour]), len(terms.linear_vars)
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

    def _real_hours(self, entry: Any, seen_from: int) -> Ints:
        """The hours that a variable or parameter stands for, in a row written for `seen_from`."""
        steps = self._layout.steps
        ahead: int = (_index(entry)[-1].number - seen_from + 1) % steps - 1
        if ahead > 1:
            raise ValueError(
                f"a constraint of step {seen_from} uses {entry.name}, more than one step away"
            )
        return np.asarray((self._stands_for[seen_from] + ahead) % steps)

    def _column(self, variable: Any, seen_from: int) -> Ints | int:
        if id(variable) in self._decision_column:
            return self._decision_column[id(variable)]
        item, hours = self._item_number[_item_of(variable)], self._real_hours(variable, seen_from)
        return len(self._decisions) + self._layout.column(item, hours)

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
        model, hours = self._model, self._real_hours(node, seen_from)
        if node.parent_component() is model.demand_mw:
            return model.problem.system.demand_mw[hours]
        return model.series_named[_index(node)[0]][hours]


def _items(family: Any) -> list[tuple[Any, ...]]:
    """The indexes of an hourly family, without the hour."""
    return list(product(*list(family.index_set().subsets())[:-1]))


def _index(entry: Any) -> tuple[Any, ...]:
    index = entry.index()
    return index if isinstance(index, tuple) else (index,)


def _item_of(variable: Any) -> Hashable:
    return variable.parent_component().local_name, _index(variable)[:-1]
