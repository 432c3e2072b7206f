"""Try a fixed fleet: under outages, with more load, or with limited foresight."""

import json
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import singledispatch
from typing import Any

from ...model import accounts
from ...model.adequacy.capability import capability
from ...model.adequacy.foresight import LimitedForesight
from ...model.adequacy.loss_of_load import loss_of_load
from ...model.highs import InfeasibleError, SolveError
from ...model.hourly_accounts import EARNINGS
from ...model.problem import Problem
from ...model.solution import Solution
from ...model.solver import Solver
from ..planning.jobs import CapabilityJob, ForesightJob, Job, OutageJob
from ..planning.outcome import OPTIMAL, Outcome
from ..variants.variant import Variant
from .solving import outcome_of

_OF_PERFECT_FORESIGHT = (
    *EARNINGS,
    "co2_shadow_price_usd_per_t",
    "clean_shadow_price_usd_per_mwh",
)


def try_fleet(job: Job, weathers: Sequence[Variant], solver: Solver) -> Outcome:
    started = time.monotonic()
    try:
        outcome = _tried(job, weathers, solver)
    except SolveError as error:
        outcome = Outcome(error.status, str(error))
    return replace(outcome, solve_seconds=time.monotonic() - started)


@singledispatch
def _tried(job: Job, weathers: Sequence[Variant], solver: Solver) -> Outcome:
    raise TypeError(f"{job.label(0)} is no trial")


@_tried.register
def _under_outages(job: OutageJob, weathers: Sequence[Variant], solver: Solver) -> Outcome:
    problem = job.recipe.adequacy_problem(weathers[0])
    found = loss_of_load(problem, job.histories, solver.deadline())
    return Outcome(OPTIMAL, measures=json.dumps(asdict(found)))


@_tried.register
def _with_more_load(job: CapabilityJob, weathers: Sequence[Variant], solver: Solver) -> Outcome:
    years = [
        (job.recipe.adequacy_problem(weather), histories)
        for weather, (_, histories) in zip(weathers, job.years, strict=True)
    ]
    found = capability(years, job.unserved_share, solver.deadline())
    return Outcome(OPTIMAL, measures=json.dumps(asdict(found)))


@_tried.register
def _with_less_foresight(job: ForesightJob, weathers: Sequence[Variant], solver: Solver) -> Outcome:
    """The outcome is that of perfect foresight. Its measures are the totals at each fill level."""
    rules: list[dict[str, Any]] = []

    def solve(problem: Problem) -> Solution:
        perfect = solver.solve(problem)
        if job.foresight_h < problem.system.hours - 1e-6:
            limited = LimitedForesight(perfect, job.foresight_h, job.prices)
            levels = job.fill_levels if limited.has_long_stores else (None,)
            rules.extend({"fill_level": n} | _totals(limited, n, solver) for n in levels)
        return perfect

    outcome = outcome_of(solver, solve, job.recipe.problem(weathers[0]), False, False)
    return replace(outcome, measures=json.dumps(rules))


def _totals(limited: LimitedForesight, fill_level: float | None, solver: Solver) -> dict[str, Any]:
    try:
        solution, operation = limited.operated(fill_level or 0, solver.deadline())
    except InfeasibleError as error:
        return {"status": error.status, "message": str(error)}
    return {
        "status": OPTIMAL,
        "message": "; ".join(solution.caveats) or None,
        "system_cost_usd_yr": solution.cost_usd_yr,
        "lower_bound_usd_yr": solution.lower_bound_usd_yr,
        **accounts.totals(solution, operation),
        **dict.fromkeys(_OF_PERFECT_FORESIGHT),
    }
