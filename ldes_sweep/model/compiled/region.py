"""The decisions that one problem allows, in the solvers' units."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from ..arrays import Floats, Mask
from ..formulation import build_decisions
from ..formulation.ceilings import ENERGY_DECISIONS, big_m_mw
from ..highs import LinearSolver
from ..problem import Problem
from ..scales import power_unit_mw
from .program import DecisionLimits, decision_key, decision_limits_of, free_decisions

_BIG_M_DURATION_H = 1e4


@dataclass(frozen=True, eq=False)
class Region(DecisionLimits):
    stride: Floats
    """How far each decision moves in a step of one: energy comes in larger numbers than power."""
    has_big_m: Mask
    """Where `upper` is big M, standing in for a limit that is infinite, or nearly."""

    def box(self, centre: Floats, radius: float) -> tuple[Floats, Floats]:
        step = radius * self.stride
        return np.maximum(self.lower, centre - step), np.minimum(self.upper, centre + step)

    def distance(self, first: Floats, second: Floats) -> float:
        return float((np.abs(first - second) / self.stride).max(initial=0))

    def violation(self, decisions: Floats) -> float:
        """The most by which they miss one of their rows."""
        activity = self.matrix @ decisions
        return float(np.max([self.row_lower - activity, activity - self.row_upper], initial=0))

    def nearest(self, decisions: Floats) -> Floats:
        """The allowed decisions that differ least from these."""
        start = np.clip(decisions, self.lower, self.upper)
        if not len(self.row_lower):
            return start
        solver, activity = LinearSolver(primal_feasibility_tolerance=1e-10), self.matrix @ start
        room = np.concatenate([self.upper - start, start - self.lower])
        solver.add_columns(np.tile(1 / (self.stride + start), 2), np.zeros(len(room)), room)
        moves = csr_array(hstack([self.matrix, -self.matrix]))
        solver.add_rows(self.row_lower - activity, self.row_upper - activity, moves)
        solver.solve()
        up, down = np.split(solver.values(), 2)
        return np.clip(start + up - down, self.lower, self.upper)


def region_of(problem: Problem, decision_cost: Floats) -> Region:
    model, unit_mw = build_decisions(problem), power_unit_mw(problem.system)
    limits = decision_limits_of(model)
    is_energy = np.array([decision_key(v)[0] in ENERGY_DECISIONS for v in free_decisions(model)])
    # A step in energy may cost as much as one in the dearest power.
    cost = np.abs(decision_cost)
    hours = cost.max(initial=1e-9) / np.maximum(cost, 1e-30)
    stride = np.where(is_energy, np.clip(hours, 1, _BIG_M_DURATION_H), 1)
    big_m = limits.lower + big_m_mw(problem) * np.where(is_energy, _BIG_M_DURATION_H, 1)
    # An excess must be able to make up its whole limit.
    limits_mw = {
        ("size_excess", n): abs(c.limits[0]) / c.size_scale for n, c in problem.size_limits.items()
    }
    big_m += [
        4 * limits_mw.get((family, str(name)), 0)
        for family, name in map(decision_key, free_decisions(model))
    ]
    return Region(
        limits.lower / unit_mw,
        np.minimum(limits.upper, big_m) / unit_mw,
        limits.matrix,
        limits.row_lower / unit_mw,
        limits.row_upper / unit_mw,
        stride,
        limits.upper > big_m,
    )
