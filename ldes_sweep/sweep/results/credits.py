"""The table of capacity credits."""

import json
from collections.abc import Iterator

import numpy as np

from ...model.adequacy.measures import Capability
from ...model.arrays import Floats
from ...model.economics import MW_PER_GW
from ...model.statistics import mean_estimate
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL
from ..planning.plan import Plan
from .fleets import NO_FLEET, HeldFleet, TrialOutcomes, first_failure, point_fleets
from .rows import Row


def credit_rows(plan: Plan, ledger: Ledger, outcomes: TrialOutcomes) -> Iterator[Row]:
    asked = plan.scenario.capacity_credit
    assert asked is not None
    for fleet in point_fleets(plan, ledger, for_credit=True):
        terms = {
            "weathers": len(asked.weathers[fleet.variant.name]),
            "samples": asked.samples or None,
        }
        yield from (fleet.keys | terms | row for row in _of_fleet(plan, fleet, outcomes))


def _of_fleet(plan: Plan, fleet: HeldFleet, outcomes: TrialOutcomes) -> list[Row]:
    """The valued asset's technologies come first."""
    if not fleet.held:
        return [NO_FLEET]
    power_gw, asset = fleet.keys["power_gw"], fleet.held.job.recipe.asset
    jobs = plan.trials.capabilities(fleet.variant, fleet.held, power_gw)
    if failure := first_failure(map(outcomes.of, jobs)):
        return [failure]
    whole, *others = (Capability(**json.loads(outcomes.of(job)["measures"])) for job in jobs)
    rows: dict[str, Row] = {}
    if asset and others:
        added_mw = whole.added_load_mw - others[0].added_load_mw
        by_sample = added_mw + np.subtract(whole.errors_mw, others[0].errors_mw)
        average = _estimated("average_credit", by_sample / (power_gw * MW_PER_GW))
        system = fleet.variant.system
        units = filter(asset.has, (*system.equipment, *asset.sites(system)))
        rows = {unit.technology: average for unit in units}
    for technology, credits in whole.marginal_credits.items():
        rows[technology] = rows.get(technology, {}) | _estimated(
            "marginal_credit", np.array(credits)
        )
    shared = {
        "status": OPTIMAL,
        "added_load_mw": whole.added_load_mw,
        "unserved_share": jobs[0].unserved_share,
    }
    return [shared | {"technology": name} | row for name, row in rows.items()] or [shared]


def _estimated(column: str, by_sample: Floats) -> Row:
    if len(by_sample) == 1:
        return {column: float(by_sample[0]) + 0.0}
    mean, low, high = mean_estimate(by_sample)
    # A few samples can put the low end below 0, where only what must take power can be.
    return {column: mean, f"{column}_low": max(low, min(mean, 0.0)), f"{column}_high": high}
