"""What to build in one situation, what that saves, and what comes next."""

import math
from collections.abc import Iterator
from itertools import islice

import polars as pl

from ...model.appraisal import NO_GAIN, TOO_DEAR
from ...model.economics import ALIKE_WITHIN, MW_PER_GW
from ...model.verdict import PENALTY
from ..planning.outcome import OPTIMAL
from ..results.decisions import is_same_amount
from .choices import Choice, Situation
from .curves import curve_answer
from .misses import misses_at
from .prices import fails_at_zero, pays, price_answer
from .risks import BESIDE, contested, misses_standard, reversal
from .study import key_of, noun_of
from .wording import gigawatts, joined, number, sentence

_MOST_RUNNERS_UP = 3


def headline(situation: Situation, is_named: bool) -> str:
    best, study, row = situation.best, situation.best.study, situation.best.row
    lead = f"for {situation.label}, " * is_named
    if reason := why_unsolved(situation):
        return sentence(f"{lead}there is no answer, since {reason}")
    if not best.pays:
        count = sum(bool(choice.row["verdict"]) for choice in situation.singles)
        none = (
            sentence(f"{lead}none of {count} choices pays at its first price") if count > 1 else ""
        )
        nearest = situation.singles[0]
        if any(map(pays, study.targets_of(nearest.row)[:1])):  # Its curve lacks 0 GW.
            return f"{none} Solved together, none is built: the system saves more without them."
        return f"{none} {_alone(nearest)}".strip()
    if not row["power_gw"]:
        return _alone(best)
    *firsts, last = (number(own["target_usd_per_kw"]) for own in best.built)
    prices = " and ".join(filter(None, [", ".join(firsts), last]))
    at = f"at {prices} {study.money}/kW, {study.financed(*best.built)}"
    saving = f"{study.a_year(row['saving_usd_yr'])} beside {_yardstick(best)}"
    if reason := reversal(best):
        said = [
            f"{lead}do not count on {best.amounts}: {reason}",
            f"as planned, {at}, it saves {saving}",
        ]
        holding = (c for c in situation.choices if c.pays and not c.row["reversed_by"])
        said += (f"the best that no trial reverses is {c.amounts}" for c in islice(holding, 1))
    elif _may_be_none(best):
        said = [
            f"{lead}build at most {best.amounts}, and perhaps none",
            f"{at}, that much saves {saving}",
        ]
    else:
        said = [f"{lead}build {best.amounts}", f"{at}, that saves {saving}"]
    return " ".join(filter(None, [*map(sentence, [*said, *_caveats(best)]), contested(situation)]))


def _may_be_none(choice: Choice) -> bool:
    """The cost is convex, so any amount but the range's first that is best also beats 0 GW."""
    study, row = choice.study, choice.row
    if choice.is_portfolio or not _lacks_zero(choice) or row["power_gw"] > study.grid_of(row)[0]:
        return False
    point = study.point_at(row, row["power_gw"])
    value = (point and point["marginal_value_usd_per_kw_yr"]) or 0
    return bool(value * choice.variant["annuity_factor"] < row["target_usd_per_kw"])


def _lacks_zero(choice: Choice) -> bool:
    curve = (*choice.members, choice.row)[0]
    return not (choice.study.point_at(curve, 0) or fails_at_zero(choice.study, curve))


def _caveats(choice: Choice) -> Iterator[str]:
    study, row = choice.study, choice.row
    if not row["reversed_by"] and is_same_amount(row) and misses_standard(row):
        yield "but when it is replayed, it misses its reliability standard"
    for own in choice.built:
        limit_mw = study.variants[own["variant"]]["valued_limit_mw"] or math.inf
        if own["power_gw"] * MW_PER_GW > limit_mw * (1 + ALIKE_WITHIN):
            yield f"the case allows only {number(limit_mw)} MW of {noun_of(own)}"
    if row["best_at_range_edge"]:
        yield "that is the edge of the range, so another amount may save more"
    if not (choice.is_portfolio or study.curve_of(row)["complete"]):
        yield "some points of its curve are not solved"


