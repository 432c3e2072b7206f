"""The user's own constraints, from their keys to their shadow prices, by hand."""

from dataclasses import replace

import polars as pl
import pytest

from ldes_sweep import load_scenario, solve_point
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.made import PLANT, cost, days, made
from tests.support.optimal import assert_optimal
from tests.support.planned import constraint
from tests.support.studies import refusal, run, solves_in_last_run
from tests.support.systems import seasonal_problem

METHODS = ["benders", "interior", "reference"]
PLANTS = [
    f"{PLANT},profile,invest_cost_per_mw_yr",
    "gas,gas,firm,existing,200,50,,",
    "lake,hydro,firm,existing,40,0,,",
    "east,wind,renewable,candidate,30,0,half,262800",
    "west,wind,renewable,candidate,inf,0,half,306600",
]
"""A MW of wind saves 25 an hour, and costs 30 in the east and 35 in the west."""
YEAR = days("2030-01-01", "2030-12-31")
PLAIN = 8760 * 60 * 50
MANDATE = {"sum": "capacity_mw", "technology": "wind", "at_least": 50}


def study_with(folder, settings=(), **scenario):
    hourly = {"date": YEAR, "demand_mw": [100] * 365, "half": [0.5] * 365}
    return made(folder, hourly, {"step_h": 24, **dict(settings)}, scenario, generators=PLANTS)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("own", "added_per_h", "value", "excess", "price"),
    [
        (MANDATE, 30 * 5 + 20 * 10, 50, 0, 87_600),
        (MANDATE | {"penalty": 60_000}, 30 * 5 + 20 * 60_000 / 8760, 30, 20, 60_000),
        ({"sum": "new_capacity_mw", "name": "east", "equal": 10}, 10 * 5, 10, 0, -43_800),
        ({"sum": "energy_mwh", "name": "lake", "at_most": 87_600}, 30 * 50, 87_600, 0, 50),
        (
            {"sum": "capacity_mw", "name": "east", "at_least": 1e8, "penalty": 1},
            1e8 / 8760,
            0,
            1e8,
            1,
        ),
        ({"sum": "energy_mwh", "name": "lake", "at_most": 1e6}, 0, 350_400, 0, 0),
        ({"sum": "energy_mwh", "technology": "wind", "at_least": 87_600}, 20 * 5, 87_600, 0, 10),
        ({"sum": "energy_mwh", "name": "gas", "equal": 613_200}, 10 * 50, 613_200, 0, -50),
        (
            {"sum": "energy_mwh", "name": "gas", "at_least": 613_200, "penalty": 7},
            70,
            525_600,
            87_600,
            7,
        ),
    ],
)
def test_costs_and_shadow_prices(tmp_path, method, own, added_per_h, value, excess, price):
    point = solve_point(study_with(tmp_path, constraints={"own": own}), 0, method=method)
    assert cost(point) == pytest.approx(PLAIN + 8760 * added_per_h, rel=2e-6)
    assert point.costs["cost_usd_yr"].sum() == pytest.approx(cost(point), rel=2e-6)
    assert (point.result["baseline_cost_usd_yr"], point.result["message"]) == (
        pytest.approx(PLAIN),
        None,
    )
    row = point.constraints.select("value", "excess", "shadow_price").row(0)
    assert row == pytest.approx((value, excess, price), rel=2e-3, abs=1e-2)
    assert point.misses["constraint"].to_list() == ["own"] * bool(excess)


@pytest.mark.parametrize("method", METHODS)
def test_twelve_months(tmp_path, method):
    limits = [1000.0 * month for month in range(1, 12)] + [1e5]
    water = {"sum": "energy_mwh", "name": "lake", "per": "month", "at_most": limits}
    point = solve_point(study_with(tmp_path, {"constraints": {"water": water}}), 0, method=method)
    used = [*limits[:11], 40 * 744]
    assert cost(point) == pytest.approx(50 * (876_000 - sum(used)), rel=2e-6)
    assert point.result["baseline_cost_usd_yr"] == pytest.approx(cost(point), rel=2e-6)
    assert point.constraints["month"].to_list() == list(range(1, 13))
    assert point.constraints["value"].to_list() == pytest.approx(used, rel=1e-3)
    assert point.constraints["shadow_price"].to_list() == pytest.approx([50] * 11 + [0], rel=1e-2)


def test_terms_and_a_part_of_a_month(tmp_path):
    """Ten days of January get 10/31 of its limit, and the east must match the west."""
    constraints = {
        "water": {"sum": "energy_mwh", "name": "lake", "per": "month", "at_most": 7440},
        "mandate": MANDATE,
        "even": {
            "terms": [
                {"sum": "capacity_mw", "name": n, "times": t}
                for n, t in (("east", 1), ("west", -1))
            ],
            "at_most": 0,
        },
    }
    point = solve_point(study_with(tmp_path, hours=240, constraints=constraints), 0)
    assert cost(point) == pytest.approx(8760 * (90 * 50 + 25 * 5 + 25 * 10), rel=2e-6)


