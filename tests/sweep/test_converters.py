"""Converters, from their file to the tables, against arithmetic by hand."""

import re

import polars as pl
import pytest

from ldes_sweep import load_scenario, solve_point
from tests.support.data import ROOT
from tests.support.made import PLANT, cost, made
from tests.support.studies import refusal, run

METHODS = ["benders", "interior", "reference"]
ZONES = ["name,demand,carrier", "grid,power,electricity", "warm,heat,heat", "pipe,,gas"]
REQUIRED = "name,technology,status,capacity_mw,from_zone,to_zone,efficiency"
HEADER = f"{REQUIRED},to_zone_2,efficiency_2,invest_cost_per_mw_yr"
PLANTS = [
    f"{PLANT},zone,reserve_factor",
    "well,well,firm,existing,999,20,pipe,1",
    "hydro,hydro,firm,existing,999,90,grid,",
]
HOURS = {"power": [40, 40], "heat": [80, 80], "cop": [2, 4]}
CHP, PUMP = "chp,chp,existing,100,pipe,grid,0.4,warm,0.5,", "pump,pump,existing,50,grid,warm,cop,,,"


def town(folder, converters=(CHP, PUMP), header=HEADER, **more):
    return made(
        folder, HOURS, zones=ZONES, generators=PLANTS, converters=[header, *converters], **more
    )


@pytest.mark.parametrize("method", METHODS)
def test_heat_and_power_with_a_heat_pump(tmp_path, method):
    """The CHP runs in full, and the pump gives the other 30 MW of heat from 15 and 7.5 MW."""
    point = solve_point(town(tmp_path), 0, method=method)
    assert cost(point) == pytest.approx(8760 * (100 * 20 + 11.25 * 90), rel=1e-6)
    chp = point.generation.filter(technology="chp").row(0, named=True)
    assert (chp["kind"], chp["charge_mwh_yr"], chp["energy_mwh_yr"]) == pytest.approx(
        ("converter", 876_000, 788_400)
    )
    assert chp["margin_usd_yr"] == pytest.approx(8760 * (40 * 90 + 50 * 33.75 - 100 * 20), rel=1e-4)
    net = pl.col("output_mw").sum() - pl.col("charge_mw").sum() - pl.col("demand_mw").sum()
    assert point.dispatch.group_by("zone", "hour").agg(net=net)["net"].abs().max() < 1e-5


def test_any_number_of_ports_and_a_further_input(tmp_path):
    further = [f"to_zone_{n},efficiency_{n}" for n in range(2, 32)]
    header = ",".join([REQUIRED, *further])
    boiler = "boiler,boiler,existing,100,pipe,warm,0.22," + "warm,2%," * 29 + "grid,-0.1"
    variants = {
        "plain": {},
        "thrifty": {"set": {"name": "boiler", "column": "efficiency_31", "to": 0}},
    }
    study = town(tmp_path, [boiler], header, scenario={"variants": variants})
    for variant, power_mw in ("plain", 50), ("thrifty", 40):
        assert cost(solve_point(study, 0, variant=variant)) == pytest.approx(
            8760 * (2000 + 90 * power_mw)
        )


def test_it_is_built_retired_and_valued(tmp_path):
    """A MW of boiler gives 0.9 MW of heat for 20, where the pump needs 33.75 a MWh on average."""
    boiler = "boiler,boiler,candidate,20,pipe,warm,0.9,,,8760"
    variants = {
        "built": {"build": ["converters"]},
        "retired": {"retire": ["chp"]},
        "valued": {"value": {"unit": "boiler", "power_gw": 0.01}},
    }
    study = town(tmp_path, [CHP, PUMP, boiler], scenario={"variants": variants})
    saved_per_mw = 8760 * (0.9 * 45 - 20) / 2 + 8760 * (0.9 * 22.5 - 20) / 2
    built, valued = (
        solve_point(study, 0, variant="built"),
        solve_point(study, 0.01, variant="valued"),
    )
    assert built.result["opportunity_value_usd_yr"] == pytest.approx(
        20 * (saved_per_mw - 8760), rel=1e-4
    )
    assert valued.result["opportunity_value_usd_yr"] == pytest.approx(10 * saved_per_mw, rel=1e-4)
    assert valued.years["earnings_usd_yr"].item() == pytest.approx(10 * saved_per_mw, rel=1e-4)
    assert cost(solve_point(study, 0, variant="retired")) == pytest.approx(8760 * 90 * 70)


