"""Each point is solved with its baseline, whose known cost is checked too where there is one."""

import pytest
import yaml

from ldes_sweep import build_scenario, solve_point
from tests.support.data import (
    CASES,
    answer_rows,
    as_its_costs_were_found,
    expected_rows,
    needs_data,
)

SHORT = [row for row in expected_rows() if row["hours"] < 1000]
WINDOWS = [r for r in answer_rows() if 0 < int(r["hours"] or 0) < 1000 or "small" in r["scenario"]]
both_methods = pytest.mark.parametrize("method", ["benders", "interior"])


def points(rows):
    return [row for row in rows if row["ldes_power_gw"] not in (None, "")]


def assert_known_costs(result, row, rows, case_key):
    assert result["system_cost_usd_yr"] == pytest.approx(float(row["cost_usd_yr"]), rel=3e-6)
    alike = [r for r in rows if (r[case_key], r["hours"]) == (row[case_key], row["hours"])]
    for known_usd_yr in (float(r["cost_usd_yr"]) for r in alike if r not in points(alike)):
        assert result["baseline_cost_usd_yr"] == pytest.approx(known_usd_yr, rel=3e-6)
    assert result["message"] is None


@needs_data
@both_methods
@pytest.mark.parametrize("row", points(SHORT), ids=lambda row: "-".join(map(str, row.values())))
def test_short_windows(row, method):
    ldes = {axis: row[f"ldes_{axis}"] for axis in ("power_gw", "duration_h", "efficiency")}
    content = {"case": row["case"], "hours": row["hours"], "retire": ["gas-cc", "gas-ct"]}
    point = solve_point(
        build_scenario(content | {"ldes": ldes}, CASES), ldes["power_gw"], method=method
    )
    assert_known_costs(point.result, row, SHORT, "case")


@needs_data
@both_methods
@pytest.mark.parametrize("row", points(WINDOWS), ids=lambda row: "-".join(list(row.values())[:3]))
def test_windows_of_cases_with_zones(row, method, tmp_path):
    path = CASES / row["scenario"]
    if "small" in row["scenario"]:
        path = as_its_costs_were_found(path, tmp_path)
    content = yaml.safe_load(path.read_text()) | {"hours": row["hours"] or None}
    point = solve_point(
        build_scenario(content, path.parent), float(row["ldes_power_gw"]), method=method
    )
    assert_known_costs(point.result, row, WINDOWS, "scenario")


@needs_data
def test_the_published_cost_of_a_system_with_a_reactor():
    result = solve_point(CASES / "us-nuclear/scenario.yaml", 0).result
    assert result["baseline_cost_usd_yr"] == pytest.approx(592_370_442, rel=3e-6)
    assert (result["solved_by"], result["message"]) == ("interior", None)


@needs_data
@both_methods
def test_a_badly_scaled_system_whose_store_has_free_energy(method):
    path = CASES / "free-energy-store/study.yaml"
    scenario = build_scenario(yaml.safe_load(path.read_text()) | {"hours": 240}, path.parent)
    found, truth = (
        solve_point(scenario, 1, variant="y2006", method=own).result
        for own in (method, "reference")
    )
    for column in ("baseline_cost_usd_yr", "system_cost_usd_yr"):
        assert found[column] == pytest.approx(truth[column], rel=3e-6)
    assert (found["solved_by"], found["message"]) == (method, None)
