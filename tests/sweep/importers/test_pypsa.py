"""Imported networks must have PyPSA's own least cost."""

import re
import sys

import numpy as np
import polars as pl
import pypsa
import pytest

import ldes_sweep
from ldes_sweep import InputError, import_pypsa
from ldes_sweep.model.highs import SolveError
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.importers.pypsa.audit import fate
from tests.support.data import DATA, FAULTS, needs_data, seeds
from tests.support.networks import made_up_network
from tests.support.random_networks import coupled_network, random_network, varied_network
from tests.support.systems import solve_slowly

pytestmark = pytest.mark.filterwarnings("ignore")
pypsa.options.general.allow_network_requests = False


def baseline_cost(scenario_path, may_fall_back=False):
    scenario = ldes_sweep.load_scenario(scenario_path)
    solver = Solver(scenario.settings)
    solution = solver.solve(scenario.variants[0].baseline_problem())
    assert may_fall_back or solver.fallbacks == []
    return solution.cost_usd_yr


def cost_by_pypsa(n):
    options = {"include_objective_constant": False, "log_to_console": False}
    ending = n.optimize(**options, multi_investment_periods=n.has_periods)[1]
    if ending != "optimal":
        return ending
    standing = 0
    for name, nominal in pypsa.descriptors.nominal_attrs.items():
        static = n.components[name].static.query("active")
        grown, fixed = (static[static[f"{nominal}_extendable"] == flag] for flag in (True, False))
        standing += (grown[f"{nominal}_min"] * grown["capital_cost"]).sum()
        # PyPSA's objective has the fixed O&M of extendable components only, a case that of plants.
        if name in ("Generator", "StorageUnit", "Store"):
            standing -= (fixed[nominal] * fixed["fom_cost"]).sum()
        else:
            standing += (grown[f"{nominal}_min"] * grown["fom_cost"]).sum()
    return (n.objective - standing) * 8760 / n.snapshot_weightings["objective"].sum()


@pytest.mark.parametrize("seed", seeds(0, 16))
def test_a_random_network_has_pypsas_cost(seed, tmp_path):
    n = random_network(seed) if seed < 3 else varied_network(seed)
    before = [(component, component.static.copy()) for component in n.components.values()]
    with pypsa.option_context("api.new_components_api", bool(seed % 2)):
        imported = import_pypsa(n, tmp_path)
    assert [c.name for c, static in before if not c.static.equals(static)] == []
    assert baseline_cost(imported.scenario) == pytest.approx(cost_by_pypsa(n), rel=3e-6)


@pytest.mark.parametrize("seed", seeds(0, 32))
def test_a_coupled_network_has_pypsas_cost(seed, tmp_path):
    n = coupled_network(seed)
    scenario = import_pypsa(n, tmp_path).scenario
    expected = pytest.approx(cost_by_pypsa(n), rel=3e-6)
    problem = ldes_sweep.load_scenario(scenario).variants[0].baseline_problem()
    try:
        costs = solve_slowly(problem).cost_usd_yr, baseline_cost(scenario)
    except SolveError as error:
        costs = error.status, error.status
    assert costs == (expected, expected)


def test_every_input_of_pypsa_is_mapped_without_effect_or_refused():
    fates = {
        (component.name, attribute): fate(component.name, attribute)
        for component in pypsa.Network().components.values()
        for attribute in component.defaults.index[
            component.defaults["status"].str.startswith("Input")
        ]
    }
    assert [key for key, own in fates.items() if own is None] == []
    assert fates["Generator", "committable"] == "refused"
    assert fate("Generator", "a_later_attribute") is fate("LaterComponent", "name") is None


