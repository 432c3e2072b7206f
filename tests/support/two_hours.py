"""A system of two hours, whose decisions can be worked out by hand."""

import yaml

from tests.support.made import PLANT, made
from tests.support.studies import edit_study

# A sunny hour with no demand and a dark one with 100 MW, each 4380 times a year. A MW of storage
# spares 438,000 $ of gas a year, and 1,000 $/kW is 100,000 $ a MW and year.
HOURS = {"demand_mw": [0, 100], "sun": [1, 0]}
HEADER = f"{PLANT},profile,invest_cost_per_mw_yr,reserve_factor,co2_t_per_mwh"
GAS, SOLAR = "gas,gas,firm,existing,200,100,,,,1", "solar,solar,renewable,existing,500,0,sun,,,"
NEW_SOLAR = "new-solar,solar,renewable,candidate,500,0,sun,50000,,"
STORE = {"power_gw": [0, 0.06, 0.2], "duration_h": 1, "efficiency": 1}
TERMS = {"finance": {"discount_rate": 0, "lifetime_years": 10}, "refine": True, "build": []}


def two_hours(folder, plants=(GAS, SOLAR), hourly=HOURS, settings=(), **keys):
    path = made(folder, hourly, settings, TERMS | keys, generators=[HEADER, *plants])
    return edit_study(path, STORE) if "ldes" not in keys else path


def without_ldes(path):
    content = yaml.safe_load(path.read_text())
    del content["ldes"]
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    return path


def priced(usd_per_kw, **keys):
    return {"targets_usd_per_kw": [usd_per_kw], **keys}


def amounts(table):
    return dict(table.select("technology", "power_gw").rows())
