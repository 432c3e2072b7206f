import numpy as np
import pandas as pd
import polars as pl
import pytest
import yaml

from ldes_sweep import InputError, build_case, build_scenario, load_scenario, solve_point
from tests.support.studies import names_of

READERS = {
    "polars": lambda path: pl.read_csv(path, infer_schema_length=None),
    "pandas": pd.read_csv,
    "pandas by name": lambda path: pd.read_csv(path, index_col=0),
}


def parts(study, read):
    case = study.parent / "case"
    frames = {path.stem: read(path) for path in case.glob("*.csv")}
    return frames | yaml.safe_load((case / "case.yaml").read_text())


@pytest.mark.parametrize("reader", READERS)
def test_frames_files_and_the_saved_case_are_one_system(zonal, reader, tmp_path):
    content, case = yaml.safe_load(zonal.read_text()), build_case(**parts(zonal, READERS[reader]))
    clean = names_of(load_scenario(zonal))
    for source in (case, case.save(tmp_path / "saved")):
        assert names_of(build_scenario(content | {"case": source})) == clean
    with pytest.raises(InputError, match="already holds"):
        case.save(tmp_path / "saved")


def test_frames_get_the_same_checks(study):
    given = parts(study, pd.read_csv)
    given["generators"].loc[1, "capacity_mw"] = -5
    given["hourly"].index = pd.date_range("2030", periods=336, freq="30min")
    with pytest.raises(InputError, match="frame generators, row 1, column capacity_mw") as caught:
        build_case(**given | {"reserve_fraction": 15})
    assert "set step_h: 0.5" in str(caught.value)
    assert "key reserve_fraction" in str(caught.value)


def test_a_dictionary_is_a_scenario_and_reprs_are_short(study):
    content = yaml.safe_load(study.read_text()) | {
        "case": str(study.parent / "case"),
        "name": "<b>",
    }
    point, scenario = solve_point(content, 1), build_scenario(content)
    assert point.result == solve_point(study, 1).result | {
        "solve_seconds": point.result["solve_seconds"]
    }
    assert repr(point).startswith("<Point: variant reference, ldes_duration_h 100")
    assert repr(scenario).endswith("hours 96, units 8, zones 1, variants 1, points 11, warnings 0>")
    assert "&lt;b&gt;" in scenario._repr_html_()
    assert "boundary_cost_usd_per_kw" in point._repr_html_()


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_no_rule_for_spreadsheets_touches_a_frame(frame):
    """In a file, the first zone would be a row of units, and the second a comment."""
    zones = {"name": ["MW", "# 2"], "demand": ["a", "b"]}
    units = {"name": ["x", "y"], "technology": "gas", "kind": "firm", "status": "existing"}
    units |= {"zone": zones["name"], "capacity_mw": [1.125, 2.25]}
    hourly = frame({"a": np.array([0.1, 1.125], np.float32), "b": [1, 2]})
    settings = dict.fromkeys(["imbalance_cost_per_mwh", "reserve_shortage_cost_per_mwh"], 900)
    case = build_case(
        generators=frame(units), zones=frame(zones), hourly=hourly, reserve_fraction=0, **settings
    )
    ldes = {"power_gw": 0, "duration_h": 1, "efficiency": 1}
    system = build_scenario({"case": case, "ldes": ldes}).variants[0].system
    assert {zone: list(mw) for zone, mw in system.demands_mw.items()} == {
        "MW": [0.1, 1.125],
        "# 2": [1, 2],
    }
    assert [unit.capacity_mw for unit in system.generators] == [1.125, 2.25]


def test_a_case_keeps_what_its_frames_held(study):
    given = parts(study, pd.read_csv)
    given["hourly"] = given["hourly"].astype(float)
    content = yaml.safe_load(study.read_text()) | {"case": build_case(**given)}
    given["hourly"].iloc[:, 1] = 1.0
    assert names_of(build_scenario(content)) == names_of(load_scenario(study))


@pytest.mark.parametrize(
    ("value", "words"),
    [(np.nan, "is blank"), (np.inf, "'inf' is not allowed"), (True, "'true' is not")],
)
def test_a_wrong_cell_of_a_frame_is_named(study, value, words):
    given = parts(study, pd.read_csv)
    given["hourly"]["demand_mw"] = [900.0] * 5 + [value] + [900.0] * 330
    with pytest.raises(InputError, match=f"frame hourly, row 5, column demand_mw: {words}"):
        build_case(**given)
