"""What an owner earns, by year and by source."""

import pytest

from tests.support.made import days
from tests.support.studies import run
from tests.support.two_hours import (
    GAS,
    priced,
    two_hours,
)

pytestmark = pytest.mark.usefixtures("kept_actors")


def test_earnings_by_year_and_source_and_under_a_cap(tmp_path):
    """Gas sets the price, but for the dark days of 2002, when demand goes unserved."""
    dates = days("2001-01-01", "2002-12-31")
    sun = [day.timetuple().tm_yday % 2 for day in dates]
    demand = [
        0 if sunny else {2001: 100, 2002: 300}[day.year]
        for day, sunny in zip(dates, sun, strict=True)
    ]
    keys = {
        "ldes": {"power_gw": [0.05], "duration_h": 24, "efficiency": 1, "fixed_om_per_mw_yr": 2000},
        "years": [2001],
        "replay": {"years": "each"},
        "price_cap_per_mwh": 400,
    }
    hourly = {"date": dates, "demand_mw": demand, "sun": sun}
    study = two_hours(tmp_path, hourly=hourly, settings={"step_h": 24}, **keys, **priced(1000))
    results = run(study, tmp_path / "out")
    earnings, mwh, said = results.earnings, 182 * 24 * 50, " ".join(results.details)
    assert "5.1. With prices cut to 400 $/MWh, it earns 21.8 M$ a year. In 2 replayed" in said
    assert "in 2. With prices cut to 400 $/MWh, it earns 21.8 to 87.4 M$ a year." in said
    assert earnings.select("year", "replayed").rows() == [(2001, False), (2001, True), (2002, True)]
    assert earnings["energy_earnings_usd_yr"].to_list() == pytest.approx(
        [100 * mwh] * 2 + [1000 * mwh]
    )
    assert earnings["capped_earnings_usd_yr"].to_list() == pytest.approx(
        [100 * mwh] * 2 + [400 * mwh]
    )
    assert earnings["owner_cost_usd_yr"].to_list() == pytest.approx([50 * 102_000] * 3)
    assert earnings["capped_margin_usd_yr"][2] == pytest.approx(400 * mwh - 5.1e6)


def test_reserve_and_capacity_are_earned_apart(tmp_path):
    """It spares a peaker of 80,000 $ a MW at half its credit, and reserve that costs 100 $/MWh."""
    peaker = "peaker,peaker,firm,candidate,900,500,,80000,,"
    reserve = {"margin": 1, "credit": {"peaker": 1, "ldes": 0.5}}
    keys = {
        "planning_reserve": reserve,
        "build": ["firm"],
        "baseline": "same",
        "price_cap_per_mwh": 30,
    }
    keys["ldes"] = {"power_gw": [0.01], "duration_h": 10, "efficiency": 1}
    study = two_hours(
        tmp_path, [GAS, peaker], {"demand_mw": [100, 100]}, {"reserve_fraction": 0.5}, **keys
    )
    row = run(study, tmp_path / "out").earnings.row(0, named=True)
    found = [row[f"{kind}_earnings_usd_yr"] for kind in ("energy", "reserve", "capacity", "capped")]
    assert found == pytest.approx([0, 87_600 * 100, 400_000, 87_600 * 30 + 400_000], abs=10)
    assert row["owner_cost_usd_yr"] is None
