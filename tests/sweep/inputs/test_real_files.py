"""Times and series as data portals give them."""

import random
import shutil
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import polars as pl
import pytest

from ldes_sweep import load_scenario, solve_point
from tests.support.data import CASES, DATA, needs_data
from tests.support.studies import edit_study, names_of, refusal, replace_in

LAYOUTS = {
    "time": "{0:%Y-%m-%d %H:%M}",
    "": "{0:%Y-%m-%dT%H:%M:%S}+00:00",
    "MTU (CET)": "{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}",
    "when": "{0:%m/%d/%Y %I:%M %p} PST",
    "x": "{0:%Y%m%d:%H%M}",
    "utc_timestamp": "{0:%Y%m%d%H%M}",
    "Datum,Uhrzeit": "{0:%d.%m.%Y},{0:%H:%M}",
    "Year,Month,Day,Hour,Minute": "{0.year},{0.month},{0.day},{0.hour},{0.minute}",
    "OPR_DT,Period": "{0:%Y-%m-%d},{2}",
    "date": "{0:%Y-%m-%d}",
    "hour": "{0:%H:%M}",
    "Start": "{3:.6f}",
}


def times(count, step_h=1, start="2030-01-30"):
    return [datetime.fromisoformat(start) + timedelta(hours=n * step_h) for n in range(count)]


def write_times(study, header, moments, step_h=1):
    step = timedelta(hours=step_h)
    periods = [(t.hour * 60 + t.minute) / 60 / step_h + 1 for t in moments]
    rows = [
        LAYOUTS[header].format(
            t, t + step, int(n), (t - datetime(1899, 12, 30)) / timedelta(days=1)
        )
        + ",900,0.5,1"
        for t, n in zip(moments, periods, strict=True)
    ]
    (study.parent / "case/hourly.csv").write_text(
        "\n".join([f"{header},demand_mw,solar,wind", *rows])
    )
    return edit_study(study, hours=None)


def warnings(study):
    return " ".join(load_scenario(study).warnings)


@pytest.mark.parametrize("header", LAYOUTS)
def test_times_are_known_by_their_content(study, header):
    assert warnings(write_times(study, header, times(120))) == ""
    assert "set step_h: 0.25 in case.yaml" in refusal(
        write_times(study, header, times(480, 0.25), 0.25)
    )
    replace_in(study.parent / "case/case.yaml", "name:", "step_h: 0.25\nname:")
    assert load_scenario(study).variants[0].system.hours == 120


@pytest.mark.parametrize("header", [h for h in LAYOUTS if h not in ("date", "hour", "Start")])
def test_stacked_unsorted_and_missing_rows(study, header):
    moments = times(96)
    assert "each time occurs 3 times" in refusal(write_times(study, header, moments * 3))
    assert "gap of 2 missing" in refusal(write_times(study, header, moments[:50] + moments[52:]))
    random.Random(0).shuffle(moments)
    assert "not in time order" in refusal(write_times(study, header, moments))


def test_a_year_of_local_clock_time_is_read_with_a_warning(study):
    summer = datetime(2030, 3, 31, 2), datetime(2030, 10, 27, 2)
    moments = [
        t + timedelta(hours=summer[0] <= t < summer[1]) for t in times(8760, 1, "2030-01-01")
    ]
    assert warnings(write_times(study, "time", moments)).count("a change of the clocks") == 2


def test_a_year_of_quarter_hours_without_times(study):
    (study.parent / "case/hourly.csv").write_text("demand_mw,solar,wind\n" + "900,0,1\n" * 35_040)
    assert "set step_h: 0.25 in case.yaml if that is one year" in refusal(study)


