"""Simpler problems for a point with no neighbour. Only where to start comes from them."""

import math
from dataclasses import replace

import numpy as np

from .system import Problem, Store, System

_SAMPLE_FROM_HOURS = 2000
_SAMPLE_EVERY_DAYS = 7
_ROUGH_STEP_H = 3
_ROUGH_YEARS_FROM_H = 20_000
_SEASONAL_FROM_H = 24
COST_STEP = 0.05
"""For a start, generators whose costs differ by less than this share may count as one."""


def can_be_sampled(system: System) -> bool:
    return system.hours >= _SAMPLE_FROM_HOURS and system.step_h <= 24


def simpler_problems(problem: Problem) -> list[Problem]:
    """Whose optima lead towards this one's: every seventh day, then perhaps all, in long steps."""
    system, ldes, every = problem.system, problem.ldes, _SAMPLE_EVERY_DAYS
    factor = max(1, round(_ROUGH_STEP_H / system.step_h))
    rough = _with_rounded_costs(replace(problem, system=system.coarsened(factor)))
    day = np.arange(rough.system.steps) * rough.system.step_h // 24
    sample = Problem(
        rough.system.during(day % every == every // 2),
        problem.policy,
        ldes and replace(ldes, duration_h=ldes.duration_h / every),
    )
    return [sample, rough] if factor > 1 and _sample_misleads(problem) else [sample]


def seasonal_candidates(problem: Problem) -> list[Store]:
    """The stores that may be built, and may hold more than a day."""
    stores = [s for s in problem.system.stores if problem.policy.build_limit_mw(s) > 0]
    return [s for s in stores if (s.max_duration_h or s.duration_h) > _SEASONAL_FROM_H]


def _sample_misleads(problem: Problem) -> bool:
    """Several years are sized by their worst weeks, and a seasonal store by the days between."""
    return problem.system.hours > _ROUGH_YEARS_FROM_H or bool(seasonal_candidates(problem))


def _with_rounded_costs(problem: Problem) -> Problem:
    """So that a large fleet falls into a few pools."""

    def rounded(cost: float | str) -> float | str:
        if isinstance(cost, str) or cost <= 0:
            return cost
        return math.exp(round(math.log(cost) / COST_STEP) * COST_STEP)

    generators = tuple(
        replace(unit, variable_cost_per_mwh=rounded(unit.variable_cost_per_mwh))
        for unit in problem.system.generators
    )
    return replace(problem, system=replace(problem.system, generators=generators))
