"""What a reader must know before trusting a study's answers."""

from collections.abc import Iterator

import polars as pl

from ...model.pools import grouped
from ...model.system import HOURS_PER_YEAR, SYSTEM
from ..inputs.reading.findings import listed
from ..results.outcome import OPTIMAL
from ..results.schemas import KEYS
from .study import Study
from .wording import gigawatts, number

_NOTABLE_SIMULTANEOUS_MWH = 1.0
_MATERIAL_SHARE = 0.01
_PENALISED = {
    "unserved": "unserved energy",
    "surplus": "surplus energy",
    "reserve_shortage": "a reserve shortage",
    "co2_excess": "emissions above the cap",
}


def cautions(study: Study) -> list[str]:
    notes = dict.fromkeys(row["note"] for row in study.variants.values() if row["note"])
    return [*notes, *_scaling(study), *_statuses(study), *_penalties(study), *_cycling(study)]


def _scaling(study: Study) -> Iterator[str]:
    for rows in grouped(study.variants.values(), lambda row: row["hours"]):
        if 0 < (hours := rows[0]["hours"]) < HOURS_PER_YEAR:
            whose = (
                f" in {listed(row['variant'] for row in rows)}"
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
        yield f"The variants' currencies differ ({listed(currencies)}); all show as {study.money}."
    elif study.money != "$":
        yield f"Money is in {study.money}, also in the columns that are named usd."


def _statuses(study: Study) -> Iterator[str]:
    results = study.results
    tables = {"baselines": results.baselines, "points": results.results}
    for noun, table in (tables | {"off-grid solves": results.refinements}).items():
        failed = table.filter(pl.col("status") != OPTIMAL)
        for (status,), group in failed.group_by("status", maintain_order=True):
            is_final = status in ("infeasible", "unbounded", "no_baseline")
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
    values = results.results.select(*KEYS, value=pl.col("opportunity_value_usd_yr").abs())
    floor = 1e-6 * results.baselines["baseline_cost_usd_yr"].abs().fill_null(0).to_numpy().min()
    is_material = (cost > _MATERIAL_SHARE * pl.col("value")) & (cost > floor)
    typical = values.group_by("variant").agg(pl.col("value").median())
    in_baselines = paid.filter(pl.col("ldes_power_gw").is_null()).join(typical, on="variant")
    in_points = paid.join(values, on=list(KEYS))
    for component, what in _PENALISED.items():
        if (rows := in_baselines.filter(is_material, component=component).sort("variant")).height:
            most = number(rows["cost_usd_yr"].sort()[-1])
            yield (
                f"The baseline of {listed(rows['variant'])} has {what}. Its penalty, "
                f"{'up to ' * (rows.height > 1)}{most} {study.money} a year, is part of q* and "
                "raises every boundary cost that is measured against it."
            )
        if (rows := in_points.filter(is_material, component=component)).height:
            powers_gw = rows["ldes_power_gw"].sort()
            span = " to ".join(dict.fromkeys(map(gigawatts, (powers_gw[0], powers_gw[-1]))))
            yield (
                f"{rows.height} of {results.results.height} points have {what} whose penalty is "
                f"over {100 * _MATERIAL_SHARE:g} % of their opportunity value (at {span} GW; up "
                f"to {number(rows['cost_usd_yr'].sort()[-1])} {study.money} a year)."
            )


def _cycling(study: Study) -> Iterator[str]:
    amounts = study.results.generation["simultaneous_mwh_yr"].drop_nulls().sort()
    if len(amounts) and amounts[-1] > _NOTABLE_SIMULTANEOUS_MWH:
        yield (
            "Stores charge and discharge in the same hour in some solutions (up to "
            f"{number(amounts[-1])} MWh a year of one technology); "
            "see simultaneous_mwh_yr in generation.parquet."
        )
