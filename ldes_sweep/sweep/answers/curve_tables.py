"""The tables of a study's curves: against a price, for free, point by point, and by duration."""

from collections.abc import Iterable

from ..planning.outcome import OPTIMAL
from .prices import PEAK, highest_price, own_saving_usd_yr, paying_range, pays
from .study import Study, has_no_finite_peak, noun_of, of_curve
from .wording import Row, Table, gigawatts, millions, number, price_name, without_blank_columns


def target_table(study: Study, curves: Iterable[Row]) -> Table:
    def cells(row: Row) -> list[str]:
        price = number(row["target_usd_per_kw"]) + (
            f" ({price_name(row)})" if row["target"] else ""
        )
        first = [study.name_of(row), price, number(highest_price(study.curve_of(row)))]
        if not pays(row):
            is_viable = row["min_viable_power_gw"] is not None
            return [*first, "none is worth building" if is_viable else "none", "-", "-"]
        best = gigawatts(row["best_power_gw"]) + " (range edge)" * row["best_at_range_edge"]
        return [*first, paying_range(study, row), best, millions(own_saving_usd_yr(study, row))]

    prices = [f"{name} {study.money}/kW" for name in ("price", "may cost")]
    header = ["curve", *prices, "pays at GW", "saves most at GW", f"saving {study.millions}/yr"]
    rows = [cells(target) for curve in curves for target in study.targets_of(curve)]
    return without_blank_columns((header, rows))


def summary_table(study: Study, curves: Iterable[Row]) -> Table:
    def cells(row: Row) -> list[str]:
        remarks = {
            "mostly the baseline's lost load": study.rests_on_unserved(row),
            "viable from the range's start": row["viable_at_range_start"]
            and row["min_viable_power_gw"],
            f"viable with no {noun_of(row)}": has_no_finite_peak(row),
            "nothing viable": row["min_viable_power_gw"] is None and row["complete"],
            "peak at range edge": row["peak_at_range_edge"] and row["peak_power_gw"] is not None,
            "peak at the first kW": row["peak_power_gw"] == 0,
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


def points_table(study: Study, curve: Row) -> Table:
    def cells(row: Row) -> list[str]:
        return [
            f"{row['power_gw']:g}",
            millions(row["system_cost_usd_yr"]),
            millions(row["opportunity_value_usd_yr"]),
            number(row["boundary_cost_usd_per_kw_yr"], 2),
            number(row["boundary_cost_usd_per_kw"], 1),
            number(row["boundary_cost_usd_per_kwh"], 2),
            row["status"] if row["status"] != OPTIMAL else "yes" if row["viable"] else "no",
        ]

    yearly = [f"{name} {study.millions}/yr" for name in ("cost", "value")]
    per_size = [f"{study.money}/{unit}" for unit in ("kW-yr", "kW", "kWh")]
    rows = list(map(cells, of_curve(study.results.results, curve).to_dicts()))
    return without_blank_columns(([f"{noun_of(curve)} GW", *yearly, *per_size, "viable"], rows))


def frontier_ends(study: Study) -> list[Row]:
    """Of the designs. Each stretch has two rows."""
    variants = {row["variant"] for row in study.designs}
    return [row for row in study.in_order(study.results.design_space) if row["variant"] in variants]


def design_table(study: Study) -> Table:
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
