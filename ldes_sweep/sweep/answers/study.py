"""A result folder as its reader meets it: in the scenario's order, and in its own currency."""

from collections import defaultdict
from functools import cached_property
from operator import itemgetter
from typing import TypeAlias

import polars as pl

from ...model.grouping import grouped
from ...model.system import LDES
from ...model.verdict import PENALTY
from ..planning.outcome import OPTIMAL
from ..results.reader import Tables
from ..results.schemas import CURVE_KEYS
from .wording import Record, duration_name, efficiency_name, millions, number

Key: TypeAlias = tuple[object, ...]


class Study:
    def __init__(self, results: Tables) -> None:
        self.results = results
        joined = results.variants.join(results.baselines, on="variant", maintain_order="left")
        self.variants: dict[str, Record] = {row["variant"]: row for row in joined.to_dicts()}
        self.first = next(iter(self.variants.values()))
        self.plans = [variant for variant in self.variants.values() if not variant["asset"]]
        """The variants that value nothing."""
        self.reference = min(
            self.variants.values(), key=lambda v: (not v["asset"], not v["unchanged"])
        )
        """The variant that the others are compared with."""
        self.currencies = list(dict.fromkeys(v["currency"] or "$" for v in self.variants.values()))
        self.money: str = "CU" if self.currencies[1:] else self.currencies[0]
        self.millions = "M$" if self.money == "$" else f"M {self.money}"
        self.curves = self.in_order(results.summary)
        self.curves_of = {
            own[0]["variant"]: own for own in grouped(self.curves, itemgetter("variant"))
        }
        self.assets = list(dict.fromkeys(row["asset"] for row in self.curves))
        self.noun = "the asset" if self.assets[1:] else noun_of(self.reference)

    def in_order(self, table: pl.DataFrame) -> list[Record]:
        place = {name: n for n, name in enumerate(self.variants)}
        return sorted(table.to_dicts(), key=lambda row: place[row["variant"]])

    def name_of(self, row: Record) -> str:
        """Of its curve."""
        variant = row["variant"] if len(self.variants) > 1 else ""
        design = design_name(row)
        return ", ".join(filter(None, [variant, "" if design in variant.split() else design]))

    def subject_of(self, row: Record) -> str:
        """What a sentence calls its curve. A target's name stands for the technology."""
        noun = row.get("target") if row["asset"] == LDES else None
        noun = noun or noun_of(row)
        name = ", ".join(part for part in self.name_of(row).split(", ") if part != noun)
        return f"{noun} ({name})" if name else noun

    def per_kw(self, value: float | None) -> str:
        return f"{number(value)} {self.money}/kW"

    def financed(self, *rows: Record, as_drawn: bool = False) -> str:
        """The terms behind the overnight prices of these curves, or else of all."""
        variants = [self.variants[row["variant"]] for row in rows] or self.variants.values()
        subjects = dict(self.results.parameters.select("subject", "parameter").rows())

        def span(term: str, scale: float) -> str:
            drawn = subjects.get(f"finance.{term}") if as_drawn else None
            values = self.results.draws[drawn].to_list() if drawn else [v[term] for v in variants]
            ends = (f"{scale * end(values):.4g}" for end in (min, max))
            return " to ".join(dict.fromkeys(ends))

        if any(variant["discount_rate"] is None for variant in variants):
            return "financed on terms that are not on record"
        years = span("lifetime_years", 1)
        return f"financed at {span('discount_rate', 100)} % over {years} year{'s' * (years != '1')}"

    def financed_in_tables(self) -> str:
        base, drawn = self.financed(), self.financed(as_drawn=True)
        return base if base == drawn else f"{base}, and in the draws {drawn}"

    def a_year(self, value: float | None) -> str:
        return f"{millions(value)} {self.millions} a year"

    def curve_of(self, row: Record) -> Record:
        return self._curves[key_of(row)]

    def points_of(self, row: Record) -> pl.DataFrame:
        """Of its curve, refinement points included, without the values that rest on a penalty."""
        return self._points[key_of(row)]

    def solves_of(self, row: Record) -> pl.DataFrame:
        """The optimal ones among those, with all their values."""
        return of_curve(self._solves, row).filter(status=OPTIMAL)

    def point_at(self, row: Record, power_gw: float | None) -> Record | None:
        found = self.points_of(row).filter(pl.col("power_gw").eq_missing(power_gw), status=OPTIMAL)
        return found.row(0, named=True) if found.height else None

    def designs_in(self, variant: str) -> list[str]:
        return list(map(design_name, self.curves_of.get(variant, ())))

    def grid_of(self, row: Record) -> list[float]:
        return self._grids[row["variant"]]

    def targets_of(self, row: Record) -> list[Record]:
        return self._targets[key_of(row)]

    @cached_property
    def designs(self) -> list[Record]:
        """The curves that meet the reference's system, and so differ only in their technology."""
        own = self.reference["situation"]
        return [row for row in self.curves if self.variants[row["variant"]]["situation"] == own]

    @cached_property
    def _curves(self) -> dict[Key, Record]:
        return {key_of(row): row for row in self.curves}

    @cached_property
    def _solves(self) -> pl.DataFrame:
        tables = self.results.results, self.results.refinements.filter(status=OPTIMAL)
        return pl.concat(tables).sort("power_gw")

    @cached_property
    def _points(self) -> dict[Key, pl.DataFrame]:
        shown = _without_penalty_values(self._solves, self.results.summary)
        return shown.partition_by(list(CURVE_KEYS), as_dict=True)

    @cached_property
    def _grids(self) -> dict[str, list[float]]:
        powers_gw = pl.col("power_gw").unique().sort()
        return dict(self.results.results.group_by("variant").agg(powers_gw).rows())

    @cached_property
    def _targets(self) -> dict[Key, list[Record]]:
        targets: dict[Key, list[Record]] = defaultdict(list)
        for row in self.results.targets.to_dicts():
            targets[key_of(row)].append(row)
        return targets


