"""Unequal steps, means, weather years and one fleet for several years."""

import calendar

import numpy as np
import pytest

from ldes_sweep import load_scenario, solve_point
from ldes_sweep.sweep.planning.outcome import Outcome
from ldes_sweep.sweep.results.earlier.faults import changed_equation
from tests.support.made import PLANT, cost, days, made
from tests.support.studies import edit_study, refusal, run

METHODS = ["benders", "interior", "reference"]
PLANTS = [
    f"{PLANT},co2_t_per_mwh",
    "gas,gas,firm,existing,99,10,1",
    "clean,clean,firm,existing,99,60,",
]
THREE = days("2003-01-01", "2005-12-31")
DEMANDS_MW = {2003: 10, 2004: 30, 2005: 20}


def three_years(folder, **scenario):
    hourly = {"date": THREE, "demand_mw": [DEMANDS_MW[day.year] for day in THREE]}
    return made(folder, hourly, {"step_h": 24}, scenario, generators=PLANTS)


@pytest.mark.parametrize("method", METHODS)
def test_unequal_steps_cost_what_their_hours_do(tmp_path, method):
    """A long step is the same as so many equal hours."""
    steps = {"demand_mw": [10, 30, 5, 20], "price": [10, 80, 20, 50], "length": [3, 1, 2, 6]}
    hours = {name: np.repeat(values, steps["length"]) for name, values in steps.items()}
    tables = {"generators": [PLANT, "gas,gas,firm,existing,99,price"]}
    long = solve_point(
        made(tmp_path / "a", steps, {"step_h": "length"}, **tables), 0.004, method=method
    )
    short = solve_point(made(tmp_path / "b", hours, **tables), 0.004, method=method)
    assert cost(long) == pytest.approx(cost(short), rel=2e-6)
    system = long.dispatch.filter(unit="system")
    assert system["energy_price_usd_per_mwh"].to_list() == pytest.approx(steps["price"], rel=1e-3)
    assert system["step_h"].to_list() == steps["length"]


def test_weights_count_in_costs_and_totals(tmp_path):
    hours = {"demand_mw": [10, 30], "often": [3, 1]}
    point = solve_point(made(tmp_path, hours, {"step_weight": "often"}, generators=PLANTS), 0)
    assert (cost(point), point.result["emissions_t_yr"]) == pytest.approx((8760 * 150, 8760 * 15))


def test_times_must_be_as_far_apart_as_the_lengths(tmp_path):
    times = ["2030-01-01 00:00", "2030-01-01 03:00", "2030-01-01 05:00"]
    hours = {"time": times, "demand_mw": [1, 2, 3], "length": [3, 1, 2]}
    assert "row 4" in refusal(made(tmp_path, hours, {"step_h": "length"}, generators=PLANTS))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("over", ["each_year", "all_years"])
def test_a_cap_holds_in_each_year(tmp_path, method, over):
    """Gas may give 16 MW in a year of 8760 hours."""
    cap_t, hours = 16 * 8760, np.array([8760, 8784, 8760])
    point = solve_point(
        three_years(tmp_path, co2_cap_t_yr=cap_t, limits_over=over), 0, method=method
    )
    wanted_mwh = hours * list(DEMANDS_MW.values())
    years, rows = point.years, point.constraints
    assert years.select("year", "hours").rows() == list(zip(DEMANDS_MW, hours, strict=True))
    if over == "all_years":
        assert point.result["emissions_t_yr"] == pytest.approx(cap_t, rel=1e-5)
        assert rows["shadow_price"].to_list() == pytest.approx([50], rel=1e-3)
        return
    gas_mwh = np.minimum(wanted_mwh, cap_t)
    costs = 10 * gas_mwh + 60 * (wanted_mwh - gas_mwh)
    assert years["emissions_t_yr"].to_list() == pytest.approx(gas_mwh, rel=1e-5)
    assert years["operating_cost_usd_yr"].to_list() == pytest.approx(costs, rel=1e-5)
    assert cost(point) == pytest.approx(costs.sum() * 8760 / hours.sum(), rel=2e-6)
    assert rows["shadow_price"].to_list() == pytest.approx([0, 50, 50], rel=1e-3)
    assert rows["year"].to_list() == list(DEMANDS_MW)


def test_years_together_and_from_july(tmp_path):
    (together,) = load_scenario(three_years(tmp_path, years={"together": [2003, 2005]})).variants
    assert (together.years, together.system.demand_mwh_yr) == ((2003, 2005), 15 * 8760)
    each = load_scenario(three_years(tmp_path, years="each", year_start="07-01")).variants
    assert [(v.name, v.start.month, v.system.hours) for v in each] == [
        ("2003", 7, 8784),
        ("2004", 7, 8760),
    ]
    (both,) = load_scenario(
        three_years(tmp_path, years={"together": "each"}, year_start="07-01")
    ).variants
    assert (both.years, both.system.calendar.later_years) == ((2003, 2004), (366,))
    assert "such as 07-01" in refusal(three_years(tmp_path, year_start="02-30"))


