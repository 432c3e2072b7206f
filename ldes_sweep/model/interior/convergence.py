"""Follow a path until a point that meets the rows costs within a gap of a proven bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..highs import SolveError, check_deadline
from ..system import Floats
from .dual_bound import DualBound
from .iterate import Iterate
from .predictor_corrector import PRIMAL_TOLERANCE, PredictorCorrector

_MOST_ITERATIONS = 300
_PATIENCE = 30
"""A path has stalled if neither its gap nor its violation has halved in so many iterations."""
_NEAR_GAPS = 5
_SHRINKING_LOSS = 0.07


class StallError(SolveError):
    """The path leads to no proven optimum."""


@dataclass(frozen=True, eq=False)
class Converged:
    cost: float
    bound: DualBound
    iterate: Iterate
    decisions: Floats
    earlier_decisions: Floats
    narrowing: float
    """The gap, as a share of what it was at the earlier decisions: a tenth or a little less."""


def iterations(
    method: PredictorCorrector, deadline: float, least_complementarity: Callable[[], float]
) -> Iterator[None]:
    """Yields before each step, and raises once the path leads nowhere."""
    best, since = np.full(2, np.inf), 0
    for _ in range(_MOST_ITERATIONS):
        check_deadline(deadline)
        errors = np.array([method.complementarity, max(method.infeasibility, PRIMAL_TOLERANCE)])
        if not np.isfinite([method.cost, *errors]).all() or method.complementarity <= 0:
            raise StallError("its numbers ran out of range")
        is_better = errors < best / 2
        best[is_better], since = errors[is_better], 0 if is_better.any() else since + 1
        if since > _PATIENCE:
            raise StallError(f"it made no progress in {_PATIENCE} iterations")
        yield
        with np.errstate(all="ignore"):  # The next round reports it.
            method.step(least_complementarity())
    raise StallError(f"the gap did not close in {_MOST_ITERATIONS} iterations")


def converge(
    method: PredictorCorrector,
    prove: Callable[[PredictorCorrector], DualBound],
    allowed_gap: Callable[[float], float],
    watch: Callable[[float], None],
    deadline: float,
) -> Converged:
    """The best cost and the best bound may come from different iterations.

    `watch` is told the gap that remains, in allowed gaps.
    """
    history: list[tuple[float, Floats]] = []
    best: Converged | None = None
    bound, unproven = None, 0

    def least_complementarity() -> float:
        """While they stand still, whole steps are possible, and those meet the rows."""
        return allowed_gap(method.cost) / (100 if method.infeasibility < PRIMAL_TOLERANCE else 4)

    for _ in iterations(method, deadline, least_complementarity):
        gap = allowed_gap(method.cost)
        watch(method.complementarity / gap)
        method.allow_loss(_SHRINKING_LOSS * gap)
        history.append((method.complementarity, decisions := method.decisions()))
        if method.complementarity > _NEAR_GAPS * gap:
            continue
        bound = max(filter(None, (bound, prove(method))), key=lambda bound: bound.cost)
        is_feasible = (
            method.infeasibility < PRIMAL_TOLERANCE and method.infeasibility_cost < gap / 20
        )
        if is_feasible and (best is None or method.cost < best.cost):
            wider = [old for old in history if old[0] > 10 * method.complementarity] or history[:1]
            earlier_complementarity, earlier = wider[-1]
            narrowing = method.complementarity / earlier_complementarity
            best = Converged(method.cost, bound, method.iterate(), decisions, earlier, narrowing)
        if best and best.cost - bound.cost <= gap:
            return replace(best, bound=bound)
        unproven += is_feasible and method.complementarity < gap / 30
        if unproven > 3:
            break
    raise StallError("its duals do not prove its cost")
