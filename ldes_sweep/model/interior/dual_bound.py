"""A lower bound by Lagrangian relaxation. By weak duality, any duals give a valid one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..compiled.program import DecisionLimits
from ..highs import LinearSolver
from .stepwise import CONSTANT, Affine, StepProgram


@dataclass(frozen=True, eq=False)
class DualBound:
    """A cost that no solution can beat, and the duals of the hourly rows that prove it."""

    cost: float
    reduced_costs: Floats
    """The decisions' reduced costs. For a fixed one, it is the slope of a tangent to the cost."""
    duals: Mapping[int, Floats]
    row_duals: Floats
    """Of the rows among the decisions."""


def dual_bound(
    program: StepProgram, limits: DecisionLimits, duals: Mapping[int, Floats]
) -> DualBound:
    """Return the least value of the Lagrangian at these duals, for decisions within `limits`."""
    duals = _sign_feasible(program, duals)
    constant, slopes = lagrangian_plane(program, len(limits.lower), duals)
    if not len(limits.row_lower):
        least = slopes @ np.where(slopes > 0, limits.lower, limits.upper)
        return DualBound(constant + float(least), slopes, duals, np.zeros(0))
    solver = LinearSolver(solver="simplex", presolve="off", dual_feasibility_tolerance=1e-9)
    solver.add_columns(slopes, limits.lower, limits.upper)
    solver.add_rows(limits.row_lower, limits.row_upper, limits.matrix)
    solver.solve()
    return DualBound(constant + solver.objective, solver.reduced_costs(), duals, solver.row_duals())


def lagrangian_plane(
    program: StepProgram, count: int, duals: Mapping[int, Floats]
) -> tuple[float, Floats]:
    """Return the constant and `count` slopes of a plane, in the decisions z, below the least cost.

    The plane is the Lagrangian, with the hourly rows A x = b + T z relaxed at the duals y and each
    column at its cheaper bound, 0 or u + U z. A missing dual counts as zero, and a column without
    an upper bound uses its ceiling:

        f'z + y'(b + T z) + min(c - A'y, 0)'(u + U z)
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
    """Return the duals, zeroed where an unbounded slack would get a negative reduced cost."""
    signed = dict(duals)
    for column in program.columns.values():
        if column.upper is None and (row := column.slack_of) is not None and row in duals:
            signed[row] = np.where(column.entries[row, 0] * duals[row] > 0, 0, duals[row])
    return signed
