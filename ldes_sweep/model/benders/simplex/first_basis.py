"""A dispatcher with a good first basis, found from a coarser year and from short chunks."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...compiled.stages import Stages, split
from ...compiled.stencil import compile_by_stencil
from ...highs import InfeasibleError
from ...memory import return_freed_memory
from ...pools import reduced
from ...samples import with_rounded_costs
from ...system import Floats, Problem
from ..dispatch import Dispatcher
from ..penalties import Penalties, PenaltyCaps
from .chunks import Chunks, chunk_count
from .dispatcher import SimplexDispatcher

_COARSER_BY = 6


def first_dispatcher(
    problem: Problem, stages: Stages, penalties: Penalties, decisions: Floats, deadline: float
) -> Dispatcher:
    """A coarser year guesses the links between chunks, and the chunks give a basis."""
    chunks = Chunks(
        stages, penalties, decisions, _coarse_values(problem, stages, decisions, deadline)
    )
    basis, links = chunks.joined_basis(deadline), chunks.links
    held = chunks.values[links]
    del chunks
    dispatcher = SimplexDispatcher(stages, penalties, decisions, basis)
    return_freed_memory()
    dispatcher.release(links, held, deadline)
    return dispatcher


def _coarse_values(problem: Problem, stages: Stages, decisions: Floats, deadline: float) -> Floats:
    guess = np.zeros(len(stages.cost))
    if chunk_count(stages.steps) == 1:
        return guess
    with suppress(InfeasibleError):  # Averaged minimums can exceed a budget.
        rough = replace(problem, system=problem.system.coarsened(_COARSER_BY))
        rough = with_rounded_costs(rough)
        coarse = split(compile_by_stencil(rough, reduced(rough)), rough)
        penalties = Penalties(coarse, PenaltyCaps())
        scale = stages.power_unit_mw / coarse.power_unit_mw
        dispatcher = first_dispatcher(rough, coarse, penalties, decisions * scale, deadline)
        values = dispatcher.solve(decisions * scale, deadline)[0].values / scale
        within = np.minimum(np.arange(stages.steps) // _COARSER_BY, coarse.steps - 1)
        theirs = coarse.layout.by_family(values)
        for name, family in stages.layout.by_family(guess).items():
            if len(family) == len(theirs[name]):
                family[:] = theirs[name][:, within]
    return guess
