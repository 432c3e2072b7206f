"""What a reader must know before trusting a study's answers."""

import json
from collections.abc import Iterator

import polars as pl

from ...model.grouping import grouped
from ...model.limits import CONSTRAINT_EXCESS
from ...model.timeline import HOURS_PER_YEAR
from ...model.verdict import PENALTY
from ..findings import Finding
from ..planning.outcome import ERROR, OPTIMAL
from ..results.fleets import NO_FLEET
from ..results.schemas import OPTIONAL_TABLES, ORDER, conformed
from .misses import IS_BASE_RUN, IS_BASELINE, in_draws, missed_in_words
from .study import Study
from .wording import gigawatts, joined, number

_NOTABLE_SIMULTANEOUS_MWH = 1.0
_MATERIAL_SHARE = 0.01
_FLATTERING_SHARE = 0.25
"""Of its fixed O&M that a plant earns at most, and of the value that its loss is at least."""
_TARGETS = ("co2_excess", "clean_shortfall", CONSTRAINT_EXCESS)


def input_findings(study: Study) -> list[Finding]:
    rows = study.results.findings.select("finding", "place", "message", "numbers").rows()
    return [
        Finding(kind, place or "", what, json.loads(numbers or "{}"))
        for kind, place, what, numbers in rows
    ]


def cautions(study: Study) -> list[Finding]:
    """Those that follow from the results."""
    notes = dict.fromkeys(row["note"] for row in study.variants.values() if row["note"])
    kinds = (_scaling, _statuses, _of_baselines, _of_points, _losing_plants, _cycling)
    return [
        *(Finding("case_note", "", note) for note in notes),
        *(finding for kind in kinds for finding in kind(study)),
    ]


def _scaling(study: Study) -> Iterator[Finding]:
    for rows in grouped(study.variants.values(), lambda row: row["hours"]):
        if 0 < (hours := rows[0]["hours"]) < HOURS_PER_YEAR:
            whose = (
                f" in {joined(row['variant'] for row in rows)}"
                if len(rows) < len(study.variants)
                else ""
            )
            yield Finding(
                "scaled_to_year",
                "",
                f"Only {hours:,} hours are modelled{whose}. They are scaled "
                f"{HOURS_PER_YEAR / hours:.4g} times to stand for a year, so every yearly figure "
                "assumes that the rest of the year is like them.",
                {"hours": hours},
            )
    if study.currencies[1:]:
        what = (
            f"The variants' currencies differ ({joined(study.currencies)}). {study.money} stands "
            "for each one's own, and nothing is converted, so their figures cannot be compared."
        )
        yield Finding("mixed_currencies", "", what)
    elif study.money != "$":
        what = f"Money is in {study.money}, also in the columns that are named usd."
        yield Finding("currency", "", what)


def _statuses(study: Study) -> Iterator[Finding]:
    results = study.results
    tables = {"baselines": results.baselines, "points": results.results}
    tables |= {"refinement points": results.refinements, "draws' points": results.draw_results}
    tables |= {"replays": results.replay, "fleets under outages": results.sampled}
    for noun, table in (
        tables
        | {
            "capacity credits": results.capacity_credit,
            "portfolios": results.portfolios,
            "portfolios' replays": results.portfolio_replay,
        }
    ).items():
        failed = table.filter(pl.col("status") != OPTIMAL)
        cause = pl.when(pl.col("status") == "infeasible").then("message")
        for (status, _), group in failed.group_by("status", cause, maintain_order=True):
            is_final = status in ("infeasible", "unbounded", "no_baseline", ERROR)
            is_final |= group["message"][0] == NO_FLEET["message"]
            advice = "" if is_final else " Running the study again tries them anew."
            yield Finding(
                "failed",
                "",
                f"{group.height} of {table.height} {noun} have the status {status} "
                f"({group['message'][0]}).{advice}",
                {"solves": group.height},
            )
        if len(messages := table.filter(status=OPTIMAL)["message"].drop_nulls()):
            yield Finding(
                "fallback",
                "",
                f"{len(messages)} of {table.height} {noun} needed a fallback or have a caveat, "
                f"and are optimal all the same. For the first, {messages[0]}.",
                {"solves": len(messages)},
            )


def _of_baselines(study: Study) -> Iterator[Finding]:
    """Only penalties that are a material share of the value that they enter, and missed targets."""
    misses = study.results.misses.filter(IS_BASELINE, ~pl.col("replayed"))
    material = _material(study, misses.join(_typical_values(study), on="variant"))
    for _, rows in (
        material.filter(IS_BASE_RUN)
        .sort("component", "variant")
        .group_by("component", maintain_order=True)
    ):
        most = rows["penalty_usd_yr"].sort()[-1]
        yield Finding(
            "baseline_penalty",
            "",
            f"The baseline of {joined(rows['variant'])} {missed_in_words(study, rows)}. That "
            f"is {'up to ' * (rows.height > 1)}{number(most)} "
            f"{study.money} a year of q*, and to avoid it is no saving.",
            {"penalty_usd_yr": most},
        )
    if (rows := material.filter(~IS_BASE_RUN)).height:
        count = rows["draw"].n_unique()
        yield Finding(
            "baseline_penalty",
            "",
            f"In {count:,} of {study.results.draws.height:,} draws, {in_draws(study, rows)}.",
            {"draws": count},
        )


