"""The functions behind `import ldes_sweep`. docs/python.md shows them in use."""

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from ..model.settings import Method
from ..model.system import Ldes, Problem
from .errors import InputError, RunError
from .inputs.entry import Entry
from .inputs.findings import Findings
from .inputs.grid import AXES
from .inputs.numbers import Allowed
from .inputs.scenario import Scenario, load_scenario
from .inputs.variants import Variant
from .planning.plan import baseline_problem
from .results import schemas
from .results.gather import tidy
from .results.outcome import OPTIMAL, Outcome
from .results.parts import hourly_table, part_table
from .results.reader import Results, open_results
from .results.rows import result_row
from .study import run_study
from .terminal.progress import Progress

_Source = Scenario | str | PathLike[str]


@dataclass(frozen=True, eq=False)
class Point:
    """One solved point. `result` is its row of results.parquet; the tables are without keys."""

    result: dict[str, Any]
    costs: pl.DataFrame
    capacity: pl.DataFrame
    generation: pl.DataFrame
    dispatch: pl.DataFrame
    lines: pl.DataFrame = field(default_factory=pl.DataFrame)
    zones: pl.DataFrame = field(default_factory=pl.DataFrame)


def run(
    scenario: _Source,
    out: str | PathLike[str],
    *,
    workers: int | None = None,
    address: str | None = None,
    method: Method = "fast",
    report: bool = True,
    progress: bool = True,
) -> Results:
    """Solve whatever `out` still lacks, and return its tables.

    Uses the Ray that this process is connected to, the one at `address`, or a private local one.
    A failed point raises nothing: see `Results.failed`.
    """
    findings = Findings()
    Entry(workers, "workers", findings).number(Allowed(1, 100_000, whole=True), 1)
    findings.raise_errors()
    run_study(_prepared(scenario, method), Path(out), address, workers, Progress(progress))
    if report:
        write_report(out)
    return open_results(out)


def write_report(folder: str | PathLike[str]) -> Path:
    """Write report.html and figures/ from the tables in a result folder; return the page."""
    from .report.page import write_page

    return write_page(open_results(folder))


def solve_point(
    scenario: _Source,
    power_gw: float,
    *,
    duration_h: float | None = None,
    efficiency: float | None = None,
    variant: str | None = None,
    method: Method = "fast",
) -> Point:
    """Solve one point and its baseline in this process, with no Ray and no files.

    An argument may be left out where the scenario has only one value for it.
    """
    scenario = _prepared(scenario, method)
    chosen = _variant(scenario, variant)
    ldes = _ldes(scenario, power_gw, duration_h, efficiency)
    baseline = _solved(scenario, baseline_problem(chosen), keep_hourly=False)
    outcome = _solved(scenario, Problem(chosen.system, chosen.policy, ldes), keep_hourly=True)
    values = (chosen.name, ldes.duration_h, ldes.efficiency, float(power_gw))
    keys, part = dict(zip(schemas.KEYS, values, strict=True)), part_table(outcome)
    row = result_row(keys, part.row(0, named=True), baseline.system_cost_usd_yr, scenario.finance)
    return Point(
        result={column: row[column] for column in schemas.RESULTS},
        dispatch=hourly_table(outcome.hourly),
        **{name: tidy(part.select(name), name) for name in schemas.ACCOUNTS},
    )


def pyomo_model(
    scenario: _Source,
    power_gw: float | None = None,
    *,
    duration_h: float | None = None,
    efficiency: float | None = None,
    variant: str | None = None,
    baseline_cost_usd_yr: float | None = None,
) -> Any:
    """The unit-by-unit Pyomo model of a point, or of the baseline if there is no `power_gw`.

    It minimises system cost. Given `baseline_cost_usd_yr`, it is the paper's form (37)-(39).
    """
    from ..model.formulation import build_model
    from ..model.formulation.budget import maximise_opportunity_value
    from ..model.pools import unit_by_unit

    scenario = _prepared(scenario, "reference")
    chosen = _variant(scenario, variant)
    if baseline_cost_usd_yr is not None and not power_gw:
        raise InputError("baseline_cost_usd_yr: the paper's form needs a power_gw above 0")
    if power_gw is None:
        problem = Problem(chosen.system, chosen.baseline_policy)
    else:
        ldes = _ldes(scenario, power_gw, duration_h, efficiency)
        problem = Problem(chosen.system, chosen.policy, ldes)
    model = build_model(problem, unit_by_unit(problem))
    if baseline_cost_usd_yr is not None:
        maximise_opportunity_value(model, baseline_cost_usd_yr)
    return model


def _prepared(source: _Source, method: Method) -> Scenario:
    if method not in ("fast", "reference"):
        raise InputError(f"method: {method!r} is not allowed (allowed: fast, reference)")
    scenario = source if isinstance(source, Scenario) else load_scenario(source)
    return replace(scenario, settings=replace(scenario.settings, method=method))


def _variant(scenario: Scenario, name: str | None) -> Variant:
    matching = [variant for variant in scenario.variants if name in (None, variant.name)]
    if len(matching) != 1:
        names = ", ".join(variant.name for variant in scenario.variants)
        raise InputError(f"variant: name one of {names}")
    return matching[0]


def _ldes(scenario: Scenario, *given: float | None) -> Ldes:
    findings, values = Findings(), []
    for (axis, allowed), value in zip(AXES.items(), given, strict=True):
        on_grid = getattr(scenario.grid, axis)
        if value is None and len(on_grid) > 1:
            findings.error(axis, f"is needed, because the scenario has {len(on_grid)} values")
        values.append(Entry(value, axis, findings).number(allowed, on_grid[0]))
    findings.raise_errors()
    return scenario.grid.ldes(*values)


def _solved(scenario: Scenario, problem: Problem, keep_hourly: bool) -> Outcome:
    from ..model.methods import Solver
    from .execution.solving import solve_and_account

    outcome = solve_and_account(Solver(scenario.settings), problem, keep_hourly)
    if outcome.status != OPTIMAL:
        raise RunError(f"{outcome.status}: {outcome.message}")
    return outcome
