"""A reliability standard, a planning reserve margin, and plants that are derated."""

from dataclasses import replace

import pytest

import ldes_sweep
from ldes_sweep.model.essentials import essential
from ldes_sweep.model.highs import InfeasibleError
from ldes_sweep.model.policy import PlanningReserve
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.errors import RunError
from ldes_sweep.sweep.planning.plan import Plan
from ldes_sweep.sweep.terminal.closing import closing_text
from tests.support.data import seeds
from tests.support.made import PLANT, cost, made
from tests.support.planned import planned_problem
from tests.support.studies import alone, names_of, refusal, run

METHODS = pytest.mark.parametrize("method", ["benders", "interior", "reference"])
DEMAND = {"demand_mw": [100] * 9 + [200]}
PLANTS = [
    f"{PLANT},invest_cost_per_mw_yr",
    "gas,gas,firm,existing,150,10,",
    "peaker,peaker,firm,candidate,1000,50,60000",
]
BUILD = {"build": ["firm"], "baseline": "same"}
STANDARD = {"reliability": {"unserved_share": 0.01}}
MARGIN = {"planning_reserve": {"margin": 0.15, "credit": {"gas": 0.8, "peaker": 0.5, "ldes": 0.9}}}


def row_of(point, name):
    return point.constraints.filter(constraint=name).row(0, named=True)


@METHODS
@pytest.mark.parametrize("penalty", [1, 1000, 1e6])
def test_a_standard_by_hand_whatever_the_penalty(tmp_path, method, penalty):
    """It lets 11 MW go unserved in the peak, which stands for 876 hours."""
    settings = {"imbalance_cost_per_mwh": penalty}
    study = made(tmp_path, DEMAND, settings, BUILD | STANDARD, generators=PLANTS)
    point = ldes_sweep.solve_point(study, 0, method=method)
    assert cost(point) == pytest.approx(39 * 60000 + 876 * (1050 * 10 + 39 * 50), rel=2e-6)
    assert point.result["unserved_mwh"] == pytest.approx(11 * 876, rel=1e-4)
    assert row_of(point, "reliability")["shadow_price"] == pytest.approx(50 + 60000 / 876, rel=1e-4)
    assert point.dispatch["energy_price_usd_per_mwh"].max() == pytest.approx(
        50 + 60000 / 876, rel=1e-4
    )
    assert point.misses.is_empty()


@METHODS
def test_a_margin_by_hand_and_its_payments(tmp_path, method):
    """230 MW need 120 from gas, 18 from the LDES, and 184 MW of peakers at half their size."""
    study = made(tmp_path, DEMAND, scenario=BUILD | MARGIN, generators=PLANTS)
    point = ldes_sweep.solve_point(study, 0.02, method=method)
    running = 876 * ((1050 + 40) * 10 + 30 * 50)
    assert cost(point) == pytest.approx(184 * 60000 + running, rel=2e-6)
    assert row_of(point, "planning_reserve")["shadow_price"] == pytest.approx(120000, rel=1e-4)
    earned = 18 * 120000 + 20 * 876 * (50 - 2 * 10)
    assert point.years["earnings_usd_yr"][0] == pytest.approx(earned, rel=1e-4)
    assert point.result["marginal_value_usd_per_kw_yr"] == pytest.approx(earned / 2e4, rel=1e-4)
    margin = point.generation.filter(technology="peaker")["margin_usd_yr"][0]
    assert margin == pytest.approx(0, abs=1e-4 * 184 * 60000)


@pytest.mark.parametrize("seed", seeds(0, 40))
def test_random_systems_agree_by_every_method(seed):
    problem = planned_problem(seed)
    names = sorted({"ldes", *(unit.technology for unit in problem.system.units)})
    reserve = PlanningReserve(0.1, tuple((name, 0.9) for name in names)) if seed % 2 else None
    policy = replace(
        problem.policy, unserved_share=(0, 0.01, 0.3)[seed % 3], planning_reserve=reserve
    )

    def outcome(method):
        try:
            return (
                Solver(Settings(method))
                .solve(essential(replace(problem, policy=policy)))
                .cost_usd_yr
            )
        except InfeasibleError:
            return None

    expected = outcome("reference")
    for method in ("benders", "interior"):
        assert outcome(method) == (expected and pytest.approx(expected, rel=3e-6, abs=1))


