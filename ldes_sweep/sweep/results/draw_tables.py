"""The tables of a study's draws, and what they say together."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import polars as pl

from ...model import statistics
from ..inputs.scenario.uncertainty import Uncertainty
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL
from ..planning.plan import Plan
from ..planning.questions import Question
from .rows import Row, curve_keys, curve_rows, point_keys, point_row, with_message_of_baseline
from .schemas import OPTIONAL_TABLES

_BATCH_POINTS = 20_000
_BOUNDARY_COST = "boundary_cost_usd_per_kw"
_ANSWERS = ("highest_price_usd_per_kw", "peak_boundary_cost_usd_per_kw", "min_viable_power_gw")


def draw_tables(plan: Plan, ledger: Ledger, solves: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """`solves` has the totals of all parts. Where one has two rows, the later counts."""
    uncertainty = plan.scenario.uncertainty
    assert uncertainty is not None
    place = {part: n for n, part in enumerate(solves["part"])}
    frames: dict[str, list[pl.DataFrame]] = defaultdict(list)

    def add(name: str, rows: list[Row]) -> None:
        frames[name].append(pl.DataFrame(rows, OPTIONAL_TABLES[name]))

    for plain, draws in plan.draws.items():
        draws = sorted(draws, key=lambda q: q.draw)
        grid_gw = plain.grid_gw
        first = len(frames["draw_results"])
        size = _BATCH_POINTS // len(grid_gw) + 1
        for batch in (draws[start : start + size] for start in range(0, len(draws), size)):
            parts = {question.curve.part(gw) for question in batch for gw in grid_gw}
            parts.update(question.baseline_id for question in batch)
            own = {
                row["part"]: row
                for row in solves[[place[p] for p in parts if p in place]].to_dicts()
            }
            add("draw_results", [_point_row(q, gw, ledger, own) for q in batch for gw in grid_gw])
            for name, rows in zip(
                ("draw_summary", "draw_targets"),
                curve_rows(batch, ledger, plan.scenario.refine),
                strict=True,
            ):
                add(name, rows)
        results, summary = (pl.concat(frames[n][first:]) for n in ("draw_results", "draw_summary"))
        add("uncertainty", list(_spread_rows(plain, draws, results)))
        add("sensitivity", list(_sensitivity_rows(plain, uncertainty, results, summary)))
    columns = [pl.Series(name, values) for name, values in uncertainty.values.items()]
    described = [(name, *words) for name, words in uncertainty.described.items()]
    return {
        "draws": pl.DataFrame([pl.Series("draw", range(1, uncertainty.count + 1)), *columns]),
        "parameters": pl.DataFrame(described, OPTIONAL_TABLES["parameters"], orient="row"),
        **{name: pl.concat(own) for name, own in frames.items()},
    }


def _point_row(question: Question, power_gw: float, ledger: Ledger, solves: dict[str, Row]) -> Row:
    """A draw's baseline has no row, so its message and penalty go with each point."""
    baseline = solves.get(question.baseline_id, {})
    row = point_row(question, power_gw, ledger, solves)
    row["baseline_penalty_usd_yr"] = baseline.get("penalty_usd_yr")
    return with_message_of_baseline(row, baseline.get("message"))


def _spread_rows(plain: Question, draws: list[Question], results: pl.DataFrame) -> Iterator[Row]:
    """`results` has the grid of one draw after another."""
    asset, count = plain.curve.asset, len(plain.grid_gw)
    assert asset is not None
    # A valued unit's own cost, or the duration that a price per kWh counts for, may be drawn too.
    prices = {
        target: np.array([_price(question, number) for question in draws])
        for number, target in enumerate(plain.terms.targets)
    }
    for n, power_gw in enumerate(plain.grid_gw):
        rows = results.gather_every(count, n)
        is_solved = (rows["status"] == OPTIMAL).to_numpy()
        costs, solved = rows[_BOUNDARY_COST].to_numpy()[is_solved], int(is_solved.sum())
        row = point_keys(plain.variant.name, asset, power_gw)
        row |= {"draws": solved, "draws_left_out": len(draws) - solved}
        if solved and power_gw:
            values = *np.quantile(costs, [0.05, 0.95]).tolist(), *statistics.median(costs)
            names = ("p05", "p95", "p50", "p50_low", "p50_high")
            row |= {f"{p}_{_BOUNDARY_COST}": v for p, v in zip(names, values, strict=True)}
        for target, price in prices.items() or [(None, np.zeros(len(draws)))]:
            hits = (costs >= price[is_solved]).sum() if power_gw else rows["viable"].sum()
            yield (
                row
                | {
                    "target": target and target.name,
                    "target_usd_per_kw": target.at(plain.terms.hours) if target else 0.0,
                }
                | _with_interval(
                    "share_viable", statistics.proportion(int(hits), solved) if solved else None
                )
            )


def _price(question: Question, number: int) -> float:
    """A draw lacks only its last target, the unit's own cost, and only where that is nothing."""
    targets = question.terms.targets[number : number + 1]
    return sum(target.at(question.terms.hours) for target in targets)


def _sensitivity_rows(
    plain: Question, uncertainty: Uncertainty, results: pl.DataFrame, summary: pl.DataFrame
) -> Iterator[Row]:
    assert plain.curve.asset is not None
    keys = curve_keys(plain.variant.name, plain.curve.asset)
    idle = uncertainty.idle(plain.variant.name)
    answers: dict[tuple[str, float | None], pl.Series] = {
        (name, None): summary.select(pl.when("complete").then(name)).to_series()
        for name in _ANSWERS
    }
    for n, power_gw in enumerate(plain.grid_gw):
        if power_gw:
            answers[_BOUNDARY_COST, power_gw] = results[_BOUNDARY_COST].gather_every(
                len(plain.grid_gw), n
            )
    parameters = {name: np.array(values) for name, values in uncertainty.values.items()}
    for (answer, at_gw), series in answers.items():
        has_value, values = series.is_not_null().to_numpy(), series.drop_nulls().to_numpy()
        row = keys | {"answer": answer, "power_gw": at_gw}
        row |= {"draws": len(values), "draws_left_out": series.null_count()}
        for name, drawn in parameters.items():
            share = statistics.share_of_variance(
                (0 * has_value if name in idle else drawn)[has_value], values
            )
            yield row | {"parameter": name} | _with_interval("share_of_variance", share)


def _with_interval(name: str, estimate: statistics.Estimate | None) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate or (), strict=False))
