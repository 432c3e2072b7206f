import tracemalloc
from datetime import datetime, timedelta

import pytest

from ldes_sweep import load_scenario
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.inputs.reading import limits
from tests.support.studies import edit_study, refusal, replace_in


def write_hourly(study, rows, header="demand_mw,solar,wind"):
    edit_study(study, hours=None)
    (study.parent / "case" / "hourly.csv").write_text("\n".join([header, *rows]))


def write_times(study, times, layout="%Y-%m-%d %H:%M"):
    write_hourly(
        study, [f"{time:{layout}},9,0,1" for time in times], "timestamp,demand_mw,solar,wind"
    )


def hours_from(start, count):
    return [datetime.fromisoformat(start) + timedelta(hours=n) for n in range(count)]


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("storage.csv", "4,0.85", "4,85", ["row 2, column efficiency", "'85'", "write 0.85"]),
        (
            "storage.csv",
            "fixed_om_per_mw_yr",
            "min_soc_mwh",
            ["row 2, column min_soc_mwh", "1200 MWh"],
        ),
        ("storage.csv", "18400,10700", ",", ["row 3, column power_cost_per_mw_yr"]),
        ("storage.csv", "new-battery", "ldes", ["row 3, column name", "kept for"]),
        ("generators.csv", "1400", "-1400", ["row 2, column capacity_mw", "'-1400'", "at least 0"]),
        ("generators.csv", "wind-farm", "solar-farm", ["row 5, column name", "row 4"]),
        ("generators.csv", "800,wind", "800,wnd", ["row 5, column profile", "mean 'wind'"]),
        ("generators.csv", "800,wind", "800,", ["row 5, column profile", "needs"]),
        ("generators.csv", "reserve_factor", "reserve_facter", ["mean 'reserve_factor'"]),
        ("generators.csv", "fixed_om_per_mw_yr", "fixed_om", ["mean 'fixed_om_per_mw_yr'"]),
        ("generators.csv", "capacity_mw", "size", ["column capacity_mw: is required"]),
        ("generators.csv", "firm", "thermal", ["row 2, column kind", "firm, renewable"]),
        ("generators.csv", "15000,31000", "15000,", ["row 6, column invest_cost_per_mw_yr"]),
        ("generators.csv", "1400,,60", "1400,,sixty", ["row 2", "neither a number nor a column"]),
        ("generators.csv", "1400", "1,400", ["row 2", "beyond the last named column"]),
        ("generators.csv", ",Ramps", ',"Ramps', ["quote left open"]),
        ("generators.csv", "ramp_down", "Ramp Up", ["appears twice"]),
        ("case.yaml", "0.15", "15", ["line 8, key reserve_fraction", "write 0.15"]),
        ("case.yaml", "name:", "reserve_fraction: 0\nname:", ["line 9", "repeated"]),
        ("case.yaml", "reserve_fraction", "reserve_fracton", ["mean 'reserve_fraction'"]),
        ("case.yaml", "name: my", "name: [my", ["line", "not valid YAML"]),
    ],
)
def test_a_mistake_in_the_case_is_named(study, file, old, new, words):
    replace_in(study.parent / "case" / file, old, new)
    message = refusal(study)
    assert [word for word in [file, *words] if word not in message] == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (",0,1", "row 3, column demand_mw: is blank"),
        ("9,NaN,1", "row 3, column solar: 'NaN' is not a finite number"),
        ("9,0,inf", "row 3, column wind: 'inf' is not a finite number"),
        ("9,1e999,1", "not a finite number"),
        ("#N/A,0,1", "row 3, column demand_mw"),
        ("9,45,1", "in percent"),
        ("9,1450,1", "in MW"),
        ("-9999,0,1", "row 3, column demand_mw: '-9999' may mark a missing value"),
    ],
)
def test_a_bad_hourly_cell_is_named(study, row, words):
    write_hourly(study, ["9,0,1", row, "9,0,1"])
    assert words in refusal(study)


def test_an_empty_storage_file_is_not_taken_for_no_storage(study):
    (study.parent / "case" / "storage.csv").write_text("")
    assert "storage.csv: no header row" in refusal(study)


def test_a_row_that_was_cut_short_gets_a_warning(study):
    replace_in(study.parent / "case" / "generators.csv", ",110000,,0.2,2.5,,,", "")
    (warning,) = load_scenario(study).warnings
    assert "generators.csv, row 3: has fewer cells than the header" in warning


def test_columns_of_unequal_length(study):
    write_hourly(study, ["9,0,1", "9,0", "9,0,"])
    assert "row 3, column wind: is blank from here on: it has 1 values" in refusal(study)


def test_an_unused_column_may_hold_anything(study):
    write_hourly(study, ["9,0,1,NaN", "9,0,1,"], "demand_mw,solar,wind,spare")
    assert load_scenario(study).variants[0].system.steps == 2


def test_a_gap_in_hour_numbers(study):
    write_hourly(study, ["1,9,0,1", "3,9,0,1"], "hour,demand_mw,solar,wind")
    assert "row 3, column hour: 3 follows 1" in refusal(study)


