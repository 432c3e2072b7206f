"""Hourly series that the model derives for itself. No column can have a name with a capital."""

import numpy as np

from ..arrays import Floats
from ..linear_constraint import Flow
from ..pools import Pools
from ..problem import Problem

LENGTH, SINCE_LAST, STRETCH = "Length", "Hours since the last step", "Stretch"
GIVEN_RESERVE = "Given reserve"


def derived_series(problem: Problem, pools: Pools) -> dict[str, Floats]:
    system, timeline = problem.system, problem.system.timeline
    series = {
        LENGTH: timeline.length_h,
        SINCE_LAST: timeline.since_last_h,
        STRETCH: timeline.stretch,
    }
    series[GIVEN_RESERVE] = system.given_reserve_mw
    for group in (group for group in pools.groups if group.units[0].min_output):
        series[least_share_of(group.name)] = system.least_share(group.units[0])
    for pool in pools.stores:
        series[kept_share_of(pool.name)] = system.kept_share(pool.like)
    for line in problem.switched_lines:
        series[outage_of(line.name)] = 1.0 * (system.values(line.profile) == 0)
    for node, demand_mw in system.demands_mw.items():
        if demand_mw.min() < 0:
            series[sheddable_of(node)] = np.maximum(demand_mw, 0)
    for name, limit in problem.limits.items():
        goes_on = np.ones(system.steps)
        goes_on[[period.stop - 1 for period in limit.periods]] = 0
        series[goes_on_of(name)] = goes_on
        series[carried_of(name)] = np.append(1, goes_on[:-1])
        series[bound_of(name)] = timeline.by_step(limit.bounds, limit.periods)
        hourly = ((flow, r) for flow, r in limit.rates.items() if isinstance(r, np.ndarray))
        series |= {rate_of(name, flow): rate for flow, rate in hourly}
    return series


def goes_on_of(limit: str) -> str:
    """It is 0 in the last step of each period, and else 1."""
    return f"Goes on: {limit}"


def carried_of(limit: str) -> str:
    """It is 0 where a later period starts, and else 1."""
    return f"Carried: {limit}"


def bound_of(limit: str) -> str:
    return f"Bound of {limit}"


def rate_of(limit: str, flow: Flow) -> str:
    return f"Rate of {flow} in {limit}"


def kept_share_of(store: str) -> str:
    return f"Kept share of {store}"


def least_share_of(group: str) -> str:
    return f"Least share of {group}"


def outage_of(line: str) -> str:
    """It is 1 where the line is out of service and else 0."""
    return f"Outage of {line}"


def sheddable_of(node: str) -> str:
    """A net demand where that is above 0, and else 0."""
    return f"Sheddable demand of {node}"
