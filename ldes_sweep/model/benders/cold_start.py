"""Start with no neighbour, from simpler problems. Only the starting point comes from them."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..compiled.stages import Stages, split
from ..compiled.stencil import compile_by_stencil
from ..highs import InfeasibleError
from ..memory import return_freed_memory
from ..pools import reduced
from ..system import Floats, Problem
from .penalties import Penalties
from .simplex.chunks import COST_STEP, Chunks, chunk_count
from .simplex.dispatch import Dispatcher

_COARSER_BY = 6
_SAMPLE_EVERY_DAYS = 7
_ROUGH_STEP_H = 3
_ROUGH_YEARS_FROM_H = 20_000
_SEASONAL_FROM_H = 24


def first_dispatcher(
    problem: Problem, stages: Stages, decisions: Floats, deadline: float
) -> Dispatcher:
    """A coarser year guesses the links between chunks, and the chunks give a basis."""
    chunks = Chunks(stages, decisions, _coarse_values(problem, stages, decisions, deadline))
    basis, links = chunks.joined_basis(deadline), chunks.links
    held = chunks.values[links]
    del chunks
    dispatcher = Dispatcher(stages, decisions, basis)
    return_freed_memory()
    dispatcher.release(links, held, deadline)
    return dispatcher


def _coarse_values(problem: Problem, stages: Stages, decisions: Floats, deadline: float) -> Floats:
    guess = np.zeros(len(stages.cost))
    if chunk_count(stages.steps) == 1:
        return guess
    with suppress(InfeasibleError):  # Averaged minimums can exceed a budget.
        rough = replace(problem, system=problem.system.coarsened(_COARSER_BY))
        rough = _with_rounded_costs(rough)
        coarse = split(compile_by_stencil(rough, reduced(rough)), rough)
        Penalties(coarse)
        scale = stages.power_unit_mw / coarse.power_unit_mw
        dispatcher = first_dispatcher(rough, coarse, decisions * scale, deadline)
        values = dispatcher.solve(decisions * scale, deadline)[0].values / scale
        within = np.minimum(np.arange(stages.steps) // _COARSER_BY, coarse.steps - 1)
        theirs = coarse.layout.by_family(values)
        for name, family in stages.layout.by_family(guess).items():
            if len(family) == len(theirs[name]):
                family[:] = theirs[name][:, within]
    return guess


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


def _sample_misleads(problem: Problem) -> bool:
    """Several years are sized by their worst weeks, and a seasonal store by the days between."""
    candidates = [s for s in problem.system.stores if problem.policy.build_limit_mw(s) > 0]
    longest_h = max((s.max_duration_h or s.duration_h for s in candidates), default=0)
    return problem.system.hours > _ROUGH_YEARS_FROM_H or longest_h > _SEASONAL_FROM_H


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
