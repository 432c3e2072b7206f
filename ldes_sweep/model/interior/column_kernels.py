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


class Centring(NamedTuple):
    """After a whole step, the products x s and v w should be at a target."""

    target: float
    weight: float = 1.0
    """At 0, they may stay where they would be."""


class StepLength(NamedTuple):
    """How far the values, or the duals, go along a move."""

    length: float
    kept_share: float = 0.0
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
def _project(matrix: Packed, item: int, values: Floats, activity: Floats) -> None:
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        series, total = matrix.table[matrix.shapes[e]], 0.0
        for t in range(len(values)):
            total += series[t] * values[t]
        activity[matrix.places[e]] += matrix.scales[e] * total


@kernel
def apply_rhs(rhs: Packed, decisions: Floats, duals: Floats, out: Floats, slopes: Floats) -> None:
    """The rows' limits at these decisions, and what the duals add to the decisions' slopes."""
    for row in range(len(out)):
        _combine(rhs, row, decisions, out[row])
        _project(rhs, row, duals[row], slopes)


@helper
def _stepped(step: StepLength, value: float, change: float) -> float:
    return larger(value + step.length * change, step.kept_share * value)


@kernel
def take_step(
    columns: PackedColumns,
    state: Floats,
    direction: Floats,
    primal: StepLength,
    dual: StepLength,
    decisions: Floats,
    duals: Floats,
    activity: Floats,
    rents: Floats,
) -> tuple[float, float, float]:
    """Take a step, and reset the move to one that only mends each column's own two equations.

    Adds to the rows' sums and to the pull of the upper bounds on the decisions. Returns the cost,
    the sum of the products, and the most by which a value and its room miss their upper bound.
    """
    steps = state.shape[2]
    priced, cost, upper = columns.scratch[0], columns.scratch[1], columns.scratch[2]
    total = complementarity = bound_residual = 0.0
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        dx, dv, ds, dw = direction[n, 0], direction[n, 1], direction[n, 2], direction[n, 3]
        _gather(columns.entries, n, duals, priced)
        _combine(columns.costs, n, decisions, cost)
        _combine(columns.uppers, n, decisions, upper)
        boxed = columns.boxed[n]
        for t in range(steps):
            x[t], v[t] = _stepped(primal, x[t], dx[t]), _stepped(primal, v[t], dv[t])
            dx[t], dv[t] = 0, boxed * (upper[t] - x[t] - v[t])
        for t in range(steps):
            s[t], w[t] = _stepped(dual, s[t], ds[t]), _stepped(dual, w[t], dw[t])
            ds[t], dw[t] = cost[t] - priced[t] - s[t] + w[t], 0
        for t in range(steps):
            total += cost[t] * x[t]
            complementarity += x[t] * s[t] + v[t] * w[t]
            bound_residual = larger(bound_residual, abs(dv[t]))
        _scatter(columns.entries, n, x, activity)
        _project(columns.uppers, n, w, rents)
    return total, complementarity, bound_residual


@kernel
def assemble(
    state: Floats, regularisation: float, terms: tuple[Packed, ...], scratch: Floats, out: Floats
) -> None:
    """Build the Newton system's entries from each column's three weights.

    They are how far it gives way to a price, follows its upper bound, and resists that.
    """
    steps = state.shape[2]
    theta, theta_b, theta_h = scratch[0], scratch[1], scratch[2]
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        for t in range(steps):
            low, up = s[t] / x[t] + regularisation, w[t] / v[t]
            weight = 1 / (low + up)
            theta[t], theta_b[t], theta_h[t] = weight, weight * up, weight * up * low
        _scatter(terms[0], n, theta, out)
        _scatter(terms[1], n, theta_b, out)
        _scatter(terms[2], n, theta_h, out)


@helper
def _centring_residual(centring: Centring, x: float, dx: float, s: float, ds: float) -> float:
    return centring.weight * (centring.target - (x + dx) * (s + ds))


