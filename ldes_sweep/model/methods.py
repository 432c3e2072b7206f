"""Solve one point after another by the chosen method, and say when it had to fall back."""

import time
from contextlib import suppress
from dataclasses import replace

from .benders.curve import BendersCurve, Handover
from .compiled.stencil import compile_by_stencil
from .highs import SolveError, TimeLimitError
from .pools import reduced
from .settings import Settings, Watcher
from .solution import Solution
from .system import Problem
from .whole import solve_reference, solve_whole

_FIRST_STEP = 1e-4
"""The share of peak demand at which the value of the very first kW is read."""
_FIRST_STEP_TOLERANCE = 1e-7
"""The gap there must be small beside what so short a step saves."""


class Solver:
    """For problems that differ only in LDES power and duration. It stays warm between them."""

    def __init__(
        self, settings: Settings, handover: Handover | None = None, watcher: Watcher | None = None
    ) -> None:
        self._settings, self._handover, self._watcher = settings, handover, watcher
        self._curve: BendersCurve | None = None
        self.fallbacks: list[str] = []
        """What went wrong and what was done instead, until the caller clears it."""

    def handover(self) -> Handover | None:
        return self._curve.handover() if self._curve else None

    def solve(self, problem: Problem, tolerance: float | None = None) -> Solution:
        tolerance = tolerance or self._settings.tolerance
        is_fast, is_warm = self._settings.method == "fast", bool(self._curve or self._handover)
        try:
            return self._attempt(problem, tolerance)
        except SolveError as error:
            failure = error
        if is_warm or not is_fast or isinstance(failure, TimeLimitError):
            self.fallbacks.append(f"{failure}, so it had a cold retry")
            if not is_fast or isinstance(failure, TimeLimitError):
                return self._attempt(problem, tolerance)
            with suppress(SolveError):
                return self._attempt(problem, tolerance)
        self.fallbacks.append(
            f"the fast method failed ({failure}), so it was solved as one program, which is slower"
        )
        pools = reduced(problem)
        program = compile_by_stencil(problem, pools)
        return solve_whole(problem, pools, program, tolerance, self._deadline(), "whole")

    def marginal_value_usd_per_mw_yr(self, solution: Solution) -> float:
        """What one more MW of LDES is worth."""
        problem = solution.problem
        if problem.ldes is not None and problem.ldes.power_mw == 0:
            # At zero every steeper slope is a tangent too, so look just past it.
            ldes = replace(problem.ldes, power_mw=_FIRST_STEP * problem.system.size_mw)
            tolerance = min(self._settings.tolerance, _FIRST_STEP_TOLERANCE)
            solution = self.solve(replace(problem, ldes=ldes), tolerance)
        return -solution.slope_usd_per_mw_yr

    def _attempt(self, problem: Problem, tolerance: float) -> Solution:
        deadline = self._deadline()
        if self._settings.method == "reference":
            return solve_reference(problem, tolerance, deadline)
        curve = self._curve or BendersCurve(problem, self._handover, self._watcher)
        self._curve = self._handover = None  # So that nothing is kept from a failure.
        solution = curve.solve(problem, tolerance, deadline)
        self._curve = curve
        return solution

    def _deadline(self) -> float:
        return time.monotonic() + self._settings.time_limit_s
