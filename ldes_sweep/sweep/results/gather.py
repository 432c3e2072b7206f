"""Gather the parts into the tables that people read."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import polars as pl

from ...model.system import LINES
from ..inputs.case.hourly import Times
from ..planning.identity import digest
from ..planning.ledger import Ledger
from ..planning.plan import Plan, Question
from . import schemas
from .assumptions import technology_rows, variant_row
from .files import write_batches
from .outcome import OPTIMAL
from .outdated import set_aside_outdated
from .parts import Parts
from .rows import (
    NOT_SOLVED,
    Row,
    curve_keys,
    design_space,
    point_keys,
    result_row,
    summary_row,
    target_rows,
)
from .upgrade import conformed

_BATCH = 500
_DISPATCH_FILE = re.compile(r"(baseline|point)-[0-9a-f]{16}\.parquet")


def gather(out: Path, plan: Plan, ledger: Ledger, parts: Parts, say: Callable[[str], None]) -> None:
    scenario, stored = plan.scenario, _read_parts(parts, sorted(ledger.parts))
    solves = {row["part"]: row for row in stored.select("part", *schemas.SOLVE).to_dicts()}
    questions = [question for group in plan.questions.values() for question in group]
    baselines = _baseline_rows(plan, solves)
    points = [row for question in questions for row in _point_rows(question, ledger, solves)]
    summary, targets = _curve_rows(questions, ledger, scenario.refine)
    rows = {
        "results": [row for row in points if row["is_on_grid"]],
        "refinements": [row for row in points if not row["is_on_grid"]],
        "baselines": baselines,
        "summary": summary,
        "targets": targets,
    }
    tables = {name: _sorted(pl.DataFrame(rows[name], schemas.TABLES[name])) for name in rows}
    tables["design_space"] = design_space(tables["summary"])
    variants = [variant_row(variant, scenario.settings) for variant in scenario.variants]
    tables["variants"] = pl.DataFrame(variants, schemas.VARIANTS)

    technologies = [row for variant in scenario.variants for row in technology_rows(variant)]
    tables["technologies"] = pl.DataFrame(technologies, schemas.TECHNOLOGIES)

    solved = [row for row in (*baselines, *points) if row["status"] == OPTIMAL]
    hourly = [
        row for row in solved if row.get("wants_hours", True) and row["part"] in ledger.with_hours
    ]
    detailed = [row for row in solved if row.get("is_on_grid", True) or row["wants_hours"]]
    tables |= {name: _accounts(detailed, stored, name) for name in schemas.ACCOUNTS}
    tables["best_capacity"] = _best_capacity(solved, [*summary, *targets], stored)
    set_aside_outdated(out, tables, say)
    currency = scenario.variants[0].system.currency
    for name, table in tables.items():
        write_batches(out / f"{name}.parquet", [table], currency)
    _write_dispatch(
        out / "dispatch", hourly, parts, {v.name: v.times for v in scenario.variants}, currency
    )


def tidy(table: pl.DataFrame, nested: str) -> pl.DataFrame:
    return table.filter(pl.col(nested).list.len() > 0).explode(nested).unnest(nested)


def _read_parts(parts: Parts, names: list[str]) -> pl.DataFrame:
    """In batches, because thousands of one-row frames would cost far more than their data."""
    batches = [pl.DataFrame(schema=schemas.PART)]
    for start in range(0, len(names), _BATCH):
        batches.append(pl.concat(map(parts.read, names[start : start + _BATCH])).rechunk())
    return pl.concat(batches).with_columns(pl.Series("part", names, pl.String))


def _accounts(rows: list[Row], stored: pl.DataFrame, name: str) -> pl.DataFrame:
    keys = pl.DataFrame(rows, schema=schemas.KEYS | schemas.LATER_KEYS | {"part": pl.String()})
    joined = _sorted(keys).join(stored.select("part", name), on="part", maintain_order="left")
    return tidy(joined, name).select(*schemas.TABLES[name])


def _best_capacity(solved: list[Row], answers: list[Row], stored: pl.DataFrame) -> pl.DataFrame:
    """Of units and lines, at each curve's peak and at the best amount for each of its targets."""
    best = {
        (*map(row.get, schemas.CURVE_KEYS), row.get("best_power_gw", row.get("peak_power_gw")))
        for row in answers
    }
    rows = [
        row for row in solved if "power_gw" in row and tuple(map(row.get, schemas.ORDER)) in best
    ]
    lines = _accounts(rows, stored, "lines").with_columns(
        unit="line", technology=pl.lit(LINES), kind=pl.lit("line"), retired_mw=0.0
    )
    schema = schemas.TABLES["best_capacity"]
    return _sorted(pl.concat([_accounts(rows, stored, "capacity"), conformed(lines, schema)]))


