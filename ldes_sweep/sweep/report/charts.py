"""Every figure of the report, and the style that they are drawn in."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import matplotlib.style

from ..answers.focus import Focus
from ..answers.study import Study
from ..planning.outcome import OPTIMAL
from . import (
    adequacy_charts,
    comparison_charts,
    cost_charts,
    curve_charts,
    network_charts,
    operation_charts,
    risk_charts,
)
from .decision_charts import alternatives, least_cost_systems
from .design_chart import design_space
from .fonts import fonts_for
from .sheet import sheet_of
from .style import SETTINGS, Chart

OF_PLANS = "least-cost-systems"
OF_ANSWERS = {
    "alternatives": alternatives,
    "boundary-cost": curve_charts.boundary_cost,
    "design-space": design_space,
    "efficiency-duration": comparison_charts.maps,
    "uncertainty": risk_charts.band,
    "chance-of-paying": risk_charts.chance,
    "sensitivity": risk_charts.sensitivity,
    "replay": adequacy_charts.replay,
    "shortfall-by-year": adequacy_charts.shortfall_by_year,
    "worst-event": adequacy_charts.worst_event,
    "capacity-credit": adequacy_charts.credit,
    "years": comparison_charts.years,
    "assumptions": comparison_charts.assumptions,
    "variants": comparison_charts.variants,
}
"""These are drawn a second time, for a phone."""
CHARTS = {
    **OF_ANSWERS,
    "cost-reduction": curve_charts.cost_reduction,
    "cost-stack": cost_charts.cost_stack,
    "cost-changes": cost_charts.cost_changes,
    "with-and-without": cost_charts.with_and_without,
    "new-capacity": cost_charts.new_capacity,
    "emissions": network_charts.emissions,
    "ldes-by-zone": network_charts.ldes_by_zone,
    "lines": network_charts.lines,
    "dispatch": operation_charts.dispatch,
    "renewable-availability": operation_charts.availability,
    "generation-and-reserve": operation_charts.generation,
}
"""By file name. A function returns None where its figure does not apply."""


@contextmanager
def styled(study: Study) -> Iterator[str]:
    """Yields the letters of the study's names that no installed font has."""
    results = study.results
    names = (
        results.capacity["technology"],
        results.zones["zone"],
        results.lines["line"],
        results.targets["target"],
        results.summary["asset"],
        results.parameters["parameter"],
    )
    texts = [
        *study.variants,
        study.money,
        *(name for c in names for name in c.drop_nulls().unique()),
    ]
    families, missing = fonts_for(texts)
    fonts = {"font.family": [*families, "serif"]}
    with matplotlib.style.context(["default", SETTINGS, fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield missing


def draw_all(
    study: Study, focus: Focus | None, for_phones: bool = False
) -> Iterator[tuple[str, Chart, Chart | None]]:
    """Each with its second drawing for a phone, if that is asked for and it has one."""
    sheet = sheet_of(focus) if focus else None
    for name, draw in CHARTS.items():
        if sheet and (chart := draw(sheet)):
            is_twice = for_phones and name in OF_ANSWERS and not chart.is_empty
            yield name, chart, draw(replace(sheet, is_narrow=True)) if is_twice else None
    if plans := [plan for plan in study.plans if plan["status"] == OPTIMAL]:
        narrow = least_cost_systems(study, plans, is_narrow=True) if for_phones else None
        yield OF_PLANS, least_cost_systems(study, plans, is_narrow=False), narrow
