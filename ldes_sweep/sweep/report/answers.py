"""The findings and warnings of a study, as sentences and rows of text."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from ..results.outcome import OPTIMAL
from ..results.reader import Results
from ..results.schemas import CURVE_KEYS

Row = Mapping[str, Any]
Table = tuple[list[str], list[list[str]]]

_NOTABLE_SIMULTANEOUS_MWH = 1.0


def number(value: float | None, digits: int = 0) -> str:
    """With more digits where the usual number would show a small value as nothing."""
    if value is None:
        return "-"
    return f"{value:.3g}" if 0 < abs(value) < 10 ** (1 - digits) else f"{value + 0.0:,.{digits}f}"


def gigawatts(value: float | None) -> str:
    text = number(value, 2)
    return text.rstrip("0").removesuffix(".") if "." in text and "e" not in text else text


def duration_name(row: Row) -> str:
    return f"{row['ldes_duration_h']:g} h"


def efficiency_name(row: Row) -> str:
    return f"{100 * row['ldes_efficiency']:.4g} %"


def curve_name(row: Row, results: Results) -> str:
    technology = f"{duration_name(row)}, {efficiency_name(row)}"
    return f"{row['variant']}, {technology}" if results.baselines.height > 1 else technology


def of_curve(table: pl.DataFrame, row: Row) -> pl.DataFrame:
    return table.filter(**{key: row[key] for key in CURVE_KEYS})


def headline(results: Results) -> str:
    summary = results.summary
    if summary.height == 1:
        return curve_answer(summary.row(0, named=True), results)
    viable = summary.filter(pl.col("min_viable_power_gw").is_not_null())
    if viable.is_empty():
        solved = "" if summary["complete"].all() else " that was solved"
        return (
            f"None of the {summary.height} curves is viable at any capacity{solved} in the range."
        )
    least = viable.sort("min_viable_power_gw", maintain_order=True).row(0, named=True)
    text = (
        f"{viable.height} of {summary.height} curves are viable in the range; the least capacity "
        f"is {gigawatts(least['min_viable_power_gw'])} GW ({curve_name(least, results)})."
    )
    if unaided := viable["viable_without_ldes"].sum():
        text += f" On {unaided} of them the system is viable with no LDES at all."
    peaks = viable.drop_nulls("peak_power_gw").sort("peak_boundary_cost_usd_per_kw")
    if peaks.height:
        peak = peaks.row(-1, named=True)
        text += f" The highest peak is {_peak(peak)} ({curve_name(peak, results)})"
        text += ", at the edge of the range." if peak["peak_at_range_edge"] else "."
    return text


def curve_answer(row: Row, results: Results) -> str:
    subject = f"LDES ({curve_name(row, results)})"
    least_gw = row["min_viable_power_gw"]
    if row["viable_without_ldes"]:
        return (
            "The system is viable with no LDES at all: it costs no more than the baseline, so the "
            f"boundary cost of {subject} has no finite peak."
        )
    if row["peak_power_gw"] is None:
        return f"No capacity of {subject} above 0 GW was solved, so there is no boundary cost."
    if least_gw is None:
        return (
            f"Nothing in the range is viable: even free {subject} leaves the system dearer than "
            f"the baseline. It comes closest with a boundary cost of {_peak(row)}."
        )
    start = ", the start of the range; less may do" if row["viable_at_range_start"] else ""
    viable = f"{subject} is viable from {gigawatts(least_gw)} GW{start}."
    if row["peak_at_range_edge"]:
        return (
            f"{viable} Its boundary cost is highest at the edge of the range, {_peak(row)}, "
            "so the true peak may lie outside it."
        )
    return f"{viable} Its boundary cost peaks at {_peak(row)}."


def _peak(row: Row) -> str:
    cost = number(row["peak_boundary_cost_usd_per_kw"])
    return f"{cost} $/kW at {gigawatts(row['peak_power_gw'])} GW"


def summary_table(results: Results) -> Table:
    def remarks(row: Row) -> str:
        said = {
            "viable with no LDES": row["viable_without_ldes"],
            "nothing viable": row["min_viable_power_gw"] is None and row["complete"],
            "peak at range edge": row["peak_at_range_edge"] and row["peak_power_gw"] is not None,
            "incomplete": not row["complete"],
            "read off the grid": row["complete"] and not row["refined"],
        }
        return "; ".join(remark for remark, holds in said.items() if holds)

    return ["curve", "viable from GW", "peak $/kW", "peak at GW", "remarks"], [
        [
            curve_name(row, results),
            gigawatts(row["min_viable_power_gw"]),
            number(row["peak_boundary_cost_usd_per_kw"]),
            gigawatts(row["peak_power_gw"]),
            remarks(row),
        ]
        for row in results.summary.iter_rows(named=True)
    ]


def target_table(results: Results) -> Table:
    def findings(row: Row) -> list[str]:
        if row["min_viable_power_gw"] is None:
            return ["none", "-", "-"]
        ends = (gigawatts(row[f"{end}_viable_power_gw"]) for end in ("min", "max"))
        best = gigawatts(row["best_power_gw"]) + (
            " (range edge)" if row["best_at_range_edge"] else ""
        )
        return [" to ".join(ends), best, number(row["best_saving_usd_yr"] / 1e6, 1)]

    return ["curve", "price $/kW", "viable GW", "saves most at GW", "saving M$/yr"], [
        [curve_name(row, results), number(row["target_usd_per_kw"]), *findings(row)]
        for row in results.targets.iter_rows(named=True)
    ]


def warnings(results: Results) -> list[str]:
    found = [note for note in results.baselines["note"].unique(maintain_order=True) if note]
    for table, noun in (
        (results.baselines, "baselines"),
        (results.results, "points"),
        (results.refinements, "off-grid solves"),
    ):
        failed = table.filter(pl.col("status") != OPTIMAL)
        for (status,), group in failed.group_by("status", maintain_order=True):
            found.append(
                f"{group.height} of {table.height} {noun} have the status {status} "
                f"({group['message'][0]}). Running the study again tries them anew."
            )
        if len(messages := table.filter(status=OPTIMAL)["message"].drop_nulls()):
            found.append(
                f"{len(messages)} of {table.height} {noun} needed a fallback, and are optimal all "
                f"the same. For the first, {messages[0]}."
            )
    for column, what in (
        ("unserved_mwh", "unserved energy"),
        ("reserve_shortage_mwh", "a reserve shortage"),
    ):
        found += (
            f"The baseline of {row['variant']} has {what} ({number(row[column])} MWh a year), so "
            "penalties inflate q* and every boundary cost that is measured against it."
            for row in results.baselines.filter(pl.col(column) > 0).iter_rows(named=True)
        )
        short = results.results.filter(pl.col(column) > 0)
        if short.height:
            powers_gw = short["ldes_power_gw"].sort()
            span = " to ".join(dict.fromkeys(map(gigawatts, (powers_gw[0], powers_gw[-1]))))
            found.append(
                f"{short.height} of {results.results.height} points have {what} (at {span} GW; "
                f"up to {number(short[column].sort()[-1])} MWh a year), so penalties drive their "
                "boundary cost."
            )
    over = pl.concat([t["co2_excess_t_yr"] for t in (results.baselines, results.results)])
    if len(over := over.filter(over > 0).sort()):
        found.append(
            f"{len(over)} solutions exceed their CO2 cap, by up to {number(over[-1])} t a year, "
            "and pay co2_excess_cost_per_t for it."
        )
    cycling = results.generation.filter(pl.col("simultaneous_mwh_yr") > _NOTABLE_SIMULTANEOUS_MWH)
    if cycling.height:
        found.append(
            "Stores charge and discharge in the same hour in some solutions (up to "
            f"{number(cycling['simultaneous_mwh_yr'].sort()[-1])} MWh a year of one technology); "
            "see simultaneous_mwh_yr in generation.parquet."
        )
    return found
