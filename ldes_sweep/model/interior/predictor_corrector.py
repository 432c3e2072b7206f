"""Mehrotra's predictor-corrector method, from an infeasible start.

For hourly columns x and decisions z, it follows the central path to mu = 0:

    A x = b + T z,   x + v = u + U z,   G z = g      primal feasibility
    A'y + s - w = c                                  dual feasibility of the columns
    f + T'y - U'w - G'q - s_z + w_z = 0              dual feasibility of the decisions
    x s = v w = mu, and likewise for z's bounds      complementarity

Each direction is computed as an earlier one plus a correction, whose right-hand side is the
residual that the earlier one leaves. So the predictor, the corrector and iterative refinement are
one operation, `_corrected`, and each also removes the rounding error of the solve before it.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..scales import PEAK_DEMAND
from . import column_kernels as kernels
from .column_kernels import Centring, StepLength
from .iterate import Iterate, Start, starting_point
from .newton import NewtonSystem
from .packed import packed_program
from .restriction import Restriction
from .shrinking import Shrinking
from .stepwise import CONSTANT

PRIMAL_TOLERANCE = 1e-7
"""The largest primal residual that counts as feasible: 1e-9 of peak demand, which is 100."""
_FRACTION_TO_BOUNDARY = 0.9
_BOLD_REACH, _BOLD_LENGTH = 20, 0.8
"""A bold step is up to REACH times the usual step length, and at most LENGTH."""
_KEPT_VALUE, _KEPT_DUAL = 0.4, 0.2
"""A bold step clips a variable at this share of its value. Later steps remove the residual."""
_BOLD_FALL = 4.0
"""In a bold step's second-order term, a variable falls by at most so many times its value."""
_NEAR_FLOOR = 3
"""Within so many times the floor on complementarity, a bold step only centres."""
_LEAST_SIGMA, _MOST_BOLD_SIGMA, _MOST_CAREFUL_SIGMA = 0.02, 0.1, 0.5
"""The range of the centring parameter. A careful step is the usual one, short of every bound."""
_MOST_REFINEMENTS = 3
_AFFINE_SCALING = Centring(0.0)
"""The predictor aims at zero complementarity."""
_REFINEMENT = Centring(0.0, weight=0.0)
"""Iterative refinement corrects the linear equations alone."""


class _Residuals(NamedTuple):
    """The residuals of the equations that join columns. The kernels see to each column's own."""

    primal: Floats
    """b + T z - A x, as rows by steps."""
    dual: Floats
    """f + T'y - U'w - G'q - s_z + w_z, for each decision."""
    first_stage: Floats
    """g - G z."""


@dataclass(frozen=True, eq=False)
class _Direction:
    """A search direction: the change of every primal and dual variable in a full step."""

    columns: Floats
    """(dx, dv, ds, dw), as columns by those four by steps."""
    decisions: Floats
    """The same four changes, by decisions."""
    duals: Floats
    first_stage_duals: Floats
    residuals: _Residuals
    """Those that would remain after a full step."""
    max_lengths: Floats = field(default_factory=lambda: np.zeros(2))
    """The ratio test: the primal and dual step lengths at which a variable first reaches zero."""
    complementarity_terms: Floats = field(default_factory=lambda: np.zeros(3))
    """s'dx, x'ds and dx'ds, summed over all pairs of a variable and its dual."""

    def lengths(self, share: float = 1) -> tuple[float, float]:
        """Return the primal and dual step lengths: this share of the way to a bound, at most 1."""
        primal, dual = np.minimum(share * self.max_lengths, 1).tolist()
        return primal, dual


