"""The findings of a study, as sentences and rows of text."""

from ..inputs.reading.findings import listed
from ..planning.outcome import OPTIMAL
from .study import Study, of_curve
from .wording import Row, Table, gigawatts, millions, number

_NOTABLE_EMISSIONS_SHARE = 0.05
_RANGE_START = ", the start of the range; less may do"
_SHORT = (
    "leaves demand unserved, and most of the saving is its penalty for that. So the boundary costs "
    "say little of LDES: let the baseline build what it needs, with `baseline: {build: ...}`."
)


def headline(study: Study) -> str:
    """It gives no figure that is mostly the baseline's penalty."""
    short = [row for row in study.curves if study.rests_on_unserved(row)]
    if len(study.curves) == 1:
        return curve_answer(study.curves[0], study)
    others = [row for row in study.curves if row not in short] if short else study.curves
    if not short:
        return _comparison(others, study)
    whose = (
        f"{len(short)} of {len(study.curves)} curves ({listed(row['variant'] for row in short)})"
    )
    text = f"On {whose}, the baseline {_SHORT}"
    if len(others) == 1:
        return f"{text} {curve_answer(others[0], study)}"
    return f"{text} Of the others: {_comparison(others, study)}" if others else text


def _comparison(curves: list[Row], study: Study) -> str:
    viable = [row for row in curves if row["min_viable_power_gw"] is not None]
    if not viable:
        solved = "" if all(row["complete"] for row in curves) else " that was solved"
        return f"None of the {len(curves)} curves is viable at any capacity{solved} in the range."
    least = min(viable, key=lambda row: row["min_viable_power_gw"])
    text = f"{len(viable)} of {len(curves)} curves are viable in the range"
    if unaided := sum(bool(row["viable_without_ldes"]) for row in viable):
        text += f"; on {unaided} of them the system is viable with no LDES at all."
    else:
        least_gw = gigawatts(least["min_viable_power_gw"])
        text += f"; the least capacity is {least_gw} GW ({study.name_of(least)})"
        text += f"{_RANGE_START}." if least["viable_at_range_start"] else "."
    if peaks := [row for row in viable if row["peak_power_gw"] is not None]:
        peak = max(peaks, key=lambda row: row["peak_boundary_cost_usd_per_kw"])
        finite = "finite " if any(map(_has_no_finite_peak, viable)) else ""
        text += f" The highest {finite}peak is {_peak(peak, study)} ({study.name_of(peak)})"
        text += ", at the edge of the range." if peak["peak_at_range_edge"] else "."
    return text


def curve_answer(row: Row, study: Study) -> str:
    subject, least_gw = f"LDES ({study.name_of(row)})", row["min_viable_power_gw"]
    if study.rests_on_unserved(row):
        return f"The baseline {_SHORT}"
    if _has_no_finite_peak(row):
        return (
            "The system is viable with no LDES at all: it costs less than the baseline, so the "
            f"boundary cost of {subject} has no finite peak."
        )
    if row["viable_without_ldes"]:
        return (
            f"With no LDES the system costs the same as the baseline. So the boundary cost of "
            f"{subject} is highest for the first kW: it peaks at {_peak(row, study)}."
        )
    if row["peak_power_gw"] is None:
        return f"No capacity of {subject} above 0 GW was solved, so there is no boundary cost."
    if least_gw is None:
        solved = "" if row["complete"] else " that was solved"
        return (
            f"Nothing in the range{solved} is viable: even free {subject} leaves the system dearer "
            f"than the baseline. It comes closest with a boundary cost of {_peak(row, study)}."
        )
    start = _RANGE_START if row["viable_at_range_start"] else ""
    viable = f"{subject} is viable from {gigawatts(least_gw)} GW{start}."
    if row["peak_at_range_edge"]:
        return (
            f"{viable} Its boundary cost is highest at the edge of the range, {_peak(row, study)}, "
            "so the true peak may lie outside it."
        )
    return f"{viable} Its boundary cost peaks at {_peak(row, study)}."


