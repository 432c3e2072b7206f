"""The rows of results.parquet, summary.parquet and targets.parquet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypeAlias

from ...model.economics import Finance, opportunity_value_usd_yr, value_of
from ...model.search import Sample, Search
from .outcome import OPTIMAL

Row: TypeAlias = dict[str, Any]

NOT_SOLVED: Row = {"status": "not_solved", "message": "the run stopped before it was solved"}


def result_row(
    keys: Row, solve: Mapping[str, Any], baseline_cost_usd_yr: float | None, finance: Finance
) -> Row:
    if solve["status"] != OPTIMAL:
        return keys | {name: solve.get(name) for name in ("status", "message")}
    if baseline_cost_usd_yr is None:
        return keys | {"status": "no_baseline", "message": "solved, but its baseline is not"}
    opportunity = opportunity_value_usd_yr(baseline_cost_usd_yr, solve["system_cost_usd_yr"])
    value = value_of(opportunity, keys["ldes_power_gw"], keys["ldes_duration_h"], finance)
    return {**keys, **solve, "baseline_cost_usd_yr": baseline_cost_usd_yr, **asdict(value)}


def summary_row(
    search: Search, samples: Sequence[Sample], grid_gw: Sequence[float], finance: Finance
) -> Row:
    viable_gw, first = search.viable_range_gw(samples), samples[0]
    first_is_viable = search.saving_usd_yr(first) >= 0
    row: Row = {
        "min_viable_power_gw": viable_gw and viable_gw[0],
        "viable_at_range_start": first_is_viable if first.power_gw == grid_gw[0] else None,
        "viable_without_ldes": first_is_viable if first.power_gw == 0 else None,
        "peak_at_range_edge": first_is_viable and first.power_gw == 0,
    }
    if peak := search.peak(samples):
        value = value_of(search.saving_usd_yr(peak), peak.power_gw, 1, finance)
        row |= {
            "peak_power_gw": peak.power_gw,
            "peak_boundary_cost_usd_per_kw": value.boundary_cost_usd_per_kw,
            "peak_boundary_cost_usd_per_kw_yr": value.boundary_cost_usd_per_kw_yr,
            "peak_at_range_edge": peak.power_gw in (grid_gw[0], grid_gw[-1]),
        }
    return row


def target_rows(
    search: Search, samples: Sequence[Sample], grid_gw: Sequence[float], targets: Sequence[float]
) -> Iterator[Row]:
    for target_usd_per_kw, price in zip(targets, search.prices_usd_per_gw_yr, strict=True):
        least_gw, most_gw = search.viable_range_gw(samples, price) or (None, None)
        best = search.best(samples, price)
        yield {
            "target_usd_per_kw": target_usd_per_kw,
            "min_viable_power_gw": least_gw,
            "max_viable_power_gw": most_gw,
            "best_power_gw": best.power_gw,
            "best_saving_usd_yr": search.saving_usd_yr(best, price),
            "best_at_range_edge": best.power_gw in (grid_gw[0], grid_gw[-1]),
        }