@pytest.mark.parametrize(("listed", "share"), [([], 0.5), (["chp"], 0), (["well"], 0)])
def test_what_arrives_is_clean_by_its_converter_or_its_fuel(tmp_path, listed, share):
    clean = {"technologies": ["hydro", *listed], "share": 0.5}
    point = solve_point(town(tmp_path, scenario={"clean_share": clean}), 0)
    assert point.result["clean_share"] == pytest.approx(1 - share)


def test_reserve_passes_only_through_its_spare_room(tmp_path):
    """Each MW of reserve takes 2.5 MW of room, which is worth 82 an hour."""
    plain = cost(solve_point(town(tmp_path), 0))
    for penalty, added_per_h in (50, 50), (500, (90 + 1.25 * 33.75 - 50)):
        settings = {"reserve_mw": 1, "reserve_shortage_cost_per_mwh": penalty}
        assert cost(solve_point(town(tmp_path, settings=settings), 0)) - plain == pytest.approx(
            8760 * added_per_h, rel=1e-3
        )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("x,x,existing,1,pipe,pipe,1,,,", "must join two zones"),
        ("x,x,existing,1,pipe,grid,1,wram,1,", "to_zone_2: 'wram' is not a zone"),
        ("x,x,existing,1,pipe,grid,1,warm,,", "efficiency_2: is blank"),
        ("x,x,existing,1,pipe,grid,1,,0.3,", "to_zone_2: is blank"),
        ("x,x,existing,1,pipe,grid,1,warm,cap,", "'cap' is neither a number nor a column"),
        ("x,x,candidate,1,pipe,grid,1,,,", "a candidate needs an annualised cost"),
        ("well,x,existing,1,pipe,grid,1,,,", "already used"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, words):
    assert words in refusal(town(tmp_path, [PUMP, row]))


def test_no_code_outside_a_components_module_asks_its_kind():
    asking = re.compile(
        r"(isinstance\([^()]*|type\(\w+\) (is|==) )\b(Generator|Store|Line|Zone|Converter)(Run)?\b"
    )
    sources = [p for p in (ROOT / "ldes_sweep").rglob("*.py") if p.parent.name != "components"]
    assert asking.search("isinstance(unit, Line | Store)")
    assert [path.name for path in sources if asking.search(path.read_text())] == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("x,x,existing,1,pipe,grid,0.4,warm,45,", "45 looks like a percentage"),
        ("x,x,existing,1,warm,grid,cop,,,", "are its zones swapped"),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, row, words):
    assert words in " ".join(load_scenario(town(tmp_path, [PUMP, row])).warnings)


@pytest.mark.usefixtures("kept_actors")
def test_the_answer_on_a_valued_converter_that_a_constraint_needs(tmp_path):
    keys = {"value": {"unit": "boiler", "power_gw": [0, 0.01]}}
    keys["constraints"] = {"some": {"sum": "capacity_mw", "name": "boiler", "at_least": 1}}
    boiler = "boiler,boiler,candidate,20,pipe,warm,0.9,,,8760"
    answer = " ".join(
        run(
            town(tmp_path, [CHP, PUMP, boiler], scenario=keys), tmp_path / "out", report=True
        ).answer
    )
    assert "since there is no solution without boiler" in answer
    assert "of boiler are of what it takes in" in answer
