"""The interior-point method's work on the hourly columns, in loops that pass over memory once.

The columns x have costs c, rows A x = b + T z with duals y, and bounds 0 <= x <= u + U z, where z
are the decisions. The arguments that recur are:

    state           for each column, four series over the steps: x, its slack v to the upper
                    bound, and the duals s and w of the two bounds
    direction       (dx, dv, ds, dw), in the same shape
    activity        an accumulator for A x or A dx
    rents           an accumulator for U'w or U'dw: what the upper bounds pay each decision
    regularisation  rho, which is added to s / x to keep Theta = 1 / (s / x + rho + w / v) finite

Without an upper bound, `boxed` is 0, v stays 1 and w stays 0. The rows' series lie end to end in
one array. Each has a further place for the step after the last, so that a column's entry in the
next step is only one place on.
"""

from typing import NamedTuple

from ..arrays import Floats
from .jit import helper, kernel, larger
from .packed import Packed, PackedColumns


class Centring(NamedTuple):
    """The value that a full step should give each complementarity product, x s and v w."""

    target: float
    weight: float = 1.0
    """At 0, the correction ignores the target and meets only the linear equations."""
    most_fall: float = 1e30
    """In the second-order term dx ds, neither factor is below minus so many times its variable."""


class StepLength(NamedTuple):
    """How far the primal variables, or the dual ones, go along a direction."""

    length: float
    kept_share: float = 0.0
    """Each variable is clipped from below at this share of its value before the step."""


@helper
def _gather(matrix: Packed, item: int, rows: Floats, out: Floats) -> None:
    """Set `out` to one column's series of A'y, where `rows` holds y."""
    for t in range(len(out)):
        out[t] = 0
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        scale, series = matrix.scales[e], matrix.table[matrix.shapes[e]]
        values = rows[matrix.places[e] :]
        for t in range(len(out)):
            out[t] += scale * series[t] * values[t]


@helper
def _scatter(matrix: Packed, item: int, values: Floats, rows: Floats) -> None:
    """Add one column's part of A x to `rows`, where `values` holds its series of x."""
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        scale, series = matrix.scales[e], matrix.table[matrix.shapes[e]]
        out = rows[matrix.places[e] :]
        for t in range(len(values)):
            out[t] += scale * series[t] * values[t]


@helper
def _combine(matrix: Packed, item: int, weights: Floats, out: Floats) -> None:
    """Set `out` to one item's series of u + U z. `weights` holds z, and then the factor on u."""
    for t in range(len(out)):
        out[t] = 0
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        scale, series = matrix.scales[e] * weights[matrix.places[e]], matrix.table[matrix.shapes[e]]
        for t in range(len(out) if scale else 0):
            out[t] += scale * series[t]


@helper
def _project(matrix: Packed, item: int, values: Floats, rents: Floats) -> None:
    """Add one item's part of U'w to `rents`, where `values` holds its series of w."""
    for e in range(matrix.starts[item], matrix.starts[item + 1]):
        series, total = matrix.table[matrix.shapes[e]], 0.0
        for t in range(len(values)):
            total += series[t] * values[t]
        rents[matrix.places[e]] += matrix.scales[e] * total


@kernel
def apply_rhs(rhs: Packed, decisions: Floats, duals: Floats, out: Floats, slopes: Floats) -> None:
    """Set `out` to the right-hand sides b + T z, and add T'y to the decisions' `slopes`."""
    for row in range(len(out)):
        _combine(rhs, row, decisions, out[row])
        _project(rhs, row, duals[row], slopes)


@helper
def _stepped(step: StepLength, value: float, change: float) -> float:
    """Return a variable after the step, clipped at the share of its value that it must keep."""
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
    """Step the state along the direction. Return c'x, x's + v'w and the largest |u + U z - x - v|.

    `decisions` and `duals` are z and y after the step. Adds A x to `activity` and U'w to `rents`.
    The direction is reset to dx = dw = 0, dv = u + U z - x - v and ds = c - A'y - s + w, which
    removes the residuals of each column's own two equations.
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
    """Add the columns' terms to the entries of the Newton system, in `out`.

    With Theta = 1 / (s / x + rho + w / v), the three `terms` take these diagonal weights:

        theta   = Theta                          for M = A theta A'
        theta_b = Theta (w / v)                  for A theta_b U, in B
        theta_h = Theta (w / v) (s / x + rho)    for U' theta_h U, in H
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
    """Return by how much a full step would leave the product of x and s below the target."""
    second_order = larger(dx, -centring.most_fall * x) * larger(ds, -centring.most_fall * s)
    change = x * ds + s * dx + second_order
    return centring.weight * (centring.target - x * s - change)


@kernel
def centring_residuals(centring: Centring, state: Floats, direction: Floats, out: Floats) -> None:
    """Set `out` to the residuals of the lower and upper bounds' products, as for the decisions."""
    for side in range(2):
        x, s, dx, ds = state[side], state[side + 2], direction[side], direction[side + 2]
        for n in range(len(x)):
            out[side, n] = _centring_residual(centring, x[n], dx[n], s[n], ds[n])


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
    """Add the centring residuals' part of the Newton system's right-hand side.

    That is A dx, added to `activity`, and U'dw, added to `rents`, for the dx and dw that would meet
    the centring target if the duals y and the decisions z did not change.
    """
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
    """Recover the columns' correction from those of z and y, and add it to the direction.

    `decisions` and `duals` hold the corrections dz and dy. With r_lower and r_upper the centring
    residuals of the two bounds, x gets

        Theta (A'dy + (w / v) U dz + r_lower / x - r_upper / v)

    and v, s and w follow. Adds the whole direction's A dx to `activity` and U'dw to `rents`, and
    updates the five `measures` as `_add_measures` describes.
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
    """Update the five measures of a direction with one column's pairs, (x, s) and (v, w).

    The first two are the ratio tests max(-dx / x) and max(-ds / s), whose inverses are the longest
    step lengths. The others are the sums s'dx, x'ds and dx'ds, which give the complementarity after
    any step.
    """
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
