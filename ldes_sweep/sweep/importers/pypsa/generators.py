"""Loads and generators."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ....model.arrays import Floats
from .reading import CaseRow, CaseTables, Element, Size
from .tranches import add_tranches, has_tranches

_SHEDDING = re.compile(r"(?i)load|(.*[^a-z])?(shed(ding)?|unserved|voll|lost.load)([^a-z].*)?")


def demands_mw(loads: Iterable[Element]) -> dict[str, Floats]:
    by_bus: dict[str, Floats] = {}
    for load in loads:
        by_bus[load["bus"]] = by_bus.get(load["bus"], 0) - load["sign"] * load.series("p_set")
    return by_bus


def add_negative_demand(zone: str, origin: str, demand_mw: Floats, tables: CaseTables) -> None:
    """As a unit that must give it."""
    if (most_mw := -demand_mw.min()) > 0:
        profile = tables.column(f"{zone} injection", np.maximum(-demand_mw, 0) / most_mw, origin)
        row: CaseRow = {"technology": "negative load", "zone": zone, "kind": "renewable"}
        row |= {"status": "existing", "capacity_mw": most_mw, "profile": profile, "min_output": 1}
        tables.add("generators", f"{zone} negative load", row, origin)


def is_shedding(unit: Element) -> bool:
    """By PyPSA's conventions: its carrier, its name, or a size in kW beside a price."""
    is_named = _SHEDDING.fullmatch(unit.technology) or _SHEDDING.fullmatch(unit.name)
    is_in_kw = unit["sign"] == 1e-3 and unit["p_nom"] >= 1e6
    is_plain = not (
        unit["p_nom_extendable"] or unit.series("p_min_pu").any() or has_ramp_limit(unit)
    )
    is_paid = unit["sign"] > 0 and unit.series("marginal_cost").min() > 0
    return bool((is_named or is_in_kw) and is_plain and is_paid)


def add_generator(unit: Element, co2_of: Mapping[str, float]) -> None:
    """What it can give becomes a generator, and what it can take an export."""
    least, most = unit.series("p_min_pu"), unit.series("p_max_pu")
    if (least > most + 1e-9).any():
        unit.differs("p_min_pu above p_max_pu", "cut to p_max_pu")
    if unit["committable"]:
        least = np.minimum(least, 0)  # The minimum holds only while it is on.
    if unit["sign"] < 0:
        least, most = -most, -least
    row: CaseRow = {"technology": unit.technology, "zone": unit.tables.zone_of[unit["bus"]]}
    sign = unit["sign"] or 1.0
    row["variable_cost_per_mwh"] = unit.hourly("cost", unit.cost() / sign)
    if unit.series("marginal_cost_quadratic").any() and not has_tranches(unit):
        unit.differs("marginal_cost_quadratic on a unit that is not plain", "left out")
    co2 = co2_of.get(unit["carrier"], 0)
    if most.max() > 0:
        rate = co2 / unit.constant("efficiency") / sign if co2 else 0
        _add_supply(unit, row | {"co2_t_per_mwh": rate}, least, most)
    if least.min() < 0:
        if unit["p_nom_extendable"] or co2 or has_ramp_limit(unit):
            unit.differs("taking power while extendable, emitting, or limited in ramp")
        size = unit.size("p_nom", -least.min() * abs(sign))
        row |= {"kind": "export", "status": "existing", "capacity_mw": size.standing}
        row["fixed_om_per_mw_yr"] = 0 if most.max() > 0 else size.fixed_om_per_yr
        name = unit.add("generators", row | shape(unit, -most, -least), " export")
        unit.flows.append(("energy_mwh", name, -1 / sign))