@pytest.mark.parametrize(
    ("column", "change", "words"),
    [
        (
            "demand_mw",
            lambda v: np.where(np.arange(336) == 18, 10 * v, v),
            "row 20, column demand_mw",
        ),
        ("demand_mw", lambda v: np.where(np.arange(336) // 3 == 6, 0, v), "looks like a gap"),
        ("demand_mw", lambda v: v * 1000, "is it in kW?"),
        ("demand_mw", lambda v: v / 1000, "is it in GW?"),
        ("solar", lambda v: np.roll(v, 8), "still in UTC?"),
        ("solar", lambda v: np.roll(v, -9), "still in UTC?"),
        ("solar", lambda v: v * 1.044 / v.max(), "was cut to that range"),
    ],
)
def test_odd_series_get_a_warning(study, column, change, words):
    path = study.parent / "case/hourly.csv"
    table = pl.read_csv(path, infer_schema_length=None)
    assert warnings(study) == ""
    table.with_columns(pl.Series(column, change(table[column].to_numpy()))).write_csv(path)
    assert words in warnings(study)


@pytest.mark.parametrize(("cost", "words"), [("0.06", "$/kWh"), ("60000", "$/GWh")])
def test_variable_costs_a_thousand_times_off(study, cost, words):
    replace_in(study.parent / "case/generators.csv", "1400,,60", f"1400,,{cost}")
    assert words in warnings(study)


def test_units_in_a_row_or_a_cell_and_not_applicable(study):
    clean, case = names_of(load_scenario(study)), study.parent / "case"
    replace_in(case / "hourly.csv", "wind\n", "wind\nh,MW,p.u.,p.u.\n")
    replace_in(case / "storage.csv", "note\n", "note\n,,,[MW],[h],-,$/MW-yr,,,\n")
    replace_in(case / "storage.csv", "300,4,0.85,19000,,", "300 MW,4 h,0.85,19000,n/a,N/A")
    replace_in(case / "generators.csv", "1400,,60", "1400,n/a,60")
    assert names_of(load_scenario(study)) == clean
    replace_in(case / "hourly.csv", "h,MW", "h,GW")
    assert "row 2, column demand_mw: is in GW" in refusal(study)


def test_workbooks_give_the_same_system(study):
    clean = names_of(load_scenario(study))
    for path in (study.parent / "case").glob("*.csv"):
        book, table = openpyxl.Workbook(), pl.read_csv(path, infer_schema_length=None)
        book.active.append(["Read me"])
        sheet = book.create_sheet("data")
        for row in (["A title"], table.columns, *table.rows()):
            sheet.append(row)
        book.save(path.with_suffix(".xlsx"))
        path.unlink()
    assert names_of(load_scenario(study)) == clean
    book = openpyxl.load_workbook(path := study.parent / "case/storage.xlsx")
    book["data"]["G3"] = "=1+1"
    book.save(path)
    assert "row 3, column fixed_om_per_mw_yr: '=1+1'" in refusal(study)
    path.write_bytes(b"PK")
    assert "cannot be read as a workbook" in refusal(study)


def test_one_mistake_gives_one_error_and_no_wild_guess(study):
    assert len(refusal(edit_study(study, dispatch="top")).splitlines()) == 1
    scale = [{"technology": "gas", "column": "load_mw", "by": 2}]
    assert "did you mean" not in refusal(
        edit_study(study, dispatch=[], variants={"v": {"scale": scale}})
    )


@needs_data
@pytest.mark.parametrize(
    "name",
    [
        "entsoe-interval-timestamp",
        "eia-zone-names",
        "hour-as-clock-time",
        "hourly-xlsx",
        "unlimited-candidate",
    ],
)
def test_collected_files_that_give_the_clean_answer(name):
    point = solve_point(DATA / "inputs" / name / "scenario.yaml", 1)
    assert point.result["boundary_cost_usd_per_kw"] == pytest.approx(1241.23, abs=0.02)


@needs_data
@pytest.mark.parametrize(
    ("name", "step_h"),
    [
        ("quarter-hours-in-time-column", 0.25),
        ("quarter-hours-entsoe-intervals", 0.25),
        ("three-hour-snapshots", 3),
    ],
)
def test_collected_files_at_other_steps(name, step_h, tmp_path):
    folder = shutil.copytree(
        DATA / "inputs" / name, tmp_path / "copy", copy_function=shutil.copyfile
    )
    assert f"set step_h: {step_h} " in refusal(folder / "scenario.yaml")
    replace_in(folder / "case/case.yaml", "name:", f"step_h: {step_h}\nname:")
    assert load_scenario(folder / "scenario.yaml").variants[0].system.hours == 48


@needs_data
def test_the_clean_cases_raise_no_false_alarm():
    for path in (*CASES.glob("*/study.yaml"), CASES / "us-nuclear/scenario.yaml"):
        said = load_scenario(path).warnings
        if path.parent.name.startswith("small-zonal"):  # These made-up baselines really are short.
            assert "cannot serve its demand" in said[0]
        else:
            assert said == ()
