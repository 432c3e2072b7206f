"""A linear program as sparse matrices, and the compilation of a whole Pyomo model into one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csr_array

from ..arrays import Floats, Ints
from ..formulation.variables import Model
from ..highs import InfeasibleError, LinearSolver
from .layout import Decision, Layout

ABSENT = -1


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `offset + cost @ x` with `row_lower <= matrix @ x <= row_upper` and bounds on x."""

    cost: Floats
    offset: float
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    column_lower: Floats
    column_upper: Floats
    layout: Layout
    rows: Mapping[str, Ints]
    """Each hourly family as items by hours; ABSENT where the formulation skips a row."""


@dataclass(frozen=True, eq=False)
class DecisionLimits:
    """What the decisions must meet by themselves: `row_lower <= matrix @ z <= row_upper`."""

    lower: Floats
    upper: Floats
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats

    def is_feasible(self) -> bool:
        solver = LinearSolver(solver="simplex")
        solver.add_columns(np.zeros(len(self.lower)), self.lower, self.upper)
        solver.add_rows(self.row_lower, self.row_upper, self.matrix)
        try:
            solver.solve()
        except InfeasibleError:
            return False
        return True


def decision_limits_of(model: Model) -> DecisionLimits:
    decisions = free_decisions(model)
    place = {id(variable): n for n, variable in enumerate(decisions)}
    families = [c for c in model.component_objects(pyo.Constraint) if not is_hourly(c)]
    rows = [row for family in families for row in family.values()]
    matrix, constants = np.zeros((len(rows), len(decisions))), np.zeros(len(rows))
    for n, row in enumerate(rows):
        terms = generate_standard_repn(row.body)
        matrix[n, [place[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
        constants[n] = terms.constant
    row_lower, row_upper = bounds_of(rows)
    return DecisionLimits(
        *bounds_of(decisions), csr_array(matrix), row_lower - constants, row_upper - constants
    )


def is_hourly(component: Any) -> bool:
    return bool(component.is_indexed() and [*component.index_set().subsets()][-1].name == "hours")


def hourly_components(model: Model, kind: type) -> list[Any]:
    return [c for c in model.component_objects(kind, active=True) if is_hourly(c)]


def free_decisions(model: Model) -> list[Any]:
    components = [c for c in model.component_objects(pyo.Var) if not is_hourly(c)]
    return [variable for c in components for variable in c.values() if not variable.fixed]


def decision_key(variable: Any) -> Decision:
    return variable.parent_component().local_name, variable.index()


def bounds_of(items: list[Any]) -> tuple[Floats, Floats]:
    """Of variables or of constraints."""
    bounds = np.array([(item.lb, item.ub) for item in items], dtype=float).reshape(-1, 2)
    unset = np.isnan(bounds)
    return np.where(unset[:, 0], -np.inf, bounds[:, 0]), np.where(unset[:, 1], np.inf, bounds[:, 1])


def compile_whole(model: Model) -> Program:
    """Compile every row of a model, whatever has been added to it."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    hours = len(model.hours)
    decisions = free_decisions(model)
    variables = list(decisions)
    items = {}
    for family in hourly_components(model, pyo.Var):
        items[family.local_name] = len(family) // hours
        variables.extend(family.values())

    # The compiler has its own column order, and leaves out variables that nothing uses.
    position = {id(variable): n for n, variable in enumerate(variables)}
    moved = np.array([position[id(variable)] for variable in form.columns], dtype=np.int32)
    compiled = form.A.tocsr()
    cost = np.zeros(len(variables))
    cost[moved] = form.c.toarray()[0]

    row_number = {id(row.constraint): n for n, row in enumerate(form.rows)}
    rows = {
        family.local_name: np.array(
            [
                row_number.get(id(family[index]), ABSENT) if index in family else ABSENT
                for index in family.index_set()
            ],
            dtype=np.int64,
        ).reshape(-1, hours)
        for family in hourly_components(model, pyo.Constraint)
    }
    side = np.array([row.bound_type for row in form.rows])
    column_lower, column_upper = bounds_of(variables)
    return Program(
        cost=cost,
        offset=float(form.c_offset[0]),
        matrix=csr_array(
            (compiled.data.astype(float), moved[compiled.indices], compiled.indptr),
            shape=(len(side), len(variables)),
        ),
        row_lower=np.where(side <= 0, form.rhs, -np.inf),
        row_upper=np.where(side >= 0, form.rhs, np.inf),
        column_lower=column_lower,
        column_upper=column_upper,
        layout=Layout(tuple(map(decision_key, decisions)), hours, items),
        rows=rows,
    )
