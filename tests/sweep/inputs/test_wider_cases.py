"""Zones, lines and the other additions, as they are read."""

import math

import polars as pl
import pytest

from ldes_sweep import load_scenario
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.planning.plan import Plan
from tests.support.studies import edit_study, names_of, refusal, replace_in


def set_cells(study, file, row, **cells):
    path = study.parent / "case" / file
    rows = pl.read_csv(path, infer_schema=False).to_dicts()
    rows[row - 2] |= {column: str(value) for column, value in cells.items()}
    pl.DataFrame(rows).write_csv(path)


@pytest.mark.parametrize(
    ("file", "row", "cells", "words"),
    [
        ("generators.csv", 2, {"zone": "citty"}, "column zone: 'citty' is not a zone; did you"),
        ("storage.csv", 2, {"zone": ""}, "column zone: is blank, but the case has zones"),
        ("lines.csv", 2, {"to_zone": "Hills"}, "column to_zone: is 'hills', as is from_zone"),
        ("lines.csv", 2, {"reactance": 0.1}, "column loss: is 0.02, but a line with a reactance"),
        ("lines.csv", 2, {"one_way": "TRUE", "reverse_capacity_mw": 5}, "the line is one_way"),
        ("lines.csv", 2, {"profile": "wnd"}, "column profile: 'wnd' is neither a number nor"),
        ("lines.csv", 3, {"name": "hills-city"}, "column name: 'hills-city' is already used"),
        ("zones.csv", 2, {"demand": "load"}, "column demand: 'load' is not a column"),
        ("generators.csv", 2, {"capacity_mw": "inf"}, "only a candidate's build limit"),
        ("generators.csv", 2, {"kind": "export"}, "must be blank or 0 for an export"),
        ("generators.csv", 3, {"max_energy_mwh_yr": 1e5}, "min_output: needs 157,680 MWh a year"),
        (
            "generators.csv",
            3,
            {"min_output": 0.9, "profile": "solar", "ramp_down": 0.01},
            "column min_output: cannot be met",
        ),
        ("storage.csv", 2, {"max_duration_h": 200}, "only for candidates"),
        ("storage.csv", 2, {"charge_ratio": 1}, "column efficiency: is required"),
        ("storage.csv", 3, {"max_duration_h": 2}, "2 is below duration_h, 4"),
        ("storage.csv", 3, {"duration_h": 0}, "column duration_h: must be above 0"),
        (
            "storage.csv",
            2,
            {"min_soc_mwh": 15000, "self_discharge_per_h": 0.01},
            "column min_soc_mwh: cannot be held",
        ),
    ],
)
def test_a_contradiction_is_named(zonal, file, row, cells, words):
    set_cells(zonal, file, row, **cells)
    message = refusal(zonal)
    assert f"{file}, row {row}, " in message
    assert words in message


def test_a_minimum_charge_that_inflow_can_hold_is_accepted(zonal):
    set_cells(zonal, "storage.csv", 2, min_soc_mwh=1500, self_discharge_per_h=0.01)
    assert load_scenario(zonal).warnings == ()


def test_a_zone_that_nothing_can_supply(zonal):
    replace_in(zonal.parent / "case/zones.csv", "city,", "island,demand_mw,0.1\ncity,")
    assert "zones.csv, row 2, column name: 'island' has demand, but" in refusal(zonal)
    set_cells(zonal, "lines.csv", 4, from_zone="island", one_way="true")
    assert "'island' has demand" in refusal(zonal)
    set_cells(zonal, "lines.csv", 4, one_way="false")
    assert len(load_scenario(zonal).variants[0].system.zones) == 4


def test_lines_and_sites_need_zones(zonal):
    (zonal.parent / "case/zones.csv").unlink()
    message = refusal(edit_study(zonal, {"zone": "city"}))
    assert "lines.csv, row 2: joins zones, but no zones.csv" in message
    assert "key ldes.zone: names a zone, but the case has no zones.csv" in message


@pytest.mark.parametrize(
    ("zone", "words"),
    [("moon", "is not a zone"), ({"city": 0.5, "hills": 0.4}, "sum to 0.9"), ([], "at least one")],
)
def test_a_mistake_in_the_sites(zonal, zone, words):
    assert words in refusal(edit_study(zonal, {"zone": zone}))


def test_hours_count_hours_and_not_rows(zonal):
    replace_in(zonal.parent / "case/case.yaml", "name:", "step_h: 3\nname:")
    system = load_scenario(zonal).variants[0].system
    assert (system.steps, system.hours, system.timeline.hour_weight) == (16, 48, 8760 / 16)
    assert "not a whole number of steps of 3 h" in refusal(edit_study(zonal, hours=50))


def test_scale_reaches_lines_and_series(zonal):
    scale = [
        {"technology": "lines", "column": "capacity_mw", "by": 2},
        {"technology": "hydro", "column": "inflow", "by": 0.5},
        {"technology": "solar", "column": "capacity_mw", "by": 0},
    ]
    edit_study(zonal, variants={"plain": {}, "changed": {"scale": scale, "co2_cap_t_yr": "inf"}})
    plain, changed = load_scenario(zonal).variants
    system = changed.system
    assert [line.initial_reverse_mw for line in system.lines] == [1400, 1200, 400]
    assert system.values(system.stores[0].inflow) == pytest.approx(system.series["river_mw"] / 2)
    assert [v.system.generators[-1].capacity_mw for v in (plain, changed)] == [math.inf, 0]
    assert [v.policy.co2_cap_t_yr for v in (plain, changed)] == [400_000, None]


@pytest.mark.parametrize(
    ("file", "cells"),
    [
        ("lines.csv", {"loss": 0.01}),
        ("lines.csv", {"profile": "wind"}),
        ("zones.csv", {"demand_scale": 0.6}),
        ("storage.csv", {"inflow": "wind"}),
        ("generators.csv", {"co2_t_per_mwh": 0.3}),
        ("generators.csv", {"min_output": "solar"}),
    ],
)
def test_each_addition_changes_the_names(zonal, file, cells):
    before = Plan(load_scenario(zonal))
    set_cells(zonal, file, 2, **cells)
    after = Plan(load_scenario(zonal))
    assert before.curves[0].id != after.curves[0].id
    assert before.baselines.keys() != after.baselines.keys()


def test_an_addition_at_its_default_changes_no_name(study):
    before = names_of(load_scenario(study))
    set_cells(study, "generators.csv", 2, co2_t_per_mwh=0, min_output=0, max_energy_mwh_yr="inf")
    set_cells(study, "storage.csv", 2, charge_ratio=1, self_discharge_per_h=0)
    replace_in(study.parent / "case/case.yaml", "name:", "step_h: 1\nco2_price_per_t: 0\nname:")
    assert names_of(load_scenario(edit_study(study, {"charge_ratio": 1}))) == before


def test_check_shows_zones_and_lines(zonal, capsys):
    assert main(["check", str(zonal)]) == 0
    output = " ".join(capsys.readouterr().out.split())
    assert "hills-city hills city 700 700 1,000 2 %" in output
    assert "LDES zone: at least cost among city, hills, desert" in output
    assert "CO2 cap on the points: 400,000 t a year" in output
