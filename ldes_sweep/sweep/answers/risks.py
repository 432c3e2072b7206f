"""What could go wrong with a choice or a plan, in the few words that the answer has for it."""

from collections.abc import Iterator

import polars as pl

from ...model.timeline import HOURS_PER_YEAR
from ..planning.outcome import OPTIMAL
from ..results.decisions import is_same_amount
from .choices import Choice, Situation
from .misses import IS_BASE_RUN, missed_in_words
from .reliability import weather_name
from .spread import share_of_draws
from .study import Study, key_of
from .wording import Record, counted, gigawatts, number, percent, sentence

_TRACE = 1e-5
"""Of the baseline's cost. An optimum within its gap may pay so small a penalty."""
BESIDE = {"baseline": "the baseline", "zero": "the same system at 0 GW"}
_TARGETS = {"co2_excess": "its CO2 cap", "clean_shortfall": "its clean share"}


def reversal(choice: Choice) -> str:
    """What follows "Do not count on it:". Empty unless a trial undoes its saving."""
    row, study = choice.row, choice.study
    if row["reversed_by"] == "draws":
        return f"it pays in {'only ' * bool(row['share_paying'])}{_odds(row)}"
    if row["reversed_by"] == "outages":
        return (
            f"with forced outages, {_fleet(choice)} leaves {_unserved(row)}, and "
            f"{_outage_penalty(study, row)}, which is more than it saves"
        )
    if not row["reversed_by"]:
        return ""
    misses = choice.rows_of("misses", row["replayed_gw"]).filter("replayed")
    faults = [f"falls short {_in_years(row['short_weathers'], row['weathers'])}"] * bool(
        row["short_weathers"]
    )
    faults += (
        f"misses {target} {_in_years(count, row['weathers'])}"
        for component, target in _TARGETS.items()
        if (count := misses.filter(component=component).height)
    )
    loss = (
        f"loses {study.a_year(-row['replay_saving_usd_yr'])} beside {BESIDE[row['replay_beside']]}"
    )
    loss = "with the penalties " * bool(misses.height) + loss
    over = f"over {counted(row['weathers'], 'year')} " * (not faults)
    return f"{_terms(row, choice.variant)}{over}{_fleet(choice)} {', and '.join([*faults, loss])}"


def contested(situation: Situation) -> str:
    """Empty unless the draws favour another choice than the base run does."""
    best, shares = situation.best, [c for c in situation.singles if c.row["share_best"] is not None]
    if best.is_portfolio and len(best.built) == 1:
        best = next((c for c in shares if key_of(c.row) == key_of(best.built[0])), best)
    other = max(shares, key=lambda choice: choice.row["share_best"], default=best)
    if best not in shares or other.row["share_best"] <= best.row["share_best"]:
        return ""
    often, own = (percent(choice.row["share_best"]) for choice in (other, best))
    return f"But {other.name} is the best in more of the draws: {often} % against {own} %."


def odds(choice: Choice) -> str:
    row, total = choice.row, choice.study.results.draws.height
    if not row["draws"]:
        return "No draw gives it a verdict." * bool(total and row["verdict"])
    said = []
    if row["reversed_by"] != "draws":
        subject = "Some mix" if choice.is_portfolio else "Some amount of it"
        best = row["share_best"] is not None and row["share_best"] < row["share_paying"]
        ending = f", and it is the best choice in {percent(row['share_best'])} %" if best else ""
        said.append(f"{subject} pays in {_odds(row)}{ending}.")
    if left_out := total - row["draws"]:
        said.append(f"That leaves out {counted(left_out, 'draw')} with no verdict.")
    return " ".join(said)


