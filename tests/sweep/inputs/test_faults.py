"""Files that were once misread or refused, and other forms of the same faults."""

import resource
import shutil
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import polars as pl
import pytest

from ldes_sweep import InputError, build_case, load_scenario, solve_point
from tests.support.data import FAULTS
from tests.support.studies import command, edit_study, refusal, replace_in

GAS = {"name": ["gas"], "technology": "gas", "kind": "firm", "status": "existing"}
GAS = pd.DataFrame(GAS | {"capacity_mw": 200, "variable_cost_per_mwh": 50})
SETTINGS = {
    "imbalance_cost_per_mwh": 9e3,
    "reserve_shortage_cost_per_mwh": 0,
    "reserve_fraction": 0,
}


def fault(name):
    return load_scenario(FAULTS / name / "scenario.yaml")


def warnings_of(study):
    return " ".join(load_scenario(study).warnings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("excel-merged-cells", "cells F2:F3, G2:G3: are merged"),
        ("excel-hour-24", None),
        ("excel-library-warnings", None),
        ("daily-steps-with-offsets", "taken as a change of the clocks"),
    ],
)
def test_100_mw_of_gas_all_year(name, warning):
    scenario = fault(name)
    assert [warning in said for said in scenario.warnings] == [True] * bool(warning)
    result = solve_point(scenario, 0).result
    assert result["baseline_cost_usd_yr"] == pytest.approx(100 * 50 * 8760)


@pytest.mark.parametrize(
    ("name", "hours", "units"),
    [
        ("xlsx-empty-formula", 48, 9),
        ("xlsx-hidden-sheet", 48, 9),
        ("xlsx-far-cell", 48, 8),
        ("xlsx-far-column", 8760, 8),
    ],
)
def test_what_a_sheet_does_not_show_is_not_read(name, hours, units):
    scenario = fault(name)
    system = scenario.variants[0].system
    assert (system.hours, len(system.units), scenario.warnings) == (hours, units, ())


def test_a_number_merged_across_columns_is_refused(tmp_path):
    folder = shutil.copytree(FAULTS / "excel-merged-cells", tmp_path / "study")
    book = openpyxl.load_workbook(path := folder / "case/generators.xlsx")
    for area in ("F2:F3", "G2:G3"):
        book.active.unmerge_cells(area)
    book.active.merge_cells("F2:G2")
    book.save(path)
    assert "cells F2:G2: are merged over several columns" in refusal(folder / "scenario.yaml")


