import pytest
import yaml

from ldes_sweep import build_scenario, solve_point
from tests.support.data import CASES, answer_rows, expected_rows, needs_data

SHORT = [row for row in expected_rows() if row["hours"] < 1000]


@needs_data
@pytest.mark.parametrize("row", SHORT, ids=lambda row: "-".join(map(str, row.values())))
def test_short_windows(row):
    ldes = {
        "power_gw": row["ldes_power_gw"] or 0,
        "duration_h": row["ldes_duration_h"] or 100,
        "efficiency": row["ldes_efficiency"] or 0.425,
    }
    content = {"case": row["case"], "hours": row["hours"], "retire": ["gas-cc", "gas-ct"]}
    result = solve_point(build_scenario(content | {"ldes": ldes}, CASES), ldes["power_gw"]).result
    column = "baseline_cost_usd_yr" if row["ldes_power_gw"] is None else "system_cost_usd_yr"
    assert result[column] == pytest.approx(row["cost_usd_yr"], rel=3e-6)


WINDOWS = [r for r in answer_rows() if 0 < int(r["hours"] or 0) < 1000 or "small" in r["scenario"]]


@needs_data
@pytest.mark.parametrize("row", WINDOWS, ids=lambda row: "-".join(list(row.values())[:3]))
def test_windows_of_cases_with_zones(row):
    path = CASES / row["scenario"]
    content = yaml.safe_load(path.read_text()) | {"hours": row["hours"] or None}
    point = solve_point(build_scenario(content, path.parent), float(row["ldes_power_gw"] or 0))
    column = "system_cost_usd_yr" if row["ldes_power_gw"] else "baseline_cost_usd_yr"
    assert point.result[column] == pytest.approx(float(row["cost_usd_yr"]), rel=3e-6)
    assert point.result["message"] is None
