"""What the points of a curve share: the compiled program, its presolved form and its candidates."""

from copy import copy
from dataclasses import replace

import numpy as np

from ..compiled.region import region_of
from ..compiled.stencil import compile_by_stencil
from ..compiled.two_stage import split
from ..pools import reduced
from ..problem import Problem
from .candidates import Candidate, candidates_of
from .presolve import Presolved
from .stepwise import CONSTANT


class Prepared:
    """A problem's two-stage LP, `lp`, and its presolved `program`, for any size of the asset."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.pools = problem, reduced(problem)
        self.lp = lp = split(compile_by_stencil(problem, self.pools), problem)
        decisions, given = lp.layout.decisions, problem.asset.direction if problem.asset else {}
        is_given = np.array([family in given for family, _ in decisions], bool)
        is_valued = np.array([name in problem.policy.own_limits_mw for _, name in decisions], bool)
        self._is_chosen = ~(is_given | is_valued)
        upper = region_of(problem, lp.decision_cost).upper
        self.presolved = Presolved(lp, np.where(is_given, 1e30, upper))
        self.program = self.presolved.program

    @property
    def candidates(self) -> list[Candidate]:
        """The units that may be screened out: those that cost money to build and are not valued."""
        lp = self.lp
        return candidates_of(lp.layout.decisions, lp.decision_cost * self._is_chosen)

    def with_costs_of(self, problem: Problem) -> "Prepared":
        """Return this with the yearly costs of a problem that has the same dispatch."""
        if problem.has_costs_of(self._problem):
            return self
        new, old = copy(self), self.lp
        new._problem, new.lp = problem, old.repriced(problem)
        # The presolve has moved some running costs to the decisions, and those stay.
        rises = dict(enumerate((new.lp.decision_cost - old.decision_cost).tolist()))
        rises[CONSTANT] = new.lp.offset - old.offset
        new.program = replace(
            self.program, cost={n: self.program.cost[n] + rises[n] for n in rises}
        )
        return new
