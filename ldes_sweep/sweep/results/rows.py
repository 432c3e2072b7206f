"""The rows of the tables that answer a study's questions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import polars as pl

from ...model.appraisal import Appraisal, AtPrice, at_own_prices
from ...model.assets import Asset, Ldes
from ...model.economics import KW_PER_GW, frontier, value_of
from ...model.limits import CONSTRAINT_EXCESS
from ...model.system import LDES
from ...model.verdict import PENALTY, Sample, Verdict, judge
from ..planning.ledger import Ledger
from ..planning.outcome import sample_of
from ..planning.questions import Question, Terms
from ..variants.variant import Variant, design_of
from .schemas import DESIGN_SPACE, MISSED, TABLES

Row: TypeAlias = dict[str, Any]

NOT_SOLVED: Row = {"status": "not_solved", "message": "the run stopped before it was solved"}
NO_EARLIER_FLEET = NOT_SOLVED | {"message": "the point whose fleet it starts with is not known"}
_MISSED_COLUMNS = {"co2_excess": "co2_excess_t_yr", CONSTRAINT_EXCESS: "excess"}


def missing(variant: Variant) -> Row:
    """In place of a solve of that variant."""
    return NO_EARLIER_FLEET if variant.is_waiting else NOT_SOLVED


def curve_keys(variant: str, asset: Asset) -> Row:
    duration_h, efficiency = design_of(asset) or (None, None)
    design = {"ldes_duration_h": duration_h, "ldes_efficiency": efficiency}
    return {"variant": variant, "asset": asset.name or None, **design}


def point_keys(variant: str, asset: Asset, power_gw: float) -> Row:
    return curve_keys(variant, asset) | _powers(asset, power_gw)


def result_row(
    keys: Row,
    solve: Mapping[str, Any],
    baseline: Sample | None,
    zero: Sample | None,
    terms: Terms,
) -> Row:
    if not (point := sample_of(solve, keys["power_gw"])):
        return keys | {name: solve.get(name) for name in ("status", "message")}
    if baseline is None:
        return keys | {"status": "no_baseline", "message": "solved, but its baseline is not"}
    verdict = judge(baseline, point)
    value = value_of(verdict.saving_usd_yr, point.power_gw, terms.hours, terms.finance)
    row = {**keys, **solve, "baseline_cost_usd_yr": baseline.cost_usd_yr, **vars(value)}
    row |= verdict_row(verdict)
    if zero:
        added_usd_yr = judge(zero, point).saving_usd_yr
        added = value_of(added_usd_yr, point.power_gw, terms.hours, terms.finance)
        row["added_value_usd_yr"] = added.opportunity_value_usd_yr
        row["added_value_usd_per_kw"] = added.boundary_cost_usd_per_kw
    return row


def verdict_row(verdict: Verdict) -> Row:
    return {
        "opportunity_value_usd_yr": verdict.saving_usd_yr,
        "viable": verdict.is_viable,
        "verdict": verdict.word,
        "avoided_penalty_usd_yr": verdict.avoided_usd_yr,
    }


def misses_table(solves: Iterable[Row]) -> pl.DataFrame:
    """Each of these rows has its keys, and its `misses` if it is optimal."""
    schema = TABLES["misses"]
    rows = [
        {name: solve.get(name) for name in schema.keys() - MISSED.keys()}
        | {
            "draw": solve.get("draw") or None,
            "replayed": "replay_year" in solve,
            "component": component,
            **dict(zip(("quantity", "constraint"), own, strict=False)),
            _MISSED_COLUMNS.get(component, "missed_mwh_yr"): miss.amount_yr,
            "penalty_usd_yr": miss.penalty_usd_yr,
        }
        for solve in solves
        for miss in solve.get("misses", ())
        for component, *own in [miss.component.split(" ", 2)]
    ]
    return pl.DataFrame(rows, schema)


def with_message_of_baseline(row: Row, message: str | None) -> Row:
    messages = row["message"], message and f"baseline: {message}"
    return row | {"message": "; ".join(filter(None, messages)) or None}


def point_row(
    question: Question, power_gw: float, ledger: Ledger, solves: Mapping[str, Row]
) -> Row:
    curve = question.curve
    keys = _keys(question) | _powers(curve.asset, power_gw)
    samples = ledger.baselines.get(question.baseline_id), ledger.at_zero(curve)
    solve = solves.get(curve.part(power_gw), missing(question.variant))
    return result_row(keys, solve, *samples, question.terms)


def curve_rows(
    questions: Iterable[Question], ledger: Ledger, refine: bool
) -> tuple[list[Row], list[Row]]:
    """Of the summary, and of the targets."""
    summary: list[Row] = []
    targets: list[Row] = []
    for question in questions:
        keys, curve = _keys(question), ledger.appraisal(question)
        if curve is None:
            summary.append(keys | {"complete": False, "refined": False})
            continue
        complete = all(ledger.is_solved(question.curve, gw) for gw in question.grid_gw)
        refined = complete and refine and not ledger.extra_powers_gw(question)
        known = curve, question.terms
        own = summary_row(*known, question.grid_gw)
        summary.append(keys | own | {"complete": complete, "refined": refined})
        targets += (keys | row for row in target_rows(*known, question.grid_gw))
        if question.beside and curve.zero:
            found = at_own_prices(curve.search, curve.zero, ledger.at_zero(question.beside))
            targets.append(keys | _at_price_row(found))
    return summary, targets


def _keys(question: Question) -> Row:
    assert question.curve.asset is not None
    return curve_keys(question.variant.name, question.curve.asset) | {"draw": question.draw}


def _powers(asset: Asset | None, power_gw: float) -> Row:
    return {"power_gw": power_gw, "ldes_power_gw": power_gw if isinstance(asset, Ldes) else None}


def summary_row(curve: Appraisal, terms: Terms, grid_gw: Sequence[float]) -> Row:
    search, first, factor = curve.search, curve.samples[0], terms.finance.annuity_factor
    viable_gw, highest = curve.viable_range_gw, curve.highest_price
    starts_viable = None if curve.word == PENALTY else search.is_viable(first)
    row: Row = {
        "min_viable_power_gw": viable_gw and viable_gw[0],
        "viable_at_range_start": starts_viable if first.power_gw == grid_gw[0] else None,
        "viable_without_ldes": curve.zero and search.verdict(curve.zero).is_viable,
        "peak_at_range_edge": bool(starts_viable) and first.power_gw == 0,
        "highest_price_usd_per_kw": None if highest is None else highest / KW_PER_GW * factor,
        "verdict": curve.word,
        "peak_rests_on_penalty": curve.peak_is_penalty,
    }
    if peak := curve.peak:
        usd_per_kw_yr = search.boundary_cost_usd_per_gw_yr(peak) / KW_PER_GW
        row |= {
            "peak_power_gw": peak.power_gw,
            "peak_boundary_cost_usd_per_kw": usd_per_kw_yr * factor,
            "peak_boundary_cost_usd_per_kw_yr": usd_per_kw_yr,
            "peak_at_range_edge": peak.power_gw > 0 and peak.power_gw in (grid_gw[0], grid_gw[-1]),
        }
    return row


def target_rows(curve: Appraisal, terms: Terms, grid_gw: Sequence[float]) -> Iterator[Row]:
    for target, price in zip(terms.targets, curve.search.prices_usd_per_gw_yr, strict=True):
        found = curve.at_price(price)
        least_gw, most_gw = found.viable_range_gw or (None, None)
        yield {
            "target_usd_per_kw": target.at(terms.hours),
            "min_viable_power_gw": least_gw,
            "max_viable_power_gw": most_gw,
            "best_power_gw": found.best_gw,
            "best_at_range_edge": found.best_gw in (grid_gw[0], grid_gw[-1]),
            "target": target.name,
            "power_cost_usd_per_kw": target.usd_per_kw,
            "energy_cost_usd_per_kwh": target.usd_per_kwh,
            "worth_building": found.is_worth_building,
            **_at_price_row(found),
        }


def _at_price_row(found: AtPrice) -> Row:
    return {
        "verdict": found.word,
        "best_saving_usd_yr": found.best_saving_usd_yr,
        "own_saving_usd_yr": found.own_saving_usd_yr,
    }


def of_drawn_curve(
    table: pl.DataFrame, curve: Mapping[str, Any], siblings: Sequence[Mapping[str, Any]]
) -> pl.DataFrame:
    """A duration or efficiency that is drawn has one base value, and tells no curves apart."""
    axes = ("ldes_duration_h", "ldes_efficiency")
    telling = (axis for axis in axes if len({row[axis] for row in siblings}) > 1)
    return table.filter(**{key: curve[key] for key in ("variant", *telling)})


def design_space(summary: pl.DataFrame) -> pl.DataFrame:
    """For each variant and efficiency, in order of energy cost."""
    rows = []
    priced = summary.drop_nulls(["highest_price_usd_per_kw", "ldes_duration_h"]).filter(
        pl.col("peak_power_gw").is_not_null() | pl.col("peak_rests_on_penalty")
    )
    for (variant, efficiency), group in priced.group_by(
        "variant", "ldes_efficiency", maintain_order=True
    ):
        by_duration = dict(group.select("ldes_duration_h", "highest_price_usd_per_kw").rows())
        rows += [(variant, h, efficiency, *costs, LDES) for h, *costs in frontier(by_duration)]
    return pl.DataFrame(rows, schema=DESIGN_SPACE, orient="row")
