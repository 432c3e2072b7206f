"""Gather the parts into the tables that people read."""

import re
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from ...model.search import Sample
from ..planning.identity import digest
from ..planning.ledger import Ledger
from ..planning.plan import Curve, Plan
from . import schemas
from .files import write_table
from .outcome import OPTIMAL
from .parts import Parts
from .rows import NOT_SOLVED, Row, result_row, summary_row, target_rows

_BATCH = 500
_DISPATCH_FILE = re.compile(r"(baseline|point)-[0-9a-f]{16}\.parquet")


def gather(out: Path, plan: Plan, ledger: Ledger, parts: Parts) -> None:
    stored = _read_parts(parts, sorted(ledger.parts))
    solves = {row["part"]: row for row in stored.select("part", *schemas.SOLVE).to_dicts()}
    baselines = _baseline_rows(plan, solves)
    points, extras = _point_rows(plan, ledger, solves)
    summary, targets = _curve_rows(plan, ledger)
    for name, rows, schema in (
        ("results", points, schemas.RESULTS),
        ("refinements", extras, schemas.RESULTS),
        ("baselines", baselines, schemas.BASELINES),
        ("summary", summary, schemas.SUMMARY),
        ("targets", targets, schemas.TARGETS),
    ):
        write_table(out / f"{name}.parquet", _sorted(pl.DataFrame(rows, schema=schema)))

    solved = [row for row in (*baselines, *points) if row["status"] == OPTIMAL]
    keys = _sorted(pl.DataFrame(solved, schema=schemas.KEYS | {"part": pl.String()}))
    for name in schemas.ACCOUNTS:
        joined = keys.join(stored.select("part", name), on="part", maintain_order="left")
        write_table(out / f"{name}.parquet", tidy(joined.drop("part"), name))
    _write_dispatch(out / "dispatch", plan, keys, parts)


def tidy(table: pl.DataFrame, nested: str) -> pl.DataFrame:
    return table.filter(pl.col(nested).list.len() > 0).explode(nested).unnest(nested)


def _read_parts(parts: Parts, names: list[str]) -> pl.DataFrame:
    """In batches, because thousands of one-row frames would cost far more than their data."""
    batches = [pl.DataFrame(schema=schemas.PART)]
    for start in range(0, len(names), _BATCH):
        batches.append(pl.concat(map(parts.read, names[start : start + _BATCH])).rechunk())
    return pl.concat(batches).with_columns(pl.Series("part", names, pl.String))


def _curve_keys(variant: str, curve: Curve) -> Row:
    return dict(zip(schemas.CURVE_KEYS, (variant, curve.duration_h, curve.efficiency), strict=True))


def _named_curves(plan: Plan) -> Iterable[tuple[str, Curve]]:
    return ((variant, curve) for variant, curves in plan.curves_of.items() for curve in curves)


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


def _point_rows(plan: Plan, ledger: Ledger, solves: dict[str, Row]) -> tuple[list[Row], list[Row]]:
    points: list[Row] = []
    extras: list[Row] = []
    for variant, curve in _named_curves(plan):
        baseline_cost_usd_yr = ledger.baseline_costs.get(curve.baseline_id)
        off_grid_gw = [s.power_gw for s in _samples(plan, ledger, curve)]
        off_grid_gw += ledger.extra_powers_gw(curve)  # Those that failed or were never reached.
        off_grid_gw = [power_gw for power_gw in off_grid_gw if not ledger.is_on_grid(power_gw)]
        for rows, powers_gw in ((points, plan.scenario.grid.power_gw), (extras, off_grid_gw)):
            for power_gw in powers_gw:
                keys = _curve_keys(variant, curve) | {"ldes_power_gw": power_gw}
                solve = solves.get(curve.part(power_gw), NOT_SOLVED)
                rows.append(result_row(keys, solve, baseline_cost_usd_yr, plan.scenario.finance))
    return points, extras


def _samples(plan: Plan, ledger: Ledger, curve: Curve) -> list[Sample]:
    samples = ledger.samples[curve]
    return (
        samples if plan.scenario.refine else [s for s in samples if ledger.is_on_grid(s.power_gw)]
    )


def _curve_rows(plan: Plan, ledger: Ledger) -> tuple[list[Row], list[Row]]:
    scenario, grid_gw = plan.scenario, plan.scenario.grid.power_gw
    summary: list[Row] = []
    targets: list[Row] = []
    for variant, curve in _named_curves(plan):
        keys, samples = _curve_keys(variant, curve), _samples(plan, ledger, curve)
        if not samples or curve.baseline_id not in ledger.baseline_costs:
            summary.append(keys | {"complete": False, "refined": False})
            continue
        search = plan.search(curve, ledger.baseline_costs[curve.baseline_id])
        complete = not ledger.missing_powers_gw(curve)
        refined = complete and scenario.refine and not ledger.extra_powers_gw(curve)
        answers = summary_row(search, samples, grid_gw, scenario.finance)
        summary.append(keys | answers | {"complete": complete, "refined": refined})
        priced = target_rows(search, samples, grid_gw, scenario.targets_usd_per_kw)
        targets += (keys | row for row in priced)
    return summary, targets


def _write_dispatch(folder: Path, plan: Plan, keys: pl.DataFrame, parts: Parts) -> None:
    wanted = {(variant, curve.part(gw)) for variant, curve, gw in plan.hourly_points}
    wanted.update(plan.baseline_of.items())
    written = set()
    for row in keys.filter(pl.col("part").is_in(list(plan.hourly_parts))).iter_rows(named=True):
        if (row["variant"], row["part"]) in wanted:
            kind = "baseline" if row["ldes_power_gw"] is None else "point"
            path = folder / f"{kind}-{digest([row['variant'], row['part']])}.parquet"
            write_table(path, with_keys(row, parts.read_hourly(row["part"])))
            written.add(path)
    for path in folder.glob("*.parquet"):
        if path not in written and _DISPATCH_FILE.fullmatch(path.name):
            path.unlink()  # Its data is still among the parts.


def with_keys(keys: Row, table: pl.DataFrame) -> pl.DataFrame:
    columns = (pl.lit(keys.get(name), dtype).alias(name) for name, dtype in schemas.KEYS.items())
    return table.select(*columns, pl.all())


def _sorted(table: pl.DataFrame) -> pl.DataFrame:
    return table.sort([key for key in schemas.KEYS if key in table.columns], maintain_order=True)
