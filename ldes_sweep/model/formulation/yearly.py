"""Limits on a year's sum. Each is a running total, so that every row stays within two hours."""

from ..problem import Problem
from .generators import group_output_mw
from .variables import Expression, Model


def budget_total(m: Model, g: str, t: int) -> Expression:
    """The energy that a unit has given so far."""
    before_mwh = m.budget_used_mwh[g, t - 1] if t else 0
    given_mwh = m.problem.system.step_h * group_output_mw(m, g, t)
    return m.budget_used_mwh[g, t] == before_mwh + given_mwh


def budget_limit(m: Model, g: str, t: int) -> Expression:
    """It stays within the modelled hours' share of the yearly budget."""
    (unit,) = m.group_named[g].units
    return m.budget_used_mwh[g, t] <= unit.max_energy_mwh_yr / m.problem.system.repeats_a_year


def emission_total(m: Model, c: str, t: int) -> Expression:
    """What has been emitted so far, less the penalised excess."""
    before_t = m.emitted_t[c, t - 1] if t else most_removed_t(m.problem)
    rate_of = m.limit_named[c].rate_per_mwh
    rate = sum(rate_of(block.like) * m.output_mw[b, t] for b, block in m.block_named.items())
    return before_t + m.problem.system.step_h * rate - m.co2_excess_t[c, t] - m.emitted_t[c, t] == 0


def emission_limit(m: Model, c: str, t: int) -> Expression:
    """It ends within the cap. Until then it may be above by what can still be removed."""
    cap_t = m.limit_named[c].most_yr / m.problem.system.repeats_a_year
    return m.emitted_t[c, t] <= cap_t + most_removed_t(m.problem) * (1 + (t != m.hours.last()))


def most_removed_t(problem: Problem) -> float:
    """By units with a negative rate. The total starts from here, so that it never falls below 0."""
    system = problem.system
    sinks = [unit for unit in system.generators if unit.co2_t_per_mwh < 0]
    return system.hours * sum(-u.co2_t_per_mwh * problem.policy.largest_mw(u) for u in sinks)