def trials(choice: Choice) -> str:
    """How its fleet fares when it is held. The headline has what a reversal says."""
    row, study = choice.row, choice.study
    if row["replayed_gw"] is None:
        return ""
    replays = choice.rows_of("replay", row["replayed_gw"])
    is_told, said = row["reversed_by"] in ("replay", "foresight"), []
    if not is_told:
        opening = f"{_terms(row, choice.variant)}{_fleet(choice)} {_service(replays)}"
        if _is_telling(row, saving := row["replay_saving_usd_yr"]):
            opening += f", and {_gain(study, saving)} beside {BESIDE[row['replay_beside']]}"
            opening += " on average" * (row["weathers"] > 1)
        said.append(sentence(opening))
    if row["short_weathers"]:
        others = row["baseline_short_weathers"]
        baseline = (
            f"falls short {_in_years(others, row['weathers'])}" if others else "does not fall short"
        )
        said.append(f"{_worst_shortfall(replays)} The baseline {baseline}.")
    if _is_telling(row, perfect := row["perfect_saving_usd_yr"]):
        said.append(f"With perfect foresight, the same fleet {_gain(study, perfect)}.")
    if row["reversed_by"] != "outages" or row["standard_mwh_yr"] is not None:
        said += unserved_on_average(study, choice.variant, row)
    return " ".join(said)


def plan_trials(replays: pl.DataFrame, variant: Record) -> str:
    """Of a least-cost plan's fleet."""
    said = sentence(f"{_terms(replays.row(0, named=True), variant)}its fleet {_service(replays)}")
    return f"{said} {_worst_shortfall(replays)}" if replays["unserved_h"].sum() else said


def misses_standard(row: Record) -> bool:
    allowed_mwh_yr = row["standard_mwh_yr"]
    return (
        allowed_mwh_yr is not None and (row["eue_mwh_yr"] or 0) > allowed_mwh_yr * (1 + 1e-4) + 1e-3
    )


def unserved_on_average(study: Study, variant: Record, row: Record) -> Iterator[str]:
    """Under sampled outages, or against a standard."""
    unserved, allowed = row["eue_mwh_yr"], row["standard_mwh_yr"]
    is_sampled = bool(study.results.sampled.height and variant["derated"])
    if unserved is None or not (is_sampled or (unserved and allowed is not None)):
        return
    words = f"{'with forced outages ' * is_sampled}it leaves {_unserved(row)}"
    if allowed is not None:
        side = "above" if misses_standard(row) else "within"
        words += f", {side} its standard of {number(allowed)}"
    if row.get("outage_penalty_usd_yr") and row["reversed_by"] != "outages":
        words += f", and {_outage_penalty(study, row)}"
    yield sentence(words)


def missed_targets(
    study: Study, variant: Record, misses: pl.DataFrame, replays: pl.DataFrame
) -> Iterator[str]:
    """Of one fleet, as planned and as replayed. Replayed shortfalls have words of their own."""
    trace_usd_yr = _TRACE * abs(variant["baseline_cost_usd_yr"] or 0)
    misses = misses.filter(~pl.col("penalty_usd_yr").is_between(0, trace_usd_yr, closed="none"))
    if words := missed_in_words(study, misses.filter(IS_BASE_RUN)):
        yield f"As planned, the system {words}."
    replayed = misses.filter("replayed")
    for component, target in _TARGETS.items():
        if (own := replayed.filter(component=component)).height:
            year = own.sort("penalty_usd_yr").row(-1, named=True)
            is_worst = (
                pl.col(key).eq_missing(year[key]) for key in ("replay_year", "replay_hourly")
            )
            worst = replays.filter(is_worst).row(0, named=True)
            cap = number(variant["co2_cap_t_yr"])
            figure = (
                f"emits {number(worst['emissions_t_yr'])} t against {cap}"
                if component == "co2_excess"
                else f"is {100 * worst['clean_share']:.4g} % clean"
            )
            yield (
                f"The fleet misses {target} {_in_years(own.height, replays.height)}: at worst, in "
                f"{weather_name(worst)}, it {figure}."
            )
    told = [*_TARGETS, *["unserved"] * bool(replays["unserved_h"].sum())]
    rest = replayed.filter(~pl.col("component").is_in(told))
    if missed_in_words(study, rest) not in ("", words):
        count = rest.select("replay_year", "replay_hourly").n_unique()
        yield sentence(f"{_in_years(count, replays.height)} it {missed_in_words(study, rest)}")


