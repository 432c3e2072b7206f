"""The rule that each year is run by with limited foresight, and the boundary cost both ways."""

import json
from collections.abc import Sequence

import numpy as np

from ...model.adequacy.measures import USUAL_FILL_LEVEL
from ...model.arrays import Floats
from ...model.economics import value_of
from ...model.grouping import grouped
from ...model.limits import UNSERVED
from ...model.verdict import Miss, Sample, judge
from ..planning.outcome import OPTIMAL
from ..variants.variant import Variant
from .fleets import HeldFleet, allowed_mwh_yr, first_failure, weights_of, with_investment
from .rows import Row

_PERFECT = "perfect"
"""The key under which a row keeps its solve with perfect foresight."""


def with_chosen_rules(perfect: list[Row], weights: Floats, investment_usd_yr: float) -> list[Row]:
    """Each year gets the fill level that costs least in all the others."""
    tried = [
        {rule["fill_level"]: rule for rule in json.loads(row.get("measures") or "[]")}
        for row in perfect
    ]

    def badness(level: float | None, scored: int) -> tuple[float, ...]:
        others = [
            (weights[n], own[level]) for n, own in enumerate(tried) if level in own and n != scored
        ]
        solved = [(weight, rule) for weight, rule in others if rule["status"] == OPTIMAL]
        cost_usd_yr = sum(weight * rule["system_cost_usd_yr"] for weight, rule in solved)
        return len(others) - len(solved), cost_usd_yr, abs((level or 0) - USUAL_FILL_LEVEL)

    rows = []
    for n, (row, rules) in enumerate(zip(perfect, tried, strict=True)):
        own = row
        if rules:  # There are none if the solve failed, or if the window holds the whole series.
            rule = rules[min((badness(level, n), level) for level in rules)[1]]
            own = with_investment(rule, investment_usd_yr)
            own["misses"] = tuple(Miss(*miss) for miss in rule.get("misses", ()))
            own["message"] = "; ".join(filter(None, [row["message"], rule["message"]])) or None
        rows.append(own | {_PERFECT: row, "perfect_cost_usd_yr": row.get("system_cost_usd_yr")})
    return rows


def foresight_row(
    fleet: HeldFleet, weathers: Sequence[Variant], rows: list[Row], baseline: list[Row]
) -> Row:
    """Of the mean year."""
    row: Row = {"weathers": len(weathers)}
    if failure := first_failure(rows):
        return row | failure
    weights, perfect_rows = weights_of(weathers), [own[_PERFECT] for own in rows]
    for prefix, own in (("", rows), ("perfect_", perfect_rows)):
        for column in ("penalty_usd_yr", "unserved_mwh"):
            row[prefix + column] = float(weights @ [year[column] for year in own])
    limited, perfect = _mean(rows, weights), _mean(perfect_rows, weights)
    row |= {
        "status": OPTIMAL,
        "system_cost_usd_yr": limited.cost_usd_yr,
        "perfect_cost_usd_yr": perfect.cost_usd_yr,
    }
    if (power_gw := fleet.keys.get("power_gw")) is None:
        return row
    if first_failure(baseline):
        return row | {"status": "no_baseline", "message": "its baseline's replay is not solved"}
    policies = fleet.variant.policy, fleet.variant.baseline_policy
    (limited, perfect), (limited_baseline, perfect_baseline) = (
        _beyond_the_standard(own, weights, allowed_mwh_yr(policy, weathers))
        for own, policy in zip((rows, baseline), policies, strict=True)
    )
    verdicts = {
        "": judge(limited_baseline, limited),
        "perfect_": judge(perfect_baseline, perfect),
        "low_": judge(perfect_baseline, limited),
        "high_": judge(limited_baseline, perfect),
    }
    for prefix, verdict in verdicts.items():
        value = value_of(verdict.saving_usd_yr, power_gw, None, fleet.variant.finance)
        row[f"{prefix}boundary_cost_usd_per_kw"] = value.boundary_cost_usd_per_kw
    return row | {"verdict": verdicts[""].word, "perfect_verdict": verdicts["perfect_"].word}


def _beyond_the_standard(
    rows: list[Row], weights: Floats, allowed_mwh_yr: float | None
) -> list[Sample]:
    """With limited and with perfect foresight, without the penalty on what a standard allows.

    Both are spared the same amount, so that what foresight costs stays as it is.
    """
    perfect_rows = [own[_PERFECT] for own in rows]
    samples = [_mean(rows, weights), _mean(perfect_rows, weights)]
    unserved = next((miss for miss in samples[1].misses if miss.component == UNSERVED), None)
    if not (allowed_mwh_yr and unserved):
        return samples
    mwh_yr = min(allowed_mwh_yr, float(weights @ [own["unserved_mwh"] for own in perfect_rows]))
    usd_yr = unserved.penalty_usd_yr * min(mwh_yr / unserved.amount_yr, 1)

    def spared(miss: Miss) -> Miss:
        left = max(miss.amount_yr - mwh_yr, 0), miss.scale_yr, max(miss.penalty_usd_yr - usd_yr, 0)
        return Miss(UNSERVED, *left) if miss.component == UNSERVED else miss

    return [
        Sample(
            0.0,
            s.cost_usd_yr - usd_yr,
            s.lower_bound_usd_yr - usd_yr,
            misses=tuple(map(spared, s.misses)),
        )
        for s in samples
    ]


def _mean(rows: list[Row], weights: Floats) -> Sample:
    weighted = [(w, miss) for w, row in zip(weights, rows, strict=True) for miss in row["misses"]]
    misses = []
    for own in grouped(weighted, lambda pair: pair[1].component):
        shares, numbers = np.array([w for w, _ in own]), np.array([miss[1:] for _, miss in own])
        amount, scale, penalty = (shares @ numbers).tolist()
        misses.append(Miss(own[0][1].component, amount, scale / shares.sum(), penalty))
    cost, bound = (
        float(weights @ [row[column] for row in rows])
        for column in ("system_cost_usd_yr", "lower_bound_usd_yr")
    )
    return Sample(0.0, cost, bound, misses=tuple(misses))
