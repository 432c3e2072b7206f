"""Earlier tables with what today's also hold: each variant's terms, and the verdicts."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import polars as pl

from ....model.appraisal import NO_GAIN, PAYS, TOO_DEAR, Appraisal
from ....model.economics import Finance
from ....model.sensitivity import LEAST_DRAWS
from ....model.system import LDES
from ....model.verdict import Miss, Sample, real_misses
from ...planning.outcome import OPTIMAL, sample_of
from ...planning.questions import Terms
from ...variants.variant import Target
from ..assumptions import ldes_columns, policy_text
from ..draw_statistics import DrawnCurve
from ..replays import with_verdicts
from ..rows import Row, misses_table, of_drawn_curve, result_row, summary_row, target_rows
from ..schemas import CURVE_KEYS, OPTIONAL_TABLES, TABLES
from .solves import misses_of, with_marginal_value

_PEAK = ("peak_power_gw", "peak_boundary_cost_usd_per_kw", "peak_boundary_cost_usd_per_kw_yr")
_RULES = (
    "policy",
    "year",
    "start",
    "co2_excess_cost_usd_per_t",
    "clean_shortfall_cost_usd_per_mwh",
)
_PRICE = ("target", "target_usd_per_kw", "power_cost_usd_per_kw", "energy_cost_usd_per_kwh")


class Verdicts:
    """Judge the solves in earlier tables as today's are, and draw each curve's answers again."""

    def __init__(self, tables: dict[str, pl.DataFrame], record: Mapping[str, Any] | None) -> None:
        self._tables = tables
        self._variants = {row["variant"]: row for row in tables["variants"].to_dicts()}
        self._is_refined = bool(record and record["scenario"]["refine"])
        self._judged: list[Row] = []

    def add(self) -> None:
        tables = self._tables
        own_cost = tables["baselines"].with_columns(system_cost_usd_yr="baseline_cost_usd_yr")
        self._judged += (solves := self._solves(own_cost))
        baselines = {solve["variant"]: sample_of(solve) for solve in solves}
        on_grid, refined = map(self._solves, (tables["results"], tables["refinements"]))
        self._judge("", on_grid, refined, lambda point: baselines[point["variant"]])
        if tables["draws"].height:
            self._judge("draw_", self._solves(tables["draw_results"]), [], _drawn_baseline)
            self._add_statistics()
        self._judged += (replays := with_verdicts(self._solves(tables["replay"])))
        tables["replay"], tables["misses"] = frame("replay", replays), misses_table(self._judged)

    def _solves(self, table: pl.DataFrame) -> list[Row]:
        rows = table.to_dicts()
        return [row | {"misses": misses_of(row, self._variants[row["variant"]])} for row in rows]

    def _judge(
        self,
        prefix: str,
        on_grid: list[Row],
        refined: list[Row],
        baseline_of: Callable[[Row], Sample | None],
    ) -> None:
        summary = self._tables[f"{prefix}summary"].to_dicts()
        targets = self._tables[f"{prefix}targets"].to_dicts()
        grids, extras, prices = map(_by_curve, (on_grid, refined, targets))
        for curve in summary:
            grid, extra, priced = (
                own.get(_curve_key(curve), []) for own in (grids, extras, prices)
            )
            grid_gw = [point["power_gw"] for point in grid]
            solved = [point for point in (*grid, *extra) if point["status"] == OPTIMAL]
            if not solved or not (baseline := baseline_of(solved[0])):
                continue
            samples = {}
            for point in solved:
                point |= with_marginal_value(point, grid_gw[-1])
                samples[point["power_gw"]] = sample_of(point, point["power_gw"])
            zero, terms = samples.get(0), _terms(solved, priced, self._variants[curve["variant"]])
            for point in solved:
                row = result_row(point, point, baseline, zero, terms)
                point |= {name: row[name] for name in row if zero or "added" not in name}
            self._judged += solved
            is_refined = self._is_refined or curve["refined"]
            inside = [
                sample
                for gw, sample in sorted(samples.items())
                if sample and (gw in grid_gw or (is_refined and grid_gw[0] < gw < grid_gw[-1]))
            ]
            if not inside:
                continue
            appraisal = Appraisal(terms.search(baseline, 0), inside, zero)
            if prefix and not (baseline.misses or any(sample.misses for sample in inside)):
                _label(curve, priced, appraisal)  # A draw's refinement points are in no table.
                continue
            curve |= dict.fromkeys(_PEAK) | summary_row(appraisal, terms, grid_gw)
            curve["refined"] = curve["refined"] and not prefix
            for target, row in zip(priced, target_rows(appraisal, terms, grid_gw), strict=True):
                target |= row | {name: target[name] for name in _PRICE}
        found = {"results": on_grid, "summary": summary, "targets": targets}
        for name, rows in (found if prefix else found | {"refinements": refined}).items():
            self._tables[prefix + name] = frame(prefix + name, rows)

    def _add_statistics(self) -> None:
        """Those that were stored counted penalties, and their intervals were too narrow."""
        tables, rows = self._tables, dict[str, list[Row]](uncertainty=[], sensitivity=[])
        if (
            tables["draws"].height < LEAST_DRAWS
            and not tables["draw_results"]["viable"].has_nulls()
        ):
            tables["uncertainty"] = tables["uncertainty"].with_columns(
                pl.col("draws_on_penalty").fill_null(0)
            )
            return
        curves, prices = tables["summary"].to_dicts(), _by_curve(tables["targets"].to_dicts())
        for curve in curves:
            siblings = [other for other in curves if other["variant"] == curve["variant"]]
            own = (tables[f"draw_{name}"] for name in ("results", "summary", "targets"))
            keys = {name: curve[name] for name in (*CURVE_KEYS, "asset")}
            drawn = DrawnCurve(keys, *(of_drawn_curve(table, curve, siblings) for table in own))
            priced = prices.get(_curve_key(curve), [])
            rows["uncertainty"] += drawn.spread_rows(
                [(target["target"], target["target_usd_per_kw"]) for target in priced]
            )
            rows["sensitivity"] += drawn.sensitivity_rows(tables["draws"])
        tables |= {name: frame(name, own) for name, own in rows.items()}


def _curve_key(row: Row) -> tuple[object, ...]:
    return *(row[name] for name in CURVE_KEYS), row.get("draw")


def _by_curve(rows: Iterable[Row]) -> dict[tuple[object, ...], list[Row]]:
    found: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        found.setdefault(_curve_key(row), []).append(row)
    return found


def _terms(points: Sequence[Row], targets: Sequence[Row], variant: Row) -> Terms:
    """A draw's finance and duration are on record only in the ratios of its boundary costs."""

    def ratio(first: str, second: str) -> float | None:
        pairs = (
            (p[f"boundary_cost_usd_{first}"], p[f"boundary_cost_usd_{second}"]) for p in points
        )
        return next((above / below for above, below in pairs if above and below), None)

    factor = (points[0].get("draw") and ratio("per_kw", "per_kw_yr")) or variant["annuity_factor"]
    prices = tuple(Target(None, target["target_usd_per_kw"]) for target in targets)
    hours = points[0]["ldes_duration_h"] or ratio("per_kw", "per_kwh")
    return Terms(Finance(0, factor), prices, hours, 0)


