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