def _add_supply(unit: Element, row: CaseRow, least: Floats, most: Floats) -> None:
    tables, scale = unit.tables, max(most.max(), 1)
    size = unit.size("p_nom", scale * abs(unit["sign"]))
    ramps = ramps_of(unit, scale)
    is_renewable = np.ptp(most) > 0 and not ramps and not row["co2_t_per_mwh"]
    row |= {
        "kind": "renewable" if is_renewable else "firm",
        "fixed_om_per_mw_yr": size.fixed_om_per_yr,
        **ramps,
        **shape(unit, least, most, scale),
    }
    is_one_row = not (size.standing and size.growth) and least.min() >= 0 and not has_tranches(unit)
    if 0 <= unit["e_sum_max"] < math.inf and is_one_row and unit["sign"] > 0:
        row["max_energy_mwh_yr"] = unit["e_sum_max"] * unit["sign"] * tables.snapshots.energy_a_year
        unit.static["e_sum_max"] = math.inf  # So it needs no constraint.
    standing_mw = size.standing
    if is_shedding(unit) and not (row["co2_t_per_mwh"] or size.fixed_om_per_yr):
        row["kind"] = "shedding"
        if standing_mw > tables.unlimited_mw:
            standing_mw = unit.stand_in("p_nom")
    if has_tranches(unit):
        names = add_tranches(unit, row | {"status": "existing"}, standing_mw)
    else:
        names = add_sized(unit, "generators", row, replace(size, standing=standing_mw))
    unit.new.extend((name, scale * abs(unit["sign"])) for name in names[-1:] if size.growth)
    unit.flows.extend(("energy_mwh", name, 1 / (unit["sign"] or 1.0)) for name in names)


def add_sized(unit: Element, table: str, row: CaseRow, size: Size, suffix: str = "") -> list[str]:
    """What stands and what may be built are a row each. Returns their names, in that order."""
    names = []
    if size.standing or not size.growth:
        names.append(
            unit.add(table, row | {"status": "existing", "capacity_mw": size.standing}, suffix)
        )
    if size.growth:
        new: CaseRow = {"capacity_mw": size.growth, "invest_cost_per_mw_yr": size.cost_per_yr}
        names.append(
            unit.add(table, row | {"status": "candidate", **new}, suffix + " new" * bool(names))
        )
    return names


def shape(unit: Element, least: Floats, most: Floats, scale: float | None = None) -> CaseRow:
    scale, shape = scale or most.max(), CaseRow()
    if (most != scale).any():
        shape["profile"] = unit.column("profile", np.maximum(most, 0) / scale)
    if least.max() > 0:
        shape["min_output"] = unit.hourly("minimum", np.clip(least / scale, 0, 1))
    return shape


def ramps_of(unit: Element, scale: float) -> CaseRow:
    """PyPSA's are for a snapshot, and ours for an hour."""
    ramps, timeline = CaseRow(), unit.tables.snapshots.timeline
    for direction in ("up", "down"):
        if (share := _ramp_limit(unit, direction) / scale) < 1:
            ramps[f"ramp_{direction}"] = share / timeline.mean_step_h
            if share >= timeline.mean_step_h:
                unit.differs("a ramp limit of the whole capacity or more in an hour", "left out")
            elif np.ptp(timeline.length_h):
                unit.differs(
                    "a ramp limit beside snapshots of unequal length", "that of the mean one"
                )
    return ramps


def has_ramp_limit(unit: Element) -> bool:
    """Whether one could bind. What runs both ways can swing by more than its size."""
    swing = unit.series("p_max_pu").max() - min(unit.series("p_min_pu").min(), 0)
    return any(_ramp_limit(unit, direction) < swing for direction in ("up", "down"))


def _ramp_limit(unit: Element, direction: str) -> float:
    """NaN if it has none. With one on starting or stopping alone, PyPSA takes it to be 1."""
    limit = unit.constant(f"ramp_limit_{direction}")
    switching = unit["ramp_limit_start_up" if direction == "up" else "ramp_limit_shut_down"]
    return 1.0 if math.isnan(limit) and not math.isnan(switching) else limit
