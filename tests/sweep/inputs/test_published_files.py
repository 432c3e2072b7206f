"""Files as grid operators publish them, each in several forms."""

import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from ldes_sweep import build_case, import_pypsa, load_scenario, solve_point
from ldes_sweep.sweep.schema.case import TABLES
from tests.support.data import FAULTS
from tests.support.studies import edit_study, refusal, replace_in

FILES = FAULTS / "inputs"


@pytest.fixture
def copy(tmp_path):
    return lambda name: shutil.copytree(FILES / name, tmp_path / name) / "scenario.yaml"


@pytest.fixture
def hourly(copy):
    """The variant that a case of 300 MW of gas makes of these lines."""
    study = copy("notes-under-hourly")
    settings = (study.parent / "case/case.yaml").read_text()

    def written(*lines, step_h=1, **keys):
        (study.parent / "case/hourly.csv").write_text("\n".join(lines))
        (study.parent / "case/case.yaml").write_text(f"{settings}\nstep_h: {step_h}")
        return edit_study(study, **keys)

    return written


def variant(study):
    return load_scenario(study).variants[0]


def steps(start, count, minutes=60):
    return [datetime.fromisoformat(start) + timedelta(minutes=minutes * n) for n in range(count)]


@pytest.mark.parametrize(
    ("name", "cost_usd_yr"),
    [
        ("demand-below-zero", 22 * 100 * 50 * 365),
        ("energy-per-step", 5000 * 8760 * 50),
        ("interval-end-times", 200 * 8760 * 50),
        ("notes-under-hourly", 200 * 8760 * 50),
        ("periods-on-clock-change-days", 200 * 8760 * 50),
        ("reservoir-in-clean-list", 20 * 8760 * 50),
        ("unix-times", 80 * 8760 * 50),
        ("values-on-every-other-row", 200 * 8760 * 50),
        ("zone-named-mw", 40 * 8760 * 50),
    ],
)
def test_files_that_are_read_rightly(name, cost_usd_yr):
    result = solve_point(FILES / name / "scenario.yaml", 0).result
    assert result["baseline_cost_usd_yr"] == pytest.approx(cost_usd_yr, rel=2e-6)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("draw-table-summary-rows", "row 5, column draw: 'Std dev' reads as a summary"),
        ("half-hours-without-times", "set step_h: 0.5 in case.yaml if that is one year"),
        ("merged-capacity", "column capacity_mw: are merged, so 90 could be each row's"),
        ("misspelt-column", "did you mean 'co2_t_per_mwh'?"),
        ("workbook-beside-csv", "has both generators.csv and generators.xlsx"),
    ],
)
def test_files_that_are_ambiguous(name, words):
    assert words in refusal(FILES / name / "scenario.yaml")


@pytest.mark.filterwarnings("ignore")
def test_snapshots_without_a_leap_day_keep_their_dates(copy):
    study = copy("pypsa-dates-without-leap-day")
    import_pypsa(study.with_name("network.nc"), study.with_name("study"))
    for year, demand_mw in ("2011", 100), ("2012", 120):
        result = solve_point(study, 0, variant=year).result
        assert result["baseline_cost_usd_yr"] == pytest.approx(demand_mw * 8760 * 50)


@pytest.mark.parametrize(("step_h", "hours"), [(0.5, 8760), (1, 17_520)])
def test_a_step_settles_a_table_without_times(hourly, step_h, hours):
    assert variant(hourly("demand_mw", *["9"] * 17_520, step_h=step_h)).system.hours == hours


def test_every_column_is_refused_with_a_letter_missing(zonal):
    header = "name,technology,status,capacity_mw,from_zone,to_zone,efficiency"
    (zonal.parent / "case/converters.csv").write_text(f"{header}\nc,c,existing,1,city,hills,1\n")
    for table in TABLES.values():
        path = zonal.parent / f"case/{table.file}.csv"
        frame = pl.read_csv(path, infer_schema=False)
        for name in set(table.columns) - set(frame.columns):
            frame.with_columns(pl.lit("").alias(name[:2] + name[3:])).write_csv(path)
            assert f"did you mean {name!r}" in refusal(zonal)
        frame.write_csv(path)


