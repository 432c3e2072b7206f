"""Gather the parts into the tables that people read."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import polars as pl

from ...model.components import LINES
from ...model.identity import digest
from ..planning.chains import inherited_point
from ..planning.jobs import CurveJob
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL
from ..planning.plan import Plan
from ..planning.questions import Question
from ..variants.powers import BEST
from ..variants.variant import Variant
from . import schemas
from .assumptions import finding_rows, technology_rows, variant_row
from .credits import credit_rows
from .decisions import decision_tables
from .draw_tables import draw_tables
from .earnings import earnings_table
from .files import is_ours, write_batches, write_whole
from .fleets import TrialOutcomes
from .folder import WRITING_TABLES
from .outdated import set_aside_outdated
from .parts import Parts
from .portfolios import portfolio_table, set_apart
from .replays import replay_tables
from .rows import Row, curve_rows, design_space, misses_table, missing, point_row
from .solves import solves_in

_DISPATCH_FILE = re.compile(r"(baseline|point)-[0-9a-f]{16}\.parquet")


def gather(out: Path, plan: Plan, ledger: Ledger, parts: Parts, say: Callable[[str], None]) -> None:
    scenario, stored = plan.scenario, parts.read(ledger.parts)
    solves = {row["part"]: row for row in solves_in(stored.select("part", *schemas.SOLVE))}
    questions = plan.base
    baselines = _baseline_rows(plan, solves)
    points = [
        row
        for question in questions
        for row in _point_rows(question, ledger, solves, scenario.refine)
    ]
    summary, targets = curve_rows(questions, ledger, scenario.refine)
    rows = {
        "results": [row for row in points if row["is_on_grid"]],
        "refinements": [row for row in points if not row["is_on_grid"]],
        "baselines": baselines,
        "summary": summary,
        "targets": targets,
    }
    tables = {name: _sorted(pl.DataFrame(rows[name], schemas.TABLES[name])) for name in rows}
    tables["design_space"] = design_space(tables["summary"])
    every = *scenario.variants, *scenario.portfolios
    variants = [variant_row(v, scenario) | _inherited_power(v, plan, ledger) for v in every]
    tables["variants"] = pl.DataFrame(variants, schemas.VARIANTS)

    technologies = [row for variant in scenario.variants for row in technology_rows(variant.whole)]
    tables["technologies"] = pl.DataFrame(technologies, schemas.TECHNOLOGIES)

    solved = [row for row in (*baselines, *points) if row["status"] == OPTIMAL]
    hourly = [
        row for row in solved if row.get("wants_hours", True) and row["part"] in ledger.with_hours
    ]
    detailed = [row for row in solved if row.get("is_detailed", True)]
    tables |= {name: _accounts(detailed, stored, name) for name in schemas.ACCOUNTS}
    tables |= {n: with_named_years(tables[n], every) for n in ("years", "constraints")}
    tables["best_capacity"] = _best_capacity(solved, [*summary, *targets], stored)
    tables["findings"] = pl.DataFrame(list(finding_rows(scenario)), schemas.TABLES["findings"])
    packed, misses = parts.packs.read()[0], [misses_table(solved)]
    if scenario.uncertainty:
        totals = "part", *schemas.SOLVE
        optional = draw_tables(
            plan, ledger, pl.concat([packed.select(totals), stored.select(totals)])
        )
        misses.append(optional.pop("misses"))
        tables |= {name: t if name == "draws" else _sorted(t) for name, t in optional.items()}
    outcomes, tried = TrialOutcomes(packed), dict[str, list[Row]]()
    if scenario.replay:
        tried |= replay_tables(plan, ledger, outcomes)
        misses.append(misses_table(tried["replay"]))
    if scenario.capacity_credit:
        tried["capacity_credit"] = list(credit_rows(plan, ledger, outcomes))
    tables |= {
        n: _sorted(pl.DataFrame(own, schemas.OPTIONAL_TABLES[n])) for n, own in tried.items()
    }
    tables["misses"] = _sorted(pl.concat(misses))
    owned = [
        row for row in points if row["status"] == OPTIMAL and (row["is_detailed"] or row["is_best"])
    ]
    years = with_named_years(_accounts(owned, stored, "years"), every)
    tables["earnings"] = _sorted(earnings_table(plan, owned, years, tried.get("replay", [])))
    if scenario.portfolios:
        tables["portfolio"] = portfolio_table(plan, solves, stored)
    tables = set_apart(tables | decision_tables(tables), plan)
    set_aside_outdated(out, tables, say)
    write_whole(out / WRITING_TABLES, b"")
    currency = scenario.variants[0].system.currency
    for name, table in tables.items():
        write_batches(out / f"{name}.parquet", [table], None if name == "draws" else currency)
    for name in schemas.OPTIONAL_TABLES.keys() - tables.keys():
        if is_ours(path := out / f"{name}.parquet"):
            path.unlink()  # Its data is still among the parts.
    named = {variant.name: variant for variant in scenario.variants}
    hourly = [row for row in hourly if row["variant"] in named]
    _write_dispatch(out / "dispatch", hourly, parts, named, currency)
    (out / WRITING_TABLES).unlink()


def tidy(table: pl.DataFrame, nested: str) -> pl.DataFrame:
    return table.filter(pl.col(nested).list.len() > 0).explode(nested).unnest(nested)


def with_named_years(table: pl.DataFrame, variants: Sequence[Variant]) -> pl.DataFrame:
    """Parts only count their years, as they hold no times. A table of one variant needs no keys."""
    if "year" not in table:
        return table
    names = {(v.name, n): year for v in variants for n, year in enumerate(v.years)}
    owners = table["variant"] if "variant" in table else [variants[0].name] * table.height
    years = map(names.get, zip(owners, table["year"], strict=True))
    return table.with_columns(pl.Series("year", list(years), table.schema["year"]))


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
    return _sorted(
        pl.concat([_accounts(rows, stored, "capacity"), schemas.conformed(lines, schema)])
    )


def _inherited_power(variant: Variant, plan: Plan, ledger: Ledger) -> Row:
    link = variant.fleet_from if variant.inherited else None
    point = inherited_point(link, plan, ledger) if link else None
    return {"fleet_from_gw": point.power_gw} if point and isinstance(point.job, CurveJob) else {}


def _baseline_rows(plan: Plan, solves: dict[str, Row]) -> list[Row]:
    rows = []
    for variant in (*plan.scenario.variants, *plan.scenario.portfolios):
        system = variant.system
        solve = solves.get(plan.sources.of(variant).baseline.id, missing(variant))
        labels = {"variant": variant.name, "scenario": plan.scenario.name, "case": system.name}
        labels["note"] = system.note
        cost = {
            "baseline_cost_usd_yr": solve.get("system_cost_usd_yr"),
            "hours": round(system.hours),
            "step_h": system.timeline.mean_step_h,
        }
        rows.append(solve | labels | cost)
    return rows


def _point_rows(
    question: Question, ledger: Ledger, solves: dict[str, Row], refine: bool
) -> Iterator[Row]:
    hourly_gw, best_gw = ledger.hourly_gw(question), ledger.powers_gw(question, BEST)
    shown_gw = hourly_gw | ledger.powers_gw(question, question.held)
    powers_gw = {*question.grid_gw, *shown_gw, *(s.power_gw for s in ledger.samples(question))}
    powers_gw.update(ledger.extra_powers_gw(question))  # Those that failed or were never reached.
    powers_gw.update([0.0] if refine else [])
    for gw in powers_gw:
        is_on_grid = question.is_on_grid(gw)
        marks = {"is_on_grid": is_on_grid, "wants_hours": gw in hourly_gw, "is_best": gw in best_gw}
        yield (
            point_row(question, gw, ledger, solves)
            | marks
            | {"is_detailed": is_on_grid or gw in shown_gw}
        )


def _write_dispatch(
    folder: Path, rows: list[Row], parts: Parts, variants: Mapping[str, Variant], currency: str
) -> None:
    written = set()
    for row in rows:
        kind = "point" if "power_gw" in row else "baseline"
        path = folder / f"{kind}-{digest([row['variant'], row['part']])}.parquet"
        keys = [
            pl.lit(row.get(n), kind).alias(n)
            for n, kind in (schemas.KEYS | schemas.LATER_KEYS).items()
        ]
        batches = (with_time(b, variants[row["variant"]]) for b in parts.read_hourly(row["part"]))
        write_batches(
            path, (b.with_columns(keys).select(*schemas.DISPATCH) for b in batches), currency
        )
        written.add(path)
    for path in folder.glob("*.parquet"):
        if path not in written and _DISPATCH_FILE.fullmatch(path.name):
            path.unlink()  # Its data is still among the parts.


def with_time(hourly: pl.DataFrame, variant: Variant) -> pl.DataFrame:
    """Parts hold no times, since variants that differ only in their dates share them."""
    steps, times = hourly["hour"].to_numpy() - 1, variant.times
    own = pl.lit(None) if times is None else pl.Series(times[steps])
    return hourly.with_columns(
        time=own.cast(schemas.DISPATCH["time"]), step_h=variant.system.timeline.length_h[steps]
    )


def _sorted(table: pl.DataFrame) -> pl.DataFrame:
    keys = [key for key in (*schemas.CURVE_KEYS, "draw", "power_gw") if key in table.columns]
    return table.sort(keys, maintain_order=True) if "variant" in table else table
