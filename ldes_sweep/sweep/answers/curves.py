"""What the curves say, each by itself: at its prices, and for free."""

import math
from collections.abc import Iterator

import polars as pl

from ...model.economics import ALIKE_WITHIN
from ...model.verdict import PENALTY
from .assumptions import resampling_answer
from .misses import misses_at, penalty_answer, what_is_missed
from .prices import PEAK, best_target, measure, price_answer, ranked
from .study import Study, design_name, has_no_finite_peak, noun_of
from .wording import Record, counted, gigawatts, joined, number

_MOST_SENTENCES = 6
_RANGE_START = ", the start of the range; less may do"
_MOST_ON_PENALTY = 2
NOT_ALIKE = (
    "A kW of each is not the same thing: a plant makes energy, a store shifts it in time, a "
    "converter changes its form, and a line moves it. Hold each against its own price."
)


def curves_in_words(study: Study) -> str:
    return " ".join(curve_answers(study))


def curve_answers(study: Study) -> Iterator[str]:
    """It gives no figure that rests on a penalty."""
    if not study.curves:
        return
    void = [row for row in study.curves if row["verdict"] == PENALTY]
    curves = [row for row in study.curves if row["verdict"] != PENALTY]
    yield from (penalty_answer(study, row) for row in void[:_MOST_ON_PENALTY])
    if others := void[_MOST_ON_PENALTY:]:
        yield (
            f"The same holds for {counted(len(others), 'more curve')} "
            f"({joined(row['variant'] for row in others)})."
        )
    targets = [target for curve in curves for target in study.targets_of(curve)]
    are_technologies = study.assets[1:] or len(study.designs) == len(study.curves)
    if len(curves) == 1 or len(targets) <= _MOST_SENTENCES // (1 if are_technologies else 2):
        yield from (price_answer(study, target) for target in targets[:_MOST_SENTENCES])
        if targets[_MOST_SENTENCES:]:
            yield f"The tables have {counted(len(targets) - _MOST_SENTENCES, 'further price')}."
    else:
        yield from _at_many_prices(study, curves)
    if len(curves) == 1:
        yield curve_answer(curves[0], study)
    elif not all(map(study.targets_of, curves)):
        yield _for_free(study, curves)
    if study.assets[1:]:
        yield NOT_ALIKE
    yield from remarks_on_figures(study)


def remarks_on_figures(study: Study) -> Iterator[str]:
    valued = {name for asset in study.assets for name in (asset, *asset.split("+"))}
    converters = study.results.capacity.filter(pl.col("unit").is_in(valued), kind="converter")
    if converters.height:
        yield f"The kW and GW of {joined(converters['unit'])} are of what it takes in."
    yield from filter(None, [resampling_answer(study)])


def _at_many_prices(study: Study, curves: list[Record]) -> Iterator[str]:
    priced = [curve for curve in curves if study.targets_of(curve)]
    paying = [curve for curve in priced if best_target(study, curve)]
    prices = (
        "their prices"
        if all(len(study.targets_of(c)) == 1 for c in priced)
        else "one of their prices"
    )
    solved = "" if all(curve["complete"] for curve in priced) else ", as far as they were solved"
    noun = "curves" if len(curves) == len(study.curves) else "other curves"
    yield f"{len(paying)} of {len(priced)} {noun} pay at {prices}{solved}."
    others = (c for c in priced if c not in paying)
    if void := [t for c in others for t in study.targets_of(c)[:1] if t["verdict"] == PENALTY]:
        yield (
            f"On {counted(len(void), 'other curve')}, a saving at the price would rest on "
            f"penalties. {price_answer(study, void[0])}"
        )
    if not paying:
        targets = (t for c in priced for t in study.targets_of(c) if t["verdict"] != PENALTY)
        gaps = [(t, study.curve_of(t)["highest_price_usd_per_kw"]) for t in targets]
        if near := [
            (peak - t["target_usd_per_kw"], n)
            for n, (t, peak) in enumerate(gaps)
            if peak is not None
        ]:
            yield f"This one comes nearest. {price_answer(study, gaps[max(near)[1]][0])}"
        return
    designs = [curve for curve in paying if curve in study.designs]
    best = ranked(study, designs or paying)[0]
    target = best_target(study, best)
    assert target is not None
    variants, reference = {row["variant"] for row in study.designs}, study.reference["variant"]
    if not designs:
        lead = (
            f"None pays under the assumptions of {reference}; the most is saved by "
            f"{study.name_of(best)}. "
        )
    elif len(variants) > 1:
        lead = f"The best design is {study.name_of(best)}. "
    else:
        lead = f"The best design is {design_name(best)}. " * (len(study.designs) > 1)
    yield lead + price_answer(study, target)
    design = ("asset", "ldes_duration_h", "ldes_efficiency")
    alike = [c for c in priced if c not in study.designs and all(c[k] == best[k] for k in design)]
    if designs and alike:
        failing = [c["variant"] for c in alike if not best_target(study, c)]
        text = (
            f"It also pays in {len(alike) - len(failing)} of {counted(len(alike), 'other variant')}"
        )
        yield f"{text}, but not in {joined(failing)}." if failing else f"{text}."


