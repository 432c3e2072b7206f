"""The functions behind `import ldes_sweep`. docs/python.md shows them in use."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from ..model.economics import MW_PER_GW
from ..model.essentials import essential
from ..model.problem import Problem, point_problem
from ..model.settings import METHODS, Method
from ..model.spec import Allowed, Spec
from .errors import InputError, RunError
from .findings import Findings
from .inputs.reading.entry import Entry
from .inputs.scenario.scenario import Scenario, build_scenario, load_scenario
from .opened import Results, open_results
from .planning.outcome import OPTIMAL, Outcome
from .planning.questions import Terms
from .report.stamp import is_up_to_date
from .reprs import html_repr, short_repr
from .results import schemas
from .results.export import export_tables
from .results.gather import tidy, with_named_years, with_time
from .results.parts import hourly_batches, part_table
from .results.rows import misses_table, point_keys, result_row, with_message_of_baseline
from .schema.scenario import AXES
from .study import run_study
from .terminal.progress import Progress
from .variants.variant import Variant

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Source = Scenario | Mapping[str, object] | str | PathLike[str]
_Folder = Results | str | PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """One solved point. `result` is its row of results.parquet; the tables are without keys."""

    result: dict[str, Any]
    costs: pl.DataFrame
    capacity: pl.DataFrame
    generation: pl.DataFrame
    dispatch: pl.DataFrame
    lines: pl.DataFrame = field(default_factory=pl.DataFrame)
    zones: pl.DataFrame = field(default_factory=pl.DataFrame)
    misses: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Its own, and with a null `power_gw` its baseline's."""
    warnings: tuple[str, ...] = ()
    """About the inputs."""
    years: pl.DataFrame = field(default_factory=pl.DataFrame)
    constraints: pl.DataFrame = field(default_factory=pl.DataFrame)

    def __repr__(self) -> str:
        keys = schemas.KEYS if self.result["ldes_duration_h"] else ("variant", *schemas.LATER_KEYS)
        names = (*keys, "verdict", "viable", "boundary_cost_usd_per_kw")
        values = {name: self.result[name] for name in names}
        return short_repr(
            "Point", {k: f"{v:g}" if isinstance(v, float) else v for k, v in values.items()}
        )

    def _repr_html_(self) -> str:
        return html_repr("Point", {k: v for k, v in self.result.items() if v is not None})


def run(
    scenario: _Source,
    out: str | PathLike[str],
    *,
    workers: int | None = None,
    address: str | None = None,
    method: Method = "fast",
    report: bool = True,
    progress: bool = True,
    replace: bool = False,
) -> Results:
    """Solve whatever `out` still lacks, and return its tables.

    Uses the Ray that this process is connected to, the one at `address`, or a private local one.
    A failed point raises nothing: see `Results.failed`. With `replace`, results whose inputs have
    changed are moved aside and solved anew.
    """
    findings = Findings()
    Entry(workers, "workers", findings, Spec(allowed=Allowed(1, 100_000, whole=True))).number()
    findings.raise_errors()
    prepared, shown = _prepared(scenario, method), Progress(progress)
    for finding in () if isinstance(scenario, Scenario) else prepared.findings:
        shown.say(f"{finding.label}: {finding}")
    run_study(prepared, Path(out), address, workers, replace, shown)
    results = open_results(out)
    if report and not is_up_to_date(results):
        write_report(results)
    return results


def write_report(
    folder: _Folder,
    *,
    variant: str | None = None,
    power_gw: float | None = None,
    duration_h: float | None = None,
    efficiency: float | None = None,
) -> Path:
    """Write report.html and figures/ from a result folder; the keywords choose what is detailed."""
    from .report.page import write_page

    page, faults = write_page(_opened(folder), variant, duration_h, efficiency, power_gw)
    for fault in faults:
        warnings.warn(fault, stacklevel=2)
    return page


def figures(
    folder: _Folder,
    *,
    variant: str | None = None,
    power_gw: float | None = None,
    duration_h: float | None = None,
    efficiency: float | None = None,
) -> "dict[str, Figure]":
    """The report's figures as matplotlib objects, by the names of their files."""
    from .answers.focus import choose_focus
    from .answers.study import Study
    from .report.charts import draw_all, styled

    study = Study(_opened(folder))
    focus = choose_focus(study, variant, duration_h, efficiency, power_gw)
    with styled(study):
        return {name: chart.figure for name, chart, _ in draw_all(study, focus)}


