"""The tables of each held fleet's runs through other weather."""

from collections import defaultdict

from ...model.verdict import judge
from ..planning.ledger import Ledger
from ..planning.outcome import sample_of
from ..planning.plan import Plan
from ..variants.variant import Variant
from .adequacy import (
    Sampled,
    derated_row,
    outage_penalty_usd_yr,
    standard_row,
    unserved_penalties_usd_yr,
)
from .fleets import (
    NO_FLEET,
    HeldFleet,
    TrialOutcomes,
    baseline_fleets,
    first_failure,
    point_fleets,
    weather_keys,
    weights_of,
    with_investment,
)
from .foresight import foresight_row, with_chosen_rules
from .mean_year import mean_verdicts
from .rows import Row, verdict_row


def replay_tables(plan: Plan, ledger: Ledger, outcomes: TrialOutcomes) -> dict[str, list[Row]]:
    """The rows of each, by its name."""
    replay = plan.scenario.replay
    assert replay is not None
    tables: dict[str, list[Row]] = defaultdict(list)
    baselines: dict[str, tuple[list[Row], Row]] = {}
    for fleet in (*baseline_fleets(plan, ledger), *point_fleets(plan, ledger, for_credit=False)):
        weathers = replay.weathers[fleet.variant.name]
        rows = _runs(plan, fleet, weathers, outcomes)
        if replay.samples:
            sampled = Sampled(fleet, weathers, ledger, outcomes)
            rows = [row | own for row, own in zip(rows, sampled.by_weather(), strict=True)]
            tables["worst_event"] += sampled.worst_event()
            adequacy = sampled.row() | {"samples": replay.samples}
        else:
            adequacy = derated_row(rows, weathers)
        adequacy = standard_row(fleet, weathers) | adequacy
        baseline, of_baseline = baselines.setdefault(fleet.variant.name, (rows, adequacy))
        if rows is not baseline and not first_failure([*rows, *baseline]):
            verdict = mean_verdicts(fleet, weathers, rows, baseline)[""]
            adequacy["mean_saving_usd_yr"] = verdict.net_usd_yr()
            if replay.samples and not first_failure([adequacy, of_baseline]):
                adequacy["outage_penalty_usd_yr"] = outage_penalty_usd_yr(
                    unserved_penalties_usd_yr(adequacy, rows, weathers),
                    unserved_penalties_usd_yr(of_baseline, baseline, weathers),
                )
        tables["replay"] += rows
        tables["adequacy"].append(fleet.keys | adequacy)
        if replay.foresight_h:
            own = foresight_row(fleet, weathers, rows, baseline)
            tables["foresight"].append(fleet.keys | own | {"foresight_h": replay.foresight_h})
    with_verdicts(tables["replay"])
    return tables


def _runs(
    plan: Plan, fleet: HeldFleet, weathers: list[Variant], outcomes: TrialOutcomes
) -> list[Row]:
    """One for each weather. Their costs include the fleet's investment."""
    rows, replay = [NO_FLEET] * len(weathers), plan.scenario.replay
    if fleet.held and replay:
        rows = [outcomes.of(job) for _, job in plan.trials.replays(fleet.variant, fleet.held)]
        investment_usd_yr = fleet.held.fleet.investment_usd_yr
        rows = [with_investment(row, investment_usd_yr) for row in rows]
        if replay.foresight_h:
            limited = with_chosen_rules(rows, weights_of(weathers), investment_usd_yr)
            rows = [row | {"foresight_h": replay.foresight_h} for row in limited]
    own = zip(weathers, weights_of(weathers).tolist(), rows, strict=True)
    return [fleet.keys | weather_keys(w) | {"year_weight": share} | row for w, share, row in own]


def with_verdicts(replays: list[Row]) -> list[Row]:
    """Each fleet's replay is judged beside that of its baseline in the same weather."""

    def weather(row: Row) -> tuple[object, ...]:
        return row["variant"], row["replay_year"], row["replay_hourly"]

    baselines = {weather(row): sample_of(row) for row in replays if row.get("power_gw") is None}
    for row in (row for row in replays if row.get("power_gw") is not None):
        if (baseline := baselines[weather(row)]) and (point := sample_of(row)):
            row |= verdict_row(judge(baseline, point))
    return replays
