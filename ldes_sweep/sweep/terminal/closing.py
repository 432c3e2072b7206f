"""What a run prints when it ends."""

import textwrap

from ..answers import comparisons, curve_tables, reliability, spread
from ..answers.adequacy import credit_table, outage_table
from ..answers.alternatives import members_table
from ..answers.cautions import input_findings
from ..answers.choices import situations
from ..answers.details import details
from ..answers.foresight import foresight_table
from ..answers.plans import plan_table
from ..answers.recommendation import answer
from ..answers.study import Study
from ..answers.wording import millions
from ..planning.outcome import OPTIMAL
from .text_table import aligned

_MOST_ROWS = 100
_MOST_PLANS = 4


def closing_text(study: Study) -> str:
    sections, curves = [], study.curves
    if len(curves) == 1 and study.results.results.height <= _MOST_ROWS:
        baseline = f"{millions(study.first['baseline_cost_usd_yr'])} {study.millions}/yr"
        points = aligned(*curve_tables.points_table(study, curves[0]), labels=0)
        sections.append(f"Boundary cost against a baseline of {baseline}\n{points}")
    for header, rows in (
        curve_tables.summary_table(study, curves),
        curve_tables.target_table(study, curves),
        curve_tables.design_table(study),
        comparisons.years_table(study),
        reliability.replay_table(study, curves),
        outage_table(study, curves),
        credit_table(study, curves),
        foresight_table(study, curves),
        spread.spread_table(study, curves),
        *(members_table(situation) for situation in situations(study)[:_MOST_PLANS]),
        *(
            plan_table(study, plan)
            for plan in study.plans[:_MOST_PLANS]
            if plan["status"] == OPTIMAL
        ),
    ):
        if rows:
            more = f"\n  and {len(rows) - _MOST_ROWS} more" if len(rows) > _MOST_ROWS else ""
            sections.append(aligned(header, rows[:_MOST_ROWS]) + more)
    said, terms = answer(study), study.financed_in_tables()
    for sentences in (
        [f"The tables' prices per kW and per kWh are overnight, {terms}."] * bool(curves),
        [f"{f.label.capitalize()} on the inputs: {f}" for f in input_findings(study)],
        *([sentence for sentence in topic if sentence not in said] for topic in details(study)),
        ["The answer:", *said],
    ):
        sections.append(
            "\n".join(
                textwrap.fill(s, 100, break_on_hyphens=False, break_long_words=False)
                for s in sentences
            )
        )
    return "\n\n".join(filter(None, sections))
