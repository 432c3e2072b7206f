"""A primal-dual iterate, and the starting point: cold, or warm from a like program's iterate."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Mask
from .restriction import Restriction
from .stepwise import HourlyColumn, Series, StepProgram, value_at

_LEAST_MU = 300.0
_MU_PER_COST = 0.01
_FIRST_VALUE = 10.0
"""The cold start of a variable that has no near bound: a tenth of peak demand."""
_LARGEST_FIRST_VALUE = 1e3


@dataclass(frozen=True, eq=False)
class Iterate:
    """All primal and dual variables, and how to start from them. An empty one is a cold start.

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
    cold_share: float = 1.0
    """A start mixes the iterate with this share of the cold start, to move it off its bounds."""
    cold_mu: float = _LEAST_MU
    """The product of each variable and its dual in the cold start."""
    is_bold: bool = True
    """Whether steps from this start may pass blocking variables: quicker, but less sure."""


def cold_starts(program: StepProgram) -> list[Iterate]:
    """Return the cold starts in the order to try them: bold, careful, and careful with a larger mu.

    mu grows with the dearest cost, since a penalty that is really paid needs large duals.
    """
    dearest = max(float(column.cost.max()) for column in program.columns.values())
    mu = max(_LEAST_MU, _MU_PER_COST * dearest)
    careful = [Iterate(cold_mu=size, is_bold=False) for size in (mu, 1000 * mu)]
    return [Iterate(cold_mu=mu), *careful]


def starting_point(
    restriction: Restriction, stride: Floats, start: Iterate
) -> tuple[Floats, Floats]:
    """Return the states (x, v, s, w) of the columns and decisions, strictly inside their bounds.

    Each is a convex combination of `start` and the cold start, fitted to this program's upper
    bounds. A variable that `start` lacks begins near zero, and well centred.
    """
    program, free, cold_share = restriction.program, restriction.free, start.cold_share
    usual = _FIRST_VALUE * np.append(stride, 1)[np.minimum(free.numbers, len(stride))]
    cold = _state(np.minimum(free.upper / 2, usual), free.upper, start.cold_mu)
    cold[2] += np.maximum([program.cost[place] for place in range(len(usual))], 0)
    decisions = np.array(
        [cold_share * cold[0], free.upper - cold_share * cold[0], cold[2], cold_share * cold[3]]
    )
    for place, (number, upper) in enumerate(zip(free.numbers.tolist(), free.upper, strict=True)):
        if (known := start.decisions.get(number)) is not None:
            nearer = min(*known[:2], upper / 2)
            ends = (nearer, upper - nearer) if known[0] < known[1] else (upper - nearer, nearer)
            decisions[:, place] = cold_share * cold[:, place] + (1 - cold_share) * np.append(
                ends, known[2:]
            )

    columns = np.empty((len(program.columns), 4, program.steps))
    for state, (number, column) in zip(columns, program.columns.items(), strict=True):
        upper = _upper_at(column, decisions[0])
        state[:] = _cold_column(column.cost, upper, cold_share * start.cold_mu)
        if (known := start.columns.get(number)) is not None:
            own_cold = _cold_column(column.cost, _upper_at(column, cold[0]), start.cold_mu)
            mixed = cold_share * own_cold + (1 - cold_share) * known
            if upper is not None:
                mixed[:2] *= upper / (mixed[0] + mixed[1])
            np.copyto(state, mixed, where=~(restriction.fixed[number] | start.fixed[number]))
    return columns, decisions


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
