"""A quadratic running cost, as units of rising cost."""

import math
from itertools import pairwise

import numpy as np

from .reading import CaseRow, Element

ERROR = 1.5e-6
"""The most by which their cost differs from the curve's, as a share of it."""
MOST_CURVES = 4
"""Each takes about a thousand units."""
_ROUGH_TRANCHES = 20
_LEAST_LOAD = 1e-3
"""Below this share of its capacity, the error is that share's."""


def has_tranches(unit: Element) -> bool:
    """Whether it has such a cost, and nothing that would tie its tranches to each other."""
    quadratic = unit.series("marginal_cost_quadratic")
    if unit.is_extendable or quadratic.min() <= 0 or unit["sign"] != 1:
        return False
    series = quadratic, unit.cost(), unit.series("p_max_pu"), unit.tables.snapshots.cost_factor
    has_ramps = any((unit.series(f"ramp_limit_{way}") < np.inf).any() for way in ("up", "down"))
    is_tied = unit.series("p_min_pu").any() or has_ramps or any(map(np.ptp, series))
    return not is_tied and 0 < unit["p_nom"] * unit.series("p_max_pu")[0] < math.inf


def add_tranches(unit: Element, row: CaseRow, capacity_mw: float) -> list[str]:
    """Each follows a chord of the curve, lowered by the error so that it lies to both sides."""
    linear, quadratic = unit.constant("marginal_cost"), unit.constant("marginal_cost_quadratic")
    most_mw = unit["p_nom"] * unit.constant("p_max_pu")
    if unit.tables.curves > MOST_CURVES:
        unit.differs(
            f"marginal_cost_quadratic on over {MOST_CURVES} units",
            f"{_ROUGH_TRANCHES} tranches each",
        )
        edges_mw = np.linspace(0, most_mw, _ROUGH_TRANCHES + 1).tolist()
    else:
        edges_mw = [0.0]
        while edges_mw[-1] < most_mw:
            mw = max(edges_mw[-1], _LEAST_LOAD * most_mw)
            width_mw = math.sqrt(8 * ERROR * (abs(linear) * mw / quadratic + mw**2))
            edges_mw.append(min(edges_mw[-1] + width_mw, most_mw))
        unit.tables.remarks.append(
            f"The quadratic cost of {unit} is {len(edges_mw) - 1:,} units of rising cost, "
            f"within {ERROR:g} of it above {100 * _LEAST_LOAD:g} % of its output."
        )
    names = []
    for n, (low_mw, high_mw) in enumerate(pairwise(edges_mw), start=1):
        slope = linear + quadratic * (low_mw + high_mw)
        own: CaseRow = {"capacity_mw": (high_mw - low_mw) * capacity_mw / most_mw}
        own["variable_cost_per_mwh"] = slope - ERROR * abs(slope)
        names.append(unit.add("generators", row | own, f" tranche {n}"))
    return names
