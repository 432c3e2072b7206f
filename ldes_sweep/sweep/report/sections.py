"""The page's parts, in the order of a reader's questions. One with nothing to say is left out."""

from collections.abc import Mapping
from html import escape

from ..answers import assumptions, comparisons, curve_tables, fleet, reliability, spread
from ..answers.adequacy import credit_table, outage_table
from ..answers.alternatives import alternatives_table, fleet_changes, members_table
from ..answers.choices import Choice, Situation, situations
from ..answers.curves import curve_answers
from ..answers.earnings import earnings_answer, earnings_table
from ..answers.focus import Focus
from ..answers.foresight import foresight_table
from ..answers.periods import constraints_table, series_table, standard_answers
from ..answers.plans import plan_table
from ..answers.selection import selection_in_words, telling_curves
from ..answers.study import Study
from ..answers.wording import gigawatts, number
from ..planning.outcome import OPTIMAL
from .charts import OF_PLANS
from .explorer import MOST_DESIGNS, design_key, design_places, explorer_html
from .markup import MOST_ROWS, paragraphs, sortable_table, table

_EXPORT = "the study's tables have"
_EXPLORER = "the explorer has"
_MOST_UNITS = 40


def sections(study: Study, focus: Focus | None, figures: Mapping[str, str]) -> dict[str, list[str]]:
    """By their titles."""

    def drawn(*names: str) -> list[str]:
        return [figures.get(name, "") for name in names]

    curves = telling_curves(study, MOST_ROWS)
    some = selection_in_words(study, curves)
    every = situations(study)
    best_first = [study.curve_of(choice.row) for own in every for choice in own.singles]
    is_compared = "alternatives" in figures
    found = {
        "Alternatives": [
            _alternatives(study) if focus else "",
            *drawn("alternatives" if is_compared else "boundary-cost"),
        ],
        "The least-cost system": [
            *drawn(OF_PLANS),
            *(
                table(
                    f"The fleet of {plan['variant']}" if len(study.variants) > 1 else "The fleet",
                    plan_table(study, plan),
                    "",
                    _EXPORT,
                    _MOST_UNITS,
                )
                for plan in study.plans[:MOST_ROWS]
                if plan["status"] == OPTIMAL
            ),
        ],
        "Risks": [
            paragraphs(
                [
                    *spread.chance_answers(study, best_first[:1]),
                    *reliability.reliability_answers(study, best_first[:1]),
                ]
            ),
            table("The draws", spread.spread_table(study, curves), some),
            *drawn("uncertainty", "chance-of-paying", "sensitivity"),
            table("Other weather", reliability.replay_table(study, curves), some, _EXPORT),
            *drawn("replay", "years"),
            table("Spread over the years", comparisons.years_table(study), rest=_EXPORT),
            *drawn("assumptions", "variants"),
            table("Under forced outages", outage_table(study, curves), some, _EXPORT),
            *drawn("shortfall-by-year", "worst-event", "capacity-credit"),
            table("Capacity credit", credit_table(study, curves), some, _EXPORT, _MOST_UNITS),
            table("With limited foresight", foresight_table(study, curves), some, _EXPORT),
            paragraphs([assumptions.precision_answer(study)]),
        ],
        "Why it saves" if focus and every[0].best.pays else "Why": [
            *_of_portfolio(every[0]),
            *_why(focus),
            *drawn("with-and-without", "ldes-by-zone", "emissions"),
        ]
        if focus
        else [],
        "Inputs": _assumed(study),
        "The curves": [
            paragraphs(curve_answers(study)),
            *drawn("boundary-cost" * is_compared),
            table("At each price", curve_tables.target_table(study, curves), some, _EXPLORER),
            table("For free", curve_tables.summary_table(study, curves), some),
            *drawn("efficiency-duration", "design-space"),
            table("The frontier of costs", curve_tables.design_table(study), rest=_EXPORT),
        ],
        "Explorer": [explorer_html(study)] if focus else [],
    }
    if focus:
        no_hours = (
            f"The hours at {gigawatts(focus.power_gw)} GW were not kept, so the hourly "
            "figures are left out. The scenario's dispatch key keeps them."
        )
        found[f"In detail: {focus.curve_name}"] = [
            *drawn("cost-reduction", "cost-stack", "cost-changes", "new-capacity", "lines"),
            *drawn("generation-and-reserve", "dispatch", "renewable-availability"),
            paragraphs([] if "dispatch" in figures else [no_hours]),
        ]
    terms = assumptions.terms(study).items()
    found["Terms"] = [
        "<dl>",
        *(f"<dt>{term}</dt><dd>{escape(meaning)}</dd>" for term, meaning in terms),
        "</dl>",
    ]
    return {title: parts for title, parts in found.items() if any(parts)}