def _without_penalty_values(solves: pl.DataFrame, summary: pl.DataFrame) -> pl.DataFrame:
    """Null for each value that is mostly penalties avoided."""
    penalty, at_zero, added = (
        pl.col("penalty_usd_yr"),
        pl.col("power_gw") == 0,
        "added_value_usd_yr",
    )
    spared = penalty.filter(at_zero).first().over(*CURVE_KEYS) - penalty
    is_void = {
        "^(opportunity|boundary|marginal|added)_.*$": pl.col("verdict") == PENALTY,
        "^added_.*$": pl.col(added).is_between(0, 2 * spared, closed="none"),
        "^marginal_.*$": (pl.col("verdict_of_curve") == PENALTY)
        | (at_zero & pl.col("peak_rests_on_penalty")),
    }
    curves = summary.select(*CURVE_KEYS, "peak_rests_on_penalty", verdict_of_curve="verdict")
    shown = solves.join(curves, [*CURVE_KEYS], "left", nulls_equal=True, maintain_order="left")
    for columns, holds in is_void.items():
        shown = shown.with_columns(pl.when(holds.ne_missing(True)).then(pl.col(columns)))
    return shown.select(solves.columns)


def key_of(row: Record) -> Key:
    return tuple(row[key] for key in CURVE_KEYS)


def of_curve(table: pl.DataFrame, row: Record) -> pl.DataFrame:
    return table.filter(pl.col(key).eq_missing(row[key]) for key in CURVE_KEYS)


def noun_of(row: Record) -> str:
    return "LDES" if row["asset"] == LDES else str(row["asset"])


def design_name(row: Record) -> str:
    return (
        f"{duration_name(row)}, {efficiency_name(row)}"
        if row["asset"] == LDES
        else str(row["asset"])
    )


def has_no_finite_peak(curve: Record) -> bool:
    is_without = curve["peak_power_gw"] is None and not curve["peak_rests_on_penalty"]
    return bool(curve["viable_without_ldes"]) and is_without
