"""Make a case and a scenario from Cambium's files and a table of costs."""

import math
import textwrap
from pathlib import Path

import numpy as np
import yaml

from ....model.arrays import Floats
from ...errors import InputError
from ...findings import Findings, listed
from ...inputs.case.case_data import CaseData
from ...inputs.reading import limits
from ...inputs.reading.text import keyword, read_text
from ...inputs.reading.typed import Frame
from ...schema.case import GENERATORS, STORES, CaseTable
from ..new_study import SCENARIO_FILE, Imported, power_range, write_study
from .defaults import DEFAULT_COSTS, Technology, read_costs
from .files import LOAD, HourlyFile, check_same_edition, read_annual
from .trade import Trade

_NOT_TECHNOLOGIES = ("planning_capacity",)
_BATTERY_DURATION_H = 4
_SETTINGS = {
    "imbalance_cost_per_mwh": 9000,
    "reserve_shortage_cost_per_mwh": 1000,
    "reserve_fraction": 0.15,
}

UnitValues = dict[str, object]


class _Fleet:
    def __init__(self, annual: dict[str, float], hourly: HourlyFile, findings: Findings) -> None:
        self._annual, self._hourly, self._findings = annual, hourly, findings
        self.generators: list[UnitValues] = []
        self.stores: list[UnitValues] = []
        self.profiles: dict[str, Floats] = {}
        self.storage_mw = 0.0

    def add(self, key: str, technology: Technology, capacity_mw: float, annual_path: Path) -> None:
        name = technology.name
        row: UnitValues = {
            "name": name,
            "technology": name,
            "status": "existing",
            **technology.values,
        }
        if technology.kind == "storage":
            if not (energy_mwh := self._annual.get(f"{key}_energy_cap_mwh")):
                raise InputError(f"{annual_path}, column {name}_energy_cap_MWh: is missing or zero")
            row |= {"power_mw": capacity_mw, "duration_h": round(energy_mwh / capacity_mw, 4)}
            self.stores.append(row | {"power_cost_per_mw_yr": "", "energy_cost_per_mwh_yr": ""})
            self.storage_mw += capacity_mw
            return
        row |= {"kind": technology.kind, "capacity_mw": capacity_mw}
        if technology.kind == "renewable":
            row |= {"profile": name, "ramp_up": "", "ramp_down": ""}
            self.profiles[name] = self._profile(key, capacity_mw)
        self.generators.append(row | {"invest_cost_per_mw_yr": ""})
        if technology.kind == "renewable" and "invest_cost_per_mw_yr" in technology.values:
            self.generators.append(row | {"name": f"new-{name}", "status": "candidate"})

    def add_candidate_store(self, technology: Technology) -> None:
        row: UnitValues = {"name": f"new-{technology.name}", "technology": technology.name}
        size = {"power_mw": round(self.storage_mw, 3), "duration_h": _BATTERY_DURATION_H}
        self.stores.append(row | {"status": "candidate", **technology.values, **size})

    def _profile(self, key: str, capacity_mw: float) -> Floats:
        shares = self._hourly.series(f"{key}_mwh") / capacity_mw
        profile = np.clip(shares, 0, 1)
        if cut := np.count_nonzero(shares != profile):
            self._findings.warn(
                "cut_profile",
                f"{self._hourly.table.path}, column {self._hourly.table.headers[f'{key}_mwh']}",
                f"is outside 0 to {capacity_mw:g} MW, the annual file's capacity, in {cut} hours; "
                f"{np.abs(shares - profile).sum() * capacity_mw:,.0f} MWh were cut off",
            )
        return profile.round(5)


def import_cambium(
    hourly_path: Path,
    annual_path: Path,
    region: str,
    year: int,
    costs_path: Path | None,
    out: Path,
    with_trade: bool,
) -> Imported:
    findings, costs_path = Findings(), costs_path or DEFAULT_COSTS
    technologies = read_costs(costs_path, findings)
    annual_file = read_annual(annual_path, region, year, findings)
    annual, hourly = annual_file.values, HourlyFile(hourly_path, year, findings)
    check_same_edition(hourly.table, annual_file.table)
    demand_mw = hourly.series(LOAD)
    mismatch = _check_region(hourly, region, findings)
    _check_demand(demand_mw, annual[LOAD], hourly, f"{region} in {annual_path}", findings)

    fleet = _Fleet(annual, hourly, findings)
    for column, capacity_mw in annual.items():
        key = column.removesuffix("_mw")
        if key == column or key in _NOT_TECHNOLOGIES or capacity_mw <= 0:
            continue
        if key in technologies:
            fleet.add(key, technologies[key], capacity_mw, annual_path)
        else:
            findings.error(
                f"{annual_path}, column {annual_file.table.headers[column]}",
                f"{capacity_mw:g} MW of a technology that {costs_path} does not have; add a row "
                "for it to a copy of that table, and pass the copy as --costs",
            )
    findings.raise_errors()
    for technology in technologies.values():
        if {"power_cost_per_mw_yr", "energy_cost_per_mwh_yr"} & technology.values.keys():
            fleet.add_candidate_store(technology)

    name = f"cambium-{region}-{year}"
    trade = Trade(hourly, demand_mw.sum(), with_trade)
    fleet.generators += trade.units
    gas = [str(row["name"]) for row in fleet.generators if row["name"] in ("gas-cc", "gas-ct")]
    series = {"demand_mw": demand_mw, **fleet.profiles, **trade.profiles}
    note = f"From NREL Cambium, with default costs. {trade.sentence}{mismatch}"
    tables = _frame(GENERATORS, fleet.generators), _frame(STORES, fleet.stores)
    case = CaseData(
        {"name": name, "note": note, **_SETTINGS},
        {frame.name: frame for frame in (*tables, Frame("hourly.csv", series))},
    )
    scenario = write_study(
        out,
        {
            SCENARIO_FILE: _scenario(name, gas, demand_mw.max() / 1000),
            "costs.csv": read_text(costs_path, limits.TABLE_BYTES, findings),
            **{f"case/{file}": text for file, text in case.files().items()},
        },
    )
    return Imported(
        scenario,
        _account(name, demand_mw, fleet, gas, trade.sentence),
        list(map(str, findings.warnings)),
    )


