"""Seeded studies with zones, variants, draws, a replay, targets and valued units, all at once."""

import numpy as np
import polars as pl
import pytest

from ldes_sweep import solve_point
from tests.support.data import seeds
from tests.support.studies import alone, edit_study, replace_in, run

pytestmark = pytest.mark.usefixtures("kept_actors")

ALL = ["renewable", "storage", "lines"]


def scaled(column, law, **picked):
    return {"scale": picked | {"column": column}, "uniform": law}


PARAMETERS = {
    "demand": scaled("demand_mw", [0.8, 2.2]),
    "gas": scaled("variable_cost_per_mwh", [0.5, 3], technology="gas"),
    "wind": scaled("invest_cost_per_mw_yr", [0.3, 2], name="new-wind"),
    "wind-limit": scaled("capacity_mw", [0, 1], name="new-wind"),
    "cells": scaled("energy_cost_per_mwh_yr", [0.1, 2], technology="battery"),
    "rate": {"key": "finance.discount_rate", "uniform": [0, 0.1]},
    "reserve": {"key": "reserve_fraction", "choice": [0, 0.6]},
}


def random_study(path, seed):
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def variant():
        clean = {"technologies": ["wind", "solar"], "share": pick(0.5, 0.95)}
        return (
            pick({}, {"value": {"unit": pick("new-wind", "new-battery-city", "hills-city")}})
            | pick({}, {"co2_cap_t_yr": pick(0, 2e6)}, {"clean_share": clean})
            | pick({}, {"retire": {"gas": pick(0.5, 1)}})
            | pick(
                {}, {"scale": [{"name": "new-wind", "column": "invest_cost_per_mw_yr", "by": 2}]}
            )
        )

    # With the smaller gas plant, most baselines pay a penalty.
    replace_in(path.parent / "case/generators.csv", ",2200,", f",{pick(2200, 300)},")
    hours = pl.read_csv(path.parent / "case/hourly.csv")
    hours.write_csv(path.parent / "case/same.csv")
    hours.with_columns(pl.col("wind") / 3).write_csv(path.parent / "case/calm.csv")
    parameters = {name: PARAMETERS[name] for name in random.permutation([*PARAMETERS])[:3].tolist()}
    edit_study(
        path,
        {"power_gw": [0, 0.4]},
        hours=24,
        build=pick(ALL, ["lines"]),
        co2_cap_t_yr=None,
        baseline=pick("same", "same", {}, {"build": ALL}),
        targets_usd_per_kw=[pick(10, 300), 5000],
        refine=False,
        dispatch=[],
        variants={name: variant() for name in "ab"},
        uncertainty={"draws": 2, "seed": seed, "parameters": parameters},
        replay={"hourly": ["same.csv", "calm.csv"], "power_gw": [0.4]},
    )
    return parameters


def saving_without_penalties_usd_yr(point):
    """The point still pays its own, and gets nothing for those of the baseline."""
    is_baseline = pl.col("power_gw").is_null()
    before, after = (
        point.misses.filter(own)["penalty_usd_yr"].sum() for own in (is_baseline, ~is_baseline)
    )
    saving_usd_yr = point.result["baseline_cost_usd_yr"] - point.result["system_cost_usd_yr"]
    return saving_usd_yr - max(before - after, 0)


@pytest.mark.parametrize("seed", seeds(0, 16))
def test_each_point_is_as_if_solved_alone_and_none_pays_by_a_penalty(zonal, tmp_path, seed):
    parameters = random_study(zonal, seed)
    results = run(zonal, tmp_path / "out", method=["benders", "interior"][seed % 2])
    assert results.failed == 0
    draws = {None: None} | {row["draw"]: row for row in results.draws.to_dicts()}
    points = pl.concat([results.results, results.draw_results], how="diagonal")
    targets = pl.concat([results.targets, results.draw_targets], how="diagonal")
    assert points.height == 2 * 2 * 3
    for row in points.to_dicts():
        scenario = alone(
            zonal, parameters if row["draw"] else {}, draws[row["draw"]], row["variant"]
        )
        truth = solve_point(scenario, row["power_gw"], method="reference")
        for column in ("system_cost_usd_yr", "baseline_cost_usd_yr"):
            assert row[column] == pytest.approx(truth.result[column], rel=2e-6)
        assert row["verdict"] == truth.result["verdict"]
        own = targets.filter(pl.col("draw").eq_missing(row["draw"]), variant=row["variant"])
        paying = own.filter(
            pl.col("best_power_gw") > 0, verdict="pays", best_power_gw=row["power_gw"]
        )
        for price in paying["target_usd_per_kw"]:
            outlay_usd_yr = (
                price * 1e6 * row["power_gw"] / scenario.variants[0].finance.annuity_factor
            )
            assert saving_without_penalties_usd_yr(truth) > outlay_usd_yr
    for row in results.results.filter(power_gw=0.4).to_dicts():
        replayed = results.replay.filter(variant=row["variant"], power_gw=0.4)
        costs = dict(replayed.select("replay_hourly", "system_cost_usd_yr").rows())
        assert costs["same.csv"] == pytest.approx(row["system_cost_usd_yr"], rel=1e-5)
        assert costs["calm.csv"] >= costs["same.csv"] * (1 - 1e-5)
