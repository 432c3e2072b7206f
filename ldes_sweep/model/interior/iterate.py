"""A primal-dual iterate, and the starting point: cold, or warm from a like program's iterate."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Mask
from ..scales import PEAK_DEMAND
from .restriction import Restriction
from .stepwise import HourlyColumn, Series, StepProgram, value_at

_LEAST_MU = 300.0
_MU_PER_COST = 0.01
_FIRST_VALUE = 10.0
"""The cold start of a variable that has no near bound: a tenth of peak demand."""
_LARGEST_FIRST_VALUE = 1e3
_COLD_SHARE_PER_LOOSENESS = 0.01


@dataclass(frozen=True, eq=False)
class Sizes:
    """An optimum's decisions alone, which are a guess for a far point or a like problem."""

    distances: dict[int, Floats]
    """How far each free decision is from its lower bound and from its upper bound."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """All primal and dual variables.

    The keys are the numbers of columns, decisions and rows, which all restrictions of a program
    share.
    """

    columns: dict[int, Floats] = field(default_factory=dict)
    """Each column's state (x, v, s, w): value, slack to the upper bound, and both bounds' duals."""
    fixed: dict[int, Mask] = field(default_factory=dict)
    """The steps at which a column was fixed at zero, so that its state there is a dummy's."""
    decisions: dict[int, Floats] = field(default_factory=dict)
    """The same four numbers for each free decision."""
    duals: dict[int, Floats] = field(default_factory=dict)
    """The duals of the hourly rows."""
    first_stage_duals: dict[int, float] = field(default_factory=dict)
    """The duals of the rows among the decisions alone."""
    cost: float = 0.0

    def sizes(self) -> Sizes:
        """Return the decisions without their duals or the dispatch."""
        return Sizes({number: state[:2] for number, state in self.decisions.items()})


@dataclass(frozen=True, eq=False)
class Start:
    """Where the iterations begin: near an iterate, or cold if that is empty."""

    iterate: Iterate = field(default_factory=Iterate)
    mu: float = _LEAST_MU
    """The least product of a variable and its dual."""
    cold_share: float = 1.0
    """A decision starts this share of its cold value from a bound, or further.

    An hourly variable is moved off its bound by no more than this share of peak demand.
    """
    is_bold: bool = True
    """Whether steps from this start may pass blocking variables: quicker, but less sure."""


def cold_starts(program: StepProgram, sizes: Sizes | None) -> list[Start]:
    """Return the cold starts in the order to try them: bold, careful, and careful with a larger mu.

    Before them comes one from `sizes`, which saves the iterations that would grow the decisions.
    mu grows with the dearest cost, since a penalty that is really paid needs large duals.
    """
    dearest = max(float(column.cost.max()) for column in program.columns.values())
    mu = max(_LEAST_MU, _MU_PER_COST * dearest)
    guessed = {n: np.append(own, [0, 0]) for n, own in sizes.distances.items()} if sizes else {}
    bold = [Start(Iterate(decisions=guessed), mu)] if guessed else []
    return [*bold, Start(mu=mu), *(Start(mu=size, is_bold=False) for size in (mu, 1000 * mu))]


def warm_start(iterate: Iterate, cost: float, looseness: float) -> Start:
    """Return a start near an optimum, whose complementarity is about `looseness` times its cost."""
    pairs = sum(state[:2].size for state in iterate.columns.values())
    return Start(iterate, looseness * cost / max(pairs, 1), looseness * _COLD_SHARE_PER_LOOSENESS)


def starting_point(restriction: Restriction, stride: Floats, start: Start) -> tuple[Floats, Floats]:
    """Return the states (x, v, s, w) of the columns and decisions, strictly inside their bounds.

    The iterate's are fitted to this program's upper bounds, and then centred. A variable that the
    iterate lacks begins well centred too. No decision is nearer a bound than `start` allows.
    """
    program, free, iterate = restriction.program, restriction.free, start.iterate
    usual = _FIRST_VALUE * np.append(stride, 1)[np.minimum(free.numbers, len(stride))]
    least = start.cold_share * np.minimum(free.upper / 2, usual)
    decisions = _state(least, free.upper, start.mu)
    decisions[2] += np.maximum([program.cost[place] for place in range(len(usual))], 0)
    for place, (number, upper) in enumerate(zip(free.numbers.tolist(), free.upper, strict=True)):
        if (known := iterate.decisions.get(number)) is not None:
            nearer = max(min(*known[:2], upper / 2), least[place])
            ends = np.array([nearer, upper - nearer])[:: 1 if known[0] < known[1] else -1]
            decisions[:, place] = *ends, *np.maximum(known[2:], start.mu / ends)

    columns = np.empty((len(program.columns), 4, program.steps))
    for state, (number, column) in zip(columns, program.columns.items(), strict=True):
        upper = _upper_at(column, decisions[0])
        state[:] = _cold_column(column.cost, upper, start.mu)
        if (known := iterate.columns.get(number)) is not None:
            is_known = ~(restriction.fixed[number] | iterate.fixed[number])
            np.copyto(state, _centred(known, upper, start), where=is_known)
    return columns, decisions


def _centred(known: Floats, upper: Series | None, start: Start) -> Floats:
    """Return a column's state within this upper bound, with each product raised to mu.

    A value rises only as far as its dual allows. To raise all alike would multiply a penalty's huge
    dual by a large value, and many iterations would go to undoing that.
    """
    state, room = known.copy(), PEAK_DEMAND * start.cold_share
    values, duals = (state[:1], state[2:3]) if upper is None else (state[:2], state[2:])

    def fitted(values: Floats) -> Floats:
        return values if upper is None else values * (upper / values.sum(axis=0))

    rise = room if upper is None else np.minimum(room, upper / 2)
    values[:] = fitted(np.maximum(fitted(values), np.minimum(rise, start.mu / duals)))
    np.maximum(duals, start.mu / values, out=duals)
    return state


def _upper_at(column: HourlyColumn, decisions: Floats) -> Series | None:
    """Return a column's upper bound at these decisions, kept above zero, or None if it has none."""
    return None if column.upper is None else np.maximum(value_at(column.upper, decisions), 1e-12)


def _cold_column(cost: Series, upper: Series | None, mu: float) -> Floats:
    """Return a centred state half way to the upper bound, or lower if that is far or x is dear."""
    value = _FIRST_VALUE if upper is None else np.minimum(upper / 2, _LARGEST_FIRST_VALUE)
    return _state(mu / np.maximum(cost, mu / value), upper, mu)


def _state(value: Floats, upper: Floats | None, mu: float) -> Floats:
    """Return (x, v, s, w) with x s = v w = mu. Without an upper bound, v is 1 and w is 0."""
    if upper is None:
        return np.array([value, np.ones_like(value), mu / value, 0 * value])
    return np.array([value, upper - value, mu / value, mu / (upper - value)])
