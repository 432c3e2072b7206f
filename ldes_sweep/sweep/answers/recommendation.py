"""The answer of a study: what to build, what it saves, and what could go wrong."""

from collections.abc import Iterator, Sequence
from itertools import chain

import polars as pl

from ...model.appraisal import NO_GAIN, TOO_DEAR
from ...model.verdict import PENALTY
from ..planning.outcome import OPTIMAL
from .choices import Choice, Situation, situations
from .comparisons import effects, effects_answer
from .curves import curve_answer, curve_answers, remarks_on_figures
from .misses import IS_BASE_RUN, misses_at
from .plans import plan_answer, plan_risks
from .prices import fails_at_zero, pays, price_answer
from .risks import contested, missed_targets, odds, reversal, trials, untested
from .spread import chance_answers
from .study import Study, key_of, noun_of
from .wording import counted, gigawatts, joined, number, sentence

_MOST_IN_WORDS = 3
"""Of the other choices, situations or plans, each."""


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
    is_decided = bool(best.row["verdict"] or _why_unsolved(first))
    if is_decided:
        is_usual = best.variant["unchanged"] and not is_each_told
        yield _headline(first, is_named=bool(others or study.plans) and not is_usual)
        yield " ".join(filter(None, [_runners_up(first), _at_other_prices(best)]))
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
            said = [_headline(other, is_named=True), _runners_up(other), *_missed(other.best)]
            yield " ".join(filter(None, said))
    elif others:
        yield _under_other_assumptions(first, others)


def _headline(situation: Situation, is_named: bool) -> str:
    best, study, row = situation.best, situation.best.study, situation.best.row
    lead = f"for {situation.label}, " * is_named
    if reason := _why_unsolved(situation):
        return sentence(f"{lead}there is no answer, since {reason}")
    if not best.pays:
        count = sum(bool(choice.row["verdict"]) for choice in situation.singles)
        none = (
            sentence(f"{lead}none of {count} choices pays at its first price") if count > 1 else ""
        )
        return f"{none} {alone(situation.singles[0])}".strip()
    if not row["power_gw"]:
        return alone(best)
    *firsts, last = (number(own["target_usd_per_kw"]) for own in best.built)
    prices = " and ".join(filter(None, [", ".join(firsts), last]))
    at = f"at {prices} {study.money}/kW, {study.financed(*best.built)}"
    saving = f"{study.a_year(row['saving_usd_yr'])} beside {_yardstick(best)}"
    if reason := reversal(best):
        said = [
            f"{lead}do not count on {best.amounts}: {reason}",
            f"as planned, {at}, it saves {saving}",
        ]
    else:
        said = [f"{lead}build {best.amounts}", f"{at}, that saves {saving}"]
    if row["best_at_range_edge"]:
        said.append("that is the edge of the range, so another amount may save more")
    if not (best.is_portfolio or study.curve_of(row)["complete"]):
        said.append("some points of its curve are not solved")
    return " ".join(filter(None, [*map(sentence, said), contested(situation)]))


def _why_unsolved(situation: Situation) -> str:
    """Empty if any of its curves has a verdict."""
    study, baseline = situation.best.study, situation.best.variant
    if any(study.curve_of(choice.row)["verdict"] for choice in situation.singles):
        return ""
    if baseline["status"] != OPTIMAL:
        return f"the baseline has the status {baseline['status']}: {baseline['message']}"
    point = (
        study.points_of(situation.singles[0].row)
        .filter(pl.col("status") != OPTIMAL)
        .row(0, named=True)
    )
    return f"no point is solved; the first has the status {point['status']}: {point['message']}"


def alone(choice: Choice) -> str:
    """What its curve says at its first price, or else for free."""
    study, curve = choice.study, choice.study.curve_of(choice.row)
    targets = study.targets_of(curve)
    if targets and curve["verdict"] != PENALTY:
        return price_answer(study, targets[0])
    return curve_answer(curve, study)


