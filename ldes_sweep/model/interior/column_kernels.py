"""The work on the hourly columns: compiled loops that pass over each column's memory once.

A state has four series for each column: its value x, its room v to the upper bound, and their duals
s and w. A move has their changes. Without an upper bound, `boxed` is 0, v stays 1 and w stays 0.
The rows' series lie end to end in one array. Each has a further place for the step after the last,
so that a column's entry in the next step is only one place on.
The `shift` is a slight stiffness of every column, which keeps its weight finite.
"""

from typing import NamedTuple

from ..system import Floats
from .jit import helper, kernel, larger
from .packed import Packed


class PackedColumns(NamedTuple):
    entries: Packed
    """Over the places where the rows' series start."""
    uppers: Packed
    """Over the decisions and, last, the constant."""
    costs: Packed
    """Over the same, with only the constant."""
    boxed: Floats
    scratch: Floats
    """Three series."""


class Aim(NamedTuple):
    """After a whole step, the products x s and v w should be at a target."""

    target: float
    weight: float = 1.0
    """At 0, they may stay where they would be."""


class StepLength(NamedTuple):
    """How far the values, or the duals, go along a move."""

    length: float
    kept: float = 0.0
    """None falls below this share of what it was."""


@helper
def _gather(matrix: Packed, item: int, rows: Floats, out: Floats) -> None:
    for t in range(len(out)):
        out[t] = 0
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        scale, series = matrix.scales[e], matrix.table[matrix.shapes[e]]
        values = rows[matrix.places[e] :]
        for t in range(len(out)):
            out[t] += scale * series[t] * values[t]


@helper
def _scatter(matrix: Packed, item: int, values: Floats, rows: Floats) -> None:
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        scale, series = matrix.scales[e], matrix.table[matrix.shapes[e]]
        out = rows[matrix.places[e] :]
        for t in range(len(values)):
            out[t] += scale * series[t] * values[t]


@helper
def _combine(matrix: Packed, item: int, weights: Floats, out: Floats) -> None:
    for t in range(len(out)):
        out[t] = 0
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        scale, series = matrix.scales[e] * weights[matrix.places[e]], matrix.table[matrix.shapes[e]]
        for t in range(len(out) if scale else 0):
            out[t] += scale * series[t]


@helper
def _project(matrix: Packed, item: int, values: Floats, sums: Floats) -> None:
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        series, total = matrix.table[matrix.shapes[e]], 0.0
        for t in range(len(values)):
            total += series[t] * values[t]
        sums[matrix.places[e]] += matrix.scales[e] * total


@kernel
def apply_rhs(rhs: Packed, decisions: Floats, duals: Floats, out: Floats, slopes: Floats) -> None:
    """The rows' limits at these decisions, and what the duals add to the decisions' slopes."""
    for row in range(len(out)):
        _combine(rhs, row, decisions, out[row])
        _project(rhs, row, duals[row], slopes)


@helper
def _moved(step: StepLength, value: float, change: float) -> float:
    return larger(value + step.length * change, step.kept * value)


@kernel
def advance(
    columns: PackedColumns,
    state: Floats,
    move: Floats,
    primal: StepLength,
    dual: StepLength,
    decisions: Floats,
    duals: Floats,
    sums: Floats,
    pulls: Floats,
) -> tuple[float, float, float]:
    """Take a step, and reset the move to one that only mends each column's own two equations.

    Adds to the rows' sums and to the pull of the upper bounds on the decisions. Returns the cost,
    the sum of the products, and the most by which a value and its room miss their upper bound.
    """
    steps = state.shape[2]
    worth, cost, upper = columns.scratch[0], columns.scratch[1], columns.scratch[2]
    total = products = missed = 0.0
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        dx, dv, ds, dw = move[n, 0], move[n, 1], move[n, 2], move[n, 3]
        _gather(columns.entries, n, duals, worth)
        _combine(columns.costs, n, decisions, cost)
        _combine(columns.uppers, n, decisions, upper)
        boxed = columns.boxed[n]
        for t in range(steps):
            x[t], v[t] = _moved(primal, x[t], dx[t]), _moved(primal, v[t], dv[t])
            dx[t], dv[t] = 0, boxed * (upper[t] - x[t] - v[t])
        for t in range(steps):
            s[t], w[t] = _moved(dual, s[t], ds[t]), _moved(dual, w[t], dw[t])
            ds[t], dw[t] = cost[t] - worth[t] - s[t] + w[t], 0
        for t in range(steps):
            total += cost[t] * x[t]
            products += x[t] * s[t] + v[t] * w[t]
            missed = larger(missed, abs(dv[t]))
        _scatter(columns.entries, n, x, sums)
        _project(columns.uppers, n, w, pulls)
    return total, products, missed


