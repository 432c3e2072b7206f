"""Follow the central path: Mehrotra's predictor and corrector, in steps that may be bold.

Every direction is an earlier one plus a correction, which also mends what the earlier one missed by
rounding. column_kernels.py names the parts of a state.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..system import Floats
from . import column_kernels as kernels
from .column_kernels import Centring, PackedColumns, StepLength
from .iterate import Iterate, starting_point
from .newton import NewtonSystem
from .packed import Packed, packed
from .restriction import Restriction
from .shrinking import Shrinking
from .stepwise import CONSTANT, Affine, StepProgram

PRIMAL_TOLERANCE = 1e-7
"""In the solvers' unit, so 1e-9 of peak demand."""
_FRACTION_TO_BOUNDARY = 0.9
_BOLD_REACH, _BOLD_LENGTH, _BOLD_KEPT = 20, 0.8, 0.4
"""A bold step is up to so many times as long as the way to the first bound, and at most this long.
Whatever would fall further keeps this share of its size, and later steps mend the rows for it."""
_LEAST_SIGMA, _MOST_BOLD_SIGMA, _MOST_CAREFUL_SIGMA = 0.02, 0.2, 0.5
"""The products aim at no more than this share of their mean."""
_MOST_REFINEMENTS = 3
_AFFINE_SCALING = Centring(0.0)
_REFINEMENT = Centring(0.0, weight=0.0)


class _Residuals(NamedTuple):
    primal: Floats
    dual: Floats
    """What the decisions' slopes lack to be zero."""
    first_stage: Floats


@dataclass(frozen=True, eq=False)
class _Direction:
    columns: Floats
    decisions: Floats
    duals: Floats
    first_stage_duals: Floats
    residuals: _Residuals
    """What would remain after a whole step."""
    max_lengths: Floats = field(default_factory=lambda: np.zeros(2))
    """The primal and dual steps that reach a bound."""
    complementarity_terms: Floats = field(default_factory=lambda: np.zeros(3))

    def lengths(self, share: float = 1) -> tuple[float, float]:
        primal, dual = np.minimum(share * self.max_lengths, 1).tolist()
        return primal, dual


