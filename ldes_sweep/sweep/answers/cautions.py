"""What a reader must know before trusting a study's answers."""

from collections.abc import Iterator

import polars as pl

from ...model.pools import grouped
from ...model.system import HOURS_PER_YEAR, SYSTEM
from ..planning.outcome import ERROR, OPTIMAL
from ..results.schemas import ORDER
from .study import Study
from .wording import gigawatts, joined, number

_NOTABLE_SIMULTANEOUS_MWH = 1.0
_MATERIAL_SHARE = 0.01
_FLATTERING_SHARE = 0.25
"""Of its fixed O&M that a plant earns at most, and of the value that its loss is at least."""
_PENALISED = {
    "unserved": "unserved energy",
    "surplus": "surplus energy",
    "reserve_shortage": "a reserve shortage",
    "co2_excess": "emissions above the cap",
    "clean_shortfall": "a clean share below the target",
}


def cautions(study: Study) -> list[str]:
    notes = dict.fromkeys(row["note"] for row in study.variants.values() if row["note"])
    kinds = (
        _scaling,
        _statuses,
        _penalties,
        _penalties_off_the_grid,
        _losing_plants,
        _cycling,
        _penalties_in_draws,
    )
    return [*notes, *(caution for kind in kinds for caution in kind(study))]


def _scaling(study: Study) -> Iterator[str]:
    for rows in grouped(study.variants.values(), lambda row: row["hours"]):
        if 0 < (hours := rows[0]["hours"]) < HOURS_PER_YEAR:
            whose = (
                f" in {joined(row['variant'] for row in rows)}"
                if len(rows) < len(study.variants)
                else ""
            )
            yield (
                f"Only {hours:,} hours are modelled{whose}. They are scaled "
                f"{HOURS_PER_YEAR / hours:.4g} times to stand for a year, so every yearly figure "
                "assumes that the rest of the year is like them."
            )
    currencies = dict.fromkeys(row["currency"] or "$" for row in study.variants.values())
    if len(currencies) > 1:
        yield f"The variants' currencies differ ({joined(currencies)}); all show as {study.money}."
    elif study.money != "$":
        yield f"Money is in {study.money}, also in the columns that are named usd."


def _statuses(study: Study) -> Iterator[str]:
    results = study.results
    tables = {"baselines": results.baselines, "points": results.results}
    tables |= {"off-grid solves": results.refinements, "draws' points": results.draw_results}
    for noun, table in (tables | {"replays": results.replay}).items():
        failed = table.filter(pl.col("status") != OPTIMAL)
        for (status,), group in failed.group_by("status", maintain_order=True):
            is_final = status in ("infeasible", "unbounded", "no_baseline", ERROR)
            advice = "" if is_final else " Running the study again tries them anew."
            yield (
                f"{group.height} of {table.height} {noun} have the status {status} "
                f"({group['message'][0]}).{advice}"
            )
        if len(messages := table.filter(status=OPTIMAL)["message"].drop_nulls()):
            yield (
                f"{len(messages)} of {table.height} {noun} needed a fallback or have a caveat, "
                f"and are optimal all the same. For the first, {messages[0]}."
            )


def _penalties(study: Study) -> Iterator[str]:
    """Only those that are a material share of the value that they enter."""
    results, cost = study.results, pl.col("cost_usd_yr")
    paid = results.costs.filter(cost > 0, technology=SYSTEM)
    values = results.results.select(*ORDER, value=pl.col("opportunity_value_usd_yr").abs())
    is_material, typical = _is_material(study, cost), _typical_values(study)
    in_baselines = paid.filter(pl.col("power_gw").is_null()).join(typical, on="variant")
    in_points = paid.join(values, on=list(ORDER), nulls_equal=True)
    for component, what in _PENALISED.items():
        if (rows := in_baselines.filter(is_material, component=component).sort("variant")).height:
            most = number(rows["cost_usd_yr"].sort()[-1])
            yield (
                f"The baseline of {joined(rows['variant'])} has {what}. Its penalty, "
                f"{'up to ' * (rows.height > 1)}{most} {study.money} a year, is part of q* and "
                "raises every boundary cost that is measured against it."
            )
        if (rows := in_points.filter(is_material, component=component)).height:
            span = _span_gw(rows)
            yield (
                f"{rows.height} of {results.results.height} points have {what} whose penalty is "
                f"over {100 * _MATERIAL_SHARE:g} % of their opportunity value (at {span} GW; up "
                f"to {number(rows['cost_usd_yr'].sort()[-1])} {study.money} a year)."
            )