def _check_region(hourly: HourlyFile, region: str, findings: Findings) -> str:
    """Returns a sentence for the case's note if the two files are for different places."""
    own, path = hourly.region, str(hourly.table.path)
    if own is None:
        findings.warn(
            "unknown_region", path, f"does not say its region; it is taken to be {region}"
        )
    if own is None or {keyword(own), keyword(region)} in ({keyword(region)}, {"ca", "camxc"}):
        return ""
    mismatch = f"The hours are those of {own}, but the fleet is that of {region}."
    what = f"is for the region {own}, but --region is {region}. {mismatch}"
    findings.warn("other_region", path, f"{what} Unless they are the same place, the case is wrong")
    return f" {mismatch}"


def _check_demand(
    demand_mw: Floats, annual_mwh: float, hourly: HourlyFile, annual: str, findings: Findings
) -> None:
    table, ratio = hourly.table, demand_mw.sum() / annual_mwh if annual_mwh else math.inf
    totals = f"has {demand_mw.sum() / 1e6:.2f} TWh of load, but {annual} has {annual_mwh / 1e6:.2f}"
    if abs(ratio - 1) > 0.15:
        raise InputError(f"{table.path}: {totals}; are they for the same region and scenario?")
    if abs(ratio - 1) > 0.001:
        findings.warn(
            "demand_mismatch",
            str(table.path),
            f"{totals}; the hourly file is for {hourly.region or 'a region that it does not name'}",
        )
    before, now, after = demand_mw[:-2], demand_mw[1:-1], demand_mw[2:]
    odd = (now < 0.7 * np.minimum(before, after)) | (0.7 * now > np.maximum(before, after))
    for row in np.flatnonzero(odd)[:5] + 1:
        findings.warn(
            "odd_demand",
            table.where(row, LOAD),
            f"{demand_mw[row]:,.0f} MW at {hourly.time_of(row)} is far from its neighbours "
            f"({demand_mw[row - 1]:,.0f} and {demand_mw[row + 1]:,.0f}); it was kept as it is",
        )


def _scenario(name: str, retire: list[str], peak_gw: float) -> str:
    ldes = {"power_gw": power_range(peak_gw, 15), "duration_h": 100, "efficiency": 0.425}
    content = {"name": name, "case": "case", "retire": retire, "ldes": ldes}
    return yaml.safe_dump(content, sort_keys=False, default_flow_style=None)


def _frame(table: CaseTable, rows: list[UnitValues]) -> Frame:
    names = (n for n in table.columns if n in table.required or any(n in row for row in rows))
    return Frame(f"{table.file}.csv", {n: [row.get(n, "") for row in rows] for n in names})


def _account(name: str, demand_mw: Floats, fleet: _Fleet, gas: list[str], trade: str) -> str:
    units = [*fleet.generators, *fleet.stores]
    candidates = listed(str(row["name"]) for row in units if row["status"] == "candidate")
    return f"""\
{name}: {demand_mw.sum() / 1e6:.2f} TWh of demand ({LOAD}), peak {demand_mw.max() / 1e3:.1f} GW.
Assumed:
  - One unit for each technology, with the costs, ramps and reserve shares in costs.csv. Edit the
    case itself, or edit that table and import again with --costs.
  - Profiles are hourly generation over capacity: {listed(fleet.profiles)}.
    Generation is net of curtailment, so they understate what is available.
  - Firm units are available in every hour.
  - Each renewable with an investment cost may double, and {_BATTERY_DURATION_H}-hour batteries \
may be built up to
    the existing {fleet.storage_mw:,.0f} MW of storage: {candidates}.
  - A reserve of 15 % of demand; penalties of 9,000 $/MWh for energy and 1,000 for reserve.
  - Retired in the scenario: {listed(gas)}.
{textwrap.fill(trade, 100, initial_indent="  - ", subsequent_indent="    ")}
Left out:
  - Transmission losses and limits, outages, and technologies with no capacity that year."""
