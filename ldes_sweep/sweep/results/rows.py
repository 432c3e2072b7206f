"""The rows of the tables that answer a study's questions, and that state its assumptions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, TypeAlias

import polars as pl

from ... import __version__
from ...model.economics import KW_PER_GW, Finance, frontier, value_of
from ...model.search import Sample, Search
from ...model.settings import Settings
from ..inputs.scenario.variants import Variant
from ..planning.identity import ldes_content, policy_content
from ..planning.plan import Question
from .outcome import OPTIMAL
from .schemas import DESIGN_SPACE

Row: TypeAlias = dict[str, Any]

NOT_SOLVED: Row = {"status": "not_solved", "message": "the run stopped before it was solved"}


def result_row(
    keys: Row, solve: Mapping[str, Any], baseline: Sample | None, finance: Finance
) -> Row:
    if solve["status"] != OPTIMAL:
        return keys | {name: solve.get(name) for name in ("status", "message")}
    if baseline is None:
        return keys | {"status": "no_baseline", "message": "solved, but its baseline is not"}
    point = Sample(
        keys["ldes_power_gw"], solve["system_cost_usd_yr"], solve["lower_bound_usd_yr"], 0
    )
    search = Search(baseline.cost_usd_yr, (), 0, 0, baseline.lower_bound_usd_yr)
    value = value_of(search.saving_usd_yr(point), point.power_gw, keys["ldes_duration_h"], finance)
    return {**keys, **solve, "baseline_cost_usd_yr": baseline.cost_usd_yr, **asdict(value)}


def summary_row(search: Search, samples: Sequence[Sample], question: Question) -> Row:
    viable_gw, first, grid_gw = search.viable_range_gw(samples), samples[0], question.grid_gw
    first_is_viable = search.saving_usd_yr(first) >= 0
    row: Row = {
        "min_viable_power_gw": viable_gw and viable_gw[0],
        "viable_at_range_start": first_is_viable if first.power_gw == grid_gw[0] else None,
        "viable_without_ldes": first_is_viable if first.power_gw == 0 else None,
        "peak_at_range_edge": first_is_viable and first.power_gw == 0,
    }
    if peak := search.peak(samples):
        usd_per_kw_yr = search.boundary_cost_usd_per_gw_yr(peak) / KW_PER_GW
        row |= {
            "peak_power_gw": peak.power_gw,
            "peak_boundary_cost_usd_per_kw": usd_per_kw_yr
            * question.variant.finance.annuity_factor,
            "peak_boundary_cost_usd_per_kw_yr": usd_per_kw_yr,
            "peak_at_range_edge": peak.power_gw > 0 and peak.power_gw in (grid_gw[0], grid_gw[-1]),
        }
    return row


def target_rows(search: Search, samples: Sequence[Sample], question: Question) -> Iterator[Row]:
    grid_gw = question.grid_gw
    for target, price in zip(question.variant.targets, search.prices_usd_per_gw_yr, strict=True):
        least_gw, most_gw = search.viable_range_gw(samples, price) or (None, None)
        best = search.best(samples, price)
        if most_gw == 0 and len(samples) > 1:  # Building nothing breaks even, but is no LDES.
            least_gw = most_gw = None
        yield {
            "target_usd_per_kw": target.at(question.curve.duration_h),
            "min_viable_power_gw": least_gw,
            "max_viable_power_gw": most_gw,
            "best_power_gw": best.power_gw,
            "best_saving_usd_yr": search.saving_usd_yr(best, price),
            "best_at_range_edge": best.power_gw in (grid_gw[0], grid_gw[-1]),
            "target": target.name,
            "power_cost_usd_per_kw": target.usd_per_kw,
            "energy_cost_usd_per_kwh": target.usd_per_kwh,
        }


def design_space(summary: pl.DataFrame) -> pl.DataFrame:
    """For each variant and efficiency, in order of energy cost."""
    rows = []
    peaks = summary.drop_nulls("peak_boundary_cost_usd_per_kw")
    for (variant, efficiency), group in peaks.group_by(
        "variant", "ldes_efficiency", maintain_order=True
    ):
        by_duration = dict(group.select("ldes_duration_h", "peak_boundary_cost_usd_per_kw").rows())
        rows += [(variant, h, efficiency, *costs) for h, *costs in frontier(by_duration)]
    return pl.DataFrame(rows, schema=DESIGN_SPACE, orient="row")


def variant_row(variant: Variant, settings: Settings) -> Row:
    system, policies = variant.system, (variant.policy, variant.baseline_policy)
    has_cap = any(policy.co2_cap_t_yr is not None for policy in policies)
    traits = (
        f"{name} {value}" for name, value in ldes_content(variant.grid.traits).items() if value
    )
    return {
        **{name: getattr(variant, name) for name in ("family", "changes", "year", "start")},
        "variant": variant.name,
        "policy": policy_text(policy_content(variant.policy)),
        "baseline_policy": policy_text(policy_content(variant.baseline_policy)),
        "ldes_traits": "; ".join(traits),
        "currency": system.currency or None,
        **asdict(variant.finance),
        "annuity_factor": variant.finance.annuity_factor,
        "reserve_fraction": system.reserve_fraction,
        "imbalance_cost_usd_per_mwh": system.imbalance_cost_per_mwh,
        "reserve_shortage_cost_usd_per_mwh": system.reserve_shortage_cost_per_mwh,
        "co2_price_usd_per_t": system.co2_price_per_t,
        "co2_excess_cost_usd_per_t": system.co2_excess_cost_per_t if has_cap else None,
        "tolerance": settings.tolerance,
        "method": settings.method,
        "version": __version__,
        "written": datetime.now(UTC).date().isoformat(),
    }


def policy_text(policy: Mapping[str, Any]) -> str:
    def retired(name: str, least: float, most: float) -> str:
        share = f"{100 * least:g}" if least == most else f"{100 * least:g} to {100 * most:g}"
        return name if least == 1 else f"{share} % of {name}"

    said = [
        "retires " + (", ".join(retired(n, *s) for n, s in policy["retire"].items()) or "nothing"),
        "may build " + (", ".join(policy["build"]) or "nothing"),
    ]
    if (cap_t_yr := policy.get("co2_cap_t_yr")) is not None:
        said.append(f"may emit {cap_t_yr:,.0f} t of CO2 a year")
    return "; ".join(said)