@pytest.mark.parametrize(
    ("header", "scale", "demand_mw"),
    [
        ("Load (MWh)", 1, 8),
        ("load_mwh", 1, 8),
        ("Load [GWh]", 0.5, 4000),
        ("Load [GW]", 1, 2000),
        ("Load [MWh/h]", 1, 2),
        ("load_KW", 1, 2),
        ("Load [MWh]", 4, 8),
        ("Load [MWh]", 1.25, 10),
        ("Load (MWh/15min)", 1, 8),
        ("Load MWh per half hour", 1, 4),
        ("Load [GWh/h]", 1, 2000),
        ("Load (kWh per interval)", 1, 0.008),
        ("Load at 650GWh", 1, 2),
        ("Load (MWh/a)", 1, 2),
        ("Load (TW)", 1, 2),
        ("ConsumptionMWh", 1, 8),
        ("Load (MWhr)", 1, 8),
        ("Load (megawatthours)", 1, 8),
        ("Load in GW", 1, 2000),
    ],
)
def test_the_unit_in_a_header_counts_once(hourly, header, scale, demand_mw):
    assert set(variant(scaled(hourly, header, scale)).system.demand_mw) == {demand_mw}


@pytest.mark.parametrize(("header", "scale"), [("MWh", 4.4), ("H0 [kWh]", 2500), ("kWh", 0.0044)])
def test_a_scale_that_may_convert_the_unit_too(hourly, header, scale):
    assert "may or may not hold the factor" in refusal(scaled(hourly, header, scale))


def scaled(hourly, header, scale, *units):
    study = hourly(header, *units, *["2"] * 8, step_h=0.25)
    (study.parent / "case/zones.csv").write_text(f"name,demand,demand_scale\na,{header},{scale}")
    (study.parent / "case/generators.csv").write_text(
        "name,technology,kind,status,capacity_mw,zone\ngas,gas,firm,existing,9000,a"
    )
    return study


def test_a_row_of_units_may_say_gw_unless_the_name_says_mw(hourly):
    assert "is in GW" in refusal(hourly("demand_mw", "GW", "2"))
    assert set(variant(scaled(hourly, "load", 1, "[GW]")).system.demand_mw) == {2000}


def test_a_row_of_units_may_say_mwh(hourly):
    assert set(variant(hourly("demand_mw", "MWh", "30", "30", step_h=3)).system.demand_mw) == {10}


@pytest.mark.parametrize(
    ("header", "first", "count", "minutes", "starts"),
    [
        ("time", "2031-07-05 00:30", 96, 30, "2031-07-05 00:00"),
        ("time", "2031-07-05 01:00", 30, 60, "2031-07-05 01:00"),
        ("Interval End", "2031-07-05 07:00", 30, 60, "2031-07-05 06:00"),
        ("Time (FIN)", "2031-01-01 00:00", 48, 60, "2031-01-01 00:00"),
        ("Time (start-end)", "2031-01-01 00:00", 48, 60, "2031-01-01 00:00"),
        ("time_end_use", "2031-01-01 00:00", 48, 60, "2031-01-01 00:00"),
        ("interval_start", "2031-07-05 01:00", 48, 60, "2031-07-05 01:00"),
        ("time", "2031-12-05 01:00+01:00", 48, 60, "2031-12-05 01:00"),
        ("Weekend time", "2031-07-05 07:00", 30, 60, "2031-07-05 07:00"),
        ("time", "2032-01-01 00:10", 30, 10, "2032-01-01 00:00"),
    ],
)
def test_times_that_end_their_step(hourly, header, first, count, minutes, starts):
    rows = (f"{time},9" for time in steps(first, count, minutes))
    found = variant(hourly(f"{header},demand_mw", *rows, step_h=f"{minutes / 60:.4f}"))
    assert found.times[0] == np.datetime64(starts)
    assert found.system.hours == count * minutes / 60


