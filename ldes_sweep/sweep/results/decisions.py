"""The tables `alternatives` and `recommendation`. They follow from the other tables alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, TypeAlias

import polars as pl

from ...model.appraisal import NO_GAIN, PAYS
from ...model.economics import ALIKE_WITHIN, KW_PER_GW
from ...model.grouping import grouped
from ...model.merit import Merit, by_merit, merit_of
from ...model.verdict import PENALTY
from ..planning.outcome import OPTIMAL
from ..variants.variant import technology_name
from .rows import Row, of_drawn_curve
from .schemas import CHOICE, CURVE_KEYS, OPTIONAL_TABLES, TABLES

_Tables: TypeAlias = Mapping[str, pl.DataFrame]
_SAME_AMOUNT_WITHIN = 0.1
"""A replay of a power that differs by more than this share cannot reverse a choice."""
_OF_TRIALS = {
    "adequacy": (
        *("eue_mwh_yr", "eue_low_mwh_yr", "eue_high_mwh_yr", "standard_mwh_yr"),
        *("outage_penalty_usd_yr", "mean_saving_usd_yr"),
    ),
    "foresight": ("foresight_h", "perfect_saving_usd_yr"),
}


def decision_tables(tables: _Tables) -> dict[str, pl.DataFrame]:
    """A portfolio still stands among the others' rows, as a variant with no asset."""
    tables = {name: pl.DataFrame(schema=own) for name, own in OPTIONAL_TABLES.items()} | dict(
        tables
    )
    joined = tables["variants"].join(tables["baselines"], on="variant", maintain_order="left")
    curves = {
        own[0]["variant"]: own
        for own in grouped(tables["summary"].to_dicts(), itemgetter("variant"))
    }
    first_targets = tables["targets"].filter(pl.struct(*CURVE_KEYS).is_first_distinct())
    targets = {_key(row): row for row in first_targets.to_dicts()}
    alternatives: list[Row] = []
    for variants in grouped(joined.to_dicts(), itemgetter("situation")):
        choices = [
            _Choice(
                tables, variant, curve, targets.get(_key(curve), {}), curves[variant["variant"]]
            )
            for variant in variants
            for curve in curves[variant["variant"]]
            if curve["asset"] or variant["variant"] in tables["portfolio"]["portfolio"]
        ]
        tolerance = variants[0]["tolerance"] or 1e-6
        shares = _shares_best([choice for choice in choices if choice.curve["asset"]], tolerance)
        ranked = by_merit({choice: choice.merit for choice in choices}, tolerance)
        alternatives += (
            choice.row() | {"rank": rank, "share_best": shares.get(choice)}
            for rank, choice in enumerate(ranked, 1)
        )
    chosen = (row for row in alternatives if row["rank"] == 1 and row["verdict"])
    to_build = [own for row in chosen for own in _to_build(row, tables["portfolio"])]
    rows = {"alternatives": alternatives, "recommendation": to_build}
    return {name: pl.DataFrame(own, TABLES[name]) for name, own in rows.items()}


