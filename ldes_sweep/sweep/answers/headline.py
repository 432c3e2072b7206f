"""The answer of a study, in a few sentences."""

from collections.abc import Iterator

from ...model.economics import ALIKE_WITHIN
from .prices import PEAK, best_target, measure, price_answer, ranked
from .study import Study, design_name, has_no_finite_peak, noun_of
from .wording import Row, counted, gigawatts, joined, number

_MOST_SENTENCES = 6
_RANGE_START = ", the start of the range; less may do"
_SHORT = (
    "leaves demand unserved, and most of the saving is its penalty for that. So the boundary costs "
    "say little of {}: let the baseline build what it needs, with `baseline: {{build: ...}}`."
)
NOT_ALIKE = (
    "A kW of each is not the same thing: a plant makes energy, a store shifts it in time, and a "
    "line moves it. Hold each against its own price."
)


def headline(study: Study) -> str:
    return " ".join(answer(study))


def answer(study: Study) -> Iterator[str]:
    """It gives no figure that is mostly the baseline's penalty."""
    is_short = list(map(study.rests_on_unserved, study.curves))
    curves = [row for row, short in zip(study.curves, is_short, strict=True) if not short]
    if any(is_short):
        names = joined(
            row["variant"] for row, short in zip(study.curves, is_short, strict=True) if short
        )
        whose = (
            f"On {sum(is_short)} of {len(is_short)} curves ({names}), the"
            if is_short[1:]
            else "The"
        )
        yield f"{whose} baseline {_SHORT.format(study.noun)}"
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


def _at_many_prices(study: Study, curves: list[Row]) -> Iterator[str]:
    priced = [curve for curve in curves if study.targets_of(curve)]
    paying = [curve for curve in priced if best_target(study, curve)]
    prices = (
        "their prices"
        if all(len(study.targets_of(c)) == 1 for c in priced)
        else "one of their prices"
    )
    solved = "" if all(curve["complete"] for curve in priced) else ", as far as they were solved"
    yield f"{len(paying)} of {len(priced)} curves pay at {prices}{solved}."
    if not paying:
        gaps = [(t, study.curve_of(t)[PEAK]) for c in priced for t in study.targets_of(c)]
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


def _for_free(study: Study, curves: list[Row]) -> str:
    viable = [row for row in curves if row["min_viable_power_gw"] is not None]
    if not viable:
        solved = "" if all(row["complete"] for row in curves) else " that was solved"
        return (
            f"Even for free, none of the {len(curves)} curves is viable at any "
            f"capacity{solved} in the range."
        )
    least = min(viable, key=lambda row: row["min_viable_power_gw"])
    text = f"If it is free, {len(viable)} of {len(curves)} curves are viable in the range"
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
    text += ", at the edge of the range." if is_peak and best["peak_at_range_edge"] else "."
    if equals:
        others = "; ".join(study.name_of(row) for _, row in equals[:3]) + "; and more" * bool(
            equals[3:]
        )
        text += f" Within {100 * ALIKE_WITHIN:g} % of it: {others}."
    return text


def curve_answer(row: Row, study: Study) -> str:
    subject, noun, least_gw = study.subject_of(row), noun_of(row), row["min_viable_power_gw"]
    if has_no_finite_peak(row):
        return (
            f"The system is viable with no {noun} at all: it costs less than the baseline, so the "
            f"boundary cost of {subject} has no finite peak.{_own_worth(row, study)}"
        )
    if row["peak_power_gw"] == 0 and row["viable_without_ldes"]:
        return (
            f"With no {noun} the system costs the same as the baseline. So the boundary cost of "
            f"{subject} is highest for the first kW: it peaks at {_peak(row, study)}."
        )
    if row["peak_power_gw"] is None:
        return f"No capacity of {subject} above 0 GW was solved, so there is no boundary cost."
    if least_gw is None:
        solved = "" if row["complete"] else " that was solved"
        return (
            f"Nothing in the range{solved} is viable: even free {subject} leaves the system dearer "
            f"than the baseline. It comes closest with a boundary cost of {_peak(row, study)}."
        )
    start = _RANGE_START if row["viable_at_range_start"] else ""
    viable = f"If it is free, {subject} is viable from {gigawatts(least_gw)} GW{start}."
    if row["peak_at_range_edge"]:
        return (
            f"{viable} Its boundary cost is highest at the edge of the range, {_peak(row, study)}, "
            "so the true peak may lie outside it."
        )
    return f"{viable} Its boundary cost peaks at {_peak(row, study)}."


def _own_worth(row: Row, study: Study) -> str:
    price = row["highest_price_usd_per_kw"]
    if price is None:
        return ""
    return (
        f" Itself, it adds at most {study.per_kw(price)}."
        if price > 0
        else " Even for free, none of it is worth building."
    )


def _peak(row: Row, study: Study) -> str:
    cost = number(row["peak_boundary_cost_usd_per_kw"])
    return f"{cost} {study.money}/kW at {gigawatts(row['peak_power_gw'])} GW"
