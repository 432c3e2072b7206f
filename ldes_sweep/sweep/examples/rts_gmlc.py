"""NREL's RTS-GMLC test system as two cases: with its three areas, and on one node."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import polars as pl

from ...model.grouping import grouped
from .fetching import TEMPLATES

_THERMAL = {
    "Oil CT": ("oil-ct", 24_000),
    "Oil ST": ("oil-st", 24_000),
    "Coal": ("coal", 75_000),
    "Gas CC": ("gas-cc", 28_000),
    "Gas CT": ("gas-ct", 28_000),
    "Nuclear": ("nuclear", 160_000),
}
"""By NREL's category: the technology, and its assumed fixed O&M in $ a MW and year."""
_RENEWABLE = {
    "hydro": (50_000, 0),
    "rtpv": (12_000, 0),
    "pv": (15_000, 31_000),
    "wind": (37_000, 46_000),
}
"""The assumed fixed O&M, and the yearly investment if more may be built."""
_BUILD_LIMIT_MW = 6000.0
_TONNES_PER_POUND = 0.45359237e-3
_CLOCK = "Year", "Month", "Day", "Period"


def rts_gmlc(files: Mapping[str, bytes]) -> dict[str, str]:
    tables = {
        key: pl.read_csv(file, null_values="NA", infer_schema_length=None)
        for key, file in files.items()
    }
    units = {row["GEN UID"]: row for row in tables["gen"].to_dicts()}
    thermal = [row for row in units.values() if row["Category"] in _THERMAL]
    rows, profiles = list(map(_thermal_row, thermal)), []
    for technology in _RENEWABLE:
        output = tables[technology].drop(_CLOCK)
        for names in grouped(output.columns, partial(_site, technology)):
            site, capacity_mw = _site(technology, names[0]), sum(units[n]["PMax MW"] for n in names)
            share = output.select(names).sum_horizontal() / capacity_mw
            profiles.append(share.clip(0, 1).round(4).alias(site))
            rows += _renewable_rows(technology, site, _area(names[0]), round(capacity_mw, 1))
    generators = pl.DataFrame(rows, infer_schema_length=None).write_csv()
    loads = tables["load"].drop(_CLOCK)
    by_area = loads.select(pl.all().round(4).name.prefix("demand_"))
    hourly = pl.DataFrame(profiles).with_row_index("hour", 1)
    scenario = (TEMPLATES / "rts-gmlc/scenario.yaml").read_text("utf-8")
    return {
        "case/generators.csv": generators,
        "case/hourly.csv": hourly.hstack(by_area).write_csv(),
        "one-node/generators.csv": generators,
        "one-node/hourly.csv": hourly.with_columns(
            demand_mw=loads.sum_horizontal().round(4)
        ).write_csv(),
        "scenario.yaml": scenario + "".join(_outage_edits(thermal)),
    }


def _area(unit: str) -> str:
    """A unit's name begins with its bus, and that with its area."""
    return unit[0]


def _site(technology: str, unit: str) -> str:
    return unit if technology == "wind" else f"{technology}_{_area(unit)}"


def _thermal_row(unit: Mapping[str, Any]) -> dict[str, Any]:
    technology, fixed_om = _THERMAL[unit["Category"]]
    mmbtu_per_mwh, share_a_minute = (
        unit["HR_incr_2"] / 1000,
        unit["Ramp Rate MW/Min"] / unit["PMax MW"],
    )
    return {
        "name": unit["GEN UID"],
        "technology": technology,
        "zone": _area(unit["GEN UID"]),
        "kind": "firm",
        "status": "existing",
        "capacity_mw": float(unit["PMax MW"]),
        "variable_cost_per_mwh": round(unit["Fuel Price $/MMBTU"] * mmbtu_per_mwh + unit["VOM"], 3),
        "fixed_om_per_mw_yr": fixed_om,
        "reserve_factor": round(min(10 * share_a_minute, 1.0), 3),
        "reserve_cost_per_mwh": 3,
        **dict.fromkeys(("ramp_up", "ramp_down"), round(min(60 * share_a_minute, 1.0), 3)),
        "co2_t_per_mwh": round(
            unit["Emissions CO2 Lbs/MMBTU"] * mmbtu_per_mwh * _TONNES_PER_POUND, 4
        ),
        "mean_repair_h": unit["MTTR Hr"],
    }


def _renewable_rows(
    technology: str, site: str, area: str, capacity_mw: float
) -> Iterator[dict[str, Any]]:
    fixed_om, investment = _RENEWABLE[technology]
    row = {
        "name": site,
        "technology": technology,
        "zone": area,
        "kind": "renewable",
        "profile": site,
    }
    own = row | {
        "status": "existing",
        "capacity_mw": float(capacity_mw),
        "fixed_om_per_mw_yr": fixed_om,
    }
    yield own
    if investment:
        new = {"name": f"new-{site}", "status": "candidate", "capacity_mw": _BUILD_LIMIT_MW}
        yield own | new | {"invest_cost_per_mw_yr": investment, "reserve_factor": 0.1}


def _outage_edits(thermal: list[dict[str, Any]]) -> Iterator[str]:
    """The items of the scenario's last key."""
    for units in grouped(thermal, lambda unit: unit["FOR"]):
        names = json.dumps([unit["GEN UID"] for unit in units])
        yield f"      - {{column: forced_outage_rate, to: {units[0]['FOR']}, name: {names}}}\n"