@dataclass(frozen=True, eq=False)
class _Choice:
    """A curve at its first price, or a portfolio."""

    tables: _Tables
    variant: Row
    curve: Row
    target: Row
    """Empty without a price."""
    siblings: Sequence[Row]

    @property
    def merit(self) -> Merit:
        saving_usd_yr = self.target.get("best_saving_usd_yr") or 0
        return merit_of(
            self.verdict,
            (self.variant["baseline_cost_usd_yr"] or 0) - saving_usd_yr,
            self.curve["highest_price_usd_per_kw"],
            self.target.get("target_usd_per_kw"),
        )

    @property
    def verdict(self) -> str | None:
        """Where a portfolio builds nothing, neither it nor any member is worth building."""
        word, name = self.target.get("verdict"), self.curve["variant"]
        if word != PAYS:
            return word
        table = self.tables["portfolio"]
        own = table.filter((pl.col("variant") == name) | (pl.col("portfolio") == name))
        powers_gw = table.join(own, "portfolio", "semi")["power_gw"].drop_nulls()
        return NO_GAIN if len(powers_gw) and not powers_gw.sum() else PAYS

    @cached_property
    def draws(self) -> pl.DataFrame:
        """Its first target in each draw that is whole and has a verdict, and the whole cost."""
        summary, targets, points = (
            of_drawn_curve(self.tables[f"draw_{name}"], self.curve, self.siblings)
            for name in ("summary", "targets", "results")
        )
        kept = summary.filter("complete", pl.col("verdict").ne_missing(PENALTY)).select("draw")
        baselines = points.group_by("draw").agg(pl.col("baseline_cost_usd_yr").max())
        firsts = targets.filter(pl.col("draw").is_first_distinct()).join(kept, on="draw")
        cost = pl.col("baseline_cost_usd_yr") - pl.col("best_saving_usd_yr")
        return firsts.join(baselines, on="draw").select(
            "draw", cost_usd_yr=pl.when(verdict=PAYS).then(cost)
        )

    def row(self) -> Row:
        row = {**self.curve, **self.target, "situation": self.variant["situation"]}
        row |= {"verdict": self.verdict, "power_gw": self._power_gw}
        if self.curve["asset"]:
            design = (row["ldes_duration_h"], row["ldes_efficiency"]) if self.siblings[1:] else None
            row["technology"] = technology_name(row["variant"], self.variant["year"], design)
        else:
            row |= {"portfolio": row["variant"], "variant": None}
        if self.verdict == PAYS:
            point = self._own("results").vstack(self._own("refinements"))
            point = point.filter(power_gw=self._power_gw if self.curve["asset"] else 0)
            row["saving_usd_yr"] = self.target["own_saving_usd_yr"]
            is_less = row["saving_usd_yr"] < (1 - ALIKE_WITHIN) * self.target["best_saving_usd_yr"]
            row["beside"] = "zero" if is_less else "baseline"
            row["total_cost_usd_yr"] = point["system_cost_usd_yr"][0] + self._outlay_usd_yr(
                self._power_gw
            )
        if self.tables["draws"].height and self.draws.height:
            row |= {"draws": self.draws.height}
            row["share_paying"] = self.draws["cost_usd_yr"].count() / self.draws.height
        row |= self._replayed(row.get("beside") == "zero")
        return row | {"reversed_by": _reversed_by(row) if self.verdict == PAYS else None}

    @cached_property
    def _power_gw(self) -> float | None:
        if self.curve["asset"]:
            return self.target.get("best_power_gw")
        own = self.tables["portfolio"].filter(portfolio=self.curve["variant"])["power_gw"]
        return float(own.sum()) if own.count() else None

    def _outlay_usd_yr(self, power_gw: float | None) -> float:
        """A portfolio's is in its cost."""
        price = self.target.get("target_usd_per_kw") or 0
        return float(price * (power_gw or 0) * KW_PER_GW / self.variant["annuity_factor"])

    def _own(self, name: str) -> pl.DataFrame:
        is_own = (pl.col(key).eq_missing(self.curve[key]) for key in CURVE_KEYS)
        return self.tables[name].filter(*is_own, pl.col("power_gw").is_not_null())

    def _at_zero(self, trial: str) -> Row:
        """The row of the fleet with none of it in that trial, if that fleet is replayed."""
        members = self.tables["portfolio"].filter(portfolio=self.curve["variant"])["variant"]
        rows = self.tables[trial].filter(variant=[*members, self.curve["variant"]][0], power_gw=0)
        return next(rows.iter_rows(named=True), {})

    def _replayed(self, is_beside_zero: bool) -> Row:
        replay = self.tables["replay"]
        if not (replay.height and (own := self._own("replay").filter(status=OPTIMAL)).height):
            return {}
        near_gw = self._power_gw or self.curve["peak_power_gw"] or 0
        power_gw = min(own["power_gw"], key=lambda gw: abs(gw - near_gw))
        own = own.filter(power_gw=power_gw)
        baseline = replay.filter(pl.col("power_gw").is_null(), variant=self.curve["variant"])
        row: Row = {
            "replayed_gw": power_gw if self.curve["asset"] else self._power_gw,
            "weathers": own.height,
            "short_weathers": (own["unserved_h"] > 0).sum(),
            "baseline_short_weathers": (baseline["unserved_h"] > 0).sum(),
        }
        for name, columns in _OF_TRIALS.items():
            for trial in self._own(name).filter(power_gw=power_gw).select(columns).to_dicts():
                row |= trial
        row["replay_saving_usd_yr"] = row.get("mean_saving_usd_yr")
        zero = self._at_zero("adequacy") if is_beside_zero else {}
        of_foresight = self._at_zero("foresight") if is_beside_zero else {}
        of_zero = {
            "replay_saving_usd_yr": zero.get("mean_saving_usd_yr"),
            "perfect_saving_usd_yr": of_foresight.get("perfect_saving_usd_yr"),
        }
        if penalty_usd_yr := row.get("outage_penalty_usd_yr"):
            anyway_usd_yr = zero.get("outage_penalty_usd_yr") or 0
            row["outage_penalty_usd_yr"] = max(penalty_usd_yr - anyway_usd_yr, 0.0)
        row["replay_beside"] = "zero" if of_zero["replay_saving_usd_yr"] is not None else "baseline"
        for column, zero_usd_yr in of_zero.items():
            is_known = self.target and row.get(column) is not None
            less_usd_yr = self._outlay_usd_yr(power_gw) + (zero_usd_yr or 0)
            row[column] = row[column] - less_usd_yr if is_known else None
        return row


