"""The point at 0 GW: the system with none of the asset, and the value of its first kW."""

from dataclasses import replace
from typing import Any, NamedTuple

from ...model.economics import KW_PER_GW
from ...model.verdict import Sample, avoided_penalty_usd_yr, judge
from .outcome import Outcome

_ACCOUNTS = ("costs", "capacity", "generation")
_MATERIAL_SHARE = 0.05


class FirstStep(NamedTuple):
    """A solve just above 0 GW."""

    power_gw: float
    outcome: Outcome
    origin: Outcome | None = None
    """0 GW to the same tight gap. It is solved only if the step pays a penalty."""


def zero_point(none: Outcome, step: FirstStep) -> Outcome:
    """`none` may be the outcome of a baseline that is the same problem."""
    if not step.power_gw:  # There is no asset to take a step with.
        return none
    zero, first = none.sample(), step.outcome.sample(step.power_gw)
    if zero is None or first is None:
        return step.outcome if zero else none
    jump_usd_yr = first.tangent_usd_yr(0) - zero.cost_usd_yr
    jump_usd_yr *= jump_usd_yr > judge(zero, first).gaps_usd_yr
    # From the bound at zero, the lesser slope stays below the first step's tangent beyond it.
    rise_usd_yr = first.lower_bound_usd_yr - zero.lower_bound_usd_yr - jump_usd_yr
    slope = min(first.slope_usd_per_gw_yr, rise_usd_yr / first.power_gw)
    origin = (step.origin and step.origin.sample()) or zero
    own = step.outcome
    tables: dict[str, Any] = {
        name: _with_absent(getattr(none, name), getattr(own, name)) for name in _ACCOUNTS
    }
    return replace(
        none,
        message="; ".join(dict.fromkeys(filter(None, [none.message, own.message]))) or None,
        solve_seconds=(none.solve_seconds or 0) + (own.solve_seconds or 0),
        slope_usd_per_kw_yr=slope / KW_PER_GW,
        marginal_value_usd_per_kw_yr=None if jump_usd_yr else own.marginal_value_usd_per_kw_yr,
        marginal_penalty_usd_per_kw_yr=_avoided_usd_yr(origin, first) / first.power_gw / KW_PER_GW,
        jump_usd_yr=jump_usd_yr,
        **tables,
    )


def _avoided_usd_yr(origin: Sample, first: Sample) -> float:
    """Where the gaps could hide a material part of the step's worth, they count as penalty too."""
    avoided_usd_yr = avoided_penalty_usd_yr(origin.misses, first.misses)
    gaps_usd_yr = judge(origin, first).gaps_usd_yr
    if gaps_usd_yr > _MATERIAL_SHARE * first.marginal_value_usd_per_gw_yr * first.power_gw > 0:
        return min(avoided_usd_yr + gaps_usd_yr, sum(m.penalty_usd_yr for m in origin.misses))
    return avoided_usd_yr if avoided_usd_yr > gaps_usd_yr else 0.0


def _with_absent(rows: list[dict[str, Any]], others: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """With rows of zeros for what only a point lists, such as the asset, and in a point's order."""

    def labels(row: dict[str, Any]) -> frozenset[tuple[str, str]]:
        return frozenset((name, value) for name, value in row.items() if isinstance(value, str))

    zeros = {labels(row): dict.fromkeys(row, 0.0) | dict(labels(row)) for row in others}
    return list((zeros | {labels(row): row for row in rows}).values())
