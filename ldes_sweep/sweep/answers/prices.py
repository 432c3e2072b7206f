"""Whether a curve pays at its price, and how curves rank."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from ...model.appraisal import NO_GAIN, PAYS
from ...model.economics import ALIKE_WITHIN
from ...model.verdict import PENALTY
from ..planning.outcome import OPTIMAL
from .misses import what_is_missed
from .study import Study, has_no_finite_peak, noun_of, of_curve
from .wording import Record, gigawatts

PEAK, BOUNDARY_COST = "peak_boundary_cost_usd_per_kw", "boundary_cost_usd_per_kw"
HIGHEST = "highest_price_usd_per_kw"
_MATERIAL_SHARE = 0.01


def pays(target: Record) -> bool:
    return bool(target["verdict"] == PAYS)


def paying_range(study: Study, target: Record) -> str:
    """It says where an end is only that of the range which was swept."""
    (least, starts), (most, ends) = _paying_ends(study, target)
    return f"{least}{' or less' * starts} to {most}{' or more' * ends}"


def _paying_ends(study: Study, target: Record) -> tuple[tuple[str, bool], tuple[str, bool]]:
    """Each in GW, and whether the range that was swept cuts it short."""
    least_gw, most_gw = target["min_viable_power_gw"], target["max_viable_power_gw"]
    grid_gw = study.grid_of(target)
    return (gigawatts(least_gw), 0 < least_gw == grid_gw[0]), (
        gigawatts(most_gw),
        most_gw == grid_gw[-1],
    )


def price_answer(study: Study, target: Record) -> str:
    curve, best_gw, grid_gw = study.curve_of(target), target["best_power_gw"], study.grid_of(target)
    at, subject = f"At {study.per_kw(target['target_usd_per_kw'])}", study.subject_of(target)
    solved = "" if curve["complete"] else " that was solved"
    highest, financed = curve["highest_price_usd_per_kw"], study.financed(target)
    if target["verdict"] == PENALTY:
        missed = what_is_missed(study, curve, target["target_usd_per_kw"])
        missed = "" if curve["verdict"] == PENALTY else f" {missed}"
        return f"{at}, {subject} comes out ahead only through penalties, {financed}.{missed}"
    less = f" Less than {gigawatts(grid_gw[0])} GW is outside the range." * (grid_gw[0] > 0)
    if target["verdict"] == NO_GAIN:
        unless = f", unless it costs under {study.per_kw(highest)}" * ((highest or 0) > 0)
        return (
            f"{at}, none of {subject} is worth building: the system is no cheaper with it{unless}, "
            f"{financed}.{less}"
        )
    if not pays(target):
        limit = f": it may cost at most {study.per_kw(highest)}" if (highest or 0) > 0 else ""
        beyond = " The curve is highest at the edge of the range, so another amount may do better."
        return (
            f"{at}, {subject} does not pay at any amount in the range{solved}{limit}, {financed}."
        ) + beyond * bool(curve["peak_at_range_edge"] and curve["peak_power_gw"])
    at += "" if curve["complete"] else ", and as far as it was solved"
    if best_gw == 0:
        return (
            f"{at}, {subject} pays, if at all, only in a smaller amount than any that was solved, "
            f"{financed}."
        )
    edge = ", at the edge of the range" * target["best_at_range_edge"]
    most = (
        f"saves most at {gigawatts(best_gw)} GW{edge}: {study.a_year(target['own_saving_usd_yr'])}"
    )
    if fails_at_zero(study, curve):
        most += (
            " beside the baseline, with all else that differs from it, since there is no "
            f"solution without {noun_of(curve)}"
        )
    if curve["viable_without_ldes"] and (has_no_finite_peak(curve) or grid_gw[0] > 0):
        return (
            f"{at}, {subject} is worth building, and {most} beside the system with no "
            f"{noun_of(curve)}, {financed}."
        )
    (least, starts), (greatest, ends) = _paying_ends(study, target)
    span = f"from {least} to {greatest} GW"
    if words := " and ".join(["starts"] * starts + ["ends"] * ends):
        span += f", where the range {words}"
    return f"{at}, {subject} pays {span}, and {most}, {financed}."


def fails_at_zero(study: Study, curve: Record) -> bool:
    tables = study.results.results, study.results.refinements
    zeros = (of_curve(table, curve).filter(power_gw=0) for table in tables)
    return any(status not in (OPTIMAL, "not_solved") for rows in zeros for status in rows["status"])


def best_target(study: Study, curve: Record) -> Record | None:
    """The first at which it pays."""
    return next(filter(pays, study.targets_of(curve)), None)


def best_power_gw(study: Study, curve: Record) -> float | None:
    """The amount to look at: the best at a price that it pays at, or else its peak."""
    target = best_target(study, curve)
    return (target and target["best_power_gw"]) or curve["peak_power_gw"] or None


def ranked(study: Study, curves: Iterable[Record]) -> list[Record]:
    """Those that pay by their saving, then the rest by `measure`. Equals keep their order."""
    rows = list(curves)

    def merit(pair: tuple[Record, float | None]) -> tuple[bool, float]:
        target = best_target(study, pair[0])
        value = target["own_saving_usd_yr"] if target else -math.inf if pair[1] is None else pair[1]
        return target is not None, value

    merits = list(map(merit, zip(rows, measure(study, rows).values, strict=True)))
    order = sorted(range(len(rows)), key=lambda n: (not merits[n][0], -merits[n][1]))
    leader, places = order[0], dict[int, int]()
    for n in order:
        is_equal = merits[n][0] == merits[leader][0] and math.isclose(
            merits[n][1], merits[leader][1], rel_tol=ALIKE_WITHIN / 10
        )
        leader = leader if is_equal else n
        places[n] = places.get(leader, len(places))
    return [rows[n] for n in sorted(places, key=lambda n: (places[n], n))]


@dataclass(frozen=True)
class Measure:
    """One figure for each of some curves, in money per kW, by which they can be compared."""

    name: str
    values: list[float | None]


def measure(study: Study, curves: Sequence[Record]) -> Measure:
    """The peak; or, where one has no finite peak, the boundary cost at an amount that all share.

    Where avoided penalties are a material part of one, all are compared without them.
    """
    if not any(map(has_no_finite_peak, curves)):
        if any(map(_peak_holds_penalties, curves)):
            return Measure("price up to which it pays", [curve[HIGHEST] for curve in curves])
        return Measure("peak boundary cost", [curve[PEAK] for curve in curves])
    grids = [set(study.grid_of(curve)) - {0} for curve in curves]
    shared = sorted(set.intersection(*grids) or grids[0]) or [0]
    near_gw = median([c["peak_power_gw"] for c in curves if c["peak_power_gw"]] or shared)
    power_gw = min(shared, key=lambda gw: abs(gw - near_gw))
    points, name = [study.point_at(curve, power_gw) for curve in curves], "boundary cost"
    shares = [_penalty_share(point) for point in points]
    if max(shares) > _MATERIAL_SHARE:
        name += " without penalties"
    else:
        shares = [0.0] * len(points)
    values = [
        point[BOUNDARY_COST] and point[BOUNDARY_COST] * (1 - share) if point else None
        for point, share in zip(points, shares, strict=True)
    ]
    return Measure(f"{name} at {gigawatts(power_gw)} GW", values)


def _peak_holds_penalties(curve: Record) -> bool:
    peak, highest = curve[PEAK] or 0, curve[HIGHEST]
    return highest is not None and peak > 0 and highest < (1 - _MATERIAL_SHARE) * peak


def _penalty_share(point: Record | None) -> float:
    saving_usd_yr = point and point["opportunity_value_usd_yr"]
    return point["avoided_penalty_usd_yr"] / saving_usd_yr if point and saving_usd_yr else 0.0
