"""A fleet that is held, and dispatched through other weather."""

import polars as pl
import pytest

import ldes_sweep
from ldes_sweep.model.accounts import capacity_rows, cost_rows, line_rows
from ldes_sweep.model.fleet import fleet_of
from ldes_sweep.model.operation import share_out
from tests.support.data import seeds
from tests.support.studies import edit_study, refusal, run, solves_in_last_run, with_years
from tests.support.systems import solve_fast, solve_interior, wide_problem


@pytest.mark.parametrize("solve", [solve_fast, solve_interior])
@pytest.mark.parametrize("seed", seeds(950, 8))
def test_a_fleet_costs_in_its_own_weather_what_its_point_did(seed, solve):
    problem = wide_problem(seed, hours=24)
    operation = share_out(solution := solve(problem))
    accounts = capacity_rows(operation), line_rows(problem.system, operation)
    fleet = fleet_of(*accounts, cost_rows(problem, operation))
    replayed = solve(fleet.held(problem))
    assert not replayed.decisions
    cost_usd_yr = replayed.cost_usd_yr + fleet.investment_usd_yr
    assert cost_usd_yr == pytest.approx(solution.cost_usd_yr, rel=3e-7)


@pytest.mark.usefixtures("kept_actors")
def test_a_fleet_goes_through_each_year_and_resumes(study, tmp_path):
    replay, out = {"years": "each", "power_gw": [0.123, "peak"]}, tmp_path / "out"
    keys = {"hours": None, "years": [2001], "replay": replay, "dispatch": []}
    results = run(edit_study(with_years(study), {"power_gw": [0.5, 2]}, **keys), out, workers=2)
    assert (results.failed, results.replay.height) == (0, 3 * 3)
    points = pl.concat([results.results, results.refinements])
    costs = dict(points.select("power_gw", "system_cost_usd_yr").rows())
    costs[None] = results.baselines["baseline_cost_usd_yr"].item()
    own = dict(
        results.replay.filter(replay_year=2001).select("power_gw", "system_cost_usd_yr").rows()
    )
    assert own == pytest.approx({gw: costs[gw] for gw in own}, rel=2e-6)
    assert own.keys() == {None, 0.123, results.summary["peak_power_gw"].item()}

    # The same fleet written by hand as a case, in the calm year.
    built = results.capacity.filter(
        pl.col("built_mw") > 0, pl.col("unit") != "ldes", power_gw=0.123
    )
    edits = [
        {
            "name": name,
            "column": "initial_power_mw" if kind == "storage" else "capacity_mw",
            "to": mw,
        }
        for name, kind, mw in built.select("unit", "kind", "built_mw").rows()
    ]
    generators = study.parent / "case/generators.csv"
    unbuilt = pl.when(status="candidate").then(0).otherwise("capacity_mw")
    pl.read_csv(generators).with_columns(capacity_mw=unbuilt, status=pl.lit("existing")).write_csv(
        tmp_path / "held.csv"
    )
    run(study, out)
    assert solves_in_last_run(out) == 0
    (tmp_path / "held.csv").replace(generators)
    edit_study(study, years=[2002], build=[], replay=None, variants={"held": {"set": edits}})
    truth = ldes_sweep.solve_point(study, 0.123, method="reference").result
    calm = results.replay.filter(power_gw=0.123, replay_year=2002).row(0, named=True)
    assert calm["unserved_mwh"] == pytest.approx(truth["unserved_mwh"], rel=1e-4)
    assert 0 < calm["unserved_h"] <= 8760


@pytest.mark.parametrize(
    ("replay", "words"),
    [
        ({"power_gw": 1}, "needs years, hourly, samples or foresight_h"),
        ({"years": "each", "power_gw": "bets"}, "replay.power_gw"),
        ({"years": [1999], "power_gw": 1}, "replay.years: 1999 is not in the hourly table"),
        ({"hourly": ["none.csv"], "power_gw": 1}, "none.csv"),
    ],
)
def test_a_bad_replay_is_refused(study, replay, words):
    assert words in refusal(edit_study(with_years(study), replay=replay))


@pytest.mark.usefixtures("kept_actors")
def test_the_best_amount_is_replayed_by_default_and_can_keep_its_hours(study, tmp_path):
    keys = {"targets_usd_per_kw": [500, 900], "replay": {"foresight_h": 48}, "dispatch": "best"}
    results = run(edit_study(study, {"power_gw": [0, 1, 2]}, **keys), tmp_path / "out")
    best_gw = results.targets.filter(target_usd_per_kw=500)["best_power_gw"][0]
    assert best_gw != results.summary["peak_power_gw"][0]
    for table in (results.replay, results.dispatch.collect()):
        assert set(table["power_gw"]) == {None, best_gw}