def test_a_quadratic_cost_by_hand(tmp_path):
    """Gas at 50 + 2 x 0.5 x p meets oil at 57 when it gives 7 MW."""
    n = two_days()
    n.generators.loc["gas", ["p_nom_extendable", "p_nom", "marginal_cost_quadratic"]] = (
        False,
        12,
        0.5,
    )
    n.add("Generator", "oil", bus="grid", p_nom=10, marginal_cost=57)
    expected = 8760 * (7 * 50 + 0.5 * 7**2 + 3 * 57)
    assert baseline_cost(import_pypsa(n, tmp_path).scenario) == pytest.approx(expected, rel=2.5e-6)


def test_one_investment_period_of_several(tmp_path):
    """In 2040 the old plant is gone, and the cap lets gas give half of the 10 MW."""
    n = two_days()
    n.set_investment_periods([2030, 2040])
    n.investment_period_weightings["years"] = 10
    n.add("Carrier", "gas", co2_emissions=1)
    n.generators.loc["gas", "carrier"] = "gas"
    n.add("Generator", "old", bus="grid", p_nom=10, marginal_cost=5, build_year=2000, lifetime=35)
    n.add("Generator", "clean", bus="grid", p_nom=10, marginal_cost=80)
    n.add("GlobalConstraint", "late", investment_period=2040, sense="<=", constant=10 * 48 * 5)
    n.export_to_netcdf(path := tmp_path / "path.nc")
    for period, cost_per_h in (2030, 10 * 5), (2040, 5 * 50 + 5 * 80):
        out = tmp_path / str(period)
        assert main(["import", "pypsa", str(path), "--out", str(out), "--period", str(period)]) == 0
        assert baseline_cost(out / "scenario.yaml") == pytest.approx(8760 * cost_per_h, rel=3e-6)
    with pytest.raises(InputError, match="no investment period 2035; choose one of 2030, 2040"):
        import_pypsa(n, tmp_path / "other", period=2035)


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_nan_in_any_series_or_size_is_named(seed, tmp_path):
    n = random_network(seed)
    component, name, attribute = [
        (n.c.generators, "NA wind", "p_max_pu"),
        (n.c.generators, "NA market", "marginal_cost"),
        (n.c.storage_units, "dam", "inflow"),
        (n.c.lines, "a", "s_max_pu"),
        (n.c.links, "uneven", "p_nom"),
        (n.c.storage_units, "dam", "max_hours"),
    ][seed]
    words = f"{component.name} '{name}': {attribute} is NaN"
    if attribute in component.dynamic:
        component.dynamic[attribute].loc[n.snapshots[seed], name] = np.nan
        words += f" at 1 snapshot(s), from {n.snapshots[seed]}"
    else:
        component.static.loc[name, attribute] = np.nan
    with pytest.raises(InputError, match=re.escape(words)):
        import_pypsa(n, tmp_path, approximate=True)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("networks/carrier-electricity.nc", 7_040_652),
        ("networks/bus-nom-max.nc", 47_125_646),
        ("networks/h2-import-eur.nc", 203_074_601),
        ("networks/big-exporter.nc", -4_833_560_853),
        ("networks/rupiah.nc", 1_056_097_868_498),
        ("networks/plant-min-store-approx.nc", 12_979_008),
        ("networks/v-ang-min.nc", 24_566_334),
        ("one-investment-period/network.nc", 8_440_625),
        ("store-with-energy-limit/network.nc", 7_417_437.30),
        ("zero-circuit-line/network.nc", 26_556_755.57),
        ("unlimited-store/network.nc", 0),
    ],
)
def test_networks_that_are_easily_misread(name, cost, tmp_path):
    imported = import_pypsa(FAULTS / name, tmp_path)
    assert baseline_cost(imported.scenario) == pytest.approx(cost, rel=3e-6, abs=1e-3)
    assert imported.warnings == []


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nan-p-max-pu", "Generator .*: p_max_pu is NaN at 1 snapshot"),
        ("nan-load", "Load .*: p_set is NaN"),
        ("charge-only-unit", "StorageUnit .*: a p_max_pu of 0"),
    ],
)
def test_networks_that_are_refused_by_component(name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        import_pypsa(FAULTS / "networks" / f"{name}.nc", tmp_path)


def test_what_the_case_refuses_is_named_as_in_the_network(tmp_path):
    n = random_network(0)
    n.storage_units.loc["dam", "standing_loss"] = 2
    with pytest.raises(InputError, match="StorageUnit 'dam', as a row of storage"):
        import_pypsa(n, tmp_path)


def test_a_penalty_that_undercuts_the_plants_gets_a_warning(tmp_path):
    imported = import_pypsa(FAULTS / "networks/rupiah.nc", tmp_path, imbalance_cost=1e6)
    assert "the imbalance cost is below" in imported.warnings[0]


@pytest.mark.usefixtures("kept_actors")
def test_load_shedding_is_unserved_energy(tmp_path, capsys):
    scenario = import_pypsa(FAULTS / "shedding-unflagged/network.nc", tmp_path).scenario
    assert main(["run", str(scenario), "--out", str(tmp_path / "out"), "--no-refine"]) == 0
    baseline = ldes_sweep.open_results(tmp_path / "out").baselines.row(0, named=True)
    assert baseline["baseline_cost_usd_yr"] == pytest.approx(3_455_966_000)
    assert baseline["unserved_mwh"] == pytest.approx(34_492.5)
    said = capsys.readouterr()
    assert "The baseline of reference leaves 34,492 MWh a year unserved" in said.err
    assert "rests on penalties, so it gets no verdict" in " ".join(said.out.split())
    assert "peaks at" not in said.out


def test_a_made_up_network_of_the_usual_shape(tmp_path):
    n = made_up_network(buses=4, steps=56)
    point = ldes_sweep.solve_point(import_pypsa(n, tmp_path).scenario, 0.5, method="interior")
    assert point.result["baseline_cost_usd_yr"] == pytest.approx(cost_by_pypsa(n), rel=3e-6)
    assert (point.result["solved_by"], point.result["message"]) == ("interior", None)
    assert point.generation["simultaneous_mwh_yr"].max() < 1e-3
    assert point.capacity.filter(pl.col("built_mw").is_between(1e-12, 0.01)).is_empty()


@pytest.mark.usefixtures("kept_actors")
def test_two_commands_give_a_curve_in_the_networks_currency(tmp_path, capsys):
    random_network(1).export_to_netcdf(tmp_path / "my net.nc")
    options = ["--out", str(tmp_path / "study"), "--currency", "EUR"]
    assert main(["import", "pypsa", str(tmp_path / "my net.nc"), *options]) == 0
    assert main(["run", str(tmp_path / "study/scenario.yaml"), "--out", str(tmp_path / "out")]) == 0
    assert "EUR/kW at 0 GW" in " ".join(capsys.readouterr().out.split())
    results = ldes_sweep.open_results(tmp_path / "out")
    assert "Money is in EUR, also in the columns that are named usd." in results.warnings
    assert "$/" not in (tmp_path / "out/report.html").read_text().partition("<script>")[0]


def test_what_cannot_be_held_is_refused_in_one_list_or_approximated(tmp_path):
    n = random_network(2)
    n.generators.loc["coal", ["committable", "marginal_cost_quadratic", "p_min_pu"]] = (
        True,
        0.1,
        0.2,
    )
    n.storage_units.loc["dam", "marginal_cost_storage"] = 1
    n.add("GlobalConstraint", "odd", type="of_my_own", sense="<=")
    words = ["unit commitment", "marginal_cost_quadratic", "'dam': marginal_cost_storage", "'odd'"]
    with pytest.raises(InputError, match="give --approximate") as caught:
        import_pypsa(n, tmp_path / "out")
    assert [word for word in words if word not in str(caught.value)] == []
    assert not (tmp_path / "out").exists()
    scenario = ldes_sweep.load_scenario(import_pypsa(n, tmp_path, approximate=True).scenario)
    assert [word for word in words if word not in scenario.variants[0].system.note] == []

    n.add(
        "Link",
        "mill",
        bus0="island",
        bus1="NA",
        p_nom=1,
        p_min_pu=-1,
        efficiency=n.loads_t["p_set"]["NA"] / 200,
    )
    with pytest.raises(InputError, match=r"'mill': no bus .* backwards; no approx"):
        import_pypsa(n, tmp_path / "out", approximate=True)


def test_several_periods_and_a_missing_pypsa_are_named(tmp_path, monkeypatch):
    n = random_network(0)
    n.set_investment_periods([2030, 2040])
    with pytest.raises(InputError, match="several investment periods"):
        import_pypsa(n, tmp_path)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(InputError, match="pip install"):
        import_pypsa(tmp_path / "a.nc", tmp_path)


@needs_data
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("model-energy.nc", 8078135675),
        ("belgium-6.nc", 2067536207),
        ("ac-dc-meshed.nc", 15531719346),
        ("ac-dc-meshed-csv", 15531719346),
        ("synthetic-fuels.nc", 1771418),
        ("sector-coupling.nc", 142823983086),
        ("europe-64.nc", 34692583520),
        ("scigrid-de.nc", 2439958323),
        ("water-value.nc", 1160081279),  # With HiGHS's regularisation of quadratic costs off.
    ],
)
def test_published_networks(name, cost, tmp_path):
    imported = import_pypsa(DATA / "pypsa" / name, tmp_path, imbalance_cost=1e6)
    assert baseline_cost(imported.scenario) == pytest.approx(cost, rel=3e-6)