def export(
    folder: _Folder, to: str | PathLike[str] | None = None, *, overwrite: bool = False
) -> Path:
    """Write all tables but the hourly ones as a workbook (.xlsx), or as CSV files in a folder."""
    results = _opened(folder)
    return export_tables(results, Path(to or results.folder / "results.xlsx"), overwrite)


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
    problem = _point(chosen, power_gw, duration_h, efficiency)
    baseline = _solved(scenario, chosen.baseline_problem(), keep_hourly=False)
    outcome, asset = _solved(scenario, essential(problem), keep_hourly=True), problem.asset
    assert asset is not None
    keys, part = point_keys(chosen.name, asset, float(power_gw)), part_table(outcome)
    samples = baseline.sample(), None if power_gw else outcome.sample()
    terms = Terms(chosen.finance, (), asset.hours(chosen.system), 0)
    row = result_row(keys, vars(outcome), *samples, terms)
    row = with_message_of_baseline(row, baseline.message)
    return Point(
        misses=misses_table([row, vars(baseline)]).select("power_gw", *schemas.MISSED),
        warnings=scenario.warnings,
        result={column: row.get(column) for column in schemas.RESULTS},
        dispatch=with_time(pl.concat(hourly_batches(outcome.hourly)), chosen),
        **{
            name: with_named_years(tidy(part.select(name), name), [chosen])
            for name in schemas.ACCOUNTS
        },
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
        problem = Problem(chosen.system, chosen.asset.limited(chosen.baseline_policy, 0))
    else:
        problem = _point(chosen, power_gw, duration_h, efficiency)
        if power_gw == 0 and problem.may_jump_at_zero:
            problem = problem.without_asset()
    model = build_model(problem, unit_by_unit(problem))
    if baseline_cost_usd_yr is not None:
        maximise_opportunity_value(model, baseline_cost_usd_yr)
    return model


def _prepared(source: _Source, method: Method) -> Scenario:
    if method not in METHODS:
        raise InputError(f"method: {method!r} is not allowed (allowed: {', '.join(METHODS)})")
    if not isinstance(source, Scenario):
        source = build_scenario(source) if isinstance(source, Mapping) else load_scenario(source)
    return replace(source, settings=replace(source.settings, method=method))


def _opened(folder: _Folder) -> Results:
    return folder if isinstance(folder, Results) else open_results(folder)


def _variant(scenario: Scenario, name: str | None) -> Variant:
    matching = [variant for variant in scenario.variants if name in (None, variant.name)]
    if len(matching) != 1:
        names = ", ".join(variant.name for variant in scenario.variants)
        raise InputError(f"variant: name one of {names}")
    if link := matching[0].fleet_from:
        what = f"starts from the fleet of {link.variant}, which only `run` solves"
        raise InputError(f"variant: {matching[0].name} {what}")
    return matching[0].whole


def _point(variant: Variant, *given: float | None) -> Problem:
    """Is given a power, a duration and an efficiency."""
    findings, values = Findings(), {}
    if variant.is_plan:
        what = "has no ldes and no value, so it has no points; `run` solves its least-cost system"
        raise InputError(f"variant: {variant.name} {what}")
    for (axis, spec), value in zip(AXES.items(), given, strict=True):
        on_grid = variant.grid.axis(axis)
        if value is None and len(on_grid) > 1:
            findings.error(axis, f"is needed, because the scenario has {len(on_grid)} values")
        if on_grid:
            values[axis] = Entry(value, axis, findings, replace(spec, default=on_grid[0])).number()
        elif value is not None:
            findings.error(axis, f"is only for LDES, and this values {variant.asset.name}")
    findings.raise_errors()
    power_mw = values.pop("power_gw") * MW_PER_GW
    asset = replace(variant.asset, power_mw=power_mw, **values)
    return point_problem(variant.system, variant.policy, asset, power_mw)


def _solved(scenario: Scenario, problem: Problem, keep_hourly: bool) -> Outcome:
    from ..model.highs import scheduler_released
    from ..model.solver import Solver
    from .execution.solving import solve_and_account

    with scheduler_released():
        outcome = solve_and_account(Solver(scenario.settings), problem, keep_hourly)
    if outcome.status != OPTIMAL:
        raise RunError(f"{outcome.status}: {outcome.message}")
    return outcome
