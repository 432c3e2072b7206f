"""What the answers rest on, for a reader who did not run the study."""

import math
from collections.abc import Iterator

from ...model.economics import KW_PER_MW
from ...model.system import LDES
from .differences import differences, finance_in_words, traits_in_words
from .study import Study, noun_of
from .wording import Record, TextTable, gigawatts, joined, millions, number, without_blank_columns


def terms(study: Study) -> dict[str, str]:
    finances, noun = dict.fromkeys(map(finance_in_words, study.variants.values())), study.noun
    finance = next(iter(finances)) if len(finances) == 1 else "each variant's own terms"
    own = {
        "LDES": LDES in study.assets
        and "Long-duration energy storage, described by its power (GW), its duration (hours of "
        "discharge at full power) and its round-trip efficiency.",
        "Asset": len(study.assets) > 1 and "What a curve values: a store, a plant or a line.",
        "Baseline": f"The power system without {noun}, run at least cost in every modelled hour. "
        "Its yearly cost, q*, is the budget.",
        "Opportunity value": f"What is left of that budget once the system has {noun} for free, "
        "has retired and built what the study says, and is again run at least cost.",
        "Viable": f"Something is left: if {noun} is free, the system costs no more than the "
        "baseline. The least viable capacity is the break-even.",
        "Boundary cost": "The opportunity value per kW: the most that so much of it may cost "
        "without making the system dearer than the baseline. A negative one is the subsidy that "
        "it needs. The peak is its highest value over all capacities.",
        "Worth building": "At a given price, some amount makes the system cheaper than the same "
        "system with none. This leaves out what other new plants save by themselves.",
        "Pays": "At a given price, it is worth building, and the system costs no more than the "
        "baseline. Its saving is counted from the cheaper of the baseline and the system "
        "with none, and without the penalties of theirs that it avoids.",
        "Rests on a penalty": study.results.misses.height > 0
        and "A saving gets no verdict if most of it is penalties that the baseline has, or if the "
        "system gets it by missing demand, reserve or a target that the baseline meets.",
        "Overnight": f"As one payment up front, converted from the yearly figure at {finance}. "
        "Per kWh, it is that over the duration.",
        "Draw": study.results.draws.height > 0
        and "The study with one set of values for its uncertain inputs. A range in brackets is "
        "the 95 % interval of the sampling error.",
        "Replay": study.results.replay.height > 0
        and "A fleet that is held as it was built, and run through other weather, with "
        "perfect foresight unless that is said to be limited. Stores serve each shortfall for as "
        "long as they can.",
        "LOLE and EUE": study.results.sampled.height > 0
        and "The loss-of-load expectation and the expected unserved energy: the hours with a "
        "shortfall and the energy that is lacking, in the mean of all histories of outages.",
        "Capacity credit": study.results.capacity_credit.height > 0
        and "The effective load-carrying capability (ELCC): the flat load that a MW lets a fleet "
        "add, at the same reliability. The average is of all of the asset, and the marginal is of "
        "one more MW.",
    }
    own["Portfolio"] = study.results.portfolio.height > 0 and (
        "One solve in which all the technologies that meet one system may be built, each at its "
        "first price."
    )
    if not study.curves:
        own = {term: own[term] for term in ("Draw", "Replay", "LOLE and EUE")}
        own["Least-cost system"] = (
            "What is built, kept and run so that the yearly cost is least, with every modelled "
            "hour served or penalised. The investment in what already stands is not in that cost."
        )
    return {term: meaning for term, meaning in own.items() if isinstance(meaning, str)}


def system_in_words(study: Study, variant: Record) -> Iterator[str]:
    start = f" from {variant['start']:%Y-%m-%d}" if variant["start"] else ""
    ends = (variant[f"{end}_step_h"] or variant["step_h"] or 1 for end in ("shortest", "longest"))
    steps = " to ".join(dict.fromkeys(f"{hours:g}" for hours in ends))
    means = ", which are means of its rows" * bool(variant["resample_h"])
    yield (
        f"The case is {variant['case']}, over {variant['hours']:,} hours{start} in steps of "
        f"{steps} h{means}."
    )
    if variant["step_weight"]:
        yield f"Its steps are weighted by the column {variant['step_weight']}."
    if (years := variant["series_years"] or 1) > 1:
        over = "in each of them" if variant["limits_over"] == "each_year" else "only on average"
        yield f"One fleet serves {years} years. Any cap, clean share or budget holds {over}."
    if variant["demand_mwh_yr"] is not None:
        yield (
            f"Demand is {variant['demand_mwh_yr'] / 1e6:,.4g} TWh a year, and peaks at "
            f"{number(variant['peak_demand_mw'])} MW."
        )
    reserves = [
        variant["reserve_fraction"] and f"{100 * variant['reserve_fraction']:g} % of demand",
        variant["mean_reserve_mw"] and f"{number(variant['mean_reserve_mw'])} MW on average",
        variant["reserve_need"] and f"a share of the capacity of {variant['reserve_need']}",
    ]
    if any(reserves):
        yield f"Reserve must be {', plus '.join(filter(None, reserves))}."
    if variant["derated"]:
        yield "In planning, each plant is derated by its forced outage rate."
    if variant["initial_soc_mwh"]:
        charge_mwh = number(variant["initial_soc_mwh"])
        yield f"Stores start with {charge_mwh} MWh, which they need not give back."
    if study.results.technologies.filter(variant=variant["variant"], kind="converter").height:
        yield "A converter's size and costs are of what it takes in."
    if not variant["asset"]:
        yield f"The system {variant['policy']}."
        return
    if variant["baseline_cost_usd_yr"] is not None:
        yield f"The baseline costs {study.a_year(variant['baseline_cost_usd_yr'])}."
    noun, grid_gw = noun_of(variant), study.grid_of(variant)
    amount = " to ".join(dict.fromkeys(map(gigawatts, (grid_gw[0], grid_gw[-1]))))
    if variant["policy"]:
        yield f"The baseline {variant['baseline_policy']}."
        yield f"With {amount} GW of {noun}, the system {variant['policy']}."
    if traits := traits_in_words(variant):
        yield f"The LDES: {traits}."
    yield f"Overnight costs assume {finance_in_words(variant)}."