def _for_free(study: Study, curves: list[Record]) -> str:
    viable = [row for row in curves if row["min_viable_power_gw"] is not None]
    if not viable:
        solved = "" if all(row["complete"] for row in curves) else " that was solved"
        return (
            f"Even for free, none of the {len(curves)} curves is viable at any "
            f"capacity{solved} in the range."
        )
    noun = "curves" if len(curves) == len(study.curves) else "other curves"
    least = min(viable, key=lambda row: row["min_viable_power_gw"])
    text = f"If it is free, {len(viable)} of {len(curves)} {noun} are viable in the range"
    if unaided := sum(bool(row["viable_without_ldes"]) for row in viable):
        text += f"; on {unaided} of them the system is viable at 0 GW too."
    else:
        text += (
            f"; the least capacity is {gigawatts(least['min_viable_power_gw'])} GW "
            f"({study.name_of(least)})"
        )
        text += f"{_RANGE_START}." if least["viable_at_range_start"] else "."
    designs = [row for row in viable if row in study.designs]
    compared = measure(study, rows := designs if designs[1:] else viable)
    if not (
        known := [(v, row) for v, row in zip(compared.values, rows, strict=True) if v is not None]
    ):
        return text
    top = max(value for value, _ in known)
    (value, best), *equals = [pair for pair in known if pair[0] >= top - ALIKE_WITHIN * abs(top)]
    is_peak = compared.name.startswith("peak")
    among = f" under the assumptions of {study.reference['variant']}" * (len(rows) < len(viable))
    text += f" The highest {compared.name}{among} is that of {study.name_of(best)}: "
    text += _peak(best, study) if is_peak else study.per_kw(value)
    text += ", at the edge of the range" * bool(is_peak and best["peak_at_range_edge"])
    text += f", {study.financed(best)}."
    if unknown := sum(row["peak_rests_on_penalty"] for row in rows) * is_peak:
        text += f" That leaves out {counted(unknown, 'peak')} that would rest on penalties."
    if equals:
        others = "; ".join(study.name_of(row) for _, row in equals[:3]) + "; and more" * bool(
            equals[3:]
        )
        text += f" Within {100 * ALIKE_WITHIN:g} % of it: {others}."
    return text


def curve_answer(row: Record, study: Study) -> str:
    if row["verdict"] == PENALTY:
        return penalty_answer(study, row)
    subject, noun, least_gw = study.subject_of(row), noun_of(row), row["min_viable_power_gw"]
    financed = study.financed(row)
    if has_no_finite_peak(row):
        return (
            f"The system is viable with no {noun} at all: it costs less than the baseline, so the "
            f"boundary cost of {subject} has no finite peak.{_own_worth(row, study)}"
        )
    if row["peak_rests_on_penalty"]:
        return (
            f"The peak boundary cost of {subject} would rest on penalties, so none is given. "
            f"{what_is_missed(study, row)}{_without_penalties(row, study)}"
        )
    if row["peak_power_gw"] == 0:
        same = f"With no {noun} the system costs the same as the baseline"
        if row[PEAK] <= 0:
            return f"{same}, and {subject} saves nothing even if it is free."
        return (
            f"{same}. So the boundary cost of {subject} is highest for the first kW: it peaks at "
            f"{_peak(row, study)}, {financed}.{_without_penalties(row, study)}"
        )
    if row["peak_power_gw"] is None:
        return f"No capacity of {subject} above 0 GW was solved, so there is no boundary cost."
    if least_gw is None:
        solved = "" if row["complete"] else " that was solved"
        return (
            f"Nothing in the range{solved} is viable: even free {subject} leaves the system dearer "
            f"than the baseline. {_closest(row, study)}"
        )
    if row[PEAK] == 0:
        return (
            f"Even if it is free, {subject} saves nothing at any amount that was solved: at best "
            "the system costs the same as the baseline."
        )
    start = _RANGE_START if row["viable_at_range_start"] else ""
    viable = f"If it is free, {subject} is viable from {gigawatts(least_gw)} GW{start}."
    peak = f"peaks at {_peak(row, study)}, {financed}"
    if row["peak_at_range_edge"]:
        peak = (
            f"is highest at the edge of the range, {_peak(row, study)}, {financed}, so the true "
            "peak may lie outside it"
        )
    return f"{viable} Its boundary cost {peak}.{_without_penalties(row, study)}"


def _closest(row: Record, study: Study) -> str:
    point = study.point_at(row, row["peak_power_gw"])
    if point and (point["penalty_usd_yr"] or 0) > -point["opportunity_value_usd_yr"] / 2:
        return what_is_missed(study, row)
    return f"It comes closest with a boundary cost of {_peak(row, study)}, {study.financed(row)}."


def _without_penalties(row: Record, study: Study) -> str:
    """Only where the baseline's penalties make a notable part of the peak."""
    price, peak = row["highest_price_usd_per_kw"], row[PEAK]
    if (
        price is None
        or misses_at(study, row, None).is_empty()
        or price >= 0.99 * (peak or math.inf)
    ):
        return ""
    worth = f"may cost at most {study.per_kw(price)}, {study.financed(row)}"
    return (
        " Apart from the baseline's penalties that it avoids, it "
        f"{worth if price > 0 else 'saves nothing'}."
    )


def _own_worth(row: Record, study: Study) -> str:
    price = row["highest_price_usd_per_kw"]
    if price is None:
        return ""
    return (
        f" Itself, it adds at most {study.per_kw(price)}, {study.financed(row)}."
        if price > 0
        else " Even for free, none of it is worth building."
    )


def _peak(row: Record, study: Study) -> str:
    cost = number(row["peak_boundary_cost_usd_per_kw"])
    return f"{cost} {study.money}/kW at {gigawatts(row['peak_power_gw'])} GW"
