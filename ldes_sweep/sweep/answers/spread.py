"""What the draws say: how often it pays, how wide the answer is, and what explains that."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from ...model.appraisal import PAYS
from ...model.arrays import Floats
from ...model.sensitivity import LEAST_DRAWS
from ...model.statistics import Estimate, is_level, proportion
from ...model.verdict import PENALTY
from ..results.rows import of_drawn_curve
from .misses import IS_BASELINE, in_draws
from .prices import BOUNDARY_COST, PEAK, best_power_gw
from .study import Study, of_curve
from .wording import Record, TextTable, gigawatts, joined, number, percent, without_blank_columns

_MOST_CURVES = 3
_HOLDS = pl.col("verdict").ne_missing(PENALTY)


def draws_of(study: Study, table: pl.DataFrame, curve: Record) -> pl.DataFrame:
    return of_drawn_curve(table, curve, study.curves_of[curve["variant"]])


def whole_draws(study: Study, curve: Record) -> pl.DataFrame:
    """The summaries of those with every grid point solved."""
    return draws_of(study, study.results.draw_summary, curve).filter("complete")


@dataclass(frozen=True, eq=False)
class Explained:
    """One answer of a curve in each draw, and the parameters by their share of its variance."""

    name: str
    values: pl.DataFrame
    """With the columns draw and value."""
    shares: list[Record]


def explained(study: Study, curve: Record) -> Explained:
    """The peak if every solved draw has one, or else the boundary cost near the best amount."""
    whole, rows = whole_draws(study, curve), of_curve(study.results.sensitivity, curve)
    whole = whole.filter(~pl.col("peak_rests_on_penalty"))
    if whole[PEAK].null_count():
        name = f"the boundary cost at {gigawatts(power_gw := telling_power_gw(study, curve))} GW"
        points = draws_of(study, study.results.draw_results, curve).filter(
            _HOLDS, power_gw=power_gw
        )
        values = points.select("draw", value=BOUNDARY_COST).drop_nulls()
        rows = rows.filter(answer=BOUNDARY_COST, power_gw=power_gw)
    else:
        name = "the peak boundary cost"
        values = whole.select("draw", value=PEAK)
        rows = rows.filter(answer=PEAK)
    ordered = rows.sort("share_of_variance", descending=True, nulls_last=True, maintain_order=True)
    return Explained(name, values, [*ordered.to_dicts()])


def telling_power_gw(study: Study, curve: Record) -> float:
    """The grid power above zero that is nearest to the base run's best amount."""
    powers_gw = [power_gw for power_gw in study.grid_of(curve) if power_gw] or [0.0]
    best_gw = best_power_gw(study, curve) or powers_gw[len(powers_gw) // 2]
    return min(powers_gw, key=lambda power_gw: abs(power_gw - best_gw))


def highest_prices(study: Study, curve: Record) -> Floats:
    """The most that it may cost in each draw that has a verdict. Infinity if nothing limits it."""
    price = pl.coalesce("highest_price_usd_per_kw", pl.when("viable_without_ldes").then(math.inf))
    return (
        whole_draws(study, curve).filter(_HOLDS).select(price).to_series().drop_nulls().to_numpy()
    )


def chances(study: Study, curve: Record) -> Iterator[tuple[Record, pl.DataFrame]]:
    """Each of the base run's targets, with the same in each whole draw that has a verdict."""
    whole = whole_draws(study, curve).filter(_HOLDS).select("draw")
    targets = draws_of(study, study.results.draw_targets, curve).join(
        whole, on="draw", maintain_order="left"
    )
    for n, target in enumerate(study.targets_of(curve)):
        if (rows := targets.filter(pl.int_range(pl.len()).over("draw") == n)).height:
            yield target, rows


def chance_answers(study: Study, curves: list[Record]) -> Iterator[str]:
    """For the first few of those."""
    curves = curves if study.results.draws.height else []
    for curve in curves[:_MOST_CURVES]:
        whole, subject = whole_draws(study, curve), study.subject_of(curve)
        if left_out := study.results.draws.height - whole.height:
            yield (
                f"{left_out:,} of {study.results.draws.height:,} draws of {subject} have "
                "points that are not solved, and are left out."
            )
        if not whole.height:
            continue
        priced = list(chances(study, curve))[:2]
        said = [_chance(study, target, rows) for target, rows in priced]
        if not priced and (kept := whole.filter(_HOLDS)).height:
            viable = share_of_draws(kept["min_viable_power_gw"].count(), kept.height)
            said.append(f"If it is free, {subject} is viable in {viable}.")
        void = whole.filter(~_HOLDS)["draw"]
        said += [_on_penalty(study, curve, void)] if len(void) else []
        yield " ".join(filter(None, [*said, cause(explained(study, curve))]))
    if curves[_MOST_CURVES:]:
        yield f"The tables have the draws of the other {len(curves) - _MOST_CURVES} curves."


def _on_penalty(study: Study, curve: Record, draws: pl.Series) -> str:
    misses = study.results.misses.filter(pl.col("draw").is_in(draws.to_list()))
    own = draws_of(study, misses.filter(~IS_BASELINE), curve)
    words = in_draws(study, pl.concat([misses.filter(IS_BASELINE, variant=curve["variant"]), own]))
    return (
        f"In {len(draws):,} of {study.results.draws.height:,} draws, what "
        f"{study.subject_of(curve)} seems to save rests on penalties, so those make no chance"
        f"{f': {words}' * bool(words)}."
    )


def _chance(study: Study, target: Record, rows: pl.DataFrame) -> str:
    prices = rows["target_usd_per_kw"]
    at = (
        f"At {study.per_kw(prices[0])}"
        if prices.n_unique() == 1
        else f"At its drawn price, around {study.per_kw(target['target_usd_per_kw'])}"
    )
    paying, worth = rows.filter(verdict=PAYS).height, rows["worth_building"]
    subject = study.subject_of(target)
    share = f"{share_of_draws(paying, rows.height)}, {study.financed(target, as_drawn=True)}"
    if ahead := rows.filter(verdict=PENALTY).height:
        return (
            f"{at}, {subject} pays in {share}. In {ahead:,} of the rest it comes out ahead only "
            "through penalties."
        )
    if worth.null_count() == rows.height:
        return f"{at}, {subject} leaves the system cheaper than the baseline in {share}."
    if worth.null_count():
        return f"{at}, {subject} pays in {share}."
    if paying == worth.sum():
        return f"{at}, {subject} is worth building in {share}."
    return (
        f"{at}, {subject} pays in {share}. It is worth building, beside the same system with "
        f"none, in {share_of_draws(int(worth.sum()), rows.height)}."
    )


def share_of_draws(hits: int, count: int) -> str:
    return (
        f"{percent(hits / count)} % of {count:,} draw{'s' * (count > 1)} "
        f"({_interval(proportion(hits, count))} %)"
    )


def _interval(estimate: Estimate) -> str:
    return f"{math.floor(100 * estimate.low + 0.5)} to {math.floor(100 * estimate.high + 0.5)}"


def estimate_of(row: Record, column: str) -> Estimate:
    return Estimate(row[column], row[f"{column}_low"], row[f"{column}_high"])


def cause(found: Explained) -> str:
    if not (found.shares and found.values.height):
        return ""
    if unknown := [row["parameter"] for row in found.shares if row["share_of_variance"] is None]:
        is_few = found.values.height < LEAST_DRAWS
        more = f"at least {LEAST_DRAWS}" if is_few else f"more for {joined(unknown)}"
        return f"These are too few draws to rank the parameters; that takes {more}."
    first, *others = (estimate_of(row, "share_of_variance") for row in found.shares)
    name, figure = found.shares[0]["parameter"], f"{100 * first.value:.0f} % ({_interval(first)} %)"
    if is_level(found.values["value"].to_numpy()):
        return f"The draws do not move {found.name}."
    if not any(each.low for each in (first, *others)):
        return f"From these draws, no parameter surely explains any of the spread in {found.name}."
    if first.low > 0.5:
        return f"The parameter {name} explains most of the spread in {found.name}: {figure}."
    if first.low > max([0, *(other.high for other in others)]):
        return (
            f"The parameter {name} explains more of the spread in {found.name} than any "
            f"other: {figure}."
        )
    return f"No parameter surely leads the spread in {found.name}; {name} explains {figure} of it."


def spread_table(study: Study, curves: Iterable[Record]) -> TextTable:
    def cells(curve: Record) -> list[str]:
        power_gw, whole = telling_power_gw(study, curve), whole_draws(study, curve)
        row = (
            of_curve(study.results.uncertainty, curve).filter(power_gw=power_gw).row(0, named=True)
        )
        low, middle, high, *interval = (
            number(row[f"{p}_{BOUNDARY_COST}"])
            for p in ("p05", "p50", "p95", "p50_low", "p50_high")
        )
        lacking = {
            "not solved": study.results.draws.height - whole.height,
            "from grid points alone": whole.height - int(whole["refined"].sum()),
            "rest on a penalty": whole.height - (kept := whole.filter(_HOLDS)).height,
            "with no finite peak": kept[PEAK].null_count(),
            "with no break-even": kept["min_viable_power_gw"].null_count(),
        }
        priced = list(chances(study, curve))
        paying = (
            f"at {number(target['target_usd_per_kw'])}: " * bool(priced[1:])
            + f"{percent(share.value)} ({_interval(share)})"
            for target, rows in priced
            for share in [proportion(rows.filter(verdict=PAYS).height, rows.height)]
        )
        return [
            study.name_of(curve),
            "; ".join(paying),
            gigawatts(power_gw),
            middle + f" ({' to '.join(interval)})" * ("-" not in interval),
            f"{low} to {high}" if middle != "-" else "-",
            "; ".join(f"{count:,} {what}" for what, count in lacking.items() if count),
        ]

    header = [
        "curve",
        "pays in % of draws",
        "at GW",
        f"median {study.money}/kW",
        "9 draws in 10",
        "draws",
    ]
    return without_blank_columns(
        (header, list(map(cells, curves if study.results.draws.height else ())))
    )


def parameters_table(study: Study) -> TextTable:
    return ["parameter", "what it is", "drawn from"], [
        list(row) for row in study.results.parameters.rows()
    ]