def _alternatives(study: Study) -> str:
    choices, (header, rows) = alternatives_table(study)
    note = "A heading sorts the table, and a name opens that choice's curve and figures."
    if len(rows) > MOST_DESIGNS:
        note += f" These are {MOST_DESIGNS:,} of {len(rows):,} rows; the explorer has all curves."
    places = design_places(study)
    return sortable_table(
        (header, rows[:MOST_DESIGNS]), [places[design_key(c)] for c in choices], note
    )


def _of_portfolio(situation: Situation) -> list[str]:
    """Where that is the recommendation. The best single choice is explained after it."""
    best = situation.best
    if not (best.is_portfolio and best.pays):
        return []
    rows = [[name, "+" * (mw > 0) + number(mw)] for name, mw in fleet_changes(best, None).items()]
    return [
        table("The portfolio", members_table(situation), "", _EXPORT, _MOST_UNITS),
        table(
            "Its fleet",
            (["technology", "MW more than the baseline"], rows),
            "",
            _EXPORT,
            _MOST_UNITS,
        ),
        *_earnings(best, None),
        "<h3>One technology by itself</h3>",
    ]


def _earnings(choice: Choice, power_gw: float | None) -> list[str]:
    content = earnings_table(choice.study, choice.rows_of("earnings", power_gw))
    return [
        table(
            "Would an owner earn it?",
            content,
            earnings_answer(choice, power_gw),
            _EXPORT,
            _MOST_UNITS,
        )
    ]


def _why(focus: Focus) -> list[str]:
    return [
        paragraphs([*fleet.fleet_answers(focus), *standard_answers(focus)]),
        table("The fleet", fleet.fleet_table(focus), rest=_EXPORT, most_rows=_MOST_UNITS),
        table(
            "Where it is built",
            fleet.zones_table(focus),
            "Other places may cost the same.",
            _EXPORT,
        ),
        table("Lines", fleet.lines_table(focus), "Those that change most come first.", _EXPORT),
        table(
            "Constraints",
            constraints_table(focus),
            "A price is what it would save to ease the constraint by one unit.",
            _EXPORT,
            _MOST_UNITS,
        ),
        *_earnings(focus.choice, focus.best_gw),
        table(
            "Year by year", series_table(focus), "One fleet serves them all.", _EXPORT, _MOST_UNITS
        ),
    ]


def _assumed(study: Study) -> list[str]:
    variant = study.reference
    whose = [f"This is the variant {variant['variant']}."] * (len(study.variants) > 1)
    means = "Costs are means over a technology's units and hours. Build costs are annualised."
    return [
        paragraphs([" ".join([*whose, *assumptions.system_in_words(study, variant)])]),
        table(
            "Plants, stores and lines",
            assumptions.technologies_table(study, variant),
            means,
            _EXPORT,
            _MOST_UNITS,
        ),
        table("Penalties and prices", assumptions.settings_table(study, variant)),
        table("Variants", assumptions.variants_table(study), rest=_EXPLORER, kind="words"),
        table(
            "Uncertain inputs", spread.parameters_table(study), "", _EXPORT, _MOST_UNITS, "words"
        ),
    ]
