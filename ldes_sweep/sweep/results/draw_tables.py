"""The tables of a study's draws."""

from collections import defaultdict

import polars as pl

from ..planning.ledger import Ledger
from ..planning.plan import Plan
from ..planning.questions import Question
from .draw_statistics import DrawnCurve
from .rows import Row, curve_keys, curve_rows, misses_table, point_row, with_message_of_baseline
from .schemas import OPTIONAL_TABLES
from .solves import solves_in

_BATCH_POINTS = 20_000
_OF_DRAWS = ("draw_results", "draw_summary", "draw_targets")


def draw_tables(plan: Plan, ledger: Ledger, solves: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """`solves` has the totals of all parts. Where one has two rows, the later counts."""
    uncertainty = plan.scenario.uncertainty
    assert uncertainty is not None
    place = {part: n for n, part in enumerate(solves["part"])}
    frames: dict[str, list[pl.DataFrame]] = defaultdict(list)

    def add(name: str, rows: list[Row]) -> None:
        frames[name].append(pl.DataFrame(rows, OPTIONAL_TABLES[name]))

    columns = [pl.Series(name, values) for name, values in uncertainty.values.items()]
    drawn = pl.DataFrame([pl.Series("draw", range(1, uncertainty.count + 1)), *columns])
    for base, draws in plan.draws.items():
        draws, first = sorted(draws, key=lambda q: q.draw), len(frames["draw_results"])
        grid_gw, variant, asset = base.grid_gw, base.variant, base.curve.asset
        size = _BATCH_POINTS // len(grid_gw) + 1
        for batch in (draws[start : start + size] for start in range(0, len(draws), size)):
            parts = {question.curve.part(gw) for question in batch for gw in grid_gw}
            parts.update(question.baseline_id for question in batch)
            own = {r["part"]: r for r in solves_in(solves[[place[p] for p in parts if p in place]])}
            points = [_point_row(q, gw, ledger, own) for q in batch for gw in grid_gw]
            baselines = [
                own.get(q.baseline_id, {}) | {"variant": variant.name, "draw": q.draw}
                for q in (batch if asset == variant.asset else ())
            ]
            frames["misses"].append(misses_table([*baselines, *points]))
            rows = points, *curve_rows(batch, ledger, plan.scenario.refine)
            for name, of_table in zip(_OF_DRAWS, rows, strict=True):
                add(name, of_table)
        assert asset is not None
        tables = (pl.concat(frames[name][first:]) for name in _OF_DRAWS)
        curve = DrawnCurve(curve_keys(variant.name, asset), *tables)
        prices = [(target.name, target.at(base.terms.hours)) for target in base.terms.targets]
        add("uncertainty", list(curve.spread_rows(prices)))
        add("sensitivity", list(curve.sensitivity_rows(drawn, uncertainty.idle(variant.name))))
    described = [(name, *words) for name, words in uncertainty.described.items()]
    return {
        "draws": drawn,
        "parameters": pl.DataFrame(described, OPTIONAL_TABLES["parameters"], orient="row"),
        **{name: pl.concat(own) for name, own in frames.items()},
    }


def _point_row(question: Question, power_gw: float, ledger: Ledger, solves: dict[str, Row]) -> Row:
    """A draw's baseline has no row, so its message and penalty go with each point."""
    baseline = solves.get(question.baseline_id, {})
    row = point_row(question, power_gw, ledger, solves)
    row["baseline_penalty_usd_yr"] = baseline.get("penalty_usd_yr")
    return with_message_of_baseline(row, baseline.get("message"))
