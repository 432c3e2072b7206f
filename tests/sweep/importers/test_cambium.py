import numpy as np
import pytest

import ldes_sweep
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.importers.cambium.defaults import DEFAULT_COSTS
from tests.support.data import DATA, needs_data
from tests.support.studies import edit_study, replace_in

COLUMNS = "busbar_load_for_enduse,planning_capacity_MW,upv_MW,gas-cc_MW,coal_MW,battery_MW"


@pytest.fixture
def files(tmp_path):
    """Made-up figures in the layout of later releases."""
    annual, hourly = tmp_path / "annual.csv", tmp_path / "hourly.csv"
    annual.write_text(
        f"state,t,{COLUMNS},battery_energy_cap_MWh\n"
        "XX,2030,876000,150,80,120,0,10,30\nXX,2040,900000,150,90,120,0,10,30\n"
    )
    rows = [f"2030-01-01 00:00,100,20,5,{40 * (hour % 2)},1" for hour in range(8760)]
    header = "timestamp,busbar_load_for_enduse,imports,exports,upv_MWh,upv_curtailment_MWh"
    hourly.write_text("\n".join([header, *rows]))
    return hourly, annual


def run_import(hourly, annual, out, region="xx", year=2030, *more):
    options = ["--annual", annual, "--region", region, "--year", year, "--out", out, *more]
    return main(["import", "cambium", *map(str, [hourly, *options])])


def test_fleet_profiles_and_candidates(files, tmp_path, capsys):
    costs = tmp_path / "mine.csv"
    costs.write_text(DEFAULT_COSTS.read_text().replace("gas-cc,firm,30.7", "gas-cc,firm,44"))
    assert run_import(*files, tmp_path / "out", "xx", 2030, "--costs", costs) == 0
    assert "Net imports of 0.131 TWh (15 % of demand)" in capsys.readouterr().out
    (variant,) = ldes_sweep.load_scenario(tmp_path / "out/scenario.yaml").variants
    system = variant.system
    units = [(u.name, u.status, u.capacity_mw, u.variable_cost_per_mwh) for u in system.generators]
    assert units == [
        ("upv", "existing", 80, 0),
        ("new-upv", "candidate", 80, 0),
        ("gas-cc", "existing", 120, 44),
        ("imports", "existing", 15, 0),
    ]
    assert system.generators[2].co2_t_per_mwh == pytest.approx(7.2 * 0.05306, abs=5e-4)
    stores = [(store.status, store.power_mw, store.duration_h) for store in system.stores]
    assert stores == [("existing", 10, 3), ("candidate", 10, 4)]
    assert system.series["upv"][:4].tolist() == [0, 0.5, 0, 0.5]
    assert variant.policy.retire == {"gas-cc": (1, 1)}


@pytest.mark.parametrize(
    ("region", "year", "change", "words"),
    [
        ("YY", 2030, None, "has no region 'YY'"),
        ("XX", 2035, None, "(years: 2030, 2040)"),
        ("XX", 2040, None, "is for 2030, but --year is 2040"),
        (
            "XX",
            2030,
            ("gas-cc_MW", "cold-fusion_MW"),
            "column cold-fusion_MW: 120 MW of a technology",
        ),
        ("XX", 2030, ("876000", "87600"), "same region"),
    ],
)
def test_mismatches_get_a_clear_message(files, tmp_path, capsys, region, year, change, words):
    if change:
        replace_in(files[1], *change)
    assert run_import(*files, tmp_path / "out", region, year) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@needs_data
@pytest.mark.usefixtures("kept_actors")
def test_nrels_files_import_and_sweep(tmp_path, capsys):
    hourly = DATA / "cambium/Cambium22_MidCase_hourly_CA_2024.csv"
    annual = DATA / "cambium/Cambium22_MidCase_annual_gea.csv"
    assert run_import(hourly, annual, tmp_path / "wrong", "CAMXc", 2050) == 2
    assert run_import(hourly, annual, tmp_path, "CAMXc", 2024) == 0
    said = capsys.readouterr()
    assert "2024-11-07 00:00:00 is far from its neighbours" in said.err
    assert "Net imports of" in said.out
    assert "but --region is" not in said.err
    demand_mw = ldes_sweep.load_scenario(tmp_path / "scenario.yaml").variants[0].system.demand_mw
    assert np.sum(demand_mw) == pytest.approx(297.75e6, rel=1e-4)
    assert demand_mw[0] == 27348.4
    study = edit_study(tmp_path / "scenario.yaml", hours=168)
    results = ldes_sweep.run(study, tmp_path / "out", report=False, progress=False)
    assert (results.failed, results.baselines["unserved_mwh"].item()) == (0, 0)


def test_net_trade_with_canada_and_another_regions_hours(files, tmp_path, capsys):
    rows = [f"100,{95 - 30 * (hour % 2)},90,10,0" for hour in range(8760)]
    header = [
        "Project,state,t",
        "Made_up,AA,2030",
        "busbar_load_for_enduse,imports,exports,canada_MWh,upv_MWh",
    ]
    files[0].write_text("\n".join([*header, *rows]))
    assert run_import(*files, tmp_path / "out") == 0
    said = capsys.readouterr()
    assert "is for the region AA, but --region is xx" in said.err
    assert "Net exports of 0.0876 TWh (10 % of demand), and 0.0876 TWh" in " ".join(
        said.out.split()
    )
    point = ldes_sweep.solve_point(
        edit_study(tmp_path / "out/scenario.yaml", hours=4, retire=[]), 0
    )
    assert point.dispatch.filter(unit="imports")["output_mw"].to_list() == pytest.approx(
        [15, 0] * 2
    )
    assert point.dispatch.filter(unit="exports")["charge_mw"].to_list() == pytest.approx(
        [0, 15] * 2
    )
    assert run_import(*files, tmp_path / "alone", "xx", 2030, "--no-trade") == 0
    assert "are left out" in " ".join(capsys.readouterr().out.split())
    assert "imports" not in (tmp_path / "alone/case/generators.csv").read_text()


def test_later_releases_and_balancing_areas(files, tmp_path, capsys):
    hourly, annual = files
    replace_in(annual, "gas-cc_MW", "h2-ct_MW")
    replace_in(annual, "state,t", "Project,Scenario\nCambium23,MidCase\nr,t")
    replace_in(
        hourly,
        "timestamp",
        "Project,Scenario,r,state,gea,t\nCambium23,MidCase,XX,CO,West,2030\ntimestamp",
    )
    assert run_import(*files, tmp_path / "out") == 0
    assert capsys.readouterr().err == ""
    assert "h2-ct,h2-ct" in (tmp_path / "out/case/generators.csv").read_text()
    for old, new, words in (("MidCase", "HighNGPrice", "scenario"), ("23", "24", "release")):
        replace_in(hourly, old, new)
        assert run_import(*files, tmp_path / "mixed") == 2
        assert f"is of the {words} " in capsys.readouterr().err
