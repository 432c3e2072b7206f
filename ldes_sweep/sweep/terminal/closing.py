"""What a run prints when it ends."""

import textwrap

from ..answers import comparisons
from ..answers import headline as answers
from ..answers.study import Study
from ..answers.wording import millions
from .text_table import aligned

_MOST_ROWS = 100


def closing_text(study: Study) -> str:
    sections, curve = [], study.curves[0]
    if len(study.curves) == 1 and study.results.results.height <= _MOST_ROWS:
        baseline = f"{millions(study.first['baseline_cost_usd_yr'])} {study.millions}/yr"
        points = aligned(*answers.points_table(study, curve), labels=0)
        sections.append(f"Boundary cost against a baseline of {baseline}\n{points}")
    tables = (
        answers.summary_table,
        answers.target_table,
        answers.design_table,
        comparisons.years_table,
    )
    for header, rows in (table(study) for table in tables):
        if rows:
            more = f"\n  and {len(rows) - _MOST_ROWS} more" if len(rows) > _MOST_ROWS else ""
            sections.append(aligned(header, rows[:_MOST_ROWS]) + more)
    sentences = filter(None, (answers.emissions_answer(curve, study), answers.headline(study)))
    return "\n\n".join(
        [*sections, *(textwrap.fill(s, 100, break_on_hyphens=False) for s in sentences)]
    )