def _baseline_rows(plan: Plan, solves: dict[str, Row]) -> list[Row]:
    rows = []
    for variant in plan.scenario.variants:
        system, solve = variant.system, solves.get(plan.baseline_of[variant.name], NOT_SOLVED)
        labels = {"variant": variant.name, "scenario": plan.scenario.name, "case": system.name}
        labels["note"] = system.note
        cost = {
            "baseline_cost_usd_yr": solve.get("system_cost_usd_yr"),
            "hours": round(system.hours),
            "step_h": system.step_h,
        }
        rows.append(solve | labels | cost)
    return rows


def _point_rows(question: Question, ledger: Ledger, solves: dict[str, Row]) -> Iterator[Row]:
    curve, hourly_gw = question.curve, ledger.hourly_powers_gw(question)
    powers_gw = {*question.grid_gw, *hourly_gw, *(s.power_gw for s in ledger.samples(question))}
    powers_gw.update(ledger.extra_powers_gw(question))  # Those that failed or were never reached.
    zero, baseline = ledger.at_zero(curve), ledger.baselines.get(curve.baseline_id)
    powers_gw.update([0.0] if ledger.wants_zero(curve) else [])
    for power_gw in powers_gw:
        keys = point_keys(question.variant.name, curve.asset, power_gw)
        keys |= {"is_on_grid": question.is_on_grid(power_gw), "wants_hours": power_gw in hourly_gw}
        solve = solves.get(curve.part(power_gw), NOT_SOLVED)
        yield result_row(keys, solve, baseline, zero, question.variant.finance, question.hours)


def _curve_rows(
    questions: list[Question], ledger: Ledger, refine: bool
) -> tuple[list[Row], list[Row]]:
    summary: list[Row] = []
    targets: list[Row] = []
    for question in questions:
        keys, samples, search = (
            curve_keys(question.variant.name, question.curve.asset),
            ledger.samples(question),
            ledger.search(question),
        )
        if not samples or search is None:
            summary.append(keys | {"complete": False, "refined": False})
            continue
        complete = all(ledger.is_solved(question.curve, gw) for gw in question.grid_gw)
        refined = complete and refine and not ledger.extra_powers_gw(question)
        answers = summary_row(search, samples, zero := ledger.at_zero(question.curve), question)
        summary.append(keys | answers | {"complete": complete, "refined": refined})
        targets += (keys | row for row in target_rows(search, samples, zero, question))
    return summary, targets


def _write_dispatch(
    folder: Path, rows: list[Row], parts: Parts, times: Mapping[str, Times | None], currency: str
) -> None:
    written = set()
    for row in rows:
        kind = "point" if "power_gw" in row else "baseline"
        path = folder / f"{kind}-{digest([row['variant'], row['part']])}.parquet"
        keys = [
            pl.lit(row.get(n), kind).alias(n)
            for n, kind in (schemas.KEYS | schemas.LATER_KEYS).items()
        ]
        batches = (with_time(b, times[row["variant"]]) for b in parts.read_hourly(row["part"]))
        write_batches(
            path, (b.with_columns(keys).select(*schemas.DISPATCH) for b in batches), currency
        )
        written.add(path)
    for path in folder.glob("*.parquet"):
        if path not in written and _DISPATCH_FILE.fullmatch(path.name):
            path.unlink()  # Its data is still among the parts.


def with_time(hourly: pl.DataFrame, times: Times | None) -> pl.DataFrame:
    """Parts hold no times, since variants that differ only in their dates share them."""
    own = pl.lit(None) if times is None else pl.Series(times[hourly["hour"].to_numpy() - 1])
    return hourly.with_columns(time=own.cast(schemas.DISPATCH["time"]))


def _sorted(table: pl.DataFrame) -> pl.DataFrame:
    return table.sort([key for key in schemas.ORDER if key in table.columns], maintain_order=True)
