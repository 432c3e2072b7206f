"""What the draws say: how often it pays, how wide the answer is, and what explains that."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from ...model.statistics import LEAST_DRAWS, Estimate, is_level, proportion
from ...model.system import Floats
from .prices import BOUNDARY_COST, PEAK, best_power_gw
from .study import Study, of_curve
from .wording import Row, Table, gigawatts, joined, number, percent, without_blank_columns

_MOST_CURVES = 3
_PAYS = pl.col("min_viable_power_gw").is_not_null() & pl.col("worth_building").fill_null(True)


def draws_of(study: Study, table: pl.DataFrame, curve: Row) -> pl.DataFrame:
    """A duration or efficiency that is drawn has one plain value, and tells no curves apart."""
    siblings = study.curves_of[curve["variant"]]
    axes = [
        a for a in ("ldes_duration_h", "ldes_efficiency") if len({row[a] for row in siblings}) > 1
    ]
    return table.filter(**{key: curve[key] for key in ("variant", *axes)})


def whole_draws(study: Study, curve: Row) -> pl.DataFrame:
    """The summaries of those with every grid point solved."""
    return draws_of(study, study.results.draw_summary, curve).filter("complete")


@dataclass(frozen=True, eq=False)
class Explained:
    """One answer of a curve in each draw, and the parameters by their share of its variance."""

    name: str
    values: pl.DataFrame
    """With the columns draw and value."""
    shares: list[Row]


def explained(study: Study, curve: Row) -> Explained:
    """The peak if every solved draw has one, or else the boundary cost near the best amount."""
    whole, rows = whole_draws(study, curve), of_curve(study.results.sensitivity, curve)
    if whole[PEAK].null_count():
        name = f"the boundary cost at {gigawatts(power_gw := telling_power_gw(study, curve))} GW"
        points = draws_of(study, study.results.draw_results, curve).filter(power_gw=power_gw)
        values = points.select("draw", value=BOUNDARY_COST).drop_nulls()
        rows = rows.filter(answer=BOUNDARY_COST, power_gw=power_gw)
    else:
        name = "the peak boundary cost"
        values = whole.select("draw", value=PEAK)
        rows = rows.filter(answer=PEAK)
    ordered = rows.sort("share_of_variance", descending=True, nulls_last=True, maintain_order=True)
    return Explained(name, values, [*ordered.to_dicts()])


def telling_power_gw(study: Study, curve: Row) -> float:
    """The grid power above zero that is nearest to the plain run's best amount."""
    powers_gw = [power_gw for power_gw in study.grid_of(curve) if power_gw] or [0.0]
    best_gw = best_power_gw(study, curve) or powers_gw[len(powers_gw) // 2]
    return min(powers_gw, key=lambda power_gw: abs(power_gw - best_gw))


def highest_prices(study: Study, curve: Row) -> Floats:
    """The most that it may cost in each whole draw. Where nothing limits that, infinity."""
    price = pl.coalesce("highest_price_usd_per_kw", pl.when("viable_without_ldes").then(math.inf))
    return whole_draws(study, curve).select(price).to_series().drop_nulls().to_numpy()


def chances(study: Study, curve: Row) -> Iterator[tuple[Row, pl.DataFrame]]:
    """Each of the plain run's targets, with the same target in each whole draw."""
    whole = whole_draws(study, curve).select("draw")
    targets = draws_of(study, study.results.draw_targets, curve).join(
        whole, on="draw", maintain_order="left"
    )
    for n, target in enumerate(study.targets_of(curve)):
        if (rows := targets.filter(pl.int_range(pl.len()).over("draw") == n)).height:
            yield target, rows


def chance_answers(study: Study) -> Iterator[str]:
    """For the first few curves."""
    curves = (
        [c for c in study.curves if not study.rests_on_unserved(c)]
        if study.results.draws.height
        else []
    )
    for curve in curves[:_MOST_CURVES]:
        whole, subject = whole_draws(study, curve), study.subject_of(curve)
        if left_out := study.results.draws.height - whole.height:
            yield (
                f"{left_out:,} of {study.results.draws.height:,} draws of {subject} have "
                "points that are not solved, and are left out."
            )
        if not whole.height:
            continue
        priced = [_chance(study, target, rows) for target, rows in chances(study, curve)]
        viable = _share(whole["min_viable_power_gw"].count(), whole.height)
        said = priced[:2] or [f"If it is free, {subject} is viable in {viable}."]
        yield " ".join([*said, cause(explained(study, curve))])
    if curves[_MOST_CURVES:]:
        yield f"The tables have the draws of the other {len(curves) - _MOST_CURVES} curves."


def _chance(study: Study, target: Row, rows: pl.DataFrame) -> str:
    prices = rows["target_usd_per_kw"]
    is_fixed = prices.n_unique() == 1
    at = (
        f"At {study.per_kw(prices[0])}"
        if is_fixed
        else f"At its drawn price, around {study.per_kw(target['target_usd_per_kw'])}"
    )
    paying, worth = rows.filter(_PAYS).height, int(rows["worth_building"].sum())
    subject, share = study.subject_of(target), _share(paying, rows.height)
    if rows["worth_building"].null_count():
        return f"{at}, {subject} leaves the system no dearer than the baseline in {share}."
    if paying == worth:
        return f"{at}, {subject} is worth building in {share}."
    return (
        f"{at}, {subject} pays in {share}. It is worth building, beside the same system with "
        f"none, in {_share(worth, rows.height)}."
    )


def _share(hits: int, count: int) -> str:
    return (
        f"{percent(hits / count)} % of {count:,} draw{'s' * (count > 1)} "
        f"({_interval(proportion(hits, count))} %)"
    )


def _interval(estimate: Estimate) -> str:
    return f"{math.floor(100 * estimate.low + 0.5)} to {math.floor(100 * estimate.high + 0.5)}"


def estimate_of(row: Row, column: str) -> Estimate:
    return Estimate(row[column], row[f"{column}_low"], row[f"{column}_high"])


def cause(found: Explained) -> str:
    if not found.shares:
        return ""
    if unknown := [row["parameter"] for row in found.shares if row["share_of_variance"] is None]:
        more = (
            f"at least {LEAST_DRAWS}"
            if found.values.height < LEAST_DRAWS
            else f"more for {joined(unknown)}"
        )
        return f"These are too few draws to rank the parameters; that takes {more}."
    first, *others = (estimate_of(row, "share_of_variance") for row in found.shares)
    name, figure = found.shares[0]["parameter"], f"{100 * first.value:.0f} % ({_interval(first)} %)"
    if is_level(found.values["value"].to_numpy()):
        return f"The draws do not move {found.name}."
    if first.low > 0.5:
        return f"The parameter {name} explains most of the spread in {found.name}: {figure}."
    if first.low > max([0, *(other.high for other in others)]):
        return (
            f"The parameter {name} explains more of the spread in {found.name} than any "
            f"other: {figure}."
        )
    return f"No parameter surely leads the spread in {found.name}; {name} explains {figure} of it."


def spread_table(study: Study, curves: Iterable[Row]) -> Table:
    def cells(curve: Row) -> list[str]:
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
            "with no finite peak": whole[PEAK].null_count(),
            "with no break-even": whole["min_viable_power_gw"].null_count(),
        }
        paying = (
            proportion(rows.filter(_PAYS).height, rows.height) for _, rows in chances(study, curve)
        )
        return [
            study.name_of(curve),
            "; ".join(f"{percent(each.value)} ({_interval(each)})" for each in paying),
            gigawatts(power_gw),
            f"{middle} ({' to '.join(interval)})",
            f"{low} to {high}",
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


def parameters_table(study: Study) -> Table:
    return ["parameter", "what it is", "drawn from"], [
        list(row) for row in study.results.parameters.rows()
    ]