@needs_data
@pytest.mark.parametrize(
    ("period", "cost"), [(2025, 1325002487), (2035, 1524932734), (2045, 3326991475)]
)
def test_a_published_pathway(period, cost, tmp_path):
    imported = import_pypsa(DATA / "pypsa/pathway.nc", tmp_path, imbalance_cost=1e6, period=period)
    assert baseline_cost(imported.scenario) == pytest.approx(cost, rel=3e-6)


@needs_data
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("storage-hvdc.nc", "fixed states of charge"),
        ("stochastic-network.nc", "scenarios"),
        ("texas-7.nc", "48 hours.*--fixed-costs-per year"),
    ],
)
def test_published_networks_that_are_refused(name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        import_pypsa(DATA / "pypsa" / name, tmp_path)


def two_days(**costs):
    """10 MW from one plant at 50 a MWh."""
    n = pypsa.Network(snapshots=range(48))
    n.add("Bus", "grid")
    n.add("Load", "town", bus="grid", p_set=10)
    n.add("Generator", "gas", bus="grid", p_nom_extendable=True, marginal_cost=50, **costs)
    return n


@pytest.mark.parametrize("attribute", ["capital_cost", "fom_cost"])
def test_costs_that_could_be_a_years_need_a_choice(attribute, tmp_path):
    n = two_days(**{attribute: 80_000})
    with pytest.raises(InputError, match=f"48 hours.*{attribute}.*--fixed-costs-per year"):
        import_pypsa(n, tmp_path)
    for span, repeats in ("year", 1), ("snapshots", 182.5):
        imported = import_pypsa(n, tmp_path / span, fixed_costs_per=span)
        expected = 10 * (80_000 * repeats + 50 * 8760)
        assert baseline_cost(imported.scenario) == pytest.approx(expected, rel=3e-6)


def test_costs_that_fit_the_snapshots_need_none(tmp_path):
    imported = import_pypsa(two_days(capital_cost=80_000 / 182.5), tmp_path)
    assert baseline_cost(imported.scenario) == pytest.approx(10 * (80_000 + 50 * 8760), rel=3e-6)


def test_each_bus_gets_its_carrier(tmp_path):
    n = two_days()
    n.add("Bus", ["pipe", "cable end"], carrier=["H2", "DC"])
    n.add("Load", "works", bus="pipe", p_set=3)
    n.add("Link", ["cell", "cable"], bus0="grid", bus1=["pipe", "cable end"], p_nom=9)
    system = ldes_sweep.load_scenario(import_pypsa(n, tmp_path).scenario).variants[0].system
    assert [zone.carrier for zone in system.zones] == ["electricity", "h2", "electricity"]
    assert system.demand_mwh_yr == 10 * 8760


def test_a_bus_with_a_line_is_electric_whatever_its_carrier_is_called(tmp_path):
    n = two_days()
    n.add("Bus", "town", carrier="Strom")
    n.add("Load", "homes", bus="town", p_set=3)
    n.add("Line", "feeder", bus0="grid", bus1="town", s_nom=9, x=0.1, r=0.1)
    system = ldes_sweep.load_scenario(import_pypsa(n, tmp_path).scenario).variants[0].system
    assert system.demand_mwh_yr == 13 * 8760


@pytest.mark.parametrize("method", ["benders", "interior", "reference"])
def test_load_on_a_hydrogen_bus_alone_does_not_make_it_electric(tmp_path, method):
    n = pypsa.Network(snapshots=range(48))
    n.add("Bus", ["grid", "pipe"], carrier=["AC", "H2"])
    n.add("Generator", "plant", bus="grid", p_nom=99, marginal_cost=10)
    n.add("Load", "works", bus="pipe", p_set=3)
    n.add("Link", "cell", bus0="grid", bus1="pipe", p_nom=9, efficiency=0.6)
    scenario = ldes_sweep.load_scenario(import_pypsa(n, tmp_path).scenario)
    assert scenario.variants[0].system.other_carriers == ("pipe",)
    assert "all demand is in zones that are not electric" in " ".join(scenario.warnings)
    point = ldes_sweep.solve_point(scenario, 0.001, method=method)
    assert point.result["system_cost_usd_yr"] == pytest.approx(5 * 10 * 8760, rel=1e-5)


@pytest.mark.parametrize(
    "store",
    [
        {"e_nom_extendable": True, "e_initial": 15, "capital_cost": 5e3},
        {
            "e_nom_extendable": True,
            "e_nom_min": 2,
            "e_nom_max": 90,
            "e_initial": 80,
            "capital_cost": 9,
        },
        {"e_nom_extendable": True, "e_initial": 1e8, "marginal_cost": 20},
        {"e_nom": 40, "e_initial": 40, "e_max_pu": 0.8},
    ],
)
def test_a_store_that_starts_with_a_charge(store, tmp_path):
    n = two_days()
    n.loads.loc["town", "p_set"] = 15
    n.add("Store", "stock", bus="grid", **store)
    imported = import_pypsa(n, tmp_path, fixed_costs_per="snapshots")
    is_huge = store["e_initial"] > 1e6  # Then the interior-point method may hand it over.
    cost = baseline_cost(imported.scenario, may_fall_back=is_huge)
    assert cost == pytest.approx(cost_by_pypsa(n), rel=3e-6)


@pytest.mark.parametrize("limit", ["ramp_limit_up", "ramp_limit_start_up"])
def test_a_whole_ramp_binds_on_what_runs_both_ways(limit, tmp_path):
    n = two_days()
    n.add("Generator", "market", bus="grid", p_nom=5, p_min_pu=-1, **{limit: 1})
    with pytest.raises(InputError, match=r"'market': .*limited in ramp"):
        import_pypsa(n, tmp_path)


def test_a_unit_that_can_give_nothing_is_not_dropped_from_a_mandate_in_silence(tmp_path):
    n = two_days()
    n.add("Generator", "dark", bus="grid", carrier="solar", p_nom_extendable=True, p_max_pu=0)
    rule = {"carrier_attribute": "solar", "sense": ">=", "constant": 5}
    n.add("GlobalConstraint", "sun", type="tech_capacity_expansion_limit", **rule)
    with pytest.raises(InputError, match="'dark': counts in the constraint sun"):
        import_pypsa(n, tmp_path)