@pytest.mark.usefixtures("kept_actors")
@pytest.mark.parametrize(
    ("keys", "why"),
    [
        (
            STANDARD,
            "the standard allows 9,636 MWh a year to go unserved, and at least 43,800 would",
        ),
        (
            MARGIN,
            "the planning reserve needs 230 MW of credited capacity, and there is at most 120",
        ),
    ],
)
def test_a_point_that_cannot_meet_it_says_why_and_the_others_go_on(tmp_path, keys, why):
    keys = keys | {"baseline": {"build": ["firm"]}, "ldes": {"power_gw": [0, 0.2]}}
    results = run(made(tmp_path, DEMAND, scenario=keys, generators=PLANTS), tmp_path / "out")
    assert results.results["status"].to_list() == ["infeasible", "optimal"]
    assert why in results.results["message"][0]
    assert results.constraints.filter(results.constraints["power_gw"].is_null()).height == 1
    said = " ".join(closing_text(Study(results)).split())
    assert "118 $/MWh in the baseline" in said or "120 $/kW a year in the baseline" in said


def test_a_standard_that_only_a_solve_shows_to_be_out_of_reach(tmp_path):
    ldes = {"ldes": {"duration_h": 0.1}, "baseline": {"build": ["firm"]}}
    study = made(tmp_path, DEMAND, scenario=STANDARD | ldes, generators=PLANTS)
    with pytest.raises(RunError, match=r"infeasible: .*'reliability'.* and about 26,280 would"):
        ldes_sweep.solve_point(study, 0.2)


def test_the_baseline_has_them_too_unless_it_says_otherwise(tmp_path):
    variants = {
        "alike": {},
        "listed": {"reliability": {"unserved_share": [0.02]}},
        "none": {"reliability": "off", "planning_reserve": False},
        "own": {"baseline": {"reliability": "off", "planning_reserve": {"margin": 0.3}}},
    }
    keys = STANDARD | MARGIN | {"variants": variants}
    scenario = ldes_sweep.load_scenario(made(tmp_path, DEMAND, scenario=keys, generators=PLANTS))
    found = [
        (policy.unserved_share, policy.planning_reserve and policy.planning_reserve.margin)
        for variant in scenario.variants
        for policy in (variant.policy, variant.baseline_policy)
    ]
    assert found == [(0.01, 0.15)] * 2 + [(0.02, 0.15)] * 2 + [(None, None)] * 2 + [
        (0.01, 0.15),
        (None, 0.3),
    ]
    assert "another reliability standard or planning reserve" in " ".join(scenario.warnings)


@pytest.mark.parametrize("key", ["reliability.unserved_share", "planning_reserve.margin"])
def test_a_draw_reaches_the_baseline_too(tmp_path, key):
    parameters = {"p": {"key": key, "uniform": [0.001, 0.002]}}
    keys = STANDARD | MARGIN | {"uncertainty": {"draws": 2, "parameters": parameters}}
    study = made(tmp_path, DEMAND, scenario=keys, generators=PLANTS)
    scenario = ldes_sweep.load_scenario(study)
    ((_, drawn),) = Plan(scenario).draws.items()
    for question in drawn:
        value = scenario.uncertainty.values["p"][question.draw - 1]
        expected = names_of(alone(study, parameters, {"p": value}, ""))["v"]
        assert [question.baseline_id, question.curve.id] == expected