@pytest.mark.parametrize("an_hour", [1, 2, 4])
@pytest.mark.parametrize(("sunday", "hours"), [("2023-03-26", 23), ("2023-10-29", 25)])
def test_numbered_periods_where_the_clocks_change(hourly, an_hour, sunday, hours):
    days = [datetime.fromisoformat(sunday) + timedelta(n) for n in (-1, 0, 1)]
    rows = [
        f"{day:%Y-%m-%d},{period + 1},{number + 1}"
        for number, (day, length_h) in enumerate(zip(days, (24, hours, 24), strict=True))
        for period in range(length_h * an_hour)
    ]
    study = hourly("date,period,demand_mw", *rows, step_h=1 / an_hour)
    assert variant(study).system.hours == 48 + hours
    assert (
        list(variant(edit_study(study, start=str(days[2]))).system.demand_mw) == [3] * 24 * an_hour
    )


def test_a_short_day_in_july_lacks_an_hour(hourly):
    rows = [f"2023-07-0{day},{n + 1},9" for day in (1, 2, 3) for n in range(48 - 2 * (day == 2))]
    assert "a gap of 1 missing hour" in refusal(hourly("date,period,demand_mw", *rows, step_h=0.5))


@pytest.mark.parametrize("first", ["1999-06-01", "2030-06-01", "2033-09-09", "2036-01-01"])
@pytest.mark.parametrize(
    "form", ["{0:.0f}", "{0:.1f}", "{0:.0f}000", "{0:.0f}000000000", "{1:%Y%m%d%H}"]
)
def test_unix_times_and_dates_in_digits(hourly, first, form):
    rows = (form.format(t.replace(tzinfo=UTC).timestamp(), t) + ",9" for t in steps(first, 50))
    assert variant(hourly("t,demand_mw", *rows)).times[0] == np.datetime64(first)


@pytest.mark.parametrize(
    "notes", [["Source: the operator"], ["", "Provisional, and not checked.", "* See the notes"]]
)
def test_notes_under_any_table(hourly, notes):
    study = hourly("time,demand_mw", *(f"{time},9" for time in steps("2031-01-01", 9)), *notes)
    path = study.parent / "case/generators.csv"
    path.write_text(f"{path.read_text()}\n{notes[-1]}")
    scenario = load_scenario(study)
    assert (scenario.variants[0].system.hours, len(scenario.variants[0].system.units)) == (9, 1)
    assert [finding.kind for finding in scenario.findings] == ["footnote"] * 2


@pytest.mark.parametrize(
    "last", [["n/a"], ["no data"], ["#N/A"], ["meter fault"], ["Some words here", "9"]]
)
def test_a_missing_value_is_no_note(hourly, last):
    assert "row 4, column demand_mw" in refusal(hourly("demand_mw", "9", "9", *last))


def test_values_in_every_fourth_row(hourly):
    times = list(enumerate(steps("2031-01-01", 96, 15)))
    study = hourly("time,demand_mw", *(f"{t},{'' if n % 4 else n + 1}" for n, t in times))
    assert list(variant(study).system.demand_mw) == list(range(1, 97, 4))


def test_one_series_in_every_other_row_beside_a_full_one(copy):
    study = copy("values-on-every-other-row")
    replace_in(study.parent / "case/case.yaml", "0.5", "0.25")
    path = study.parent / "case/generators.csv"
    pl.read_csv(path).with_columns(variable_cost_per_mwh=pl.lit("forecast")).write_csv(path)
    assert "demand_mw: has a value in only one row of every 2" in refusal(study)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        *((["9", mark, "9"], "missing value") for mark in ("-999", "\u22129999.0", "-32768")),
        (["-9", "-8"], "never above 0"),
    ],
)
def test_a_demand_below_zero_that_is_no_surplus(hourly, rows, words):
    assert words in refusal(hourly("demand_mw", *rows))


