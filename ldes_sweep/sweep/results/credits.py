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
from .rows import Row, curve_keys

_LEAST_SHORT_SAMPLES = 5
"""With fewer, one event can set the load, and an interval would have next to no width."""


def credit_rows(plan: Plan, ledger: Ledger, outcomes: TrialOutcomes) -> Iterator[Row]:
    asked = plan.scenario.capacity_credit
    assert asked is not None
    for fleet in point_fleets(plan, ledger, for_credit=True):
        terms = {
            "weathers": len(asked.weathers[fleet.variant.name]),
            "samples": asked.samples or None,
        }
        yield from (fleet.keys | terms | row for row in _of_fleet(plan, fleet, outcomes))
    for question in (
        q for q in plan.base if q.credited.words and not ledger.powers_gw(q, q.credited)
    ):
        status = "not_solved" if ledger.search(question) else "no_baseline"
        keys = curve_keys(question.variant.name, question.curve.asset)
        yield keys | {"status": status, "message": "the curve has no peak and no best amount"}


def _of_fleet(plan: Plan, fleet: HeldFleet, outcomes: TrialOutcomes) -> list[Row]:
    """The valued asset's technologies come first."""
    if not fleet.held:
        return [NO_FLEET]
    power_gw, asset = fleet.keys["power_gw"], fleet.held.job.recipe.asset
    jobs = plan.trials.capabilities(fleet.variant, fleet.held, power_gw)
    if failure := first_failure(map(outcomes.of, jobs)):
        return [failure]
    found = [Capability(**json.loads(outcomes.of(job)["measures"])) for job in jobs]
    whole, short = found[0], min(own.short_samples for own in found)
    has_intervals = short >= _LEAST_SHORT_SAMPLES

    def estimated(column: str, by_sample: Floats, unit: str = "") -> Row:
        if not has_intervals:
            return {column + unit: float(by_sample.mean()) + 0.0}
        mean, low, high = mean_estimate(by_sample)
        if not unit:  # Only what must take or spend energy can have a credit below 0.
            low = max(low, min(mean, 0.0))
        return {column + unit: mean, f"{column}_low{unit}": low, f"{column}_high{unit}": high}

    rows: dict[str, Row] = {}
    loads_mw = [own.added_load_mw + np.array(own.errors_mw) for own in found]
    if asset and power_gw:
        average = estimated("average_credit", (loads_mw[0] - loads_mw[1]) / (power_gw * MW_PER_GW))
        system = fleet.variant.whole.system
        units = filter(asset.has, (*system.equipment, *asset.sites(system)))
        rows = {unit.technology: average for unit in units}
    for name, credits in whole.marginal_credits.items():
        rows[name] = rows.get(name, {}) | estimated("marginal_credit", np.array(credits))
    shared = {"status": OPTIMAL, "unserved_share": jobs[0].unserved_share}
    shared |= estimated("added_load", loads_mw[0], "_mw")
    if (samples := len(whole.errors_mw)) > 1 and not has_intervals:
        shared["message"] = (
            f"only {short} of {samples} samples fall short at that load, which is too few for an "
            "interval, so the credit may be far off"
        )
    return [shared | {"technology": name} | row for name, row in rows.items()] or [shared]