def test_planning_derates_a_plant_and_its_least_output(tmp_path):
    plants = [
        f"{PLANT},forced_outage_rate,min_output",
        "gas,gas,firm,existing,100,10,cold,",
        "oil,oil,firm,existing,200,50,10%,0.1",
    ]
    study = made(tmp_path, {"demand_mw": [100, 100], "cold": [0, 0.5]}, generators=plants)
    expected = 4380 * (10 * (82 + 50) + 50 * (18 + 50))
    assert cost(ldes_sweep.solve_point(study, 0)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cells", "keys", "words"),
    [
        ("1.2,50", {}, "column forced_outage_rate"),
        ("0.1,1", {"resample_h": 2, "replay": {"samples": 9}}, "needs a smaller resample_h"),
        ("hot,50", {}, "hot"),
        ("0.1,0.5", {}, "column mean_repair_h: 0.5 of 'gas' is shorter than a step of 1 h"),
        (
            "0.1,",
            {"replay": {"samples": 9}},
            "needs a mean_repair_h beside the forced_outage_rate of 'gas'",
        ),
        (
            ",",
            {"replay": {"foresight_h": 1.5}},
            "foresight_h: 1.5 is shorter than two steps of 1 h",
        ),
        (",", {"replay": {"power_gw": 1}}, "needs years, hourly, samples or foresight_h"),
        (",", {"capacity_credit": {"seed": 1}}, "seed: has no effect without samples"),
        (",", {"planning_reserve": {"margin": 0.1, "credit": {"gsa": 1}}}, "'gsa' matches no unit"),
        (",", {"planning_reserve": {"margin": 0.1}}, "planning_reserve: needs credit"),
        (",", {"reliability": {}}, "reliability: needs unserved_share"),
        (",", {"reliability": 2e-5}, "reliability: must be a mapping"),
    ],
)
def test_what_is_refused(tmp_path, cells, keys, words):
    plants = [f"{PLANT},forced_outage_rate,mean_repair_h", f"gas,gas,firm,existing,300,10,{cells}"]
    hourly = {"demand_mw": [100, 100], "hot": [0, 1.5]}
    assert words in refusal(made(tmp_path, hourly, scenario=keys, generators=plants))


def test_means_hide_no_peak_from_a_margin_and_need_no_long_repairs(tmp_path):
    plants = [f"{PLANT},forced_outage_rate,mean_repair_h", "gas,gas,firm,existing,300,10,0.1,2"]
    keys = {"resample_h": 10, "planning_reserve": {"margin": 0.15, "credit": {"gas": 1}}}
    point = ldes_sweep.solve_point(made(tmp_path, DEMAND, scenario=keys, generators=plants), 0)
    assert row_of(point, "planning_reserve")["limit"] == pytest.approx(230)
    assert "does not list ldes, so what is valued counts for nothing" in " ".join(point.warnings)


@METHODS
def test_a_standard_that_allows_nothing_has_the_price_of_the_first_mwh(tmp_path, method):
    keys = BUILD | {"reliability": {"unserved_share": 0}}
    study = made(tmp_path, DEMAND, scenario=keys, generators=PLANTS)
    row = row_of(ldes_sweep.solve_point(study, 0, method=method), "reliability")
    assert row["shadow_price"] == pytest.approx(50 + 60000 / 876, rel=1e-4)


@METHODS
@pytest.mark.parametrize(("wind_mw", "unserved_mwh"), [(400, 0), (396, 2 * 876)])
def test_nothing_is_shed_where_that_saves_nothing(tmp_path, method, wind_mw, unserved_mwh):
    plants = [f"{PLANT},profile", f"wind,wind,renewable,existing,{wind_mw},0,wind"]
    study = made(tmp_path, DEMAND | {"wind": [0.5] * 10}, scenario=STANDARD, generators=plants)
    point = ldes_sweep.solve_point(study, 0, method=method)
    assert point.result["unserved_mwh"] == pytest.approx(unserved_mwh, abs=1e-3)
    assert cost(point) == pytest.approx(0, abs=1e-3)
