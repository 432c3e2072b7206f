"""The page's parts, in the order of a reader's questions. One with nothing to say is left out."""

from collections.abc import Mapping
from html import escape

from ..answers import assumptions, comparisons, curve_tables, fleet, reliability, spread
from ..answers.adequacy import credit_table, outage_table
from ..answers.focus import Focus
from ..answers.foresight import foresight_table
from ..answers.periods import constraints_table, series_table, standard_answers
from ..answers.selection import selection_in_words, telling_curves
from ..answers.study import Study
from ..answers.wording import gigawatts
from .explorer import explorer_html
from .markup import MOST_ROWS, paragraphs, table

_EXPORT = "the study's tables have"
_EXPLORER = "the explorer has"
_MOST_UNITS = 40


def sections(study: Study, focus: Focus | None, figures: Mapping[str, str]) -> dict[str, list[str]]:
    """By their titles."""

    def drawn(*names: str) -> list[str]:
        return [figures.get(name, "") for name in names]

    curves = telling_curves(study, MOST_ROWS)
    some = selection_in_words(study, curves)
    found = {
        "The curves": [
            *drawn("boundary-cost"),
            table("At a price", curve_tables.target_table(study, curves), some, _EXPLORER),
            table("For free", curve_tables.summary_table(study, curves), some),
            *drawn("efficiency-duration", "design-space"),
            table("The frontier of costs", curve_tables.design_table(study), rest=_EXPORT),
        ],
        "Why": _why(focus) + drawn("with-and-without", "ldes-by-zone", "emissions")
        if focus
        else [],
        "How sure": [
            paragraphs([assumptions.precision_answer(study)]),
            table("The draws", spread.spread_table(study, curves), some),
            *drawn("uncertainty", "chance-of-paying", "sensitivity"),
            table("Other weather", reliability.replay_table(study, curves), some, _EXPORT),
            *drawn("replay", "years"),
            table("Spread over the years", comparisons.years_table(study), rest=_EXPORT),
            *drawn("assumptions", "variants"),
        ],
        "How reliable": [
            table("Under forced outages", outage_table(study, curves), some, _EXPORT),
            *drawn("shortfall-by-year", "worst-event", "capacity-credit"),
            table("Capacity credit", credit_table(study, curves), some, _EXPORT, _MOST_UNITS),
            table("With limited foresight", foresight_table(study, curves), some, _EXPORT),
        ],
        "What was assumed": _assumed(study),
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
