"""The termination test: iterate until a feasible cost is within a gap of a proven lower bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..highs import SolveError, check_deadline
from .dual_bound import DualBound
from .iterate import Iterate
from .predictor_corrector import PRIMAL_TOLERANCE, PredictorCorrector

_MOST_ITERATIONS = 300
_PATIENCE = 30
"""It is a stall if neither complementarity nor infeasibility halves in so many iterations."""
_NEAR_GAPS = 5
"""A bound is computed only once the complementarity is within so many allowed gaps."""
_MOST_FUTILE_STEPS = 2
_SHRINKING_LOSS = 0.07
"""The share of the allowed gap that shrinking the duals may take from the bound."""


class StallError(SolveError):
    """The iterations lead to no proven optimum."""


@dataclass(frozen=True, eq=False)
class Converged:
    """A primal feasible iterate with its cost, and the best lower bound that was found."""

    bound: DualBound
    iterate: Iterate
    decisions: Floats
    earlier_decisions: Floats
    """The decisions when the complementarity was last over ten times as large, or at the start."""

    @property
    def cost(self) -> float:
        """The iterate's cost, which is an upper bound on the optimum."""
        return self.iterate.cost


def iterations(
    method: PredictorCorrector, deadline: float, least_complementarity: Callable[[], float]
) -> Iterator[None]:
    """Step the method, yielding before each step so that the caller can test it and stop.

    Raises StallError if the numbers overflow, progress stops or the iterations run out.
    """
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
        with np.errstate(all="ignore"):  # The next round reports any overflow.
            method.step(least_complementarity())
    raise StallError(f"the gap did not close in {_MOST_ITERATIONS} iterations")


def converge(
    method: PredictorCorrector,
    prove: Callable[[PredictorCorrector], DualBound],
    allowed_gap: Callable[[float], float],
    watch: Callable[[float], None],
    deadline: float,
) -> Converged:
    """Return the cheapest feasible iterate, once it is within the allowed gap of the best bound.

    The two may come from different iterations. `prove` returns a lower bound from the current
    duals, `allowed_gap` returns the absolute gap for a cost, and `watch` is told the
    complementarity in allowed gaps. Raises StallError if complementarity vanishes and the bound
    still falls short.
    """
    history: list[tuple[float, Floats]] = []
    best: Converged | None = None
    bound, unproven = None, 0

    def least_complementarity() -> float:
        """Return a floor for the centring target, which is higher while the iterate is infeasible.

        While mu stands still, full steps are possible, and those remove the primal residuals.
        Where they do not, the duals are drifting in proportion to mu, as under an equality that is
        written as two limits, and the dual regularisation turns that into residuals.
        """
        is_held = (
            method.infeasibility >= PRIMAL_TOLERANCE and method.futile_steps < _MOST_FUTILE_STEPS
        )
        return allowed_gap(method.cost) / (4 if is_held else 100)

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
            best = Converged(bound, method.iterate(), decisions, wider[-1][1])
        if best and best.cost - bound.cost <= gap:
            return replace(best, bound=bound)
        unproven += is_feasible and method.complementarity < gap / 30
        if unproven > 3:
            break
    raise StallError("its duals do not prove its cost")