class PredictorCorrector:
    """The current iterate of a linear program, which `step` moves along the central path."""

    def __init__(self, restriction: Restriction, stride: Floats, start: Start) -> None:
        """Start at or near `start`. `stride` is the scale of each decision, for a cold start."""
        self.restriction, self._is_bold = restriction, start.is_bold
        self.futile_steps = 0
        """How many full steps have neither met the rows nor halved the infeasibility."""
        program, free = restriction.program, restriction.free
        self._columns, self._rhs = packed_program(program, len(free.upper))
        self._decision_cost = np.array([program.cost[n] for n in range(len(free.upper))])
        self._shrinking = Shrinking(program, len(free.upper))
        self._newton = NewtonSystem(program, free.matrix)
        self._state, self._decisions = starting_point(restriction, stride, start)
        self._duals = np.zeros((len(program.rhs), program.steps))
        for own, row in zip(self._duals, program.rhs, strict=True):
            own[:] = start.iterate.duals.get(row, 0)
        self._first_stage_duals = np.array(
            [start.iterate.first_stage_duals.get(row, 0.0) for row in free.rows.tolist()]
        )
        boxed = self._columns.boxed
        self._pairs = program.steps * (len(boxed) + boxed.sum()) + 2 * len(free.upper)
        self._advance(np.zeros(self._state.shape), StepLength(0.0), StepLength(0.0))

    @property
    def infeasibility(self) -> float:
        """The largest primal residual, of a row or of an upper bound."""
        residuals = self._base_direction.residuals
        rows = max(np.abs(r).max(initial=0) for r in (residuals.primal, residuals.first_stage))
        return max(float(rows), self._bound_residual)

    @property
    def infeasibility_cost(self) -> float:
        """The sum of |residual * dual| over the rows: about what it would cost to meet them."""
        residuals = self._base_direction.residuals
        own = np.abs(residuals.first_stage) @ np.abs(self._first_stage_duals)
        return float(np.abs(residuals.primal * self._duals).sum() + own)

    def decisions(self) -> Floats:
        """Return all decisions of the unrestricted program, including the fixed ones."""
        return self.restriction.free.all_decisions(self._decisions[0])

    def duals(self) -> dict[int, Floats]:
        """Return a copy of the hourly rows' duals y, by row number."""
        return dict(zip(self.restriction.program.rhs, self._duals.copy(), strict=True))

    def allow_loss(self, loss: float) -> None:
        """Choose how far `shrunk_duals` shrink, so that their bound is lower by about `loss`."""
        self._shrinking.allow(loss, self.cost, self._decisions[0])

    def shrunk_duals(self) -> dict[int, Floats]:
        """Return the duals y, scaled down slightly so that rounding cannot ruin their bound."""
        duals = (1 - self._shrinking.share) * self._duals
        return dict(zip(self.restriction.program.rhs, duals, strict=True))

    def iterate(self) -> Iterate:
        """Return a copy of the current iterate, from which a like program can start warm."""
        program, free = self.restriction.program, self.restriction.free
        return Iterate(
            dict(zip(program.columns, self._state.copy(), strict=True)),
            self.restriction.fixed,
            dict(zip(free.numbers.tolist(), self._decisions.T.copy(), strict=True)),
            self.duals(),
            dict(zip(free.rows.tolist(), self._first_stage_duals.tolist(), strict=True)),
            self.cost,
        )

    def step(self, least_complementarity: float) -> None:
        """Do one iteration, which aims at no less than this total complementarity."""
        self._factorise()
        direction = self._refined(self._direction(least_complementarity))
        lengths = direction.lengths(_FRACTION_TO_BOUNDARY)
        if self._is_inaccurate(direction):
            self._newton.regularise_more()
            self.futile_steps += min(lengths) == 1
        self._move_along(direction, *map(self._step_length, lengths, (_KEPT_VALUE, _KEPT_DUAL)))

    def _direction(self, least_complementarity: float) -> _Direction:
        """Return the corrected predictor, or near the floor a direction that only centres.

        There a predictor, which aims at zero, would make the clipped variables swing to and fro.
        """
        if self._is_bold and self.complementarity < _NEAR_FLOOR * least_complementarity:
            return self._corrected(
                self._base_direction, Centring(least_complementarity / self._pairs)
            )
        predictor = self._corrected(self._base_direction, _AFFINE_SCALING)
        sigma = self._centring_parameter(predictor)
        centring = Centring(max(sigma * self.complementarity, least_complementarity) / self._pairs)
        return self._corrected(
            predictor, centring._replace(most_fall=_BOLD_FALL) if self._is_bold else centring
        )

    def _factorise(self) -> None:
        """Factorise the Newton system at the current iterate, for all of this step's solves."""
        value, slack, dual, upper_dual = self._decisions
        # The mean cost of power, which holds whatever the unit of money.
        price = (abs(self.cost) + self.complementarity) / (PEAK_DEMAND * self._duals.shape[1])
        self._newton.factorise(self._state, dual / value + upper_dual / slack, price)

    def _centring_parameter(self, predictor: _Direction) -> float:
        """Return sigma = (mu_aff / mu)^2, clipped, where the predictor would reach mu_aff."""
        primal, dual = predictor.lengths()
        change = np.dot([primal, dual, primal * dual], predictor.complementarity_terms)
        most = _MOST_BOLD_SIGMA if self._is_bold else _MOST_CAREFUL_SIGMA
        return float(np.clip((1 + change / self.complementarity) ** 2, _LEAST_SIGMA, most))

    def _is_inaccurate(self, direction: _Direction) -> bool:
        """Return whether a full step would neither meet the rows nor halve the infeasibility."""
        left = np.abs(direction.residuals.primal).max(initial=0)
        return bool(left > max(PRIMAL_TOLERANCE, self.infeasibility / 2))

    def _move_along(self, direction: _Direction, primal: StepLength, dual: StepLength) -> None:
        """Move all primal variables by one step length, and all dual variables by the other."""
        self._move_decisions(direction.decisions, primal.length, dual.length)
        self._duals += dual.length * direction.duals
        self._first_stage_duals += dual.length * direction.first_stage_duals
        self._advance(direction.columns, primal, dual)

    def _step_length(self, safe_length: float, kept_share: float) -> StepLength:
        """Return the step to take, given the one that stays short of every bound.

        A few hours, whose prices are about to leap, would block the step of all the others. A bold
        step goes past them, and clips the variables that block it.
        """
        if not self._is_bold or safe_length >= _BOLD_LENGTH:
            return StepLength(safe_length)
        return StepLength(min(_BOLD_REACH * safe_length, _BOLD_LENGTH), kept_share)

    def _move_decisions(self, move: Floats, primal: float, dual: float) -> None:
        """Step the decisions, each clipped short of its bounds, and restore z + slack = z_max."""
        state, lengths = self._decisions, np.array([[primal], [primal], [dual], [dual]])
        state += np.maximum(lengths * move, -_FRACTION_TO_BOUNDARY * state)
        state[:2] *= self.restriction.free.upper / state[:2].sum(axis=0)

    def _refined(self, direction: _Direction) -> _Direction:
        """Return the direction after iterative refinement, for as long as that is of use."""
        error = self._relative_error(direction)
        for _ in range(_MOST_REFINEMENTS):
            if error <= 1:
                break
            other = self._corrected(
                replace(direction, columns=direction.columns.copy()), _REFINEMENT
            )
            before, error = error, self._relative_error(other)
            direction = other if error < before else direction
            if error > 0.7 * before:
                break
        return direction

    def _relative_error(self, direction: _Direction) -> float:
        """Return the direction's larger residual, primal or dual, scaled so that 1 is harmless."""
        residuals = direction.residuals
        primal = np.abs(residuals.primal).max(initial=0) / max(1e-8, 0.01 * self.infeasibility)
        dual = np.abs(residuals.dual) @ self._decisions[0] / (0.01 * self.complementarity)
        return float(max(primal, dual))

    def _corrected(self, old: _Direction, centring: Centring) -> _Direction:
        """Return `old` plus the Newton correction for its residuals and for the centring target.

        The complementarity equations get the right-hand side target - (x + dx)(s + ds), with dx and
        ds from `old`. If that is the predictor, this is Mehrotra's target - dx ds. The array
        `old.columns` is overwritten, and becomes the new direction's.
        """
        state, residuals = self._decisions, old.residuals
        regularisation = self._newton.primal_regularisation
        # Eliminate the columns and the bounds' duals, and solve for dy, dz and dq.
        activity, rents = self._blank_accumulators()
        kernels.add_right_side(
            self._columns, self._state, old.columns, centring, regularisation, activity, rents
        )
        r_centring = np.empty_like(state[:2])
        kernels.centring_residuals(centring, state, old.decisions, r_centring)
        r_lower, r_upper = r_centring / state[:2]
        duals, dz, first_stage_duals = self._newton.solve(
            residuals.primal - self._folded(activity),
            residuals.dual - r_lower + r_upper - rents[:-1],
            residuals.first_stage,
        )

        # Substitute back: first for the decisions' slacks and duals, then for the columns.
        moves = np.array([dz, -dz])
        decisions = old.decisions + np.vstack([moves, (r_centring - state[2:] * moves) / state[:2]])
        activity, rents = self._blank_accumulators()
        changes = np.append(dz, 0), _unfolded(duals)
        relative = (decisions / state).reshape(2, -1)
        by_primal, by_dual = np.vdot(decisions[:2], state[2:]), np.vdot(decisions[2:], state[:2])
        by_both = np.vdot(decisions[:2], decisions[2:])
        measures = np.array([*-relative.min(axis=1, initial=-1e-9), by_primal, by_dual, by_both])
        kernels.add_correction(
            self._columns,
            self._state,
            old.columns,
            centring,
            regularisation,
            *changes,
            activity,
            rents,
            measures,
        )
        duals, first_stage_duals = old.duals + duals, old.first_stage_duals + first_stage_duals
        change = self._residuals(decisions, duals, first_stage_duals, activity, rents, constant=0)
        remaining = _Residuals(*map(np.add, self._base_direction.residuals, change))
        return _Direction(
            old.columns,
            decisions,
            duals,
            first_stage_duals,
            remaining,
            1 / measures[:2],
            measures[2:],
        )

    def _advance(self, move: Floats, primal: StepLength, dual: StepLength) -> None:
        """Step the columns, then compute the new iterate's cost, complementarity and residuals.

        The array `move` is reused for the next base direction, which removes only the residuals of
        each column's own equations: x + v = u + U z and A'y + s - w = c.
        """
        state, (activity, rents) = self._decisions, self._blank_accumulators()
        point = np.append(state[0], 1), _unfolded(self._duals)
        cost, complementarity, self._bound_residual = kernels.take_step(
            self._columns, self._state, move, primal, dual, *point, activity, rents
        )
        """The sum of x s and v w over all pairs. At a feasible iterate it is the duality gap."""
        cost += self.restriction.program.cost[CONSTANT]
        self.cost = cost + float(self._decision_cost @ state[0])
        self.complementarity = complementarity + float(np.vdot(state[:2], state[2:]))
        """Their sum is the gap between the primal and dual costs, once all rows are met."""
        residuals = self._residuals(
            state, self._duals, self._first_stage_duals, activity, rents, constant=1
        )
        self._base_direction = _Direction(
            move, 0 * state, 0 * self._duals, 0 * self._first_stage_duals, residuals
        )

    def _residuals(
        self,
        decisions: Floats,
        duals: Floats,
        first_stage_duals: Floats,
        activity: Floats,
        rents: Floats,
        constant: int,
    ) -> _Residuals:
        """Return an iterate's residuals if `constant` is 1, or a direction's change in them if 0.

        `activity` is A x and `rents` is U'w, or their changes, as the kernels have summed them.
        """
        free, rhs, slopes = self.restriction.free, np.empty_like(duals), -rents
        kernels.apply_rhs(self._rhs, np.append(decisions[0], constant), duals, rhs, slopes)
        cost = self._decision_cost - self._shrinking.aimed_slopes
        own_slopes = constant * cost - decisions[2] + decisions[3]
        return _Residuals(
            np.subtract(rhs, self._folded(activity), out=rhs),
            slopes[:-1] + own_slopes - first_stage_duals @ free.matrix,
            constant * free.rhs - free.matrix @ decisions[0],
        )

    def _folded(self, activity: Floats) -> Floats:
        """Return the kernels' A x as rows by steps. The step after the last joins the first."""
        rows = activity.reshape(-1, self._duals.shape[1] + 1)
        rows[:, 0] += rows[:, -1]
        return rows[:, :-1]

    def _blank_accumulators(self) -> tuple[Floats, Floats]:
        """Return zeroed arrays in which the kernels sum A x and U'w."""
        rows, steps = self._duals.shape
        return np.zeros(rows * (steps + 1)), np.zeros(len(self._decision_cost) + 1)


def _unfolded(rows: Floats) -> Floats:
    """Return the rows' series end to end, each with its first step repeated after its last."""
    return np.hstack([rows, rows[:, :1]]).ravel()
