"""When the hours of the best point are asked for, with costs that are made up and not solved."""

import pytest

from ldes_sweep import load_scenario
from ldes_sweep.sweep.planning.ledger import Ledger
from ldes_sweep.sweep.planning.outcome import OPTIMAL, Outcome
from ldes_sweep.sweep.planning.plan import Plan
from tests.support.studies import edit_study

_POWERS_GW = [1, 2, 3, 4, 5, 6]


def asked_for_hours(study, savings_usd_yr, order, stored=()):
    """Each power whose hours are asked for, with the power that was solved just before."""
    edit_study(study, {"power_gw": _POWERS_GW}, refine=False, targets_usd_per_kw=[])
    plan = Plan(load_scenario(study))
    ledger, (curve,), (baseline,) = Ledger(plan), plan.curves, plan.baselines.values()

    def solve(job, power_gw, **more):
        cost_usd_yr = 1e9 - [0, *savings_usd_yr][int(power_gw)]
        ledger.add(job, power_gw, Outcome(OPTIMAL, None, 1, cost_usd_yr, cost_usd_yr, **more))

    solve(baseline, 0)
    for power_gw in stored:
        solve(curve, power_gw)
    assert ledger.take_work(curve) == sorted(order)
    asked = []
    for power_gw in order:
        solve(curve, power_gw)
        for wanted_gw in ledger.take_work(curve, power_gw):
            asked.append((wanted_gw, power_gw))
            solve(curve, wanted_gw, hourly=[{}])
    return asked


@pytest.mark.parametrize("order", [_POWERS_GW, _POWERS_GW[::-1]])
def test_the_order_of_solving_does_not_choose_among_points_that_are_level(study, order):
    savings_usd_yr = [1e6, 2e6 + 1, 3e6, 4e6, 5e6 + 5, 6e6]
    assert asked_for_hours(study, savings_usd_yr, order) == [(5, order[-1])]


def test_hours_are_asked_for_early_only_of_a_worker_that_is_beside_them(study):
    savings_usd_yr = [1e6, 4e6, 5e6, 5.5e6, 5.7e6, 5.8e6]
    assert asked_for_hours(study, savings_usd_yr, _POWERS_GW) == [(2, 3)]
    assert asked_for_hours(study, savings_usd_yr, [4, 5, 6], stored=[1, 2, 3]) == [(2, 6)]
