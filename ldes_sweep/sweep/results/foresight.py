"""The rule that each year is run by with limited foresight, and the boundary cost both ways."""

import json
from collections.abc import Sequence

from ...model.adequacy.measures import USUAL_FILL_LEVEL
from ...model.arrays import Floats
from ...model.economics import value_of
from ...model.verdict import Miss
from ..planning.outcome import OPTIMAL
from ..variants.variant import Variant
from .fleets import HeldFleet, first_failure, weights_of, with_investment
from .mean_year import PERFECT, mean_sample, mean_verdicts
from .rows import Row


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
        rows.append(own | {PERFECT: row, "perfect_cost_usd_yr": row.get("system_cost_usd_yr")})
    return rows


def foresight_row(
    fleet: HeldFleet, weathers: Sequence[Variant], rows: list[Row], baseline: list[Row]
) -> Row:
    """Of the mean year."""
    row: Row = {"weathers": len(weathers)}
    if failure := first_failure(rows):
        return row | failure
    weights, perfect_rows = weights_of(weathers), [own[PERFECT] for own in rows]
    for prefix, own in (("", rows), ("perfect_", perfect_rows)):
        for column in ("penalty_usd_yr", "unserved_mwh"):
            row[prefix + column] = float(weights @ [year[column] for year in own])
    limited, perfect = mean_sample(rows, weights), mean_sample(perfect_rows, weights)
    row |= {
        "status": OPTIMAL,
        "system_cost_usd_yr": limited.cost_usd_yr,
        "perfect_cost_usd_yr": perfect.cost_usd_yr,
    }
    if (power_gw := fleet.keys.get("power_gw")) is None:
        return row
    if first_failure(baseline):
        return row | {"status": "no_baseline", "message": "its baseline's replay is not solved"}
    verdicts = mean_verdicts(fleet, weathers, rows, baseline)
    row["perfect_saving_usd_yr"] = verdicts["perfect_"].net_usd_yr()
    for prefix, verdict in verdicts.items():
        value = value_of(verdict.saving_usd_yr, power_gw, None, fleet.variant.finance)
        row[f"{prefix}boundary_cost_usd_per_kw"] = value.boundary_cost_usd_per_kw
    return row | {"verdict": verdicts[""].word, "perfect_verdict": verdicts["perfect_"].word}
