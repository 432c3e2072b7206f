"""A lower bound by weak duality. It holds for any duals, however they were found."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..compiled.program import DecisionLimits
from ..highs import LinearSolver
from ..system import Floats
from .stepwise import CONSTANT, Affine, StepProgram


@dataclass(frozen=True, eq=False)
class DualBound:
    cost: float
    reduced_costs: Floats
    """Of the decisions. For one that is given, it is the slope of a tangent."""
    duals: Mapping[int, Floats]


def dual_bound(
    program: StepProgram, limits: DecisionLimits, duals: Mapping[int, Floats]
) -> DualBound:
    duals = _sign_feasible(program, duals)
    constant, slopes = lagrangian_plane(program, len(limits.lower), duals)
    if not len(limits.row_lower):
        least = slopes @ np.where(slopes > 0, limits.lower, limits.upper)
        return DualBound(constant + float(least), slopes, duals)
    solver = LinearSolver(solver="simplex", presolve="off", dual_feasibility_tolerance=1e-9)
    solver.add_columns(slopes, limits.lower, limits.upper)
    solver.add_rows(limits.row_lower, limits.row_upper, limits.matrix)
    solver.solve()
    return DualBound(constant + solver.objective, solver.reduced_costs(), duals)


def lagrangian_plane(
    program: StepProgram, count: int, duals: Mapping[int, Floats]
) -> tuple[float, Floats]:
    """A constant, and slopes for `count` decisions, below which the least cost never falls.

    The rows are bought at their duals, and each column then goes to its cheaper end.
    """
    plane = np.zeros(count + 1)  # CONSTANT is the last place.
    plane[list(program.cost)] = list(program.cost.values())

    def add(weights: Floats, function: Affine) -> None:
        for key, slope in function.items():
            plane[key] += weights.sum() * slope[0] if len(slope) == 1 else weights @ slope

    for row in duals.keys() & program.rhs.keys():
        add(duals[row], program.rhs[row])
    for column in program.columns.values():
        gains = np.minimum(program.reduced_cost(column, duals), 0)
        add(gains, {CONSTANT: column.ceiling} if column.upper is None else column.upper)
    return float(plane[CONSTANT]), plane[:CONSTANT]


def _sign_feasible(program: StepProgram, duals: Mapping[int, Floats]) -> dict[int, Floats]:
    """A slack that has no limit must not gain."""
    signed = dict(duals)
    for column in program.columns.values():
        if column.upper is None and (row := column.slack_of) is not None and row in duals:
            signed[row] = np.where(column.entries[row, 0] * duals[row] > 0, 0, duals[row])
    return signed