def untested(study: Study, variant: Record, choice: Choice | None) -> str:
    results, replay = study.results, study.results.replay
    is_other = pl.col("replay_hourly").ne_missing(variant["hourly"])
    if planned := variant["year"] or (variant["start"] and variant["start"].year):
        is_other |= pl.col("replay_year") != planned
    own = replay.filter(pl.col("power_gw").is_null(), variant=variant["variant"])
    row = choice.row if choice else {}
    lacking = {
        "a price (targets)": choice
        and not row["verdict"]
        and row["asset"]
        and study.curve_of(row)["verdict"],
        f"a whole year, as {variant['hours']:,} hours stand for one": variant["hours"]
        < HOURS_PER_YEAR,
        "uncertain inputs (uncertainty)": not results.draws.height,
        "other years (replay.years)": own.height < 2 and own.filter(is_other).is_empty(),
        "a replay of this amount"
        + " (replay.power_gw)" * (row.get("replayed_gw") is not None): choice
        and choice.pays
        and replay.height
        and not is_same_amount(row),
        "the system at 0 GW in a replay (replay.power_gw: [0, best])": row.get("beside") == "zero"
        and row["replay_beside"] == "baseline",
        "limited foresight (replay.foresight_h)": not results.foresight.height,
        "forced outages (replay.samples)": not results.sampled.height,
        "forced outages, as no plant has a forced_outage_rate": results.sampled.height
        and not results.variants["derated"].any(),
    }
    names = [name for name, lacks in lacking.items() if lacks]
    return f"Not tested: {'; '.join(names)}." if names else ""


def _is_telling(row: Record, saving_usd_yr: float | None) -> bool:
    """A saving beside the baseline would flatter a choice that has to beat 0 GW."""
    if saving_usd_yr is None or not row["replayed_gw"]:
        return False
    return saving_usd_yr < 0 or row["beside"] in (None, row["replay_beside"])


def _odds(row: Record) -> str:
    return share_of_draws(round(row["share_paying"] * row["draws"]), row["draws"])


def _fleet(choice: Choice) -> str:
    power_gw = gigawatts(choice.row["replayed_gw"])
    if choice.pays and power_gw == gigawatts(choice.row["power_gw"]):
        return "its fleet"
    if choice.is_portfolio:
        return "the portfolio's fleet"
    subject = f" of {choice.study.subject_of(choice.row)}" * (not choice.pays)
    return f"the fleet with {power_gw} GW{subject}"


def _terms(row: Record, variant: Record) -> str:
    terms = [f"{row['foresight_h']:g} hours' foresight"] if row["foresight_h"] else []
    terms += ["plants derated"] * bool(variant["derated"])
    return f"with {' and '.join(terms)}, " * bool(terms)


def _unserved(row: Record) -> str:
    mean, low, high = (number(row[f"eue_{end}mwh_yr"]) for end in ("", "low_", "high_"))
    return f"{mean} MWh a year unserved" + f" ({low} to {high})" * (low != high)


def _outage_penalty(study: Study, row: Record) -> str:
    amount = study.a_year(row["outage_penalty_usd_yr"])
    return f"that adds {amount} in penalties beside {BESIDE[row['replay_beside']]}"


def _in_years(count: int, weathers: int) -> str:
    return "in its one year" if weathers == 1 else f"in {count} of {weathers} years"


def _service(replays: pl.DataFrame) -> str:
    solved = replays.filter(status=OPTIMAL)
    others = f" ({replays.height - solved.height} more not solved)" * (
        solved.height < replays.height
    )
    if short := solved.filter(pl.col("unserved_h") > 0).height:
        return f"falls short {_in_years(short, solved.height)}{others}"
    return f"serves all demand in {counted(solved.height, 'year')}{others}"


def _worst_shortfall(replays: pl.DataFrame) -> str:
    worst = replays.filter(status=OPTIMAL).sort("unserved_mwh").row(-1, named=True)
    when = f"At worst, in {weather_name(worst)}, " * (replays.height > 1)
    hours = number(worst["unserved_h"])
    return f"{when}{number(worst['unserved_mwh'])} MWh go unserved in {hours} hours."


def _gain(study: Study, saving_usd_yr: float) -> str:
    return f"{'loses' if saving_usd_yr < 0 else 'saves'} {study.a_year(abs(saving_usd_yr))}"
