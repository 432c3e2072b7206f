"""Limits on a sum over time. Each is a running total, so that every row stays within two hours."""

import numpy as np

from ..linear_constraint import Flow
from .balance import unserved_mw
from .derived import STRETCH, bound_of, carried_of, goes_on_of, rate_of
from .variables import Expression, Model, at_hour, pooled_mw


def running_total(m: Model, c: str, t: int) -> Expression:
    """What has counted towards a limit so far in its period, less the penalised excess.

    It starts high enough never to fall below zero. One that only falls sheds what it does not need.
    """
    limit, start = m.problem.limits[c], _start(m, c)
    carried = at_hour(m, carried_of(c), t) if t else 0
    before = carried * m.yearly_total[c, t - 1] + (1 - carried) * start if t else start
    per_h = sum(
        at_hour(m, rate_of(c, flow) if isinstance(rate, np.ndarray) else rate, t)
        * _flow_mw(m, flow, t)
        for flow, rate in limit.rates.items()
        if flow in m.index_of or flow[0] == "unserved_mw"
    )
    counted_h = m.problem.system.timeline.mean_step_h * at_hour(m, STRETCH, t)
    excess = m.yearly_excess[c, t] if c in m.soft_limits else 0
    credit = m.yearly_credit[c, t] if limit.only_falls else 0
    return before + counted_h * per_h - excess + credit - m.yearly_total[c, t] == 0


def yearly_limit(m: Model, c: str, t: int) -> Expression:
    """The total ends each period within its bound. Until then it may be higher, if it can fall."""
    start = _start(m, c)
    leeway = 2 * start if m.problem.limits[c].only_falls else m.most_removed[c]
    bound = at_hour(m, bound_of(c), t) + start + at_hour(m, goes_on_of(c), t) * leeway
    return m.yearly_total[c, t] <= bound


def _start(m: Model, c: str) -> Expression:
    return m.problem.limits[c].depth + m.most_removed[c]


def _flow_mw(m: Model, flow: Flow, t: int) -> Expression:
    family, name = flow
    return unserved_mw(m, name, t) if family == "unserved_mw" else pooled_mw(m, flow, t)
