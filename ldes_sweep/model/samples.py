"""Simpler problems for a point with no neighbour. Only where to start comes from them."""

import math
from dataclasses import replace

import numpy as np

from .problem import Problem
from .system import System

_SAMPLE_FROM_HOURS = 2000
_SAMPLE_EVERY_DAYS = 7
_ALL_DAYS_FROM_HOURS = 20_000
_ROUGH_STEP_H = 3
COST_STEP = 0.05
"""For a start, generators whose costs differ by less than this share may count as one."""


def can_be_sampled(system: System) -> bool:
    return system.hours >= _SAMPLE_FROM_HOURS and system.timeline.length_h.max() <= 24


def simpler_problems(problem: Problem) -> list[Problem]:
    """Each one's optimum is a start for the next, and the last one's for this problem."""
    days, system = sampled_days(problem), problem.system
    # Several years are sized by their worst weeks, which a sample misses.
    if system.hours > _ALL_DAYS_FROM_HOURS and _steps_joined(system) > 1:
        return [days, _in_long_steps(problem)]
    return [days]


def sampled_days(problem: Problem) -> Problem:
    """Every seventh day, in long steps. Its optimum lies near this problem's."""
    rough, asset, every = _in_long_steps(problem), problem.asset, _SAMPLE_EVERY_DAYS
    day = (np.cumsum(length_h := rough.system.timeline.length_h) - length_h + 1e-6) // 24
    system = rough.system.during(day % every == every // 2)
    if asset:
        system, asset = asset.shortened(system, 1 / every)
    return Problem(system, problem.policy, asset)


def _steps_joined(system: System) -> int:
    return max(1, round(_ROUGH_STEP_H / system.timeline.mean_step_h))


def _in_long_steps(problem: Problem) -> Problem:
    system, count = problem.system, _steps_joined(problem.system)
    steps = system.steps // count * count
    system = system.during(slice(steps)).joined(np.arange(0, steps, count))
    return _with_rounded_costs(replace(problem, system=system))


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
