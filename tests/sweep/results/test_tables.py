"""The tables as written, checked against the paper's equations unit by unit."""

import numpy as np
import polars as pl
import pytest

from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.execution.solving import solve_and_account
from ldes_sweep.sweep.planning.outcome import OPTIMAL, Outcome
from ldes_sweep.sweep.results import files
from ldes_sweep.sweep.results.parts import Parts
from tests.support.data import seeds
from tests.support.systems import firm, random_problem, renewable, store, system, wide_problem

SLACK = 1e-5


def written(problem, folder, method="fast"):
    parts = Parts(folder)
    parts.save("point", solve_and_account(Solver(Settings(method)), problem, keep_hourly=True))
    part, hourly = parts.read({"point"}).row(0, named=True), pl.concat(parts.read_hourly("point"))
    assert part["status"] == "optimal"

    def series(unit, column, **where):
        rows = hourly.filter(unit=unit, **where).drop_nulls(column).sort("hour")
        return rows[column].to_numpy() if rows.height else np.zeros(problem.system.steps)

    return part, hourly, series


def test_hours_written_and_read_in_batches_are_all_there_in_order(tmp_path):
    steps = files.BATCH_ROWS // 2 - 1
    hourly = [{"unit": f"u{n}", "output_mw": np.arange(steps) + n / 8} for n in range(4)]
    hourly.append({"unit": "system", "reserve_shortage_mw": np.ones(steps)})
    parts = Parts(tmp_path)
    parts.save("point", Outcome(OPTIMAL, None, 0.0, hourly=hourly))
    batches = list(parts.read_hourly("point"))
    assert len(batches) == 3
    table = pl.concat(batches)
    assert table["unit"].to_list() == [row["unit"] for row in hourly for _ in range(steps)]
    assert table["hour"].to_list() == [*range(1, steps + 1)] * 5
    outputs = np.concatenate([row["output_mw"] for row in hourly[:-1]])
    assert np.array_equal(table["output_mw"].drop_nulls(), outputs)


def assert_within(values, least, most):
    assert np.all(values >= least - SLACK)
    assert np.all(values <= most + SLACK)


def generator_cost(problem, unit, size, series):
    """Its yearly cost, once its own limits are checked."""
    case, policy, mw = problem.system, problem.policy, size["capacity_mw"]
    output = series(unit.name, "charge_mw" if unit.kind == "export" else "output_mw")
    reserve, available = series(unit.name, "reserve_mw"), mw * case.values(unit.availability)
    assert_within(size["built_mw"], 0, policy.build_limit_mw(unit))
    assert_within(size["retired_mw"], *policy.retire_limits_mw(unit))
    assert_within(
        output, np.minimum(mw * case.values(unit.min_output), available), available - reserve
    )
    assert_within(reserve, 0, unit.reserve_factor * available)
    down, up = (ramp * case.step_h if ramp < 1 else 1 for ramp in (unit.ramp_down, unit.ramp_up))
    assert_within(np.diff(output), -down * mw, up * mw)
    assert_within(output.sum(), 0, unit.max_energy_mwh_yr / case.timeline.hour_weight)
    price = case.values(unit.variable_cost_per_mwh) * (-1 if unit.kind == "export" else 1)
    running = (price + case.co2_price_per_t * unit.co2_t_per_mwh) @ output
    running += case.values(unit.reserve_cost_per_mwh) @ reserve
    standing = unit.fixed_om_per_mw_yr * mw + unit.invest_cost_per_mw_yr * size["built_mw"]
    return standing + case.timeline.hour_weight * running


def store_cost(case, unit, size, series):
    columns = ("charge_mw", "output_mw", "reserve_mw", "soc_mwh", "spill_mw")
    charge, output, reserve, soc, spill = (series(unit.name, c, zone=unit.zone) for c in columns)
    mw, inflow = size["capacity_mw"], case.values(unit.inflow or 0)
    if mw > 0:
        kept = (1 - unit.self_discharge_per_h) ** case.step_h * np.roll(soc, 1)
        gained = case.step_h * (unit.efficiency * charge - output + inflow - spill)
        assert_within(soc - kept - gained, 0, 0)
    assert_within(soc, unit.min_soc_mwh + reserve, size["energy_mwh"])
    assert_within(spill, 0, inflow)
    assert_within(charge, 0, size["charge_power_mw"])
    assert_within(output, 0, mw - reserve)
    assert_within(reserve, 0, mw)
    new_mw = mw - size["initial_mw"]
    new_mwh = size["energy_mwh"] - unit.duration_h * size["initial_mw"]
    most_h = unit.max_duration_h or unit.duration_h
    assert_within(new_mwh, unit.duration_h * new_mw, most_h * new_mw if most_h < np.inf else most_h)
    if unit.charge_power_cost_per_mw_yr is None:
        assert size["charge_power_mw"] == pytest.approx(unit.charge_ratio * mw)
    charger_mw = size["charge_power_mw"] - unit.charge_ratio * size["initial_mw"]
    standing = unit.fixed_om_per_mw_yr * mw + (unit.charge_power_cost_per_mw_yr or 0) * charger_mw
    standing += unit.power_cost_per_mw_yr * new_mw + unit.energy_cost_per_mwh_yr * new_mwh
    running = case.values(unit.variable_cost_per_mwh) @ output
    running += case.values(unit.charge_variable_cost_per_mwh) @ charge
    return standing + case.timeline.hour_weight * running