def test_where_each_statement_holds(tmp_path):
    water = {"sum": "energy_mwh", "name": "lake", "at_most": 9}
    variants = {
        "plain": {},
        "listed": {"constraints": {"Mandate": {"at_least": [1, 2]}}},
        "capped": {"constraints": {"mandate": {"at_most": 3}, "water": {"at_most": 4}}},
        "lifted": {"constraints": {"mandate": "off", "water": {"at_most": "inf"}}},
        "same": {"baseline": "same"},
        "borrowed": {"baseline": {"constraints": {"mandate": {"at_least": 0}}}},
    }
    study = study_with(
        tmp_path,
        {"constraints": {"water": water}},
        constraints={"mandate": MANDATE},
        variants=variants,
    )
    found = {
        v.name: [
            [c.limits[0] for c in policy.constraints] for policy in (v.policy, v.baseline_policy)
        ]
        for v in load_scenario(study).variants
    }
    assert found == {
        "plain": [[9, 50], [9]],
        "listed =1": [[9, 1], [9]],
        "listed =2": [[9, 2], [9]],
        "capped": [[4, 3], [4]],
        "lifted": [[], []],
        "same": [[9, 50], [9, 50]],
        "borrowed": [[9, 50], [9, 0]],
    }


@pytest.mark.parametrize(
    ("own", "words"),
    [
        (MANDATE | {"technology": "wnd"}, "'wnd' matches no unit; did you mean 'wind'"),
        (MANDATE | {"name": "gas"}, "'gas' matches no unit"),
        (MANDATE | {"sum": "storage_mwh"}, "matches no unit"),
        ({"sum": "emissions_t", "at_most": 1}, "picks nothing that has a co2_t_per_mwh"),
        ({"sum": "capacity_mw", "at_most": 1}, "must pick its units"),
        (MANDATE | {"at_most": 99}, "exactly one of"),
        (MANDATE | {"per": "month"}, "is a size"),
        (MANDATE | {"at_least": [1, 2]}, "must be one number"),
        (
            {
                "terms": [{"sum": s, "name": "gas"} for s in ("capacity_mw", "energy_mwh")],
                "equal": 0,
            },
            "mixes units",
        ),
    ],
)
def test_a_faulty_one_is_refused_by_name(tmp_path, own, words):
    said = refusal(study_with(tmp_path, constraints={"mine": own}))
    assert "constraints.mine" in said
    assert words in said


@pytest.mark.usefixtures("kept_actors")
def test_a_conflict_is_named_and_the_other_points_go_on(tmp_path):
    """The valued west alone breaks the first limit above 40 MW."""
    variants = {
        "size": {"constraints": {"room": {"sum": "capacity_mw", "name": "west", "at_most": 40}}},
        "both": {
            "constraints": {
                "low": {"sum": "capacity_mw", "technology": "wind", "at_most": 45},
                "high": MANDATE,
            }
        },
        "energy": {
            "constraints": {"yield": {"sum": "energy_mwh", "name": "west", "at_least": 8760 * 20}}
        },
    }
    study = study_with(
        tmp_path, value={"unit": "west", "power_gw": [0.03, 0.05]}, variants=variants
    )
    results = run(study, tmp_path / "out", report=True).results
    assert results.select(
        "variant", "status", pl.col("message").str.extract_all("'.*?'").list.join(" ")
    ).rows() == [
        ("both", "infeasible", "'high' 'low'"),
        ("both", "infeasible", "'low'"),
        ("energy", "infeasible", "'yield'"),
        ("energy", "optimal", None),
        ("size", "optimal", None),
        ("size", "infeasible", "'room'"),
    ]


@pytest.mark.usefixtures("kept_actors")
def test_with_draws_a_replay_and_the_report(tmp_path):
    uncertainty = {
        "draws": 4,
        "parameters": {"m": {"key": "constraints.mandate.at_least", "uniform": [35, 60]}},
    }
    keys = {"uncertainty": uncertainty, "replay": {"years": "each", "power_gw": 0}}
    study = study_with(tmp_path, constraints={"mandate": MANDATE | {"penalty": 60_000}}, **keys)
    results = run(study, tmp_path / "out", report=True)
    expected = PLAIN + 8760 * 30 * 5 + (results.draws["m"] - 30) * 60_000
    assert results.draw_results["system_cost_usd_yr"].to_list() == pytest.approx(expected.to_list())
    planned, replayed = (
        t.filter(power_gw=0)["system_cost_usd_yr"].item() for t in (results.results, results.replay)
    )
    assert replayed == pytest.approx(planned)
    assert "misses the constraint mandate by 20 MW, at a penalty of 60,000 $/MW a year" in " ".join(
        results.warnings
    )
    assert "mandate, at least" in (tmp_path / "out/report.html").read_text()
    run(study, tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 0


def test_a_mandate_over_screened_candidates_holds_along_a_curve():
    """Some of its candidates never pay by themselves, and warm points leave those out."""
    problem = seasonal_problem(0, 96)
    dear = [
        replace(u, name=f"{u.name}-{n}", invest_cost_per_mw_yr=n * 4e5)
        for u in problem.system.generators
        for n in (1, 2)
    ]
    case = replace(problem.system, generators=(*problem.system.generators, *dear))
    policy = replace(
        problem.policy, constraints=(constraint("new_capacity_mw", dear, "at_least", 900.0),)
    )
    solver = Solver(Settings("interior", 1e-7))
    for power_mw in (0, 100, 200, 300):
        solution = solver.solve(Problem(case, policy, problem.asset.at(power_mw)))
        assert_optimal(solution)
        assert (solver.fallbacks, solution.caveats) == ([], ())
