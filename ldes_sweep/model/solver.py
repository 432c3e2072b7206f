"""Solve one point after another by the chosen method, and say when it had to fall back."""

import time
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

from .benders.curve import BendersCurve
from .compiled.stencil import compile_by_stencil
from .conflicts import with_hard_constraints
from .easing import with_prices_of_easing
from .highs import InfeasibleError, SolveError, TimeLimitError, UnboundedError
from .methods import choose
from .policy import UnservedLimit
from .pools import reduced
from .problem import Problem
from .settings import Settings, Watcher
from .shedding import without_idle_shedding, without_shedding_for_targets
from .solution import Solution
from .whole import solve_reference, solve_whole

_NO_OPTIMUM = InfeasibleError, UnboundedError
_FIRST_STEP = 1e-4
"""The share of peak demand at which the value of the very first kW is read."""
_FIRST_STEP_TOLERANCE = 1e-7
"""The gap there must be small beside what so short a step saves."""


def first_step_mw(problem: Problem) -> float:
    return _FIRST_STEP * problem.system.size_mw


class _Curve(Protocol):
    def solve(self, problem: Problem, tolerance: float, deadline: float) -> Solution: ...

    def handover(self) -> object:
        """What is worth sending to another solver of the same problem."""

    def guess(self) -> object:
        """What helps a solver of the same method with a like problem."""


class Solver:
    """For problems that differ only in the asset's size and in yearly costs. It stays warm."""

    def __init__(
        self, settings: Settings, handover: Any = None, watcher: Watcher | None = None
    ) -> None:
        self._settings, self._watcher, self._method = settings, watcher, settings.method
        self._handover = handover
        self._curve: _Curve | None = None
        self._others: dict[str, tuple[UnservedLimit | None, Solver]] = {}
        self.fallbacks: list[str] = []
        """What went wrong and what was done instead, until the caller clears it."""
        self.last: Solution | None = None

    def handover(self) -> object:
        return self._curve and self._curve.handover()

    def guess(self) -> object:
        with suppress(SolveError):  # The next problem can do without.
            return self._curve and self._curve.guess()
        return None

    def solve(self, problem: Problem, tolerance: float | None = None) -> Solution:
        tolerance = tolerance or self._settings.tolerance
        plain = self._solve(problem, tolerance)
        close = min(tolerance, _FIRST_STEP_TOLERANCE)
        # What is shed without the targets becomes a limit, so it must be known closely.
        solve_free = partial(self._aside, "free", close)
        solve_held = partial(self._aside, "held", tolerance)
        held = without_shedding_for_targets(plain, solve_free, solve_held)
        least = without_idle_shedding(held, tolerance, partial(self._aside, "idle", tolerance))
        self.last = with_prices_of_easing(
            least, lambda eased: self._aside(str(eased.policy.eased_limit), close, eased)
        )
        return self.last

    def _aside(self, role: str, tolerance: float, problem: Problem) -> Solution:
        """Each role has a solver, which stays warm while the limit on shedding is the same."""
        limit = problem.policy.unserved_limit
        if role not in self._others or self._others[role][0] != limit:
            self._others[role] = limit, self.fresh()
        solver = self._others[role][1]
        solver.fallbacks = self.fallbacks
        return solver._solve(problem, tolerance)

    def _solve(self, problem: Problem, tolerance: float) -> Solution:
        def exactly(strict: Problem) -> Solution:
            if self._method == "reference":
                return self._attempt(strict, tolerance)
            why = "a hard constraint is dearer to meet than the methods allow for"
            return self._as_one_program(strict, tolerance, why)

        return with_hard_constraints(problem, partial(self._by_method, tolerance), exactly)

    def _by_method(self, tolerance: float, problem: Problem) -> Solution:
        if self._method == "fast":
            self._method = choose(problem, "fast", points=1).method
        is_reference, is_warm = self._method == "reference", bool(self._curve or self._handover)
        try:
            return self._attempt(problem, tolerance)
        except SolveError as error:
            if is_reference and isinstance(error, _NO_OPTIMUM):
                raise
            failure = error
        if is_warm or is_reference or isinstance(failure, TimeLimitError):
            self.fallbacks.append(f"{failure}, so it had a cold retry")
            try:
                return self._attempt(problem, tolerance)
            except SolveError as error:
                if is_reference or isinstance(error, TimeLimitError):
                    raise
                failure = error
        return self._as_one_program(
            problem, tolerance, f"the {self._method} method failed ({failure})"
        )

    def _as_one_program(self, problem: Problem, tolerance: float, why: str) -> Solution:
        self.fallbacks.append(f"{why}, so it was solved as one program, which is slower")
        pools = reduced(problem)
        program = compile_by_stencil(problem, pools)
        try:
            return solve_whole(problem, pools, program, tolerance, self.deadline(), "whole")
        except _NO_OPTIMUM:
            self.fallbacks.clear()  # No method could have succeeded.
            raise

    def first_step(self, problem: Problem) -> Solution:
        """Just above zero, for the value of the first kW. At zero, any steeper slope fits too."""
        if self._method == "interior" and not self._curve:
            # From cold, so tight a gap takes longer than the usual one and a warm start together.
            self._solve(problem, self._settings.tolerance)
        return self.closely(problem.at(first_step_mw(problem)))

    def closely(self, problem: Problem) -> Solution:
        return self.solve(problem, min(self._settings.tolerance, _FIRST_STEP_TOLERANCE))

    def fresh(self) -> "Solver":
        """For another problem."""
        return Solver(self._settings, None, self._watcher)

    def _attempt(self, problem: Problem, tolerance: float) -> Solution:
        deadline = self.deadline()
        if self._method == "reference":
            return solve_reference(problem, tolerance, deadline)
        curve = self._curve or self._new_curve(problem)
        self._curve = self._handover = None  # So that nothing is kept from a failure.
        solution = curve.solve(problem, tolerance, deadline)
        self._curve = curve
        return solution

    def _new_curve(self, problem: Problem) -> _Curve:
        if self._method == "benders":
            return BendersCurve(problem, self._handover, self._watcher)
        from .interior.curve import InteriorCurve  # Numba takes a second to load.

        return InteriorCurve(problem, self._handover, self._watcher)

    def deadline(self) -> float:
        """For an attempt that starts now."""
        return time.monotonic() + self._settings.time_limit_s
