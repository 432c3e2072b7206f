"""Studies written out in a few lines, for tests that work by hand."""

from datetime import date

import polars as pl
import yaml

PLANT = "name,technology,kind,status,capacity_mw,variable_cost_per_mwh"
_SETTINGS = {
    "imbalance_cost_per_mwh": 1000,
    "reserve_shortage_cost_per_mwh": 100,
    "reserve_fraction": 0,
}
_LDES = {"power_gw": [0], "duration_h": 10, "efficiency": 0.5}


def made(folder, hourly, settings=(), scenario=(), **tables):
    """`hourly` has each column's values, and each other table is its lines."""
    (case := folder / "case").mkdir(parents=True, exist_ok=True)
    (case / "case.yaml").write_text(yaml.safe_dump(_SETTINGS | dict(settings)))
    pl.DataFrame(hourly, strict=False).write_csv(case / "hourly.csv")
    for name, lines in tables.items():
        (case / f"{name}.csv").write_text("\n".join(lines))
    content = {"case": "case", "refine": False} | dict(scenario)
    content |= {} if "value" in content else {"ldes": _LDES | content.get("ldes", {})}
    (path := folder / "scenario.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return path


def days(first, last):
    return pl.date_range(date.fromisoformat(first), date.fromisoformat(last), eager=True).to_list()


def cost(point):
    return point.result["system_cost_usd_yr"]
