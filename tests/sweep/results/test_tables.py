"""The tables as written, checked against the paper's equations unit by unit."""

import numpy as np
import polars as pl
import pytest

from ldes_sweep.model.methods import Solver
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.system import Policy, Problem
from ldes_sweep.sweep.execution.solving import solve_and_account
from ldes_sweep.sweep.results.parts import Parts
from tests.support.systems import firm, random_problem, renewable, store, system

SLACK = 1e-5


def written(problem, folder, method="fast"):
    parts = Parts(folder)
    parts.save("point", solve_and_account(Solver(Settings(method)), problem, keep_hourly=True))
    part, hourly = parts.read("point").row(0, named=True), parts.read_hourly("point")
    assert part["status"] == "optimal"

    def series(unit, column):
        rows = hourly.filter(pl.col("unit") == unit).sort("hour")
        return rows[column].to_numpy() if rows.height else np.zeros(problem.system.steps)

    return part, hourly, series


def assert_within(values, least, most):
    assert np.all(values >= least - SLACK)
    assert np.all(values <= most + SLACK)


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize("seed", range(700, 740))
def test_dispatch_is_feasible_and_reproduces_the_cost(seed, method, tmp_path):
    problem = random_problem(seed)
    case, policy, ldes = problem.system, problem.policy, problem.ldes
    part, hourly, series = written(problem, tmp_path, method)
    sizes = {row["unit"]: row for row in part["capacity"]}
    yearly = hourly_cost = 0.0

    for unit in case.generators:
        size = sizes[unit.name]
        mw, output, reserve = (
            size["capacity_mw"],
            series(unit.name, "output_mw"),
            series(unit.name, "reserve_mw"),
        )
        available = mw * case.values(unit.availability)
        assert_within(size["built_mw"], 0, policy.build_limit_mw(unit))
        assert_within(size["retired_mw"], *policy.retire_limits_mw(unit))
        assert_within(output, 0, available - reserve)
        assert_within(reserve, 0, unit.reserve_factor * available)
        assert_within(np.diff(output), -unit.ramp_down * mw, unit.ramp_up * mw)
        yearly += unit.fixed_om_per_mw_yr * mw + unit.invest_cost_per_mw_yr * size["built_mw"]
        hourly_cost += case.values(unit.variable_cost_per_mwh) @ output
        hourly_cost += case.values(unit.reserve_cost_per_mwh) @ reserve

    added = [store("ldes", **vars(ldes))] if ldes else []
    for unit in (*case.stores, *added):
        size = sizes[unit.name]
        columns = ("charge_mw", "output_mw", "reserve_mw", "soc_mwh")
        mw, (charge, output, reserve, soc) = (
            size["capacity_mw"],
            (series(unit.name, c) for c in columns),
        )
        assert_within(soc - np.roll(soc, 1) - unit.efficiency * charge + output, 0, 0)
        assert_within(soc, unit.min_soc_mwh + reserve, unit.duration_h * mw)
        assert_within(charge, 0, mw)
        assert_within(output, 0, mw - reserve)
        assert_within(reserve, 0, mw)
        price = unit.power_cost_per_mw_yr + unit.duration_h * unit.energy_cost_per_mwh_yr
        yearly += unit.fixed_om_per_mw_yr * mw + price * size["built_mw"]

    total = hourly.group_by("hour").agg(pl.selectors.float().sum()).sort("hour")
    net = total["output_mw"] - total["charge_mw"] + total["unserved_mw"] - total["surplus_mw"]
    assert_within(net.to_numpy(), case.demand_mw, case.demand_mw)
    held = (total["reserve_mw"] + total["reserve_shortage_mw"]).to_numpy()
    assert_within(held, case.reserve_fraction * case.demand_mw, np.inf)
    hourly_cost += case.imbalance_cost_per_mwh * (total["unserved_mw"] + total["surplus_mw"]).sum()
    hourly_cost += case.reserve_shortage_cost_per_mwh * total["reserve_shortage_mw"].sum()

    cost = pytest.approx(part["system_cost_usd_yr"], rel=1e-6, abs=0.1)
    assert yearly + case.hour_weight * hourly_cost == cost
    assert sum(row["cost_usd_yr"] for row in part["costs"]) == cost
    energy_mwh = sum(row["energy_mwh_yr"] for row in part["generation"])
    assert energy_mwh == pytest.approx(case.hour_weight * total["output_mw"].sum())


def test_ties_are_settled_by_the_stated_rules(tmp_path):
    units = [renewable("sun", 30), renewable("wind", 10, profile="sun")]
    stores = [store("small", 5, 8, 0.8), store("large", 15, 9, 0.8)]
    case = system([20] * 48, units, stores, reserve_fraction=0.2, sun=[1] * 48)
    part, _, series = written(Problem(case), tmp_path)
    curtailed = {row["technology"]: row["curtailment_mwh_yr"] / 8760 for row in part["generation"]}
    assert curtailed == pytest.approx({"sun": 15, "wind": 5, "small": 0, "large": 0})
    assert series("large", "soc_mwh") == pytest.approx([135] * 48)
    assert series("large", "charge_mw") == pytest.approx([0] * 48)
    assert series("small", "reserve_mw") == pytest.approx([1] * 48)


def test_burning_subsidised_energy_in_a_store_is_reported(tmp_path):
    case = system([0, 0], [firm("subsidised", 99, -10)], [store("battery", 10, 1, 0.6)])
    part, _, _ = written(Problem(case, Policy()), tmp_path)
    assert part["generation"][1]["simultaneous_mwh_yr"] == pytest.approx(6 * 8760)