def _drawn_baseline(point: Row) -> Sample:
    """Only the sum of its penalties is on record. They count as of the kinds that the point has."""
    cost_usd_yr, rest_usd_yr = point["baseline_cost_usd_yr"], point["baseline_penalty_usd_yr"] or 0
    misses = []
    for own in point["misses"]:
        share = min(rest_usd_yr / own.penalty_usd_yr, 1) if own.penalty_usd_yr else 1
        misses.append(
            own._replace(amount_yr=share * own.amount_yr, penalty_usd_yr=share * own.penalty_usd_yr)
        )
        rest_usd_yr -= misses[-1].penalty_usd_yr
    gap_usd_yr = point["system_cost_usd_yr"] - point["lower_bound_usd_yr"]
    misses += real_misses([Miss("other", 0, 0, rest_usd_yr)], gap_usd_yr + 1e-9 * abs(cost_usd_yr))
    return Sample(0, cost_usd_yr, cost_usd_yr - gap_usd_yr, misses=tuple(misses))


def _label(curve: Row, targets: Sequence[Row], appraisal: Appraisal) -> None:
    """Where there are no penalties, the stored answers stand."""
    curve |= {"verdict": appraisal.word, "peak_rests_on_penalty": False}
    for target in targets:
        is_viable = target["min_viable_power_gw"] is not None
        pays = is_viable and target["worth_building"] is not False
        target["verdict"] = PAYS if pays else NO_GAIN if is_viable else TOO_DEAR