@pytest.mark.parametrize("name", ["MW", "TW", "KW", "H", "UTC"])
def test_a_zone_may_be_named_like_a_unit(copy, name):
    study = copy("zone-named-mw")
    for path in study.parent.glob("case/[gzl]*.csv"):
        path.write_text(path.read_text().replace("MW", name))
    assert variant(study).system.demand_mwh_yr == 40 * 8760


def test_merged_rates_still_fill_their_rows(copy):
    study = copy("merged-capacity")
    book = openpyxl.load_workbook(path := study.parent / "case/generators.xlsx")
    sheet, place = book.active, [cell.value for cell in book.active[1]].index("capacity_mw") + 1
    (area,) = [area for area in sheet.merged_cells.ranges if area.min_col == place]
    sheet.unmerge_cells(area.coord)
    for row in (area.min_row, area.max_row):
        sheet.cell(row, place, 45)
    book.save(path)
    assert [unit.capacity_mw for unit in variant(study).system.generators[1:3]] == [45, 45]


@pytest.mark.parametrize("label", ["average", "SD", "50%", "Max", "P50", "Mean value"])
def test_a_summary_row_under_an_unnamed_column(copy, label):
    study = copy("draw-table-summary-rows")
    rows = [",solar-cost,gas-price,efficiency", "a,1,1,0.5", f"{label},1,1,0.5"]
    study.with_name("draws.csv").write_text("\n".join(rows))
    assert "row 3, column 1 (unnamed)" in refusal(study)


def test_a_clean_share_where_the_year_has_a_surplus(hourly):
    """The gas is all beyond the limit, and the surplus is exported for nothing."""
    clean = {"clean_share": {"technologies": ["wind"], "share": 0.5}}
    study = hourly("demand_mw", "100", "-100", "-100", baseline=clean)
    (study.parent / "case/generators.csv").write_text(
        "name,technology,kind,status,capacity_mw,variable_cost_per_mwh\n"
        "gas,gas,firm,existing,300,50\nwind,wind,firm,existing,0,0\nout,out,export,existing,100,0"
    )
    case = study.parent / "case/case.yaml"
    case.write_text(case.read_text() + "\nclean_shortfall_cost_per_mwh: 70")
    result = solve_point(study, 0).result
    assert result["baseline_cost_usd_yr"] == pytest.approx(100 * 2920 * (50 + 70), rel=2e-6)


def test_a_last_line_is_no_note(zonal):
    path = zonal.parent / "case/lines.csv"
    first, second = (zone.name for zone in variant(zonal).system.zones[:2])
    ends = f"{first},{second},200 MW"
    path.write_text(f"name,from_zone,to_zone,capacity_mw\nThe north to south link: east,{ends}")
    assert [line.capacity_mw for line in variant(zonal).system.lines] == [200]


@pytest.mark.parametrize(
    ("column", "is_refused"),
    [
        *((name, True) for name in ("co2", "CO2 (t per MWh)", "co2_kg_per_mwh", "min_ouptut")),
        *((name, False) for name in ("max_output", "co2_cost_per_mwh", "net_output", "cod")),
    ],
)
def test_another_quantity_is_no_slip(hourly, column, is_refused):
    study = hourly("demand_mw", "9")
    path = study.parent / "case/generators.csv"
    pl.read_csv(path).with_columns(pl.lit(1).alias(column)).write_csv(path)
    said = refusal(study) if is_refused else " ".join(load_scenario(study).warnings)
    assert ("is not a known column" if is_refused else "not used") in said


def test_a_byte_that_windows_lacks_spoils_no_other_accent(hourly):
    study = hourly("demand_mw", "9")
    header = b"name,technology,kind,status,capacity_mw,note\n"
    (study.parent / "case/generators.csv").write_bytes(header + b"Z\xfcrich,a,firm,existing,9,\x81")
    assert variant(study).system.generators[0].name == "Z\xfcrich"


