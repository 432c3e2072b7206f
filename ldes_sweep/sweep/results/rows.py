"""The rows of the tables that answer a study's questions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import polars as pl

from ...model.assets import Asset, Ldes
from ...model.economics import KW_PER_GW, Finance, frontier, value_of
from ...model.search import Sample, Search, added_value_usd_yr, most_added_usd_per_gw_yr
from ...model.system import LDES
from ..planning.curves import design_of
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL
from ..planning.questions import Question
from .schemas import DESIGN_SPACE

Row: TypeAlias = dict[str, Any]

NOT_SOLVED: Row = {"status": "not_solved", "message": "the run stopped before it was solved"}


def curve_keys(variant: str, asset: Asset) -> Row:
    duration_h, efficiency = design_of(asset) or (None, None)
    design = {"ldes_duration_h": duration_h, "ldes_efficiency": efficiency}
    return {"variant": variant, "asset": asset.name, **design}


def point_keys(variant: str, asset: Asset, power_gw: float) -> Row:
    return curve_keys(variant, asset) | _powers(asset, power_gw)


def result_row(
    keys: Row,
    solve: Mapping[str, Any],
    baseline: Sample | None,
    zero: Sample | None,
    finance: Finance,
    hours: float | None,
) -> Row:
    if solve["status"] != OPTIMAL:
        return keys | {name: solve.get(name) for name in ("status", "message")}
    if baseline is None:
        return keys | {"status": "no_baseline", "message": "solved, but its baseline is not"}
    point = Sample(keys["power_gw"], solve["system_cost_usd_yr"], solve["lower_bound_usd_yr"], 0)
    search = Search(baseline.cost_usd_yr, (), 0, 0, baseline.lower_bound_usd_yr)
    value = value_of(search.saving_usd_yr(point), point.power_gw, hours, finance)
    row = {**keys, **solve, "baseline_cost_usd_yr": baseline.cost_usd_yr, **vars(value)}
    if zero:
        added = value_of(added_value_usd_yr(zero, point), point.power_gw, hours, finance)
        row["added_value_usd_yr"] = added.opportunity_value_usd_yr
        row["added_value_usd_per_kw"] = added.boundary_cost_usd_per_kw
    return row


def with_message_of_baseline(row: Row, message: str | None) -> Row:
    messages = row["message"], message and f"baseline: {message}"
    return row | {"message": "; ".join(filter(None, messages)) or None}


def point_row(
    question: Question, power_gw: float, ledger: Ledger, solves: Mapping[str, Row]
) -> Row:
    curve, terms = question.curve, question.terms
    keys = _keys(question) | _powers(curve.asset, power_gw)
    samples = ledger.baselines.get(question.baseline_id), ledger.at_zero(curve)
    solve = solves.get(curve.part(power_gw), NOT_SOLVED)
    return result_row(keys, solve, *samples, terms.finance, terms.hours)


def curve_rows(
    questions: Iterable[Question], ledger: Ledger, refine: bool
) -> tuple[list[Row], list[Row]]:
    """Of the summary, and of the targets."""
    summary: list[Row] = []
    targets: list[Row] = []
    for question in questions:
        keys, samples, search = _keys(question), ledger.samples(question), ledger.search(question)
        if not samples or search is None:
            summary.append(keys | {"complete": False, "refined": False})
            continue
        complete = all(ledger.is_solved(question.curve, gw) for gw in question.grid_gw)
        refined = complete and refine and not ledger.extra_powers_gw(question)
        known = search, samples, ledger.at_zero(question.curve), question
        summary.append(keys | _summary_row(*known) | {"complete": complete, "refined": refined})
        targets += (keys | row for row in _target_rows(*known))
    return summary, targets


def _keys(question: Question) -> Row:
    assert question.curve.asset is not None
    return curve_keys(question.variant.name, question.curve.asset) | {"draw": question.draw}


def _powers(asset: Asset | None, power_gw: float) -> Row:
    return {"power_gw": power_gw, "ldes_power_gw": power_gw if isinstance(asset, Ldes) else None}


def _summary_row(
    search: Search, samples: Sequence[Sample], zero: Sample | None, question: Question
) -> Row:
    viable_gw, first, grid_gw = search.viable_range_gw(samples), samples[0], question.grid_gw
    first_is_viable = search.saving_usd_yr(first) >= 0
    row: Row = {
        "min_viable_power_gw": viable_gw and viable_gw[0],
        "viable_at_range_start": first_is_viable if first.power_gw == grid_gw[0] else None,
        "viable_without_ldes": zero and search.saving_usd_yr(zero) >= 0,
        "peak_at_range_edge": first_is_viable and first.power_gw == 0,
    }
    if peak := search.peak(samples):
        usd_per_kw_yr = search.boundary_cost_usd_per_gw_yr(peak) / KW_PER_GW
        row |= {
            "peak_power_gw": peak.power_gw,
            "peak_boundary_cost_usd_per_kw": usd_per_kw_yr * question.terms.finance.annuity_factor,
            "peak_boundary_cost_usd_per_kw_yr": usd_per_kw_yr,
            "peak_at_range_edge": peak.power_gw > 0 and peak.power_gw in (grid_gw[0], grid_gw[-1]),
        }
    limits = [row["peak_boundary_cost_usd_per_kw"]] if peak else []
    if zero:
        added = most_added_usd_per_gw_yr(zero, samples)
        limits.append(added / KW_PER_GW * question.terms.finance.annuity_factor)
    has_amounts = limits and samples[-1].power_gw > 0
    return row | {"highest_price_usd_per_kw": min(limits) if has_amounts else None}


def _target_rows(
    search: Search, samples: Sequence[Sample], zero: Sample | None, question: Question
) -> Iterator[Row]:
    grid_gw = question.grid_gw
    highest_price = most_added_usd_per_gw_yr(zero, samples) if zero else None
    for target, price in zip(question.terms.targets, search.prices_usd_per_gw_yr, strict=True):
        least_gw, most_gw = search.viable_range_gw(samples, price) or (None, None)
        best = search.best(samples, price)
        if most_gw == 0 and len(samples) > 1:  # Building nothing breaks even, but is no amount.
            least_gw = most_gw = None
        yield {
            "target_usd_per_kw": target.at(question.terms.hours),
            "min_viable_power_gw": least_gw,
            "max_viable_power_gw": most_gw,
            "best_power_gw": best.power_gw,
            "best_saving_usd_yr": search.saving_usd_yr(best, price),
            "best_at_range_edge": best.power_gw in (grid_gw[0], grid_gw[-1]),
            "target": target.name,
            "power_cost_usd_per_kw": target.usd_per_kw,
            "energy_cost_usd_per_kwh": target.usd_per_kwh,
            "worth_building": None if highest_price is None else price < highest_price,
        }


def design_space(summary: pl.DataFrame) -> pl.DataFrame:
    """For each variant and efficiency, in order of energy cost."""
    rows = []
    peaks = summary.drop_nulls(["peak_boundary_cost_usd_per_kw", "ldes_duration_h"])
    for (variant, efficiency), group in peaks.group_by(
        "variant", "ldes_efficiency", maintain_order=True
    ):
        by_duration = dict(group.select("ldes_duration_h", "peak_boundary_cost_usd_per_kw").rows())
        rows += [(variant, h, efficiency, *costs, LDES) for h, *costs in frontier(by_duration)]
    return pl.DataFrame(rows, schema=DESIGN_SPACE, orient="row")
