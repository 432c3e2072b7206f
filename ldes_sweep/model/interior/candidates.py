"""Which candidates an optimum leaves unbuilt, and how far each is from paying.

A point is solved without those that were far from paying at its neighbour. Pricing them at the new
duals then keeps the bound true for the whole problem.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, vstack

from ..compiled.layout import Decision
from ..compiled.program import DecisionLimits
from ..compiled.region import Region
from ..formulation.capacity import STORE_SIZES
from ..system import Floats, Mask
from .convergence import Converged, StallError, iterations
from .dual_bound import dual_bound, lagrangian_plane
from .iterate import Iterate
from .predictor_corrector import PredictorCorrector
from .restriction import restricted
from .stepwise import CONSTANT, StepProgram, compact

Candidate: TypeAlias = tuple[int, ...]
"""The decisions that size one unit."""

_SPECK = 1e-3
_AMPLE_MARGIN = 0.3
_MARGIN_PRECISION = 0.02
_TRIAL_SIZE = 10
"""A tenth of peak demand. A candidate's margin is the same at any size."""


@dataclass(frozen=True, eq=False)
class Price:
    margin: float
    """At least this share of its cost is not earned back. Below zero, it may pay."""
    duals: Mapping[int, Floats]
    """Of its own rows, which prove that."""


def candidates_of(decisions: Sequence[Decision], cost: Floats) -> list[Candidate]:
    """Lines are not among them: what a line earns jumps as soon as others are built."""
    units: dict[object, list[int]] = defaultdict(list)
    for number, (family, name) in enumerate(decisions):
        if family != "line_built_mw":
            units[name if family in STORE_SIZES else number].append(number)
    return [tuple(own) for own in units.values() if cost[own].min() >= 0 < cost[own].max()]


def traces(
    found: Converged, region: Region, candidates: Iterable[Candidate], cost: Floats, size: float
) -> tuple[Mask, Mask]:
    """The decisions that are on their way to their lower limit, and to their upper one.

    They are within `size` strides of it, and have been closing in about as fast as the gap.
    """

    def approach(limit: Floats) -> Mask:
        now, before = np.abs([found.decisions - limit, found.earlier_decisions - limit])
        strides = now / np.where(cost == 0, 1, region.stride)
        pace = np.where(strides < _SPECK, 0.5, min(2 * found.narrowing, 0.5))
        return np.asarray((strides <= size) & (now <= pace * before))

    at_lower = approach(region.lower)
    for own in map(list, candidates):
        # A size that costs nothing goes anywhere, so it follows the unit's other sizes.
        at_lower[own] |= at_lower[own][cost[own] > 0].all()
    return at_lower, approach(region.upper) & ~at_lower & ~region.has_big_m


def prices(
    program: StepProgram,
    region: Region,
    candidates: Sequence[Candidate],
    duals: Mapping[int, Floats],
    deadline: float,
) -> dict[Candidate, Price]:
    """Let each candidate make the most of the duals of the rows that it shares with others."""
    by_row = program.by_row()
    own_parts = {c: _own_part(program, by_row, c) for c in candidates}
    taken_rows = {row for part in own_parts.values() for row in part.rhs}
    taken_columns = {number for part in own_parts.values() for number in part.columns}
    shared = {row: dual for row, dual in duals.items() if row not in taken_rows}
    others = {n: column for n, column in program.columns.items() if n not in taken_columns}
    _, slopes = lagrangian_plane(replace(program, columns=others), len(region.lower), shared)

    found = {}
    for candidate, part in own_parts.items():
        cost = np.zeros(len(slopes))
        cost[list(candidate)] = [program.cost[n] for n in candidate]
        for number, column in part.columns.items():
            entries = {key: entry for key, entry in column.entries.items() if key[0] in part.rhs}
            reduced = compact(program.reduced_cost(column, shared))
            part.columns[number] = replace(column, cost=reduced, entries=entries)
        part.cost = {n: float(slopes[n]) for n in candidate}
        found[candidate] = _price(part, region, candidate, np.abs(cost), deadline)
    return found


def _own_part(
    program: StepProgram, by_row: Mapping[int, Iterable[tuple[int, int]]], candidate: Candidate
) -> StepProgram:
    """The columns that have no room without the candidate, and the rows that hold only those."""
    sizes, columns = set(candidate), program.columns
    own = {n for n, column in columns.items() if column.upper is not None and not column.upper}
    sized = {n for n, column in columns.items() if column.upper and column.upper.keys() <= sizes}
    limits = {}
    for row in {row for n in sized for row, _ in columns[n].entries}:
        held = {n for n, _ in by_row[row] if columns[n].slack_of is None}
        if held <= sized | own and program.rhs[row].keys() <= {*sizes, CONSTANT}:
            limits[row] = program.rhs[row]
    numbers = sized | {n for n, column in columns.items() if column.slack_of in limits}
    return StepProgram(program.steps, {n: columns[n] for n in sorted(numbers)}, limits, {})


def _price(
    part: StepProgram, region: Region, candidate: Candidate, cost: Floats, deadline: float
) -> Price:
    """The least net cost of any mix of its sizes that has one and the same price."""
    outlay = _TRIAL_SIZE * cost.max()
    upper = np.zeros(len(cost))
    upper[list(candidate)] = 1e3 * _TRIAL_SIZE * region.stride[list(candidate)]
    rows = np.flatnonzero(abs(region.matrix) @ upper)
    limits = DecisionLimits(
        0 * upper,
        upper,
        csr_array(vstack([region.matrix[rows], csr_array(cost[None] / cost.max())])),
        np.append(region.row_lower[rows], _TRIAL_SIZE),
        np.append(region.row_upper[rows], _TRIAL_SIZE),
    )
    # A size that costs nothing must not gain at all, since it could grow without the others.
    proving = replace(limits, upper=np.where(cost == 0, 1e8 * upper, upper))
    best = dual_bound(part, proving, {})
    if part.rhs and best.cost < _AMPLE_MARGIN * outlay:
        method = PredictorCorrector(restricted(part, limits), region.stride, Iterate())
        with suppress(StallError):  # The margin so far is proven. If too low, the candidate joins.
            for _ in iterations(method, deadline, lambda: 0):
                if method.complementarity < outlay:
                    best = max(
                        best, dual_bound(part, proving, method.duals()), key=lambda b: b.cost
                    )
                precision = _MARGIN_PRECISION / (1 if best.cost > 0 or method.cost < 0 else 100)
                if (
                    best.cost > _AMPLE_MARGIN * outlay
                    or method.complementarity < precision * outlay
                ):
                    break
    return Price(best.cost / outlay, best.duals)
