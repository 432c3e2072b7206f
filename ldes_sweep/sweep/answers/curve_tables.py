"""The tables of a study's curves: against a price, for free, point by point, and by duration."""

from collections.abc import Iterable

import polars as pl

from ...model.appraisal import NO_GAIN
from ...model.verdict import DEARER, PENALTY
from ..planning.outcome import OPTIMAL
from .prices import PEAK, paying_range, pays
from .study import Study, has_no_finite_peak, noun_of
from .wording import (
    Record,
    TextTable,
    gigawatts,
    millions,
    number,
    price_name,
    without_blank_columns,
)

_ON_PENALTY = "rests on a penalty"
_VIABLE = {True: "yes", False: "no", None: _ON_PENALTY}


def target_table(study: Study, curves: Iterable[Record]) -> TextTable:
    def cells(row: Record) -> list[str]:
        price = number(row["target_usd_per_kw"]) + (
            f" ({price_name(row)})" if row["target"] else ""
        )
        first = [study.name_of(row), price, number(study.curve_of(row)["highest_price_usd_per_kw"])]
        if row["verdict"] == PENALTY:
            return [*first, "-", "-", "-", _ON_PENALTY]
        if not pays(row):
            words = "none is worth building" if row["verdict"] == NO_GAIN else "none"
            return [*first, words, "-", "-", ""]
        best = gigawatts(row["best_power_gw"]) + " (range edge)" * row["best_at_range_edge"]
        return [*first, paying_range(study, row), best, millions(row["own_saving_usd_yr"]), ""]

    prices = [f"{name} {study.money}/kW" for name in ("price", "may cost")]
    header = ["curve", *prices, "pays at GW", "saves most at GW", f"saving {study.millions}/yr"]
    header.append("remarks")
    rows = [cells(target) for curve in curves for target in study.targets_of(curve)]
    return without_blank_columns((header, rows))


def summary_table(study: Study, curves: Iterable[Record]) -> TextTable:
    def cells(row: Record) -> list[str]:
        remarks = {
            _ON_PENALTY: row["verdict"] == PENALTY,
            f"its peak {_ON_PENALTY}": row["peak_rests_on_penalty"] and row["verdict"] != PENALTY,
            "viable from the range's start": row["viable_at_range_start"]
            and row["min_viable_power_gw"],
            f"viable with no {noun_of(row)}": has_no_finite_peak(row),
            "nothing viable": row["verdict"] == DEARER and row["complete"],
            "saves nothing": row[PEAK] == 0,
            "peak at range edge": row["peak_at_range_edge"] and row[PEAK],
            "peak at the first kW": row["peak_power_gw"] == 0 and row[PEAK],
            "incomplete": not row["complete"],
            "from grid points alone": row["complete"] and not row["refined"],
        }
        peak, hours = row[PEAK], row["ldes_duration_h"]
        return [
            study.name_of(row),
            gigawatts(row["min_viable_power_gw"]),
            number(peak),
            number(peak / hours if peak is not None and hours else None, 2),
            gigawatts(row["peak_power_gw"]),
            "; ".join(remark for remark, holds in remarks.items() if holds),
        ]

    peaks = [f"peak {study.money}/kW", f"{study.money}/kWh", "peak at GW"]
    return without_blank_columns(
        (["curve", "if free, viable from GW", *peaks, "remarks"], list(map(cells, curves)))
    )


def points_table(study: Study, curve: Record) -> TextTable:
    def cells(row: Record) -> list[str]:
        return [
            f"{row['power_gw']:g}",
            millions(row["system_cost_usd_yr"]),
            millions(row["opportunity_value_usd_yr"]),
            number(row["boundary_cost_usd_per_kw_yr"], 2),
            number(row["boundary_cost_usd_per_kw"], 1),
            number(row["boundary_cost_usd_per_kwh"], 2),
            row["status"] if row["status"] != OPTIMAL else _VIABLE[row["viable"]],
        ]

    yearly = [f"{name} {study.millions}/yr" for name in ("cost", "value")]
    per_size = [f"{study.money}/{unit}" for unit in ("kW-yr", "kW", "kWh")]
    on_grid = study.points_of(curve).filter(pl.col("power_gw").is_in(study.grid_of(curve)))
    rows = list(map(cells, on_grid.to_dicts()))
    return without_blank_columns(([f"{noun_of(curve)} GW", *yearly, *per_size, "viable"], rows))


def frontier_ends(study: Study) -> list[Record]:
    """Of the designs. Each stretch has two rows."""
    variants = {row["variant"] for row in study.designs}
    return [row for row in study.in_order(study.results.design_space) if row["variant"] in variants]


def design_table(study: Study) -> TextTable:
    """Only where durations compete."""
    lines = [(row["variant"], row["ldes_efficiency"]) for row in study.designs]
    ends = frontier_ends(study) if len(set(lines)) < len(lines) else []
    header = [f"energy cost {study.money}/kWh", f"dearest power that pays, {study.money}/kW"]
    return ["best duration", *header], [
        [
            study.name_of(first),
            " to ".join(
                number(round(end["energy_cost_usd_per_kwh"], 6), 2) for end in (first, last)
            ),
            " to ".join(number(round(end["power_cost_usd_per_kw"], 4)) for end in (first, last)),
        ]
        for first, last in zip(ends[::2], ends[1::2], strict=True)
    ]