@pytest.mark.parametrize(
    ("start", "offsets_h", "words"),
    [
        ("2030-06-01", [0, 1, 4], "gap of 2 missing"),
        ("2030-06-01", [0, 1, 1], "an hour is repeated"),
        ("2030-06-01", [0, 1, 1.5], "a step of 0.5 hours"),
        ("2030-03-10", [0, 1, 3], "daylight-saving gap"),
        ("2030-11-03", [0, 1, 1], "daylight-saving repeat"),
    ],
)
def test_irregular_timestamps(study, start, offsets_h, words):
    write_times(study, [datetime.fromisoformat(start) + timedelta(hours=h) for h in offsets_h])
    message = refusal(study)
    assert "row 4, column timestamp" in message
    assert words in message


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M",
        "%d-%b-%Y %H:%M",
    ],
)
def test_timestamps_in_ordinary_layouts(study, layout):
    write_times(study, hours_from("2030-01-30", 400), layout)
    assert load_scenario(study).variants[0].system.steps == 400


def test_offsets_carry_timestamps_over_a_clock_change(study):
    rows = ["2030-11-03 01:00-07:00,9,0,1", "2030-11-03 01:00-08:00,9,0,1"]
    write_hourly(study, rows, "timestamp,demand_mw,solar,wind")
    assert load_scenario(study).variants[0].system.steps == 2


@pytest.mark.parametrize(("missing", "hours"), [(None, 8784), ((2, 29), 8760), ((12, 31), 8760)])
def test_leap_years(study, missing, hours):
    write_times(study, [t for t in hours_from("2028-01-01", 8784) if (t.month, t.day) != missing])
    system = load_scenario(study).variants[0].system
    assert (system.steps, system.timeline.hour_weight) == (hours, 1)


def scale(technology, column="capacity_mw", by=2):
    return {"variants": {"v": {"scale": [{"technology": technology, "column": column, "by": by}]}}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"retire": ["coal"]}, ["key retire", "'coal' matches no unit", "gas, geothermal"]),
        ({"retire": ["solar"]}, ["alone can retire"]),
        ({"retire": {"gas": [0.9, 0.1]}}, ["key retire.gas", "[least, most]"]),
        (scale("coal"), ["key variants.v.scale.technology", "gas, geothermal, solar, wind"]),
        (scale("battery", "efficiency"), ["key variants.v.scale.by", "efficiency of battery"]),
        ({"variants": {"v": {"hourly": "2014.csv"}}}, ["2014.csv: there is no such file"]),
        ({"retier": ["gas"]}, ["key retier", "mean 'retire'"]),
        ({"hours": 9000}, ["key hours", "more than the 336"]),
        ({"case": "nowhere"}, ["key case", "not a folder"]),
        ({"dispatch": {"power_gw": 1, "duration_h": 3}}, ["key dispatch", "3 is not one of"]),
        ({"ldes": {"efficiency": 42.5}}, ["key ldes.efficiency", "write 0.425"]),
        ({"ldes": {"power_gw": []}}, ["key ldes.power_gw", "empty"]),
        ({"ldes": {"power_gw": {"start": 0, "stop": 1, "step": 0}}}, ["key ldes.power_gw.step"]),
        ({"ldes": {"power_gw": {"start": 0, "stop": 75, "step": 1e-9}}}, ["limit of 1,000,000"]),
    ],
)
def test_a_mistake_in_the_scenario_is_named(study, keys, words):
    message = refusal(edit_study(study, **keys))
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ((0, 1, 0.1), (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)),
        ((0, 1, 0.4), (0, 0.4, 0.8, 1)),
        ((2, 2, 1), (2,)),
    ],
)
def test_a_range_has_clean_keys_and_includes_its_end(study, axis, values):
    edit_study(study, {"power_gw": dict(zip(("start", "stop", "step"), axis, strict=True))})
    assert load_scenario(study).grid.power_gw == values


def test_names_that_yaml_would_convert_stay_as_typed(study):
    study.write_text(study.read_text() + "variants: {off: {}, 1.10: {}, 010: {}}\n")
    assert [variant.name for variant in load_scenario(study).variants] == ["off", "1.10", "010"]


@pytest.mark.parametrize(
    ("old", "new", "words"), [("31000", "31", "looks like $/kW"), ("46000", "1400000", "annualise")]
)
def test_costs_in_the_wrong_unit_get_a_warning(study, old, new, words):
    assert load_scenario(study).warnings == ()
    replace_in(study.parent / "case" / "generators.csv", old, new)
    (warning,) = load_scenario(study).warnings
    assert "column invest_cost_per_mw_yr" in warning
    assert words in warning


def test_check_reports_every_file_at_once(study, capsys):
    case = study.parent / "case"
    replace_in(case / "storage.csv", "0.85", "85")
    replace_in(case / "generators.csv", "1400", "-1")
    replace_in(case / "case.yaml", "9000", "lots")
    write_hourly(study, ["x,0,1"] * 500)
    assert main(["check", str(edit_study(study, colour="red"))]) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert all(
        path.name in output.err for path in (study, *case.glob("*.csv"), *case.glob("*.yaml"))
    )
    assert "and 495 more" in output.err


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOMB, "200,000 values"),
        ("a: " + "[" * 100_000, "nested deeper"),
        ("a: &a [*a]", "no anchor"),
        ("#" * 2**21, "the limit is"),
    ],
    ids=["aliases", "nesting", "cycle", "size"],
)
def test_yaml_beyond_the_limits_is_refused_in_little_memory(study, text, words):
    study.write_text(text)
    tracemalloc.start()
    message = refusal(study)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert words in message
    assert peak_bytes < 20e6


@pytest.mark.parametrize(
    "limit", ["ROWS", "UNITS", "UNIT_ROWS", "POINTS", "TABLE_BYTES", "TABLE_CELLS"]
)
def test_each_limit_is_enforced(study, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    assert "limit" in refusal(study)
