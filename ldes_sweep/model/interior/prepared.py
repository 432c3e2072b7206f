"""What the points of a curve share: the compiled program, its presolved form and its candidates."""

import numpy as np

from ..compiled.region import region_of
from ..compiled.stages import split
from ..compiled.stencil import compile_by_stencil
from ..pools import reduced
from ..problem import Problem
from .candidates import candidates_of
from .presolve import Presolved


class Prepared:
    def __init__(self, problem: Problem) -> None:
        self.pools = reduced(problem)
        self.stages = stages = split(compile_by_stencil(problem, self.pools), problem)
        decisions = stages.layout.decisions
        given = problem.asset.direction if problem.asset else {}
        is_given = np.array([family in given for family, _ in decisions], bool)
        is_valued = np.array([name in problem.policy.own_limits_mw for _, name in decisions], bool)
        upper = region_of(problem, stages.decision_cost).upper
        self.presolved = Presolved(stages, np.where(is_given, 1e30, upper))
        self.program = self.presolved.program
        self.candidates = candidates_of(decisions, stages.decision_cost * ~(is_given | is_valued))