@pytest.mark.parametrize("method", ["fast", "reference"])
@pytest.mark.parametrize("make", [random_problem, wide_problem])
@pytest.mark.parametrize("seed", seeds(700, 40))
def test_dispatch_is_feasible_and_reproduces_the_cost(seed, make, method, tmp_path):
    problem = make(seed)
    case, policy, ldes = problem.system, problem.policy, problem.ldes
    part, hourly, series = written(problem, tmp_path, method)
    sizes = {(row["unit"], row["zone"]): row for row in part["capacity"]}
    cost = sum(generator_cost(problem, u, sizes[u.name, u.zone], series) for u in case.generators)
    sites = ldes.sites(case) if ldes else ()
    cost += sum(store_cost(case, u, sizes[u.name, u.zone], series) for u in (*case.stores, *sites))
    placed_mw = sum(sizes["ldes", site.zone]["capacity_mw"] for site in sites)
    assert placed_mw == pytest.approx(ldes.power_mw if ldes else 0, abs=SLACK)

    imports = {zone.name: 0 for zone in case.zones}
    for line, row in zip(case.lines, part["lines"], strict=True):
        there, back = series(line.name, "flow_mw"), series(line.name, "reverse_flow_mw")
        assert_within(row["built_mw"], 0, policy.build_limit_mw(line))
        assert_within(there, 0, case.values(line.profile) * row["capacity_mw"])
        assert_within(back, 0, case.values(line.profile) * row["reverse_capacity_mw"])
        imports[line.to_zone] += (1 - line.loss) * there - back
        imports[line.from_zone] += (1 - line.loss) * back - there
        cost += line.invest_cost_per_mw_yr * row["built_mw"]
        back_cost = line.reverse_cost_per_mwh or line.cost_per_mwh
        cost += case.timeline.hour_weight * case.values(line.cost_per_mwh) @ there
        cost += case.timeline.hour_weight * case.values(back_cost) @ back

    def summed(rows):
        return rows.group_by("hour").agg(pl.selectors.float().sum()).sort("hour")

    for zone, imported in (imports or {None: 0}).items():
        own = summed(hourly.filter(zone=zone) if zone else hourly)
        net = own["output_mw"] - own["charge_mw"] + own["unserved_mw"] - own["surplus_mw"]
        assert_within((net - own["demand_mw"]).to_numpy() + imported, 0, 0)
    total = summed(hourly)
    assert total["demand_mw"].to_numpy() == pytest.approx(case.demand_mw)
    held = (total["reserve_mw"] + total["reserve_shortage_mw"]).to_numpy()
    assert_within(held, case.reserve_fraction * case.demand_mw, np.inf)
    penalty = case.imbalance_cost_per_mwh * (total["unserved_mw"] + total["surplus_mw"]).sum()
    penalty += case.reserve_shortage_cost_per_mwh * total["reserve_shortage_mw"].sum()
    penalty *= case.timeline.hour_weight
    emitted = sum(u.co2_t_per_mwh * series(u.name, "output_mw").sum() for u in case.generators)
    assert part["emissions_t_yr"] == pytest.approx(case.timeline.hour_weight * emitted, abs=1e-3)
    if policy.co2_cap_t_yr is not None:
        penalty += case.co2_excess_cost_per_t * max(part["emissions_t_yr"] - policy.co2_cap_t_yr, 0)

    expected = pytest.approx(part["system_cost_usd_yr"], rel=1e-6, abs=0.1)
    assert cost + penalty == expected
    assert sum(row["cost_usd_yr"] for row in part["costs"]) == expected
    assert part["penalty_usd_yr"] == pytest.approx(penalty, abs=0.1)
    energy_mwh = sum(row["energy_mwh_yr"] for row in part["generation"])
    assert energy_mwh == pytest.approx(case.timeline.hour_weight * total["output_mw"].sum())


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
