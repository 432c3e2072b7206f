"""Solve one point after another by the chosen method, with one cold retry."""

import time
from dataclasses import replace

from .fast.curve import CurveSolver, Hints
from .fast.stencil import compile_by_stencil
from .highs import SolveError, TimeLimitError
from .pools import reduced
from .settings import Settings
from .solution import Solution
from .system import Problem
from .whole import solve_reference, solve_whole

_FIRST_STEP = 1e-4
"""The share of peak demand at which the value of the very first kW is read."""


class Solver:
    """For problems that differ only in LDES power and duration. It stays warm between them."""

    def __init__(self, settings: Settings, hints: Hints | None = None) -> None:
        self._settings = settings
        self._hints = hints
        self._curve: CurveSolver | None = None

    def hints(self) -> Hints | None:
        return self._curve.hints() if self._curve else None

    def solve(self, problem: Problem) -> Solution:
        try:
            return self._solve_warm(problem)
        except SolveError as failure:
            self._curve = self._hints = None
            if isinstance(failure, TimeLimitError) or self._settings.method == "reference":
                return self._solve_warm(problem)
        pools = reduced(problem)
        program = compile_by_stencil(problem, pools)
        return solve_whole(problem, pools, program, self._settings.tolerance, self._deadline())

    def marginal_value_usd_per_mw_yr(self, solution: Solution) -> float:
        """What one more MW of LDES is worth."""
        problem = solution.problem
        if problem.ldes is not None and problem.ldes.power_mw == 0:
            # At zero every steeper slope is a tangent too, so look just past it.
            ldes = replace(problem.ldes, power_mw=_FIRST_STEP * problem.system.size_mw)
            solution = self.solve(replace(problem, ldes=ldes))
        return -solution.slope_usd_per_mw_yr

    def _solve_warm(self, problem: Problem) -> Solution:
        deadline = self._deadline()
        if self._settings.method == "reference":
            return solve_reference(problem, self._settings.tolerance, deadline)
        if self._curve is None:
            self._curve, self._hints = CurveSolver(problem, self._hints), None
        return self._curve.solve(problem, self._settings.tolerance, deadline)

    def _deadline(self) -> float:
        return time.monotonic() + self._settings.time_limit_s