def _penalties_off_the_grid(study: Study) -> Iterator[str]:
    table = study.results.refinements.with_columns(value=pl.col("opportunity_value_usd_yr").abs())
    table = table.filter(pl.col("power_gw") > 0)
    if (rows := table.filter(_is_material(study, pl.col("penalty_usd_yr")))).height:
        unserved = (
            f" and {number(mwh)} MWh unserved" if (mwh := rows["unserved_mwh"].sort()[-1]) else ""
        )
        yield (
            f"{rows.height} of {table.height} off-grid solves, on which break-even and peak rest, "
            f"pay penalties of over {100 * _MATERIAL_SHARE:g} % of their opportunity value (at "
            f"{_span_gw(rows)} GW; up to {number(rows['penalty_usd_yr'].sort()[-1])} {study.money}"
            f"{unserved} a year)."
        )


def _penalties_in_draws(study: Study) -> Iterator[str]:
    table = study.results.draw_results.with_columns(value=pl.col("opportunity_value_usd_yr").abs())
    if (rows := table.filter(_is_material(study, pl.col("baseline_penalty_usd_yr")))).height:
        yield (
            f"In {rows['draw'].n_unique():,} of {study.results.draws.height:,} draws, a baseline "
            "pays penalties, which are part of q* and raise that draw's boundary costs."
        )
    if (rows := table.filter(_is_material(study, pl.col("penalty_usd_yr")))).height:
        yield (
            f"{rows.height:,} of {table.height:,} draws' points pay penalties of over "
            f"{100 * _MATERIAL_SHARE:g} % of their opportunity value (at {_span_gw(rows)} GW)."
        )


def _losing_plants(study: Study) -> Iterator[str]:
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
        yield (
            f"The baseline of {joined(rows['variant'])} keeps plants that earn under "
            f"{100 * _FLATTERING_SHARE:g} % of their fixed O&M at the model's prices "
            f"({joined(rows['technology'])}). If some could retire anyway, that saving is "
            f"credited to {study.noun}; to see how much, add "
            f"`baseline: {{retire: {{{rows['technology'][0]}: [0, 1]}}}}`."
        )


def _cycling(study: Study) -> Iterator[str]:
    for table, what, owner in (
        ("generation", "Stores charge and discharge", "technology"),
        ("lines", "Lines carry power both ways", "line"),
    ):
        amounts = getattr(study.results, table)["simultaneous_mwh_yr"].drop_nulls().sort()
        if len(amounts) and amounts[-1] > _NOTABLE_SIMULTANEOUS_MWH:
            yield (
                f"{what} in the same hour in some solutions (up to {number(amounts[-1])} MWh a "
                f"year of one {owner}); see simultaneous_mwh_yr in {table}.parquet."
            )


def _is_material(study: Study, cost: pl.Expr) -> pl.Expr:
    """Beside a column named value."""
    baselines = study.results.baselines["baseline_cost_usd_yr"].abs().fill_null(0)
    floor = 1e-6 * float(baselines.to_numpy().min())
    return (cost > _MATERIAL_SHARE * pl.col("value")) & (cost > floor)


def _typical_values(study: Study) -> pl.DataFrame:
    value = pl.col("opportunity_value_usd_yr").abs().median()
    return study.results.results.group_by("variant").agg(value=value)


def _span_gw(rows: pl.DataFrame) -> str:
    powers_gw = rows["power_gw"].sort()
    return " to ".join(dict.fromkeys(map(gigawatts, (powers_gw[0], powers_gw[-1]))))