def emissions_answer(row: Row, study: Study) -> str | None:
    """None unless they differ notably along the curve or from the baseline."""
    points = study.points_of(row).drop_nulls("emissions_t_yr").to_dicts()
    baseline_t = study.variants[row["variant"]]["emissions_t_yr"]
    if not points or baseline_t is None:
        return None
    ends = {point["ldes_power_gw"]: point["emissions_t_yr"] for point in (points[0], points[-1])}
    amounts = [baseline_t, *ends.values()]
    if max(amounts) - min(amounts) <= _NOTABLE_EMISSIONS_SHARE * max(*map(abs, amounts), 1):
        return None
    along = " and ".join(f"{number(t / 1e6, 2)} with {gigawatts(gw)} GW" for gw, t in ends.items())
    return (
        f"The baseline emits {number(baseline_t / 1e6, 2)} Mt of CO2 a year; the system with LDES "
        f"({study.name_of(row)}) emits {along}."
    )


def _has_no_finite_peak(row: Row) -> bool:
    return bool(row["viable_without_ldes"]) and row["peak_power_gw"] is None


def _peak(row: Row, study: Study) -> str:
    cost = number(row["peak_boundary_cost_usd_per_kw"])
    return f"{cost} {study.money}/kW at {gigawatts(row['peak_power_gw'])} GW"


def summary_table(study: Study) -> Table:
    def cells(row: Row) -> list[str]:
        remarks = {
            "mostly the baseline's lost load": study.rests_on_unserved(row),
            "viable from the range's start": row["viable_at_range_start"]
            and row["min_viable_power_gw"],
            "viable with no LDES": _has_no_finite_peak(row),
            "nothing viable": row["min_viable_power_gw"] is None and row["complete"],
            "peak at range edge": row["peak_at_range_edge"] and row["peak_power_gw"] is not None,
            "incomplete": not row["complete"],
            "from grid points alone": row["complete"] and not row["refined"],
        }
        peak = row["peak_boundary_cost_usd_per_kw"]
        return [
            study.name_of(row),
            gigawatts(row["min_viable_power_gw"]),
            number(peak),
            number(None if peak is None else peak / row["ldes_duration_h"], 2),
            gigawatts(row["peak_power_gw"]),
            "; ".join(remark for remark, holds in remarks.items() if holds),
        ]

    peaks = [f"peak {study.money}/kW", f"{study.money}/kWh", "peak at GW"]
    return ["curve", "viable from GW", *peaks, "remarks"], list(map(cells, study.curves))


def target_table(study: Study) -> Table:
    def cells(row: Row) -> list[str]:
        price = number(row["target_usd_per_kw"]) + (f" ({row['target']})" if row["target"] else "")
        if row["min_viable_power_gw"] is None:
            return [study.name_of(row), price, "none", "-", "-"]
        ends = " to ".join(gigawatts(row[f"{end}_viable_power_gw"]) for end in ("min", "max"))
        best = gigawatts(row["best_power_gw"]) + " (range edge)" * row["best_at_range_edge"]
        return [study.name_of(row), price, ends, best, millions(row["best_saving_usd_yr"])]

    header = ["curve", f"price {study.money}/kW", "viable GW", "saves most at GW"]
    rows = study.in_order(study.results.targets)
    return [*header, f"saving {study.millions}/yr"], list(map(cells, rows))


def points_table(study: Study, curve: Row) -> Table:
    def cells(row: Row) -> list[str]:
        return [
            f"{row['ldes_power_gw']:g}",
            millions(row["system_cost_usd_yr"]),
            millions(row["opportunity_value_usd_yr"]),
            number(row["boundary_cost_usd_per_kw_yr"], 2),
            number(row["boundary_cost_usd_per_kw"], 1),
            number(row["boundary_cost_usd_per_kwh"], 2),
            row["status"] if row["status"] != OPTIMAL else "yes" if row["viable"] else "no",
        ]

    yearly = [f"{name} {study.millions}/yr" for name in ("cost", "value")]
    per_size = [f"{study.money}/{unit}" for unit in ("kW-yr", "kW", "kWh")]
    rows = of_curve(study.results.results, curve).to_dicts()
    return ["LDES GW", *yearly, *per_size, "viable"], list(map(cells, rows))


def design_table(study: Study) -> Table:
    """Only where durations compete."""
    ends = study.in_order(study.results.design_space)
    summary = study.results.summary
    if not summary.select("variant", "ldes_efficiency").is_duplicated().any():
        ends = []
    header = [f"energy cost {study.money}/kWh", f"dearest power that pays, {study.money}/kW"]
    return ["best duration", *header], [
        [
            study.name_of(first),
            " to ".join(number(end["energy_cost_usd_per_kwh"], 2) for end in (first, last)),
            " to ".join(number(end["power_cost_usd_per_kw"]) for end in (first, last)),
        ]
        for first, last in zip(ends[::2], ends[1::2], strict=True)
    ]