@pytest.mark.parametrize("kind", ["float32", "Float32", "object", "float16"])
def test_a_narrow_float_is_the_number_that_it_shows(hourly, kind):
    values = pd.Series([np.float32(100.1)] * 2, dtype=kind)
    generators = pl.read_csv(hourly().parent / "case/generators.csv")
    zeros = ("imbalance_cost_per_mwh", "reserve_shortage_cost_per_mwh", "reserve_fraction")
    settings = dict.fromkeys(zeros, 0) | {"shed_to_meet_cap": np.True_}
    case = build_case(generators=generators, hourly=values.rename("demand_mw"), **settings)
    assert case.files()["hourly.csv"] == "demand_mw\n100.1\n100.1\n"


@pytest.mark.parametrize(
    ("step_h", "scales", "demand_mw"),
    [(0.5, (1, 1), 8), (2, (0.5, 0.5), 1), (4, (0.25, 0.75), 0.5), (0.25, (2.4, 1.6), 8)],
)
def test_zones_that_share_a_series_of_energy(hourly, step_h, scales, demand_mw):
    study = scaled(hourly, "MWh", f"{scales[0]}\nb,MWh,{scales[1]}")
    hourly("MWh", "2", "2", step_h=step_h)
    (study.parent / "case/lines.csv").write_text("name,from_zone,to_zone,capacity_mw\nn,a,b,9")
    scenario = load_scenario(study)
    assert set(scenario.variants[0].system.demand_mw) == {demand_mw}
    assert "converted_unit" in [finding.kind for finding in scenario.findings]


def test_energy_in_a_title_leaves_the_unit_open(hourly):
    study = scaled(hourly, "north", 1)
    hourly("Unit: MWh", "north", "2", step_h=0.25)
    assert "add (MW) or (MWh)" in refusal(study)


@pytest.mark.parametrize(
    ("column", "unit", "words"),
    [
        ("self_discharge_per_h", "%", "write 0.5%"),
        ("self_discharge_per_h", "%/day", "is in %/day"),
        ("max_duration_h", "days", "is in days"),
        ("fixed_om_per_mw_yr", "kEUR/MW/yr", "is in kEUR"),
    ],
)
def test_a_row_of_units_that_says_another(hourly, column, unit, words):
    study = hourly("demand_mw", "9")
    header = f"name,technology,status,power_mw,duration_h,efficiency,{column}"
    rows = [header, f",,,MW,h,%,{unit}", "b,battery,existing,9,0.5,0.9,0.5"]
    (study.parent / "case/storage.csv").write_text("\n".join(rows))
    assert words in refusal(study)


def test_a_summary_under_labelled_hours(hourly):
    assert "row 4: 'Peak' reads as a summary" in refusal(
        hourly("label,demand_mw", "t0001,9", "t0002,9", "Peak,9")
    )


def test_intervals_that_are_numbered_within_each_hour(hourly):
    rows = [f"01/05/2031,{h + 1},{n + 1},{4 * h + n + 1}" for h in range(24) for n in range(4)]
    header = "DeliveryDate,DeliveryHour,DeliveryInterval,demand_mw"
    found = variant(hourly(header, *rows, step_h=0.25, start="2031-01-05 02:15"))
    assert found.system.demand_mw[0] == 10


def test_a_start_has_the_tables_offset_or_none(hourly):
    rows = [f"{time}-08:00,{n + 1}" for n, time in enumerate(steps("2031-01-05", 24))]
    for start in ("2031-01-05 12:00", "2031-01-05T12:00-08:00"):
        assert variant(hourly("time,demand_mw", *rows, start=start)).system.demand_mw[0] == 13
    assert "another UTC offset" in refusal(
        hourly("time,demand_mw", *rows, start="2031-01-05T12:00Z")
    )
