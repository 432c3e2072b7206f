"""The one way in for result folders of formats 1 to 3. No other code knows of them.

Their files are never changed. Tables are read as today's, and a part is copied to today's name if
today's model would give the same answer. Otherwise it is solved again.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from ...model.economics import MW_PER_GW
from ...model.identity import digest
from ...model.limits import clean_shortfall_cost_per_mwh, co2_excess_cost_per_t
from ...model.problem import Problem
from ...model.system import LDES
from ...model.verdict import judge
from ..inputs.scenario.grid import Selection
from ..inputs.scenario.scenario import Scenario
from ..inputs.scenario.uncertainty import Base
from ..planning.jobs import CurveJob, Job
from ..planning.ledger import Ledger
from ..planning.outcome import OPTIMAL, Outcome
from ..planning.plan import Plan
from ..planning.questions import Question
from ..planning.sources import Source
from ..planning.trials import held_from
from ..variants.drawn import Change, spares_dispatch, with_values
from ..variants.powers import Powers
from ..variants.variant import Variant, design_of
from . import schemas
from .decisions import decision_tables
from .earlier.faults import changed_equation, has_sure_prices
from .earlier.names import (
    as_inputs,
    as_the_baseline_was_named,
    baseline_name,
    earlier_draws,
    earlier_inputs,
    earlier_reach,
    mark,
)
from .earlier.solves import CLEAN_PRICE, RESERVE_PRICE, misses_of, read_part, with_marginal_value
from .earlier.tables import Verdicts, frame, todays_variants, with_situations
from .files import DAMAGE, read_batches, read_sealed
from .parts import FOLDER, Parts
from .rows import Row, design_space
from .schemas import OPTIONAL_TABLES, TABLES, Schema

__all__ = [
    "EarlierParts",
    "as_inputs",
    "earlier_draws",
    "is_earlier_part",
    "later_keys",
    "tables_after",
    "todays_tables",
    "with_earlier_dispatch",
]

_ADDED_IN_FORMAT = {
    **dict.fromkeys(("lines", "zones", "design_space", "variants"), 2),
    **dict.fromkeys(("technologies", "best_capacity"), 3),
    **dict.fromkeys(("misses", "findings", "years", "constraints"), 4),
    **dict.fromkeys(("recommendation", "alternatives", "earnings"), 4),
}
_PART = re.compile(r"([0-9a-f]{16})(?:_(.+))?|pack-\d{20}[0-9a-f]{8}")
_EARLIER = (
    "These results were written by an earlier ldes-sweep, whose model had faults. Running the "
    "study again with this folder keeps the solves that are right, and solves the others again."
)


def tables_after(format_version: int) -> list[str]:
    return [name for name, added in _ADDED_IN_FORMAT.items() if added > format_version]


def is_earlier_part(path: Path) -> bool:
    return bool(_PART.fullmatch(path.stem))


def with_earlier_dispatch(out: Path, scenario: Scenario) -> Scenario:
    """A folder that has the hours of the first curve's middle power by default keeps those."""
    has_hours = any(map(is_earlier_part, (out / FOLDER).glob("*_*.hourly")))
    if not (has_hours and scenario.dispatch.is_for_the_best):
        return scenario
    grid = scenario.grid
    design = (frozenset(grid.axis(axis)[:1]) for axis in ("duration_h", "efficiency"))
    middle = Powers(frozenset([grid.power_gw[len(grid.power_gw) // 2]]))
    first = frozenset([scenario.variants[0].name])
    return replace(scenario, dispatch=Selection(first, next(design), next(design), middle))


def todays_tables(
    read: Callable[[str], pl.DataFrame], record: Mapping[str, Any] | None
) -> dict[str, pl.DataFrame]:
    """By their own columns, since a run that is killed leaves a new record beside old tables."""
    results, every = read("results"), TABLES | OPTIONAL_TABLES
    marks = "emissions_t_yr", "solved_by", "verdict"
    version = 1 + sum(column in results for column in marks)
    absent = tables_after(version)
    tables = {n: pl.DataFrame(schema=every[n]) if n in absent else read(n) for n in every}
    if version == 4:
        return tables
    tables = {n: t if n == "draws" else _conformed(t, every[n]) for n, t in tables.items()}
    tables["variants"] = todays_variants(tables, record)
    tables["findings"] = frame("findings", [{"finding": "earlier_format", "message": _EARLIER}])
    Verdicts(tables, record).add()
    tables["design_space"] = design_space(tables["summary"])
    tables["variants"] = with_situations(tables)
    return tables | decision_tables(tables)


def later_keys(schema: Schema) -> list[pl.Expr]:
    """Where they are null because an earlier format wrote the rows, which then are of LDES."""
    is_ldes = pl.col("ldes_duration_h").is_not_null() if "ldes_duration_h" in schema else True
    fills = {"asset": pl.when(is_ldes).then(pl.lit(LDES)), "power_gw": pl.col("ldes_power_gw")}
    wanted = schema.keys() & fills.keys() - (
        {"power_gw"} if "ldes_power_gw" not in schema else set()
    )
    return [pl.col(name).fill_null(fills[name]) for name in wanted]


def _conformed(table: pl.DataFrame, schema: Schema) -> pl.DataFrame:
    return schemas.conformed(table, schema).with_columns(later_keys(schema))


class EarlierParts:
    """Copies to today's names the earlier solves that a plan lacks and that still hold."""

    def __init__(self, out: Path, plan: Plan, parts: Parts, ledger: Ledger) -> None:
        self._folder, self._plan, self._parts, self._ledger = out / FOLDER, plan, parts, ledger
        self._settings = plan.scenario.settings
        self.solved_again: Counter[str] = Counter()
        """How many are not kept, by the reason."""
        self.remarks: set[str] = set()
        self.damaged: list[str] = []
        self._seen: set[str] = set()
        self._baselines = dict(ledger.baselines)
        self._names: dict[Variant, tuple[str, str]] = {}
        self._bases: dict[Base, tuple[list[str], list[str]]] = {}
        self._is_changed = False

    def take_over(self) -> bool:
        """Whether there are new parts."""
        plan, ledger = self._plan, self._ledger
        if not any(map(is_earlier_part, self._folder.glob("*.parquet"))):
            return False
        for question in (*plan.base, *(q for own in plan.draws.values() for q in own)):
            variant = question.variant
            if variant.whole is not variant or variant.fleet_from or variant.is_plan:
                continue  # No earlier format knew such a variant.
            baseline, curve = plan.baselines[question.baseline_id], question.curve
            lacks_baseline = baseline.id not in self._baselines
            if lacks_baseline or not all(ledger.is_solved(curve, gw) for gw in question.grid_gw):
                variant, of_baseline, of_curve = self._earlier_names(question)
                self._take(of_baseline, baseline, variant, question)
                self._take(of_curve, curve, variant, question)
        self._parts.packs.flush()
        return self._is_changed

    @cached_property
    def _stored(self) -> dict[str, dict[float, Path | Row]]:
        """By owner and power: a part's file, or else its totals."""
        stored: dict[str, dict[float, Path | Row]] = {}
        paths = sorted(filter(is_earlier_part, self._folder.glob("*.parquet")))
        for path in sorted(paths, key=lambda path: not path.name.startswith("pack-")):
            try:
                found: dict[str, Path | Row] = {path.stem: path}
                if path.name.startswith("pack-"):
                    rows = read_sealed(path).filter(status=OPTIMAL).to_dicts()
                    found = {row.pop("part"): row for row in rows}
            except DAMAGE:
                self.damaged.append(path.name)
                continue
            for name, solve in found.items():
                owner, _, power = name.partition("_")
                stored.setdefault(owner, {})[float(power or 0)] = solve
        return stored

    def _base_names(self, variant: Variant) -> tuple[str, str]:
        """Of its baseline, and what those of its curves were made from."""
        if variant not in self._names:
            of_points = digest(earlier_inputs(variant, self._settings))
            self._names[variant] = baseline_name(variant, self._settings), of_points
        return self._names[variant]

    def _earlier_names(
        self, question: Question
    ) -> tuple[Variant, tuple[str, bool], tuple[str, bool]]:
        """Of its baseline and its curve, each with whether that name told all of the problem."""
        uncertainty, asset = self._plan.scenario.uncertainty, question.curve.asset
        assert asset is not None
        if not (question.draw and uncertainty):
            of_baseline, of_points = self._base_names(question.variant)
            return (
                question.variant,
                (of_baseline, True),
                (digest([of_points, *design_of(asset)]), True),
            )
        number = question.draw - 1
        base = uncertainty.base(question.variant.name, number)
        undrawn, source = base.variant, self._plan.sources.of(base.variant)
        if base not in self._bases:
            self._bases[base] = earlier_reach(base)
        in_points, in_baseline = (uncertainty.drawn(base, own, number) for own in self._bases[base])
        drawn = with_values(undrawn, uncertainty.drawn(base, base.changes, number))
        design = design_of(undrawn.grid.assets[drawn.grid.assets.index(asset)])

        def name(base_name: str, values: Iterable[tuple[Change, float]]) -> str:
            marked = [(mark(c, undrawn.system), value, spares_dispatch(c)) for c, value in values]
            return digest([base_name, marked]) if marked else base_name

        def as_named(variant: Variant) -> Source:
            return replace(source, variant=variant)

        free = replace(undrawn, system=asset.free_of_charge(undrawn.system))
        baseline = as_named(as_the_baseline_was_named(undrawn)).with_values(in_baseline).baseline
        curve = as_named(free).with_values(in_points).curve(asset)
        names = self._base_names(undrawn)
        return (
            drawn,
            (name(names[0], in_baseline), baseline.id == question.baseline_id),
            (name(digest([names[1], *design]), in_points), curve == question.curve),
        )

    def _take(
        self, earlier: tuple[str, bool], job: Job, variant: Variant, question: Question
    ) -> None:
        name, is_told = earlier
        stored = self._stored.get(name, {})
        for power_gw, solve in stored.items():
            part = job.part(power_gw)
            is_there = part in self._baselines or part in self._ledger.replayed
            is_there |= isinstance(job, CurveJob) and self._ledger.is_solved(job, power_gw)
            if is_there or part in self._seen or (job.is_of_base_run and isinstance(solve, dict)):
                continue
            self._seen.add(part)
            if not is_told:
                self.solved_again["draws with other inputs could get the same name"] += 1
                continue
            problem = self._plan.sources.problem(job).at(power_gw * MW_PER_GW)
            try:
                outcome = self._outcome(solve, problem, question.grid_gw[-1])
                hours = self._hours(solve) if outcome and job.is_of_base_run else None
            except DAMAGE:
                self.damaged.append(solve.name if isinstance(solve, Path) else name)
                continue
            if not outcome:
                continue
            if reason := self._why_not_kept(outcome, problem, variant, question):
                self.solved_again[reason] += 1
                continue
            self._keep(job, part, self._with_sure_prices(outcome, problem), hours)
            if job.is_of_base_run and self._plan.scenario.replay:
                self._take_replays(job, outcome, question)

    def _keep(
        self, job: Job, part: str, outcome: Outcome, hours: Iterator[pl.DataFrame] | None
    ) -> None:
        self._is_changed = True
        if job.is_of_base_run:
            self._parts.take_over(part, outcome, hours)
        else:
            self._parts.packs.add(part, outcome)
        if part in self._plan.baselines and (sample := outcome.sample()):
            self._baselines[part] = sample

    def _take_replays(self, held: Job, outcome: Outcome, question: Question) -> None:
        fleet = (planned := held_from(held, outcome)).fleet
        replays = self._plan.trials.replays(question.variant, planned)
        for weather, replay in (pair for pair in replays if not pair[1].is_trial):
            of_baseline, of_points = self._base_names(weather)
            own = (
                digest([of_points, *design_of(held.recipe.asset)])
                if held.recipe.asset
                else of_baseline
            )
            self._take(("replay-" + digest([own, asdict(fleet)]), True), replay, weather, question)

    def _outcome(self, solve: Path | Row, problem: Problem, largest_gw: float) -> Outcome | None:
        """None for a failure."""
        system, policy = problem.system, problem.policy
        part = (
            read_part(solve, system, self._settings.tolerance) if isinstance(solve, Path) else solve
        )
        if part["status"] != OPTIMAL:
            return None
        terms = {
            "demand_mwh_yr": system.demand_mwh_yr,
            "co2_cap_t_yr": policy.co2_cap_t_yr,
            "co2_excess_cost_usd_per_t": co2_excess_cost_per_t(system),
            "imbalance_cost_usd_per_mwh": system.imbalance_cost_per_mwh,
            RESERVE_PRICE: system.reserve_shortage_cost_per_mwh,
            CLEAN_PRICE: clean_shortfall_cost_per_mwh(system),
        }
        is_met = policy.clean_share and part["clean_share"] > policy.clean_share.share - 1e-9
        misses = misses_of(part | {"clean_share": None} if is_met else part, terms)
        part = with_marginal_value(part | {"misses": misses}, largest_gw)
        years = system.timeline.periods("year")
        if part.get("costs"):
            known = {n: part[n] for n in schemas.ACCOUNTS["years"] if n in part and not years[1:]}
            part["years"] = [known | {"year": year.year} for year in years]
        part["constraints"] = []
        return Outcome(**part)

    def _hours(self, solve: Path | Row) -> Iterator[pl.DataFrame] | None:
        if not isinstance(solve, Path) or not (path := solve.with_suffix(".hourly")).exists():
            return None
        try:
            all(batch.height for batch in read_batches(path))
        except DAMAGE:
            self.damaged.append(path.name)
            return None
        return (schemas.conformed(batch, schemas.HOURLY) for batch in read_batches(path))

    def _why_not_kept(
        self, outcome: Outcome, problem: Problem, variant: Variant, question: Question
    ) -> str | None:
        if reason := changed_equation(outcome, problem, variant.system):
            return reason
        if outcome.generation and not has_sure_prices(outcome, problem):
            return "the shadow price of a cap or a clean share could be too high"
        baseline, zero = self._baselines.get(question.baseline_id), outcome.sample()
        is_first = problem.asset and not problem.power_mw and outcome.marginal_penalty_usd_per_kw_yr
        if is_first and zero and (not baseline or judge(baseline, zero).saving_usd_yr >= 0):
            return "the share of penalties in the value of the first kW is not on record"
        return None

    def _with_sure_prices(self, outcome: Outcome, problem: Problem) -> Outcome:
        if has_sure_prices(outcome, problem):
            return outcome
        self.remarks.add("the shadow prices of earlier draws could be too high, and are left blank")
        return replace(
            outcome, co2_shadow_price_usd_per_t=None, clean_shadow_price_usd_per_mwh=None
        )
