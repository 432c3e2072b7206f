"""Limits on a year's sum. Each is a running total, so that every row stays within two hours."""

from .balance import unserved_mw
from .derived import STRETCH
from .lines import sent_mw
from .variables import Expression, Model, at_hour


def running_total(m: Model, c: str, t: int) -> Expression:
    """What has counted towards a limit so far, less the penalised excess."""
    limit = m.problem.limits[c]
    before = m.yearly_total[c, t - 1] if t else m.problem.most_removed(limit)
    rates = {b: limit.rates_per_mwh.get(block.like.name) for b, block in m.block_named.items()}
    per_h = sum(rate * m.output_mw[b, t] for b, rate in rates.items() if rate)
    per_h += sum(
        rate * unserved_mw(m, node, t) for node, rate in limit.unserved_rates_per_mwh.items()
    )
    per_h += sum(rate * sent_mw(m, arc, t) for arc, rate in limit.flow_rates_per_mwh.items())
    excess = m.yearly_excess[c, t] if c in m.soft_limits else 0
    return (
        before
        + m.problem.system.timeline.mean_step_h * at_hour(m, STRETCH, t) * per_h
        - excess
        - m.yearly_total[c, t]
        == 0
    )


def yearly_limit(m: Model, c: str, t: int) -> Expression:
    """The total ends within the modelled hours' share of the limit.

    Until the last hour, it may be above that by what can still be removed.
    """
    limit = m.problem.limits[c]
    most = limit.most_yr / m.problem.system.timeline.repeats_a_year
    return m.yearly_total[c, t] <= most + m.problem.most_removed(limit) * (
        1 + (t != m.problem.system.steps - 1)
    )