def _of_points(study: Study) -> Iterator[Finding]:
    results, keys = study.results, [*ORDER, "draw"]
    for noun, table in {
        "points": results.results,
        "refinement points": results.refinements,
        "points of the draws": results.draw_results,
    }.items():
        values = conformed(table, OPTIONAL_TABLES["draw_results"]).select(
            *keys, "verdict", value=pl.col("opportunity_value_usd_yr").abs()
        )
        misses = results.misses.filter(~pl.col("replayed")).join(values, on=keys, nulls_equal=True)
        if (rows := _material(study, misses, pl.col("verdict") == PENALTY)).height:
            count = rows.select(keys).n_unique()
            yield Finding(
                "penalty_paid",
                "",
                f"At {count:,} of {table.height:,} {noun} ({_span_gw(rows)} GW), the system "
                f"{missed_in_words(study, rows)}.",
                {"points": count},
            )


def _losing_plants(study: Study) -> Iterator[Finding]:
    """Those that the baseline keeps at a loss and the points retire."""
    results = study.results
    keys = ["variant", "technology"]
    is_baseline = pl.col("power_gw").is_null()
    retired = results.capacity.group_by(*ORDER, "technology").agg(pl.col("retired_mw").sum())
    in_baseline = retired.filter(is_baseline).select(*keys, before="retired_mw")
    in_points = retired.filter(~is_baseline).group_by(keys).agg(pl.col("retired_mw").max())
    loss = -pl.col("margin_usd_yr")
    rows = (
        results.generation.filter(is_baseline, kind="firm")
        .join(results.costs.filter(is_baseline, component="fixed_om"), on=keys)
        .join(
            in_baseline.join(in_points, on=keys).filter(pl.col("retired_mw") > pl.col("before")),
            on=keys,
        )
        .join(_typical_values(study), on="variant")
        .filter(pl.col("cost_usd_yr") > 0, loss > (1 - _FLATTERING_SHARE) * pl.col("cost_usd_yr"))
        .filter(pl.min_horizontal(loss, "cost_usd_yr") > _FLATTERING_SHARE * pl.col("value"))
        .sort(keys)
    )
    if rows.height:
        shares = ", ".join(f"{name}: [0, 1]" for name in dict.fromkeys(rows["technology"]))
        yield Finding(
            "losing_plants",
            "",
            f"The baseline of {joined(rows['variant'])} keeps plants that earn under "
            f"{100 * _FLATTERING_SHARE:g} % of their fixed O&M at the model's prices "
            f"({joined(rows['technology'])}). If some could retire anyway, that saving is "
            f"credited to {study.noun}; to see how much, add "
            f"`baseline: {{retire: {{{shares}}}}}`.",
        )


def _cycling(study: Study) -> Iterator[Finding]:
    generation, is_export = study.results.generation, pl.col("kind") == "export"
    for rows, what, table in (
        (generation.filter(~is_export), "Stores charge and discharge", "generation"),
        (study.results.lines, "Lines carry power both ways", "lines"),
        (generation.filter(is_export), "Power is imported and exported", "generation"),
    ):
        amounts = rows["simultaneous_mwh_yr"].drop_nulls().sort()
        if len(amounts) and amounts[-1] > _NOTABLE_SIMULTANEOUS_MWH:
            yield Finding(
                "simultaneous",
                "",
                f"{what} in the same hour in some solutions (up to {number(amounts[-1])} MWh a "
                f"year of one {'line' if table == 'lines' else 'technology'}); see "
                f"simultaneous_mwh_yr in {table}.parquet.",
                {"most_mwh_yr": amounts[-1]},
            )


def _material(study: Study, misses: pl.DataFrame, *others: pl.Expr) -> pl.DataFrame:
    """Beside a column named value."""
    baselines = study.results.baselines["baseline_cost_usd_yr"].abs().fill_null(0)
    cost, floor = pl.col("penalty_usd_yr"), 1e-6 * float(baselines.to_numpy().min())
    is_dear = (cost > _MATERIAL_SHARE * pl.col("value").fill_null(0)) & (cost > floor)
    return misses.filter(pl.any_horizontal(is_dear, pl.col("component").is_in(_TARGETS), *others))


def _typical_values(study: Study) -> pl.DataFrame:
    value = pl.col("opportunity_value_usd_yr").abs().median()
    return study.results.results.group_by("variant").agg(value=value)


def _span_gw(rows: pl.DataFrame) -> str:
    powers_gw = rows["power_gw"].sort()
    return " to ".join(dict.fromkeys(map(gigawatts, (powers_gw[0], powers_gw[-1]))))