@kernel
def add_weights(
    state: Floats, shift: float, terms: tuple[Packed, ...], scratch: Floats, out: Floats
) -> None:
    """Build the Newton system's entries from each column's three weights.

    They are how far it gives way to a price, follows its upper bound, and resists that.
    """
    steps = state.shape[2]
    gives, follows, resists = scratch[0], scratch[1], scratch[2]
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        for t in range(steps):
            low, up = s[t] / x[t] + shift, w[t] / v[t]
            weight = 1 / (low + up)
            gives[t], follows[t], resists[t] = weight, weight * up, weight * up * low
        _scatter(terms[0], n, gives, out)
        _scatter(terms[1], n, follows, out)
        _scatter(terms[2], n, resists, out)


@helper
def _wanted(aim: Aim, x: float, dx: float, s: float, ds: float) -> float:
    return aim.weight * (aim.target - (x + dx) * (s + ds))


@kernel
def add_urges(
    columns: PackedColumns,
    state: Floats,
    move: Floats,
    aim: Aim,
    shift: float,
    sums: Floats,
    pulls: Floats,
) -> None:
    """What would change if the columns met the aim at unchanged prices and decisions."""
    steps = state.shape[2]
    urge, pull = columns.scratch[0], columns.scratch[1]
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        dx, dv, ds, dw = move[n, 0], move[n, 1], move[n, 2], move[n, 3]
        boxed = columns.boxed[n]
        for t in range(steps):
            below = _wanted(aim, x[t], dx[t], s[t], ds[t])
            above = boxed * _wanted(aim, v[t], dv[t], w[t], dw[t])
            low = s[t] + shift * x[t]
            scale = 1 / (low * v[t] + w[t] * x[t])
            urge[t] = scale * (below * v[t] - above * x[t])
            pull[t] = scale * (below * w[t] + above * low)
        _scatter(columns.entries, n, urge, sums)
        _project(columns.uppers, n, pull, pulls)


@kernel
def correct(
    columns: PackedColumns,
    state: Floats,
    move: Floats,
    aim: Aim,
    shift: float,
    decisions: Floats,
    duals: Floats,
    sums: Floats,
    pulls: Floats,
    measures: Floats,
) -> None:
    """Correct the move for the aim, given the changes of decisions and duals.

    Adds its effect to the rows' sums and the pulls. The five measures are the inverses of the
    longest primal and dual steps, and the products' change by a whole primal step, dual, and both.
    """
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        dx, dv, ds, dw = move[n, 0], move[n, 1], move[n, 2], move[n, 3]
        worth, upper, boxed = columns.scratch[0], columns.scratch[1], columns.boxed[n]
        _gather(columns.entries, n, duals, worth)
        _combine(columns.uppers, n, decisions, upper)
        for t in range(len(x)):
            below = _wanted(aim, x[t], dx[t], s[t], ds[t])
            above = boxed * _wanted(aim, v[t], dv[t], w[t], dw[t])
            scale = 1 / ((s[t] + shift * x[t]) * v[t] + w[t] * x[t])
            rise = scale * (below * v[t] + x[t] * (v[t] * worth[t] + w[t] * upper[t] - above))
            widening, over_both = boxed * (upper[t] - rise), 1 / (x[t] * v[t])
            dx[t], dv[t] = dx[t] + rise, dv[t] + widening
            ds[t] += (below - s[t] * rise) * (over_both * v[t])
            dw[t] += (above - w[t] * widening) * (over_both * x[t])
        _scatter(columns.entries, n, dx, sums)
        _project(columns.uppers, n, dw, pulls)
        _add_measures(state[n], move[n], boxed, measures)


@helper
def _add_measures(state: Floats, move: Floats, boxed: float, measures: Floats) -> None:
    for side in range(2 if boxed else 1):
        x, s, dx, ds = state[side], state[side + 2], move[side], move[side + 2]
        primal, dual = measures[0], measures[1]
        by_primal, by_dual, by_both = measures[2], measures[3], measures[4]
        for t in range(len(x)):
            a, b, over_both = dx[t] * s[t], ds[t] * x[t], -1 / (x[t] * s[t])
            primal, dual = larger(primal, a * over_both), larger(dual, b * over_both)
            by_primal, by_dual, by_both = by_primal + a, by_dual + b, by_both + dx[t] * ds[t]
        measures[0], measures[1] = primal, dual
        measures[2], measures[3], measures[4] = by_primal, by_dual, by_both
