"""The answer of a study: what to build, what it saves, and what could go wrong."""

from collections.abc import Iterator, Sequence
from itertools import chain

import polars as pl

from ...model.appraisal import PAYS
from .choices import Choice, Situation, situations
from .comparisons import effects, effects_answer
from .curves import curve_answers, remarks_on_figures
from .headline import at_other_prices, headline, runners_up, why_unsolved
from .misses import IS_BASE_RUN
from .plans import plan_answer, plan_risks
from .risks import (
    missed_targets,
    odds,
    trials,
    untested,
)
from .spread import chance_answers
from .study import Study
from .wording import counted, gigawatts, joined

_MOST_IN_WORDS = 3
"""Of the other situations, and of the other plans."""


def answer(study: Study) -> list[str]:
    """The terminal, the report and `Results` all give these. The first is the headline."""
    found = situations(study)
    parts = [_of_choices(study, *found) if found else (), _of_plans(study)]
    # A chain is told from its start.
    starts_alone = any(v["fleet_from"] == study.first["variant"] for v in study.variants.values())
    said = list(chain(*(parts[::-1] if starts_alone and not study.first["asset"] else parts)))
    said += (_of_chains(study), *remarks_on_figures(study))
    best = found[0].best if found else None
    said.append(untested(study, best.variant if best else study.reference, best))
    return list(dict.fromkeys(filter(None, said)))


def _of_plans(study: Study) -> Iterator[str]:
    for plan in study.plans[: _MOST_IN_WORDS + 1]:
        yield plan_answer(study, plan)
        yield " ".join(plan_risks(study, plan))
    if more := study.plans[_MOST_IN_WORDS + 1 :]:
        yield f"The tables have {counted(len(more), 'more least-cost system')}."


def _of_choices(study: Study, first: Situation, *others: Situation) -> Iterator[str]:
    best = first.best
    is_each_told = len(others) <= _MOST_IN_WORDS
    is_each_told &= not all(_is_an_assumption(first, other) for other in others)
    is_decided = bool(best.row["verdict"] or why_unsolved(first))
    if is_decided:
        is_chained = any(variant["fleet_from"] for variant in study.variants.values())
        is_usual = best.variant["unchanged"] and not (
            is_each_told or is_chained or best.variant["year"]
        )
        yield headline(first, is_named=bool(others or study.plans) and not is_usual)
        yield " ".join(filter(None, [runners_up(first), at_other_prices(best)]))
    else:
        yield from curve_answers(study)
    yield " ".join([trials(best), *_missed(best)]).strip()
    yield from (
        [odds(best)]
        if best.row["verdict"]
        else chance_answers(study, [study.curve_of(first.singles[0].row)])
    )
    if is_decided and is_each_told:
        for other in others:
            said = [headline(other, is_named=True), runners_up(other), trials(other.best)]
            yield " ".join(filter(None, [*said, *_missed(other.best), odds(other.best)]))
    elif others:
        yield _under_other_assumptions(first, others)


def _missed(choice: Choice) -> Iterator[str]:
    row = choice.row
    planned = choice.rows_of("misses", row["power_gw"] if choice.pays else None)
    replayed = choice.rows_of("misses", row["replayed_gw"]).filter("replayed")
    misses = pl.concat([planned.filter(IS_BASE_RUN, choice.pays), replayed])
    replays = choice.rows_of("replay", row["replayed_gw"])
    return missed_targets(choice.study, choice.variant, misses, replays)


def _counterpart(choice: Choice, other: Situation) -> Choice | None:
    """The same choice in another situation."""
    keys = "asset", "ldes_duration_h", "ldes_efficiency"
    alike = [own for own in other.choices if all(own.row[k] == choice.row[k] for k in keys)]
    of_family = (own for own in alike if own.variant["family"] == choice.variant["family"])
    return next(chain(of_family, alike), None)


def _is_an_assumption(first: Situation, other: Situation) -> bool:
    """Whether it only asks the first one's question again, and has no failed trial to tell of."""
    variants = {choice.variant["variant"]: choice.variant for choice in other.choices}
    has_news = any(own["fleet_from"] or own["rivals"] for own in variants.values())
    has_news |= bool(other.best.row["reversed_by"] or other.best.row["eue_mwh_yr"])
    return len(variants) == 1 and not has_news and _counterpart(first.best, other) is not None


def _under_other_assumptions(first: Situation, others: Sequence[Situation]) -> str:
    best, study = first.best, first.best.study
    pairs = [(other, own) for other in others if (own := _counterpart(best, other))]
    priced = [(other, own) for other, own in pairs if best.row["verdict"] and own.row["verdict"]]
    said = []
    if priced:
        failing = [other.label for other, own in priced if not own.pays]
        paying = [other.label for other, own in priced if own.pays]
        count = f"{len(paying)} of {counted(len(priced), 'other variant')}"
        text = f"Some amount of it {'also ' * best.pays}pays in {count}"
        if paying and failing:
            text += f", but not in {joined(failing, 4)}" if best.pays else f": {joined(paying, 4)}"
        said.append(f"{text}.")
    if undone := [other.label for other, own in priced if own.row["reversed_by"]]:
        said.append(f"A trial reverses that in {joined(undone, 4)}.")
    if beaten := [
        other.label for other, own in priced if other.best.pays and other.best is not own
    ]:
        said.append(f"Another choice is best in {joined(beaten, 4)}.")
    if missing := [
        other.label for other, own in pairs if own.row["short_weathers"] or any(_missed(own))
    ]:
        said.append(f"Demand, reserve or a target is missed in {joined(missing, 4)}.")
    if found := effects(study, first.singles[0].row):
        said.append(effects_answer(study, found))
    if best.row["verdict"] and (rest := len(others) - len(priced)):
        said.append(f"The tables have {counted(rest, 'further variant')}.")
    return " ".join(said)


def _of_chains(study: Study) -> str:
    def link(name: str, source: str, power_gw: float | None) -> str:
        words = f"{name} starts with the fleet of {source}"
        verdicts = study.results.targets.filter(variant=source)["verdict"]
        unpaid = " (which does not pay)" * bool(power_gw and len(verdicts) and PAYS not in verdicts)
        return words if power_gw is None else f"{words} at {gigawatts(power_gw)} GW{unpaid}"

    steps = study.results.variants.drop_nulls("fleet_from")
    links = [link(*row) for row in steps.select("variant", "fleet_from", "fleet_from_gw").rows()]
    if not links:
        return ""
    return (
        f"Each step is blind to the next, and what it built is then sunk: {joined(links, 3)}. "
        "A plan for all steps at once could cost less."
    )
