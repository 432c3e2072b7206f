"""Draws: each is the answer to its own inputs, whatever work they share."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

import ldes_sweep
from ldes_sweep import InputError, load_scenario
from ldes_sweep.sweep.inputs.scenario import uncertainty as reading
from ldes_sweep.sweep.planning.plan import Plan
from tests.support.studies import alone, edit_study, refusal, run, solves_in_last_run, with_years


def scale(technology, column, **distribution):
    return {"scale": {"technology": technology, "column": column}} | (
        distribution or {"uniform": [0.5, 2]}
    )


GAS = scale("gas", "variable_cost_per_mwh")
WIND = scale("wind", "invest_cost_per_mw_yr")
CELLS = scale("battery", "energy_cost_per_mwh_yr", triangular=[0.5, 1, 2])
EFFICIENCY = {"key": "ldes.efficiency", "normal": [0.45, 0.1], "within": [0.3, 0.6]}
RATE = {"key": "finance.discount_rate", "lognormal": [0.04, 1.5], "within": [0, 0.2]}


def drawing(path, count, parameters, power_gw=(1,), **keys):
    keys = {"hours": 24, "refine": False, "dispatch": []} | keys
    uncertainty = {"draws": count, "parameters": parameters}
    return edit_study(path, {"power_gw": list(power_gw)}, uncertainty=uncertainty, **keys)


def assert_each_draw_is_its_own_answer(results, path, parameters):
    draws = {row["draw"]: row for row in results.draws.to_dicts()}
    assert results.failed == 0
    assert results.draw_results.height == len(draws) * results.results.height
    for row in results.draw_results.to_dicts():
        scenario = alone(path, parameters, draws[row["draw"]], row["variant"])
        truth = ldes_sweep.solve_point(scenario, row["power_gw"], method="reference").result
        for column in ("system_cost_usd_yr", "baseline_cost_usd_yr"):
            assert row[column] == pytest.approx(truth[column], rel=1.5e-6)
        assert row["ldes_efficiency"] == truth["ldes_efficiency"]
        assert row["boundary_cost_usd_per_kw"] == pytest.approx(
            truth["boundary_cost_usd_per_kw"], abs=0.2
        )
        assert row["lower_bound_usd_yr"] <= truth["system_cost_usd_yr"] * (1 + 1e-9)


@pytest.mark.usefixtures("kept_actors")
@pytest.mark.parametrize("method", ["benders", "interior"])
def test_draws_of_yearly_costs_share_a_solver_exactly(study, tmp_path, method):
    parameters = {"wind": WIND, "cells": CELLS, "rate": RATE}
    variants = {"ldes": {}, "cells": {"value": {"unit": "new-battery"}}}
    drawing(study, 3, parameters, [0.5, 1], baseline={"build": ["renewable"]}, variants=variants)
    results = run(study, tmp_path / "out", method=method, workers=2)
    assert_each_draw_is_its_own_answer(results, study, parameters)
    prices = results.draw_targets.filter(target="case").join(results.draws, on="draw").to_dicts()
    for row in prices:
        factor = (1 - (1 + row["rate"]) ** -20) / row["rate"]
        assert row["target_usd_per_kw"] == pytest.approx((18.4 + 42.8 * row["cells"]) * factor)
    assert len(prices) == 3


@pytest.mark.usefixtures("kept_actors")
@pytest.mark.parametrize("method", ["benders", "interior"])
def test_draws_that_change_the_dispatch(study, tmp_path, method):
    parameters = {
        "gas": GAS,
        "efficiency": EFFICIENCY,
        "weather": {"key": "year", "choice": [2001, 2002]},
        "demand": {"scale": {"column": "demand_mw"}, "uniform": [0.9, 1.1]},
        "retired": {"key": "retire.gas", "uniform": [0.5, 1]},
        "reserve": {"key": "reserve_fraction", "choice": [0.05, "10 %"]},
    }
    drawing(with_years(study), 4, parameters, hours=24 * 30, years=[2001])
    results = run(study, tmp_path / "out", method=method)
    assert results.draws.dtypes[:2] == [pl.Int64, pl.Float64]
    assert set(results.draws["weather"]) == {2001, 2002}
    assert_each_draw_is_its_own_answer(results, study, parameters)


@pytest.mark.parametrize(
    ("parameters", "keys", "curves", "baselines"),
    [
        ({"gas": GAS}, {}, 1, 9),
        ({"gas": GAS}, {"retire": {"gas": 0.9}}, 9, 9),
        ({"gas": GAS, "kept": {"key": "retire.gas", "choice": [0.5, 1]}}, {}, 5, 9),
        ({"wind": WIND}, {}, 9, 1),
        ({"wind": WIND}, {"baseline": "same"}, 9, 9),
        ({"rate": RATE}, {}, 1, 1),
        ({"wind": WIND}, {"variants": {"v": {"value": {"unit": "new-wind"}}}}, 1, 1),
        ({"cap": {"key": "co2_cap_t_yr", "choice": [1, 2]}}, {"baseline": "same"}, 3, 3),
    ],
)
def test_what_a_parameter_cannot_affect_is_solved_once(study, parameters, keys, curves, baselines):
    plan = Plan(load_scenario(drawing(study, 8, parameters, **keys)))
    assert (len(plan.questions), len(plan.baselines)) == (curves, baselines)


@pytest.mark.usefixtures("kept_actors")
def test_more_draws_keep_the_solved_ones_even_under_another_scipy(study, tmp_path, monkeypatch):
    out = tmp_path / "out"
    first = run(drawing(study, 3, {"wind": WIND}), out)
    assert first.results.height == first.summary.height == 1
    sobol = reading.sobol_shares
    monkeypatch.setattr(reading, "sobol_shares", lambda *given: 1 - sobol(*given))
    more = run(drawing(study, 5, {"wind": WIND}), out)
    assert solves_in_last_run(out) == 2
    assert more.draw_results[:3].equals(first.draw_results)
    assert more.sensitivity["share_of_variance"].is_null().all()
    pack = min(out.glob("parts/pack-*"))
    pack.write_bytes(pack.read_bytes()[:-9])
    run(study, out)
    assert solves_in_last_run(out) == 3
    assert run(edit_study(study, uncertainty=None), out).draws.is_empty()


@pytest.mark.usefixtures("kept_actors")
def test_damaged_stored_draws_are_named_and_never_used(study, tmp_path, capsys):
    first = run(drawing(study, 2, {"wind": WIND}), out := tmp_path / "out").draws
    (path,) = out.glob("parts/draws-*.json")
    whole = path.read_text()
    for damaged in whole.replace(repr(first["wind"][0]), "1.25"), whole[:-9], "[]":
        path.write_text(damaged)
        assert run(study, out, progress=True).draws.equals(first)
        assert "stored draws" in capsys.readouterr().err
        assert (path.read_text(), solves_in_last_run(out)) == (whole, 0)


@pytest.mark.usefixtures("kept_actors")
@pytest.mark.parametrize("parameters", [{"gas": GAS}, {"gas": GAS, "wind": WIND}])
def test_each_draw_is_refined_as_it_would_be_alone(study, tmp_path, parameters):
    results = run(
        drawing(study, 4, parameters, [0.01, 2], refine=True), tmp_path / "out", workers=2
    )
    assert results.draw_summary["refined"].all()
    values, found = results.draws.row(2, named=True), results.draw_summary.row(2, named=True)
    truth = run(alone(study, parameters, values, ""), tmp_path / "alone").summary.row(0, named=True)
    for column in ("peak_boundary_cost_usd_per_kw", "highest_price_usd_per_kw"):
        assert found[column] == pytest.approx(truth[column], rel=1e-3)
    assert found["min_viable_power_gw"] == pytest.approx(truth["min_viable_power_gw"], abs=0.002)
    run(study, tmp_path / "out")
    assert solves_in_last_run(tmp_path / "out") == 0


@pytest.mark.usefixtures("kept_actors")
def test_the_spread_and_its_causes(study, tmp_path):
    """Fixed O&M moves the value in a straight line, so the shares are known."""
    parameters = {
        "gas": {"set": {"technology": "gas", "column": "fixed_om_per_mw_yr"}, "uniform": [0, 1e5]},
        "=upkeep": {"key": "ldes.fixed_om_per_mw_yr", "uniform": [1e3, 71e3]},
        "idle": {
            "scale": {"name": "gas-plant", "column": "invest_cost_per_mw_yr"},
            "uniform": [1, 2],
        },
    }
    drawing(study, 64, parameters, targets_usd_per_kw=[1000])
    assert "idle.scale: changes nothing" in " ".join(load_scenario(study).warnings)
    results = run(study, tmp_path / "out", workers=2)
    shares = results.sensitivity.filter(answer="boundary_cost_usd_per_kw")
    assert dict(shares.select("parameter", "share_of_variance").rows()) == pytest.approx(
        {"gas": 0.8, "=upkeep": 0.2, "idle": 0}, abs=0.08
    )
    costs = results.draw_results["boundary_cost_usd_per_kw"]
    row = results.uncertainty.row(0, named=True)
    assert 0 < row["share_viable"] == (costs >= 1000).mean() < 1
    assert row["p95_boundary_cost_usd_per_kw"] == pytest.approx(np.percentile(costs, 95))
    header = (ldes_sweep.export(results, tmp_path / "csv") / "draws.csv").read_text("utf-8-sig")
    assert header.startswith("draw,gas,'=upkeep,idle")


@pytest.mark.usefixtures("kept_actors")
def test_failed_draws_are_counted(study, tmp_path):
    results = run(
        drawing(study, 2, {"wind": WIND}, solver={"time_limit_s": 1e-9}), tmp_path / "out"
    )
    assert results.draw_results["status"].to_list() == ["time_limit"] * 2
    assert results.uncertainty.select("draws", "draws_left_out", "share_viable").row(0) == (
        0,
        2,
        None,
    )


@pytest.mark.parametrize(
    ("distribution", "truth"),
    [
        ({"triangular": [0.5, 1, 2]}, stats.triang(1 / 3, 0.5, 1.5)),
        ({"normal": [1, 0.2], "within": [0.9, 2]}, stats.truncnorm(-0.5, 5, 1, 0.2)),
        ({"lognormal": [2, 1.5]}, stats.lognorm(np.log(1.5), scale=2)),
    ],
)
def test_draws_follow_their_distribution(study, distribution, truth):
    scenario = load_scenario(
        drawing(study, 500, {"p": scale("wind", "fixed_om_per_mw_yr", **distribution)})
    )
    assert stats.kstest(scenario.uncertainty.values["p"], truth.cdf).statistic < 0.01


@pytest.mark.parametrize(
    ("parameter", "words"),
    [
        ({"key": "ldes.efficiency", "normal": [0.45, 0.01]}, "p.key: its distribution can leave"),
        (scale("gas", "variable_cost_per_mwh", normal=[1, 0.1]), "give `within`"),
        (scale("battery", "efficiency", uniform=[0.9, 1.2]), "for efficiency of battery, '1.02'"),
        (scale("coal", "capacity_mw"), "'coal' matches no unit"),
        (scale("gas", "capacity_mw", uniform=[2, 1]), "in rising order"),
        (scale("gas", "capacity_mw", uniform=[1, 2], within=[3, 4]), "next to nothing"),
        (scale("gas", "capacity_mw", uniform=[1, 2], choice=[1]), "exactly one distribution"),
        ({"key": "ldes.eficiency", "choice": [1]}, "did you mean 'ldes.efficiency'"),
        ({"key": "year", "uniform": [2001, 2002]}, "takes only a choice"),
        ({"key": "year", "choice": [2001]}, "needs dates with years"),
        ({"key": "hourly", "choice": ["none.csv"]}, "none.csv"),
        ({"key": "clean_share.share", "uniform": [0.8, 1]}, "needs a clean_share"),
        ({"key": "retire.wind", "uniform": [0, 1]}, "which alone can retire"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(study, parameter, words):
    assert words in refusal(drawing(study, 4, {"p": parameter}))


def test_values_that_clash_only_together_are_refused(study):
    parameters = {
        "least": {"set": {"name": "battery", "column": "min_soc_mwh"}, "uniform": [0, 1100]},
        "hours": {"set": {"name": "battery", "column": "duration_h"}, "uniform": [1, 4]},
    }
    assert "with the other parameters, for min_soc_mwh" in refusal(drawing(study, 16, parameters))


def test_a_table_gives_the_draws_and_its_bad_rows_are_named(study):
    parameters = {
        "Gas price": {"scale": GAS["scale"]},
        "cells": {"scale": {"name": "battery", "column": "efficiency"}},
    }
    edit_study(study, uncertainty={"table": "draws.csv", "parameters": parameters})
    (table := study.parent / "draws.csv").write_text("draw;gas_price;Cells\n1;1,5;1\n2;0,5;0,9\n")
    assert load_scenario(study).uncertainty.values == {"Gas price": [1.5, 0.5], "cells": [1, 0.9]}
    for text, words in {
        "gas price,cells\n1,1\nhigh,1\n": "row 3, column gas price",
        "gas price,cells\n1,1\n1,1.5\n1,1\n": "row 3, column cells: for efficiency of battery",
        "gas price\n1\n": "column cells: is missing",
    }.items():
        table.write_text(text)
        assert words in refusal(study)


@pytest.mark.usefixtures("kept_actors")
def test_a_users_own_file_of_a_tables_name_is_left_alone(study, tmp_path):
    run(edit_study(study, {"power_gw": [1]}, hours=24, refine=False), out := tmp_path / "out")
    pl.DataFrame({"mine": [1]}).write_parquet(out / "draws.parquet")
    assert run(study, out).draws.is_empty()
    with pytest.raises(InputError, match=r"holds draws\.parquet"):
        run(drawing(study, 2, {"wind": WIND}), out)
    assert pl.read_parquet(out / "draws.parquet").columns == ["mine"]