def test_midnight_as_excels_first_day(tmp_path):
    folder = shutil.copytree(FAULTS / "excel-hour-24", tmp_path / "study")
    book = openpyxl.Workbook()
    book.active.append(["date", "hour ending", "demand_mw"])
    for n in range(48):
        ending = time(n % 24 + 1) if n % 24 < 23 else datetime(1900, 1, 1)
        book.active.append([datetime(2031, 1, 6 + n // 24), ending, 100])
    book.save(folder / "case/hourly.xlsx")
    assert warnings_of(folder / "scenario.yaml") == ""


@pytest.mark.parametrize(
    "hourly",
    [
        pd.DataFrame({"demand_mw": 100}, pd.interval_range(pd.Timestamp("2031"), None, 16, "3h")),
        pd.DataFrame({"demand_mw": 100}, pd.timedelta_range(0, periods=16, freq="3h")),
        pd.DataFrame({"demand_mw": 100}, pd.interval_range(pd.Timedelta(0), None, 16, "3h")),
        pd.DataFrame({"demand_mw": 100}, pd.interval_range(0, None, 16, 3)),
        pd.Series(100, pd.date_range("2031", periods=16, freq="3h"), name="demand_mw"),
        pl.DataFrame({"since": [timedelta(hours=3 * n) for n in range(16)], "demand_mw": 100}),
    ],
)
def test_the_step_of_any_index_is_read(hourly):
    with pytest.raises(InputError, match=r"set step_h: 3|3 follows 0"):
        build_case(generators=GAS, hourly=hourly, **SETTINGS)
    assert build_case(generators=GAS, hourly=hourly, step_h=3, **SETTINGS).warnings == ()


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Jerusalem", "Australia/Sydney"])
@pytest.mark.parametrize("start", ["2031-01-01", "2031-01-01 12:00"])
def test_daily_rows_across_changes_of_the_clocks(zone, start):
    hourly = pd.DataFrame({"demand_mw": 100}, pd.date_range(start, periods=365, freq="D", tz=zone))
    warnings = build_case(generators=GAS, hourly=hourly, step_h=24, **SETTINGS).warnings
    assert ["change of the clocks" in warning for warning in warnings] == [True, True]


def test_half_years_are_no_years(tmp_path):
    study = shutil.copytree(FAULTS / "half-years-as-years", tmp_path / "study") / "scenario.yaml"
    assert "no whole calendar year, but only 2011 (4416 hours), 2012" in refusal(study)
    assert "scales 2011 (4416 hours) up" in warnings_of(edit_study(study, years=[2011]))


@pytest.mark.parametrize(
    "row", ["Total,,1", "* estimated,,", "Source: filings,,", "(1) see text,,"]
)
def test_a_note_under_the_zones_is_no_zone(zonal, row):
    zones = zonal.parent / "case/zones.csv"
    zones.write_text(f"{zones.read_text()}\n{row}\n")
    for scenario in (load_scenario(zonal), fault("zones-footnote")):
        assert len(scenario.variants[0].system.zones) == 3
        assert "reads as a note or total, so it is left out" in scenario.warnings[0]


def test_a_dear_battery_is_not_taken_for_a_capital_cost(study):
    replace_in(study.parent / "case/storage.csv", "10700", "64398")
    assert warnings_of(study) == ""


def test_too_many_points_are_refused_at_the_variant_that_passes_the_limit():
    assert "gives 1,800,002 points or more" in refusal(FAULTS / "limit-points/scenario.yaml")


def test_too_many_cells_are_refused_before_they_are_kept(zonal):
    names = [f"d{n}" for n in range(100)]
    (zonal.parent / "case/zones.csv").write_text(
        "name,demand\n" + "".join(f"{n},{n}\n" for n in names)
    )
    rows = (",".join(["1234.56"] * len(names)) + "\n") * 310_000
    (zonal.parent / "case/hourly.csv").write_text(",".join(names) + "\n" + rows)
    refused = command(
        "check",
        zonal,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9,) * 2),
    )
    assert "more than the limit of 30,000,000 cells" in refused.stderr


@pytest.mark.parametrize(
    ("variant", "words"),
    [
        ({"scale": [{"technology": "gas", "column": "min_output", "by": 2}]}, "is blank or 0"),
        ({"set": [{"technology": "gas", "column": "min_output", "to": 0}]}, "that value already"),
        (
            {
                "build": ["storage"],
                "scale": [{"name": "new-wind", "column": "capacity_mw", "by": 2}],
            },
            "built or kept, and none of it is",
        ),
        ({"scale": [{"name": "new-wind", "column": "capacity_mw", "by": [1, 2]}]}, None),
        (
            {
                "set": [{"technology": "gas", "column": "min_output", "to": 0.1}],
                "scale": [{"technology": "gas", "column": "min_output", "by": 2}],
            },
            None,
        ),
    ],
)
def test_an_edit_that_changes_nothing(study, variant, words):
    warnings = load_scenario(edit_study(study, variants={"v": variant})).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_a_blank_profile_is_scaled_as_one(study):
    scale = [{"technology": "gas", "column": "profile", "by": 0.9}]
    system = load_scenario(edit_study(study, variants={"v": {"scale": scale}})).variants[0].system
    assert set(system.values(system.generators[0].availability)) == {0.9}


def test_a_variants_baseline_keeps_the_keys_that_it_does_not_give(study):
    variants = {"v": {"baseline": {"retire": {"gas": 0.1}}}}
    edit_study(study, baseline={"build": ["storage"]}, variants=variants)
    policy = load_scenario(study).variants[0].baseline_policy
    assert (policy.build, policy.retire) == ({"storage"}, {"gas": (0.1, 0.1)})


def test_a_baseline_that_cannot_serve_its_demand(study):
    said = warnings_of(edit_study(study, baseline={"retire": ["gas"]}))
    assert "key baseline: cannot serve its demand: at least" in said
    assert "add `baseline: {build: [renewable, storage]}`" in said
    built = {"retire": ["gas"], "build": ["renewable", "storage"]}
    assert warnings_of(edit_study(study, baseline=built)) == ""