@kernel
def add_right_side(
    columns: PackedColumns,
    state: Floats,
    direction: Floats,
    centring: Centring,
    regularisation: float,
    activity: Floats,
    rents: Floats,
) -> None:
    """What would change if the columns met the aim at unchanged prices and decisions."""
    steps = state.shape[2]
    dx_alone, dw_alone = columns.scratch[0], columns.scratch[1]
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        dx, dv, ds, dw = direction[n, 0], direction[n, 1], direction[n, 2], direction[n, 3]
        boxed = columns.boxed[n]
        for t in range(steps):
            r_lower = _centring_residual(centring, x[t], dx[t], s[t], ds[t])
            r_upper = boxed * _centring_residual(centring, v[t], dv[t], w[t], dw[t])
            low = s[t] + regularisation * x[t]
            scale = 1 / (low * v[t] + w[t] * x[t])
            dx_alone[t] = scale * (r_lower * v[t] - r_upper * x[t])
            dw_alone[t] = scale * (r_lower * w[t] + r_upper * low)
        _scatter(columns.entries, n, dx_alone, activity)
        _project(columns.uppers, n, dw_alone, rents)


@kernel
def add_correction(
    columns: PackedColumns,
    state: Floats,
    direction: Floats,
    centring: Centring,
    regularisation: float,
    decisions: Floats,
    duals: Floats,
    activity: Floats,
    rents: Floats,
    measures: Floats,
) -> None:
    """Correct the move for the aim, given the changes of decisions and duals.

    Adds its effect to the rows' sums and the pulls. The five measures are the inverses of the
    longest primal and dual steps, and the products' change by a whole primal step, dual, and both.
    """
    for n in range(len(state)):
        x, v, s, w = state[n, 0], state[n, 1], state[n, 2], state[n, 3]
        dx, dv, ds, dw = direction[n, 0], direction[n, 1], direction[n, 2], direction[n, 3]
        priced, upper, boxed = columns.scratch[0], columns.scratch[1], columns.boxed[n]
        _gather(columns.entries, n, duals, priced)
        _combine(columns.uppers, n, decisions, upper)
        for t in range(len(x)):
            r_lower = _centring_residual(centring, x[t], dx[t], s[t], ds[t])
            r_upper = boxed * _centring_residual(centring, v[t], dv[t], w[t], dw[t])
            scale = 1 / ((s[t] + regularisation * x[t]) * v[t] + w[t] * x[t])
            more_x = scale * (
                r_lower * v[t] + x[t] * (v[t] * priced[t] + w[t] * upper[t] - r_upper)
            )
            more_v, over_both = boxed * (upper[t] - more_x), 1 / (x[t] * v[t])
            dx[t], dv[t] = dx[t] + more_x, dv[t] + more_v
            ds[t] += (r_lower - s[t] * more_x) * (over_both * v[t])
            dw[t] += (r_upper - w[t] * more_v) * (over_both * x[t])
        _scatter(columns.entries, n, dx, activity)
        _project(columns.uppers, n, dw, rents)
        _add_measures(state[n], direction[n], boxed, measures)


@helper
def _add_measures(state: Floats, direction: Floats, boxed: float, measures: Floats) -> None:
    for side in range(2 if boxed else 1):
        x, s, dx, ds = state[side], state[side + 2], direction[side], direction[side + 2]
        primal, dual = measures[0], measures[1]
        by_primal, by_dual, by_both = measures[2], measures[3], measures[4]
        for t in range(len(x)):
            a, b, over_both = dx[t] * s[t], ds[t] * x[t], -1 / (x[t] * s[t])
            primal, dual = larger(primal, a * over_both), larger(dual, b * over_both)
            by_primal, by_dual, by_both = by_primal + a, by_dual + b, by_both + dx[t] * ds[t]
        measures[0], measures[1] = primal, dual
        measures[2], measures[3], measures[4] = by_primal, by_dual, by_both