class PredictorCorrector:
    def __init__(self, restriction: Restriction, stride: Floats, start: Iterate) -> None:
        self.restriction, self._is_bold = restriction, start.is_bold
        program, free = restriction.program, restriction.free
        self._columns, self._rhs = _packed_program(program, len(free.upper))
        self._decision_cost = np.array([program.cost[n] for n in range(len(free.upper))])
        self._shrinking = Shrinking(program, len(free.upper))
        self._newton = NewtonSystem(program, free.matrix)
        self._state, self._decisions = starting_point(restriction, stride, start)
        self._duals = np.zeros((len(program.rhs), program.steps))
        for own, row in zip(self._duals, program.rhs, strict=True):
            own[:] = (1 - start.cold_share) * start.duals.get(row, 0)
        self._first_stage_duals = np.array(
            [start.first_stage_duals.get(row, 0.0) for row in free.rows.tolist()]
        )
        self._first_stage_duals *= 1 - start.cold_share
        boxed = self._columns.boxed
        self._pairs = program.steps * (len(boxed) + boxed.sum()) + 2 * len(free.upper)
        self._advance(np.zeros(self._state.shape), StepLength(0.0), StepLength(0.0))

    @property
    def infeasibility(self) -> float:
        """The most by which a row or an upper bound is missed."""
        residuals = self._base_direction.residuals
        rows = max(np.abs(r).max(initial=0) for r in (residuals.primal, residuals.first_stage))
        return max(float(rows), self._bound_residual)

    @property
    def infeasibility_cost(self) -> float:
        """About what it would cost to meet the rows."""
        residuals = self._base_direction.residuals
        own = np.abs(residuals.first_stage) @ np.abs(self._first_stage_duals)
        return float(np.abs(residuals.primal * self._duals).sum() + own)

    def decisions(self) -> Floats:
        return self.restriction.free.all_decisions(self._decisions[0])

    def duals(self) -> dict[int, Floats]:
        return dict(zip(self.restriction.program.rhs, self._duals.copy(), strict=True))

    def allow_loss(self, loss: float) -> None:
        """Of the bound that `shrunk_duals` prove."""
        self._shrinking.allow(loss, self.cost, self._decisions[0])

    def shrunk_duals(self) -> dict[int, Floats]:
        duals = (1 - self._shrinking.share) * self._duals
        return dict(zip(self.restriction.program.rhs, duals, strict=True))

    def iterate(self) -> Iterate:
        program, free = self.restriction.program, self.restriction.free
        return Iterate(
            dict(zip(program.columns, self._state.copy(), strict=True)),
            self.restriction.fixed,
            dict(zip(free.numbers.tolist(), self._decisions.T.copy(), strict=True)),
            self.duals(),
            dict(zip(free.rows.tolist(), self._first_stage_duals.tolist(), strict=True)),
        )

    def step(self, least_complementarity: float) -> None:
        """Do one iteration, which aims at no less than this total complementarity."""
        self._factorise()
        predictor = self._corrected(self._base_direction, _AFFINE_SCALING)
        sigma = self._centring_parameter(predictor)
        target_mu = max(sigma * self.complementarity, least_complementarity) / self._pairs
        direction = self._refined(self._corrected(predictor, Centring(target_mu)))
        if self._is_inaccurate(direction):
            self._newton.regularise_more()
        primal, dual = map(self._step_length, direction.lengths(_FRACTION_TO_BOUNDARY))
        self._move_along(direction, primal, dual)

    def _factorise(self) -> None:
        """Factorise the Newton system at the current iterate, for all of this step's solves."""
        value, slack, dual, upper_dual = self._decisions
        # Peak demand is 100, so this is a cost of power, whatever the unit of money.
        price = (abs(self.cost) + self.complementarity) / (100 * self._duals.shape[1])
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

    def _step_length(self, safe_length: float) -> StepLength:
        """A few hours, whose prices are about to leap, would otherwise hold back all the others."""
        if not self._is_bold or safe_length >= _BOLD_LENGTH:
            return StepLength(safe_length)
        return StepLength(min(_BOLD_REACH * safe_length, _BOLD_LENGTH), _BOLD_KEPT)

    def _move_decisions(self, move: Floats, primal: float, dual: float) -> None:
        """They too are held inside their bounds, and each value and its room stay its top."""
        state, lengths = self._decisions, np.array([[primal], [primal], [dual], [dual]])
        state += np.maximum(lengths * move, -_FRACTION_TO_BOUNDARY * state)
        state[:2] *= self.restriction.free.upper / state[:2].sum(axis=0)

    def _refined(self, direction: _Direction) -> _Direction:
        """Solve again for what rounding has left, while that matters and shrinks."""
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
        """In multiples of what does no harm."""
        residuals = direction.residuals
        primal = np.abs(residuals.primal).max(initial=0) / max(1e-8, 0.01 * self.infeasibility)
        dual = np.abs(residuals.dual) @ self._decisions[0] / (0.01 * self.complementarity)
        return float(max(primal, dual))

    def _corrected(self, old: _Direction, centring: Centring) -> _Direction:
        """The old direction's columns are overwritten."""
        state, residuals, regularisation = (
            self._decisions,
            old.residuals,
            self._newton.primal_regularisation,
        )
        activity, rents = self._blank_accumulators()
        kernels.add_right_side(
            self._columns, self._state, old.columns, centring, regularisation, activity, rents
        )
        r_centring = centring.weight * (
            centring.target - np.multiply(*np.split(state + old.decisions, 2))
        )
        r_lower, r_upper = r_centring / state[:2]
        duals, dz, first_stage_duals = self._newton.solve(
            residuals.primal - self._folded(activity),
            residuals.dual - r_lower + r_upper - rents[:-1],
            residuals.first_stage,
        )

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
        """Move the columns, measure the new point, and open the next direction."""
        state, (activity, rents) = self._decisions, self._blank_accumulators()
        point = np.append(state[0], 1), _unfolded(self._duals)
        cost, complementarity, self._bound_residual = kernels.take_step(
            self._columns, self._state, move, primal, dual, *point, activity, rents
        )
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
        """The residuals of a point, with the constant terms, or a direction's change in them."""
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
        """As rows by steps. The step after the last is the first."""
        rows = activity.reshape(-1, self._duals.shape[1] + 1)
        rows[:, 0] += rows[:, -1]
        return rows[:, :-1]

    def _blank_accumulators(self) -> tuple[Floats, Floats]:
        rows, steps = self._duals.shape
        return np.zeros(rows * (steps + 1)), np.zeros(len(self._decision_cost) + 1)


def _packed_program(program: StepProgram, decisions: int) -> tuple[PackedColumns, Packed]:
    """Its columns, and its rows' limits."""
    line, columns = {row: n for n, row in enumerate(program.rhs)}, program.columns.values()

    def of_decisions(functions: list[Affine]) -> Packed:
        terms = ([(key % (decisions + 1), slope) for key, slope in f.items()] for f in functions)
        return packed(terms, program.steps)

    entries = (
        [
            (line[row] * (program.steps + 1) + lag, entry)
            for (row, lag), entry in column.entries.items()
        ]
        for column in columns
    )
    return PackedColumns(
        packed(entries, program.steps),
        of_decisions([column.upper or {} for column in columns]),
        of_decisions([{CONSTANT: column.cost} for column in columns]),
        np.array([column.upper is not None for column in columns], float),
        np.zeros((3, program.steps)),
    ), of_decisions(list(program.rhs.values()))


def _unfolded(rows: Floats) -> Floats:
    return np.hstack([rows, rows[:, :1]]).ravel()