@pytest.mark.parametrize(
    ("dates", "later_years"),
    [
        (days("2030-07-01", "2031-06-30"), ()),
        (days("2030-01-01", "2031-01-03"), ()),
        ([day.replace(year=2001 + day.month % 3) for day in days("2001-01-01", "2001-12-31")], ()),
        (days("2029-07-01", "2031-06-30"), (365,)),
        (None, (365,)),
    ],
)
def test_where_years_begin_by_default(tmp_path, dates, later_years):
    hourly = {"date": dates, "demand_mw": [1] * len(dates)} if dates else {"demand_mw": [1] * 730}
    (variant,) = load_scenario(made(tmp_path, hourly, {"step_h": 24}, generators=PLANTS)).variants
    assert variant.system.calendar.later_years == later_years


@pytest.mark.usefixtures("kept_actors")
def test_resampling_solves_on_means_and_says_so(tmp_path):
    hours = {"demand_mw": [0, 140, 20, 20, 130]}
    plants = [PLANT, "base,base,firm,existing,70,10", "peak,peak,firm,existing,99,100"]
    study = made(
        tmp_path,
        hours,
        scenario={"variants": {"all": {}, "means": {"resample_h": 2}}},
        generators=plants,
    )
    results = run(study, tmp_path / "out", report=True)
    costs = dict(results.baselines.select("variant", "baseline_cost_usd_yr").rows())
    assert costs == pytest.approx({"all": 1752 * (1800 + 13_000), "means": 1752 * (2500 + 6000)})
    assert "for means rest on means over 2 hours" in " ".join(results.answer)
    assert "No hour or constraint is left out" not in (tmp_path / "out/report.html").read_text()
    assert "not a whole number of steps" in refusal(edit_study(study, resample_h=1.5))


@pytest.mark.usefixtures("kept_actors")
def test_each_year_in_the_report_and_in_a_replay(tmp_path):
    keys = {"co2_cap_t_yr": 16 * 8760, "replay": {"years": "each", "power_gw": 0}}
    results = run(three_years(tmp_path, **keys), tmp_path / "out", report=True)
    planned, replayed = (
        t.filter(power_gw=0)["operating_cost_usd_yr"] for t in (results.years, results.replay)
    )
    assert replayed.to_list() == pytest.approx(planned.to_list(), rel=1e-5)
    assert len(planned) == 3
    report = (tmp_path / "out/report.html").read_text()
    assert "Year by year" in report
    assert "holds in each of them" in report


def test_a_stored_solve_under_an_average_cap_is_solved_again(tmp_path):
    for over, is_changed in ("each_year", True), ("all_years", False):
        (variant,) = load_scenario(
            three_years(tmp_path, co2_cap_t_yr=1e5, limits_over=over)
        ).variants
        problem = variant.point_problem(variant.asset)
        assert bool(changed_equation(Outcome("optimal"), problem, variant.system)) == is_changed


@pytest.mark.usefixtures("kept_actors")
def test_a_replayed_year_gets_its_share_of_a_total_over_all(tmp_path):
    total = {"sum": "energy_mwh", "name": "gas", "per": "all", "at_most": 150_000}
    keys = {"constraints": {"fuel": total}, "replay": {"years": "each", "power_gw": 0}}
    results = run(three_years(tmp_path, **keys), tmp_path / "out")
    assert results.years.filter(power_gw=0)["emissions_t_yr"].sum() == pytest.approx(150_000)
    assert results.replay.filter(power_gw=0)["emissions_t_yr"].to_list() == pytest.approx(
        [50_000] * 3
    )


def test_hours_are_taken_from_each_of_the_years_together(tmp_path):
    (variant,) = load_scenario(
        three_years(tmp_path, years={"together": "each"}, hours=240)
    ).variants
    assert (variant.years, variant.system.demand_mwh_yr) == ((2003, 2004, 2005), 20 * 8760)
    assert "{together: each}" in refusal(three_years(tmp_path, years="together"))


def test_monthly_limits_with_long_means_or_with_a_day_for_each_month(tmp_path):
    """Gas may give 1000 MWh in July, and nothing else."""
    limits = [0] * 6 + [1000] + [0] * 5
    keys = {
        "constraints": {
            "fuel": {"sum": "energy_mwh", "name": "gas", "per": "month", "at_most": limits}
        }
    }
    means = three_years(tmp_path / "means", years=[2003], resample_h=2184, **keys)
    hourly = {
        "demand_mw": [10] * 12,
        "days": [calendar.monthrange(2003, n)[1] for n in range(1, 13)],
    }
    settings = {"step_h": 24, "step_weight": "days"}
    assert "needs their dates" in refusal(made(tmp_path, hourly, settings, keys, generators=PLANTS))
    hourly["date"] = [day for day in THREE[:365] if day.day == 15]
    for study in (means, made(tmp_path, hourly, settings, keys, generators=PLANTS)):
        assert solve_point(study, 0).result["emissions_t_yr"] == pytest.approx(1000)