def is_same_amount(row: Mapping[str, Any]) -> bool:
    """Whether the fleet that is replayed stands for the one that is chosen."""
    replayed_gw = row["replayed_gw"]
    return replayed_gw is not None and math.isclose(
        replayed_gw, row["power_gw"], rel_tol=_SAME_AMOUNT_WITHIN
    )


def _reversed_by(row: Row) -> str | None:
    if (saving_usd_yr := row.get("replay_saving_usd_yr")) is not None and is_same_amount(row):
        if saving_usd_yr < 0:
            return "foresight" if (row["perfect_saving_usd_yr"] or 0) > 0 else "replay"
        if saving_usd_yr < (row["outage_penalty_usd_yr"] or 0):
            return "outages"
    return "draws" if row.get("share_paying", 1) < 0.5 else None


def _shares_best(choices: Sequence[_Choice], tolerance: float) -> dict[_Choice, float]:
    """Equals all count as best."""
    if not (choices[1:] and choices[0].tables["draws"].height):
        return {}
    least = pl.concat(choice.draws for choice in choices).group_by("draw").min()
    excess = pl.col("cost_usd_yr") - pl.col("cost_usd_yr_right")
    is_best = excess <= 3 * tolerance * pl.col("cost_usd_yr").abs()
    return {
        choice: choice.draws.join(least, on="draw").filter(is_best).height / choice.draws.height
        for choice in choices
        if choice.draws.height
    }


def _to_build(row: Row, portfolios: pl.DataFrame) -> list[Row]:
    """One row for each technology; or one with no technology, where nothing pays."""
    if row["verdict"] != PAYS:
        return [{"situation": row["situation"], "verdict": row["verdict"], "power_gw": 0.0}]
    if not row.get("portfolio"):
        return [row]
    own = portfolios.filter(pl.col("power_gw") > 0, portfolio=row["portfolio"])
    return [row | part for part in own.select(*CHOICE).to_dicts()]


def _key(row: Row) -> tuple[object, ...]:
    return tuple(map(row.get, CURVE_KEYS))