def frame(name: str, rows: Iterable[Row]) -> pl.DataFrame:
    return pl.DataFrame(list(rows), (TABLES | OPTIONAL_TABLES)[name])


def todays_variants(
    tables: dict[str, pl.DataFrame], record: Mapping[str, Any] | None
) -> pl.DataFrame:
    """Format 1 has its assumptions in run.json alone. Without that, most stay unknown."""
    scenario = record["scenario"] if record else {"variants": {}}
    names = tables["baselines"]["variant"].to_list()
    names = [name for name in dict.fromkeys([*scenario["variants"], *names]) if name in names]
    rows = tables["variants"].to_dicts() or [
        {"variant": name, "family": name, "asset": LDES} | _on_record(name, record)
        for name in names
    ]
    ratio = pl.col("boundary_cost_usd_per_kw") / pl.col("boundary_cost_usd_per_kw_yr")
    implied = tables["results"].select(ratio.fill_nan(None).drop_nulls().first()).item()
    for row in rows:
        changes = row.get("changes") or ""
        row["unchanged"] = all(c.endswith(" times 1") for c in changes.split("; ") if c)
        row["edits"] = changes if row.get("edits") is None else row["edits"]
        row["annuity_factor"] = row.get("annuity_factor") or implied or 1.0
        skipped = re.search(r"(?:^|; )start: ([\d.]+)(?:;|$)", changes)
        row["skipped_h"] = float(skipped[1]) if skipped else 0.0
        if row["asset"] == LDES and row["variant"] in scenario["variants"]:
            row |= ldes_columns((scenario | scenario["variants"][row["variant"]])["ldes"])
    return frame("variants", rows)


def with_situations(tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Variants with one baseline cost and the same rules for their points meet one system."""
    costs = dict(tables["baselines"].select("variant", "baseline_cost_usd_yr").rows())
    worlds: dict[Hashable, dict[Hashable, str]] = defaultdict(dict)
    names = []
    for row in tables["variants"].to_dicts():
        name = row["variant"]
        alike = worlds[costs[name], row["unchanged"] or row["edits"] or True, *map(row.get, _RULES)]
        curves, prices = (tables[n].filter(variant=name) for n in ("summary", "targets"))
        designs = curves.select("asset", "ldes_duration_h", "ldes_efficiency").rows()
        technology = *designs, *prices["target_usd_per_kw"], row["ldes_traits"]
        is_new = alike.setdefault(technology, name) == name
        names.append(next(iter(alike.values())) if is_new else name)
    return tables["variants"].with_columns(situation=pl.Series(names))


def _on_record(name: str, record: Mapping[str, Any] | None) -> Row:
    if not record or name not in (scenario := record["scenario"])["variants"]:
        return {}
    variant, inputs, run = scenario["variants"][name], record["inputs"][name], record["runs"][-1]
    return {
        "changes": str(variant["changes"] or ""),
        "policy": policy_text(variant),
        "baseline_policy": policy_text(variant["baseline"]),
        **scenario["finance"],
        "annuity_factor": Finance(**scenario["finance"]).annuity_factor,
        "reserve_fraction": inputs["reserve_fraction"],
        "imbalance_cost_usd_per_mwh": inputs["imbalance_cost_per_mwh"],
        "reserve_shortage_cost_usd_per_mwh": inputs["reserve_shortage_cost_per_mwh"],
        **scenario["solver"],
        "version": run["versions"]["ldes-sweep"],
        "written": run["started"][:10],
    }