def _yardstick(choice: Choice) -> str:
    words = "the same system at 0 GW" if choice.row["beside"] == "zero" else "the baseline"
    if not choice.is_portfolio and fails_at_zero(choice.study, choice.row):
        noun = noun_of(choice.row)
        words += f", with all else that differs, since there is no solution without {noun}"
    if rivals := choice.variant["rivals"]:
        words += f", which may build the technology of {rivals} too"
    if misses_at(choice.study, choice.variant, None).height:
        words += ", not counting penalties that are avoided"
    return words


def _runners_up(situation: Situation) -> str:
    best, portfolio = situation.best, situation.portfolio
    others = [choice for choice in situation.singles if choice is not best]
    if not (best.pays and others):
        return ""
    built = list(map(key_of, best.built))
    others = [choice for choice in others if [key_of(choice.row)] != built]
    if not others:
        return ""
    shown = others if len(others) <= _MOST_IN_WORDS else others[:1]
    said = f"The runner-up is {shown[0].name}{' by itself' * best.is_portfolio}, which "
    said += outcome(shown[0]) + "".join(f"; {own.name} {outcome(own)}" for own in shown[1:])
    highest, study = shown[0].row["highest_price_usd_per_kw"] or 0, best.study
    if not shown[1:] and shown[0].row["verdict"] in (TOO_DEAR, NO_GAIN) and highest > 0:
        said += f": it may cost at most {study.per_kw(highest)}, {study.financed(shown[0].row)}"
    said += f". The tables have {len(others) - len(shown)} more" * (len(others) > len(shown)) + "."
    if portfolio and portfolio.pays and not built[1:]:
        is_same = list(map(key_of, portfolio.built)) == built
        said += " Solved together, no other is built." if is_same else " No mix saves more."
    return said


def outcome(choice: Choice) -> str:
    row = choice.row
    if choice.pays:
        saving = choice.study.a_year(row["saving_usd_yr"])
        return f"saves {saving} with {gigawatts(row['power_gw'])} GW"
    return verdict_in_words(choice)


def verdict_in_words(choice: Choice) -> str:
    """Of one that does not pay."""
    row, study = choice.row, choice.study
    if choice.is_portfolio:
        is_whole, is_priced = choice.members[0]["status"] == OPTIMAL, True
    else:
        is_whole, is_priced = study.curve_of(row)["complete"], bool(study.targets_of(row))
    if row["verdict"] == PENALTY:
        return "comes out ahead only through penalties"
    return (
        "is not fully solved" if not is_whole else "does not pay" if is_priced else "has no price"
    )


def _at_other_prices(choice: Choice) -> str:
    study = choice.study
    targets = [] if choice.is_portfolio else study.targets_of(choice.row)[1:]
    words = {
        "also pays" if choice.pays else "pays": [target for target in targets if pays(target)],
        "does not pay": [target for target in targets if not pays(target)],
    }
    said = [
        f"{verb} at {joined(number(t['target_usd_per_kw']) for t in own)} {study.money}/kW"
        for verb, own in words.items()
        if own
    ]
    if not said:
        return ""
    return (
        f"Of its other prices, {study.financed(choice.row)}, {choice.name} {', and '.join(said)}."
    )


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
    """Whether it only asks the first one's question again. Otherwise it gets its own answer."""
    variants = {choice.variant["variant"]: choice.variant for choice in other.choices}
    is_linked = any(own["fleet_from"] or own["rivals"] for own in variants.values())
    return len(variants) == 1 and not is_linked and _counterpart(first.best, other) is not None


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
    if missing := [other.label for other, own in pairs if any(_missed(own))]:
        said.append(f"Demand, reserve or a target is missed in {joined(missing, 4)}.")
    if found := effects(study, first.singles[0].row):
        said.append(effects_answer(study, found))
    if best.row["verdict"] and (rest := len(others) - len(priced)):
        said.append(f"The tables have {counted(rest, 'further variant')}.")
    return " ".join(said)


def _of_chains(study: Study) -> str:
    links = [
        f"{name} starts with the fleet of {variant['fleet_from']}"
        + (f" at {gigawatts(gw)} GW" if (gw := variant["fleet_from_gw"]) is not None else "")
        for name, variant in study.variants.items()
        if variant["fleet_from"]
    ]
    if not links:
        return ""
    return (
        f"Each step is blind to the next, and what it built is then sunk: {joined(links, 3)}. "
        "A plan for all steps at once could cost less."
    )
