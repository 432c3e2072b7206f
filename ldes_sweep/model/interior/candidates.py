"""Screening and pricing of candidates, the plants and stores that may be built.

A point is solved without the candidates that were far from paying at its neighbour. As in column
generation, each is then priced at the new duals, in a small program of its own. That extends the
lower bound to the whole problem, or shows that the candidate must join.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arrays import Floats, Mask
from ..compiled.layout import Decision
from ..compiled.program import DecisionLimits
from ..compiled.region import Region
from ..formulation.capacity import STORE_SIZES
from .convergence import Converged, StallError, iterations
from .dual_bound import DualBound, dual_bound, lagrangian_plane
from .iterate import Start
from .predictor_corrector import PredictorCorrector
from .restriction import restricted
from .stepwise import CONSTANT, StepProgram, compact

Candidate: TypeAlias = tuple[int, ...]
"""The numbers of the decisions that size one unit."""

_AMPLE_MARGIN = 0.3
"""Pricing stops once it has proven a margin this large."""
_MARGIN_PRECISION = 0.02
_TRIAL_SIZE = 10
"""The size that is priced: a tenth of peak demand. The margin is the same at any size."""


@dataclass(frozen=True, eq=False)
class Price:
    """The result of pricing one candidate."""

    margin: float
    """A lower bound on its reduced cost, as a share of its investment. Below zero, it may pay."""
    duals: Mapping[int, Floats]
    """The duals of the candidate's own rows, which prove the margin."""


def candidates_of(decisions: Sequence[Decision], cost: Floats) -> list[Candidate]:
    """Return the decisions of each unit that costs money to build.

    Lines are not among them: what a line earns jumps as soon as others are built.
    """
    units: dict[object, list[int]] = defaultdict(list)
    for number, (family, name) in enumerate(decisions):
        if family not in ("line_built_mw", "size_excess"):
            units[name if family in STORE_SIZES else number].append(number)
    return [tuple(own) for own in units.values() if cost[own].min() >= 0 < cost[own].max()]


def traces(
    found: Converged, region: Region, candidates: Iterable[Candidate], cost: Floats, size: float
) -> tuple[Mask, Mask]:
    """Return masks of the decisions that converge to their lower bound, and to their upper bound.

    An interior iterate never reaches a bound, so it leaves a trace of each unbuilt candidate. A
    decision counts as converging if it is within `size` strides of the bound, and its distance has
    halved while the complementarity fell to a tenth.
    """

    def approach(limit: Floats) -> Mask:
        now, before = np.abs([found.decisions - limit, found.earlier_decisions - limit])
        strides = now / np.where(cost == 0, 1, region.stride)
        return np.asarray((strides <= size) & (now <= before / 2))

    at_lower = approach(region.lower)
    for own in map(list, candidates):
        # A size that costs nothing goes anywhere, so it follows the unit's other sizes.
        at_lower[own] |= at_lower[own][cost[own] > 0].all()
    return at_lower, approach(region.upper) & ~at_lower & ~region.has_big_m


def of_whole_units(at_lower: Mask, candidates: Iterable[Candidate]) -> Mask:
    """Return the mask without the sizes of units that are marked only in part.

    A tiny store may be real, and its power may still be falling when its energy has settled.
    """
    whole = at_lower.copy()
    for own in map(list, candidates):
        whole[own] = at_lower[own].all()
    return whole


def prices(
    program: StepProgram,
    region: Region,
    candidates: Sequence[Candidate],
    bound: DualBound,
    deadline: float,
) -> dict[Candidate, Price]:
    """Return each candidate's price, with the rows that it shares relaxed at that bound's duals."""
    by_row, duals = program.by_row(), bound.duals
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
        is_shared = shared_rows(region, candidate)
        own_slopes = slopes - (bound.row_duals * is_shared) @ region.matrix
        part.cost = {n: float(own_slopes[n]) for n in candidate}
        found[candidate] = _price(part, region, candidate, np.abs(cost), deadline)
    return found


def shared_rows(region: Region, candidate: Candidate) -> Mask:
    """Return the rows among the decisions that hold its sizes and others, as mandates do."""
    own = np.isin(np.arange(len(region.lower)), candidate)
    entries = abs(region.matrix)
    return np.asarray((entries @ own > 0) & (entries @ ~own > 0))


def _own_part(
    program: StepProgram, by_row: Mapping[int, Iterable[tuple[int, int]]], candidate: Candidate
) -> StepProgram:
    """Return a candidate's subproblem: the columns that its sizes bound, and their own rows."""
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
    """Return the price from minimising the subproblem's reduced cost at a fixed investment.

    That normalisation leaves the mix of its sizes free, such as a store's power and energy.
    """
    outlay = _TRIAL_SIZE * cost.max()
    upper = np.zeros(len(cost))
    upper[list(candidate)] = 1e3 * _TRIAL_SIZE * region.stride[list(candidate)]
    rows = np.flatnonzero((abs(region.matrix) @ upper > 0) & ~shared_rows(region, candidate))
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
        method = PredictorCorrector(restricted(part, limits), region.stride, Start())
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
