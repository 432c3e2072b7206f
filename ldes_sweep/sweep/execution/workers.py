"""What runs on Ray: the baseline task and the opportunity-value actor.

The solver is imported inside them, which spares the driver the time. An object reference that
must not hold up a call travels in a list, where Ray leaves it unresolved.
"""

from collections import deque
from typing import Any

import ray

from ...model.economics import MW_PER_GW
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ..planning.jobs import Job
from ..planning.outcome import OPTIMAL, Outcome
from ..planning.zero import FirstStep
from .pulse import Pulse

_WAIT_FOR_HANDOVER_S = 2
_KEPT_OPTIMA = 3
"""That a point is the best, whose hours are wanted, shows only when the next ones are solved."""


def solve_baseline(
    problem: Problem, settings: Settings, pulse_key: str
) -> tuple[float | None, Outcome]:
    """Two objects in the store: q* alone for the actors, and the full outcome for the driver."""
    from .solver_imports import Solver, solve_and_account

    pulse = Pulse()
    pulse.start(pulse_key)
    outcome = solve_and_account(Solver(settings, None, pulse), problem, keep_hourly=True)
    return outcome.system_cost_usd_yr, outcome


class OpportunityActor:
    """Keeps one solver warm while it walks a run of neighbouring capacities or draws."""

    def __init__(self) -> None:
        from .solver_imports import Solver, solve_and_account, solve_first_step, with_hours

        self._new_solver, self._solve_and_account = Solver, solve_and_account
        self._solve_first_step, self._with_hours = solve_first_step, with_hours
        self._pulse = Pulse()
        self._solver = self._new_solver(Settings())
        self._job: Job | None = None
        self._problem: Problem
        self._recent: deque[tuple[str, Outcome, Solution]] = deque(maxlen=_KEPT_OPTIMA)

    def ready(self) -> None:
        """Returns once Ray has found this actor a place."""

    def handover(self) -> tuple[str | None, object]:
        return self._job.structure if self._job else None, self._solver.handover()

    def try_fleet(
        self, job: Job, settings: Settings, references: list[Any], pulse_key: str
    ) -> tuple[Outcome, None]:
        """The references are to the job's sources."""
        from .solver_imports import try_fleet

        self._pulse.start(pulse_key)
        self._job, self._solver = None, self._new_solver(settings, None, self._pulse)
        return try_fleet(job, ray.get(references), self._solver), None

    def solve(
        self,
        job: Job,
        power_gw: float,
        settings: Settings,
        keep_hourly: bool,
        references: list[Any],
        pulse_key: str,
        has_twin: bool = False,
    ) -> tuple[Outcome | FirstStep, float | None]:
        """The outcome, and q* less its cost if q* has been published by then.

        At 0 GW, where a baseline is the same problem, only the first step is solved.
        """
        self._pulse.start(pulse_key)
        source_reference, baseline_reference, handover_reference = references
        last, self._job = self._job, None
        if last is None or last.structure != job.structure:
            structure, handover = _if_ready(handover_reference, _WAIT_FOR_HANDOVER_S) or ("", None)
            if structure != job.structure:
                handover = (
                    self._solver.guess()
                    if last and last.warm_start_group == job.warm_start_group
                    else None
                )
            self._solver = self._new_solver(settings, handover, self._pulse)
        if job != last:
            self._problem = job.recipe.problem(ray.get(source_reference))
        problem, self._job = self._problem.at(power_gw * MW_PER_GW), job
        if has_twin:
            return self._solve_first_step(self._solver, problem, job.is_of_base_run), None
        outcome = self._outcome(job, power_gw, problem, keep_hourly)
        baseline_cost_usd_yr = _if_ready(baseline_reference, 0)
        if baseline_cost_usd_yr is None or outcome.system_cost_usd_yr is None:
            return outcome, None
        return outcome, baseline_cost_usd_yr - outcome.system_cost_usd_yr

    def _outcome(self, job: Job, power_gw: float, problem: Problem, keep_hourly: bool) -> Outcome:
        part = job.part(power_gw)
        for own, outcome, solution in self._recent:
            if keep_hourly and own == part:
                return self._with_hours(outcome, solution)
        outcome = self._solve_and_account(self._solver, problem, keep_hourly, job.is_of_base_run)
        is_kept = job.is_of_base_run and power_gw and not keep_hourly
        if is_kept and outcome.status == OPTIMAL and self._solver.last:
            self._recent.append((part, outcome, self._solver.last))
        return outcome


def _if_ready(reference: Any, timeout_s: float) -> Any:
    """None if the object is late or its maker has died."""
    try:
        if reference is not None and ray.wait([reference], timeout=timeout_s)[0]:
            return ray.get(reference)
    except ray.exceptions.RayError:
        pass
    return None