def settings_table(study: Study, row: Record) -> TextTable:
    has_standard = row["unserved_share"] is not None
    imbalance = "Surplus energy, or unserved outside the standard" if has_standard else ""
    prices = {
        imbalance or "Unserved or surplus energy": ("imbalance_cost_usd_per_mwh", "MWh"),
        "Missing reserve": ("reserve_shortage_cost_usd_per_mwh", "MWh"),
        "CO2": ("co2_price_usd_per_t", "t"),
        "CO2 above the cap": ("co2_excess_cost_usd_per_t", "t"),
        "Missing the clean share": ("clean_shortfall_cost_usd_per_mwh", "MWh"),
    }
    rows = [
        [name, f"{number(row[column])} {study.money}/{unit}"]
        for name, (column, unit) in prices.items()
        if row[column]
    ]
    return ["what", "costs"], rows


def technologies_table(study: Study, variant: Record) -> TextTable:
    def cells(row: Record) -> list[str]:
        limit_mw = row["build_limit_mw"]
        yearly = (
            "fixed_om_usd_per_mw_yr",
            "investment_usd_per_mw_yr",
            "chosen_energy_usd_per_mwh_yr",
        )
        return [
            row["technology"]
            + (" (may grow)" if row["initial_mw"] else " (new)") * (row["status"] == "candidate"),
            number(row["initial_mw"] or None),
            "any" if limit_mw == math.inf else number(limit_mw or None),
            number(row["variable_cost_usd_per_mwh"] or None, 1),
            *(number(row[column] / KW_PER_MW or None, 1) for column in yearly),
            number(row["co2_t_per_mwh"] or None, 2),
        ]

    money = study.money
    header = ["technology", "existing MW", "may build MW", f"fuel and running {money}/MWh"]
    header += [
        f"fixed O&M {money}/kW-yr",
        f"build {money}/kW-yr",
        f"build energy {money}/kWh-yr",
        "CO2 t/MWh",
    ]
    rows = study.results.technologies.filter(variant=variant["variant"]).to_dicts()
    present = [row for row in rows if row["initial_mw"] or row["build_limit_mw"]]
    return without_blank_columns((header, list(map(cells, present))))


def changes_in_words(study: Study, variant: Record) -> str:
    own, usual = (study.designs_in(row["variant"]) for row in (variant, study.reference))
    designs = (
        [f"the LDES has {joined(own, 3)}"] if own != usual and variant["asset"] == LDES else []
    )
    return "; ".join([*designs, *differences(variant, study.reference)])


def variants_table(study: Study) -> TextTable:
    rows = [
        [name, changes_in_words(study, row) or "-", millions(row["baseline_cost_usd_yr"])]
        for name, row in study.variants.items()
    ]
    header = ["variant", "what differs", f"baseline {study.millions}/yr"]
    return without_blank_columns((header, rows if rows[1:] or rows[0][1] != "-" else []))


def precision_answer(study: Study) -> str:
    if not study.first["tolerance"]:
        return ""
    whole = resampling_answer(study) or "No hour or constraint is left out."
    return (
        f"Each solved cost is proven to be within {100 * study.first['tolerance']:.3g} % of "
        f"its least. {whole} The plan knows each year's weather in advance."
    )


def resampling_answer(study: Study) -> str:
    """Empty unless some variant is solved on means."""
    spans_h = {name: row["resample_h"] for name, row in study.variants.items() if row["resample_h"]}
    if not spans_h:
        return ""
    whose = f" for {joined(spans_h)}" * (len(spans_h) < len(study.variants))
    hours = " to ".join(dict.fromkeys(f"{end(spans_h.values()):g}" for end in (min, max)))
    return (
        f"The figures{whose} rest on means over {hours} hours, which hide shorter peaks and "
        "lulls, so they can differ from those of the full series."
    )