def why_unsolved(situation: Situation) -> str:
    """Empty if there is any verdict."""
    study, baseline = situation.best.study, situation.best.variant
    if situation.best.pays or any(study.curve_of(c.row)["verdict"] for c in situation.singles):
        return ""
    if baseline["status"] != OPTIMAL:
        return f"the baseline has the status {baseline['status']}: {baseline['message']}"
    point = (
        study.points_of(situation.singles[0].row)
        .filter(pl.col("status") != OPTIMAL)
        .row(0, named=True)
    )
    return f"no point is solved; the first has the status {point['status']}: {point['message']}"


def _alone(choice: Choice) -> str:
    """What its curve says at its first price, or else for free."""
    study, curve = choice.study, choice.study.curve_of(choice.row)
    targets = study.targets_of(curve)
    if targets and curve["verdict"] != PENALTY:
        return price_answer(study, targets[0])
    return curve_answer(curve, study)


def _yardstick(choice: Choice) -> str:
    words = BESIDE[choice.row["beside"]]
    if _lacks_zero(choice):
        words += ", with all else that differs, since 0 GW is not solved"
    if not choice.is_portfolio and fails_at_zero(choice.study, choice.row):
        noun = noun_of(choice.row)
        words += f", with all else that differs, since there is no solution without {noun}"
    if rivals := choice.variant["rivals"]:
        words += f", with the technology of {rivals} built as needed in both"
    if misses_at(choice.study, choice.variant, None).height:
        words += ", not counting penalties that are avoided"
    return words


def runners_up(situation: Situation) -> str:
    best, portfolio = situation.best, situation.portfolio
    others = [choice for choice in situation.singles if choice is not best]
    if not (best.pays and others):
        return ""
    built = list(map(key_of, best.built))
    others = [choice for choice in others if [key_of(choice.row)] != built]
    if not others:
        return ""
    shown = others if len(others) <= _MOST_RUNNERS_UP else others[:1]
    said = f"The runner-up is {shown[0].name}{' by itself' * best.is_portfolio}, which "
    said += _against(best, shown[0])
    said += "".join(f"; {own.name} {_against(best, own)}" for own in shown[1:])
    highest, study = shown[0].row["highest_price_usd_per_kw"] or 0, best.study
    if not shown[1:] and shown[0].row["verdict"] in (TOO_DEAR, NO_GAIN) and highest > 0:
        within = "within its range, " * bool(study.curve_of(shown[0].row)["peak_at_range_edge"])
        said += (
            f": {within}it may cost at most {study.per_kw(highest)}, {study.financed(shown[0].row)}"
        )
    said += f". The tables have {len(others) - len(shown)} more" * (len(others) > len(shown)) + "."
    together = set(map(key_of, portfolio.members)) if portfolio and portfolio.pays else set()
    if portfolio and not built[1:] and together >= {*built, *(key_of(c.row) for c in shown)}:
        is_same = list(map(key_of, portfolio.built)) == built
        said += " Solved together, no other is built." if is_same else " No mix saves more."
    return said


def _against(best: Choice, other: Choice) -> str:
    """Savings that are counted from different systems cannot be compared, but whole costs can."""
    if not other.pays:
        return outcome(other)
    more_usd_yr = other.row["total_cost_usd_yr"] - best.row["total_cost_usd_yr"]
    less_usd_yr = best.row["saving_usd_yr"] - other.row["saving_usd_yr"]
    if more_usd_yr < 0 or abs(more_usd_yr - less_usd_yr) <= 0.01 * best.row["saving_usd_yr"]:
        return outcome(other)
    amount = gigawatts(other.row["power_gw"])
    return f"leaves the system {best.study.a_year(more_usd_yr)} dearer with {amount} GW"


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
        return "gets no verdict, as penalties decide it"
    return (
        "is not fully solved" if not is_whole else "does not pay" if is_priced else "has no price"
    )


def at_other_prices(choice: Choice) -> str:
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
