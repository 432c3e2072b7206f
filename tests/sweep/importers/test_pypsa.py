"""Imported networks must have PyPSA's own least cost."""

import re
import sys

import numpy as np
import pandas as pd
import polars as pl
import pypsa
import pytest

import ldes_sweep
from ldes_sweep import InputError, import_pypsa
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.answers.cautions import cautions
from ldes_sweep.sweep.answers.study import Study
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.planning.curves import baseline_problem
from tests.support.data import DATA, FAULTS, needs_data, seeds
from tests.support.networks import made_up_network

pytestmark = pytest.mark.filterwarnings("ignore")
pypsa.options.general.allow_network_requests = False
STEPS = 12


def baseline_cost(scenario_path):
    scenario = ldes_sweep.load_scenario(scenario_path)
    solver = Solver(scenario.settings)
    solution = solver.solve(baseline_problem(scenario.variants[0]))
    assert solver.fallbacks == []
    return solution.cost_usd_yr


def random_network(seed):
    random = np.random.default_rng(seed)
    n = pypsa.Network()

    def pick(*options):
        return options[random.integers(len(options))]

    def series(low, high):
        return pd.Series(random.uniform(low, high, STEPS), n.snapshots)

    def size(nominal, standing, cost):
        if random.random() < 0.4:
            return {nominal: standing, "capital_cost": cost}
        limits = {f"{nominal}_min": pick(0, standing), f"{nominal}_max": pick(np.inf, 3 * standing)}
        return {nominal: 7, f"{nominal}_extendable": True, "capital_cost": cost, **limits}

    weight = pick(1, 3, 4.01)
    n.set_snapshots(pd.date_range("2030-01-01", periods=STEPS, freq=f"{round(weight)}h"))
    n.snapshot_weightings = n.snapshot_weightings * float(weight)
    n.snapshot_weightings["objective"] *= pick(1, 1, 20)
    n.add("Carrier", ["natural gas", "coal"], co2_emissions=[0.2, 0.34])
    buses = ["north 0", "south 0", "NA", "island"]
    n.add("Bus", buses, v_nom=[380, 380, 220, 380])
    for bus in buses:
        n.add("Load", bus, bus=bus, p_set=series(pick(20, -10), 100))
        n.add(
            "Generator",
            f"{bus} load",
            bus=bus,
            carrier="load",
            sign=1e-3,
            p_nom=1e9,
            marginal_cost=3,
        )
        n.add(
            "Generator",
            f"{bus} wind",
            bus=bus,
            carrier="wind",
            p_max_pu=series(0, pick(1, 1.2)),
            **size("p_nom", 60, 150),
        )
        limits = pick(
            {},
            {"p_min_pu": 0.05},
            {"ramp_limit_up": 0.3, "ramp_limit_down": 0.2},
            {"p_max_pu": 0.8},
        )
        fuel = "natural gas" if "p_min_pu" not in limits else "biomass"
        n.add(
            "Generator",
            bus,
            bus=bus,
            carrier=fuel,
            efficiency=0.5,
            marginal_cost=pick(50, series(30, 70)),
            fom_cost=5,
            **limits,
            **size("p_nom", 40, 90),
        )
        n.add(
            "Generator",
            f"{bus} market",
            bus=bus,
            p_nom=15,
            p_min_pu=-1,
            p_max_pu=pick(0, 0.5),
            marginal_cost=series(0, 60),
        )
    n.add(
        "Generator", "coal", bus=buses[0], carrier="coal", p_nom=50, marginal_cost=20, e_sum_max=200
    )
    n.add("Generator", "off", bus=buses[0], p_nom=500, active=False, committable=True)
    n.add(
        "Line",
        "a",
        bus0=buses[0],
        bus1=buses[1],
        type="Al/St 240/40 4-bundle 380.0",
        length=80,
        s_max_pu=series(0.5, 1.3),
        **size("s_nom", 30, 20),
    )
    n.add("Line", "b", bus0=buses[1], bus1=buses[0], x=pick(10, 40), **size("s_nom", 10, 20))
    for name, bus in zip("ab", buses, strict=False):
        n.add(
            "Transformer",
            name,
            bus0=bus,
            bus1=buses[2],
            x=pick(0.002, 0.01),
            s_nom=25,
            tap_ratio=pick(1, 1.1),
        )
    n.add(
        "Link",
        "a",
        bus0=buses[0],
        bus1="island",
        efficiency=0.95,
        marginal_cost=1,
        **size("p_nom", 10, 15),
    )
    n.add(
        "Link",
        "dc",
        bus0="island",
        bus1=buses[1],
        p_min_pu=-0.9,
        p_max_pu=0.9,
        marginal_cost=pick(0, 2),
        **size("p_nom", 5, 25),
    )
    n.add(
        "Link",
        "uneven",
        bus0="island",
        bus1=buses[2],
        p_nom=8,
        p_min_pu=series(-1, 0),
        marginal_cost=0.5,
    )
    cyclic = {"cyclic_state_of_charge": True, "standing_loss": pick(0, 0.01), "marginal_cost": 0.3}
    n.add(
        "StorageUnit",
        buses[0],
        bus=buses[0],
        max_hours=6,
        efficiency_store=0.9,
        efficiency_dispatch=0.8,
        p_min_pu=pick(-1, -0.5),
        p_max_pu=pick(1, 0.7),
        **cyclic,
        **size("p_nom", 20, 60),
    )
    n.add(
        "StorageUnit",
        "dam",
        bus=buses[1],
        max_hours=5,
        p_min_pu=0,
        efficiency_store=0,
        efficiency_dispatch=0.9,
        inflow=series(0, 40),
        **cyclic,
        **size("p_nom", 15, 80),
    )
    n.add(
        "Store",
        "tank",
        bus=buses[2],
        e_cyclic=True,
        marginal_cost=1,
        standing_loss=0.02,
        **size("e_nom", 20, 25),
    )
    n.add("Bus", "H2", carrier="H2")
    grows = bool(pick(True, False))
    n.add(
        "Store",
        "H2",
        bus="H2",
        e_cyclic=True,
        e_nom=200,
        e_nom_extendable=grows,
        capital_cost=0.5,
        marginal_cost=0.4,
        e_max_pu=0.9,
    )
    for name, ends, efficiency in (("in", ("island", "H2"), 0.7), ("out", ("H2", "island"), 0.6)):
        n.add(
            "Link",
            name,
            bus0=ends[0],
            bus1=ends[1],
            efficiency=efficiency,
            p_nom=20,
            p_nom_extendable=grows,
            capital_cost=12,
            marginal_cost=0.2,
        )
    if (cap := pick(None, 0, 100)) is not None:
        n.add("GlobalConstraint", "CO2Limit", sense="<=", constant=cap)
    return n


def varied_network(seed):
    """In other money, with other carriers, limits, and perhaps an investment period."""
    n, random = random_network(seed), np.random.default_rng([seed, 1])
    money = random.choice([1e-3, 1, 16_000])
    for component in n.components.values():
        for name in {"marginal_cost", "capital_cost", "fom_cost"} & {*component.static}:
            component.static[name] *= money
        if "marginal_cost" in component.dynamic:
            component.dynamic["marginal_cost"] *= money
    n.buses.loc[["north 0", "south 0"], "carrier"] = random.choice(["AC", "DC", "electricity"], 2)
    n.lines["r"], n.transformers["r"] = random.uniform(1, 9, 2), random.uniform(1e-3, 1e-2, 2)
    n.add("Carrier", "wind")
    n.buses.loc["island", "nom_max_wind"] = random.choice([np.nan, 70])
    n.stores.loc["H2", "e_nom_max"] = random.choice([np.inf, 30])
    n.links.loc["out", "p_nom_extendable"] = random.random() < 0.7
    n.add("Generator", "dear", bus="H2", p_nom=random.choice([0, 5]), marginal_cost=600 * money)
    if random.random() < 0.5:
        n.set_investment_periods([2040])
        n.investment_period_weightings["years"] = random.choice([1, 5])
        n.generators.loc["coal", ["build_year", "lifetime"]] = random.choice([1990, 2020, 2045]), 40
    return n


def cost_by_pypsa(n):
    options = {"include_objective_constant": False, "log_to_console": False}
    assert n.optimize(**options, multi_investment_periods=n.has_periods)[1] == "optimal"
    standing = 0
    for name, nominal in pypsa.descriptors.nominal_attrs.items():
        grown = n.components[name].static.query(f"{nominal}_extendable")
        standing += (grown[f"{nominal}_min"] * (grown["capital_cost"] + grown["fom_cost"])).sum()
    return (n.objective - standing) * 8760 / n.snapshot_weightings["objective"].sum()


@pytest.mark.parametrize("seed", seeds(0, 16))
def test_a_random_network_has_pypsas_cost(seed, tmp_path):
    n = random_network(seed) if seed < 3 else varied_network(seed)
    before = [(component, component.static.copy()) for component in n.components.values()]
    with pypsa.option_context("api.new_components_api", bool(seed % 2)):
        imported = import_pypsa(n, tmp_path)
    assert [c.name for c, static in before if not c.static.equals(static)] == []
    assert baseline_cost(imported.scenario) == pytest.approx(cost_by_pypsa(n), rel=3e-6)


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
    with pytest.raises(InputError, match="StorageUnit 'dam', as a case's self_discharge_per_h: "):
        import_pypsa(n, tmp_path)


def test_a_penalty_that_undercuts_the_plants_gets_a_warning(tmp_path):
    imported = import_pypsa(FAULTS / "networks/rupiah.nc", tmp_path, imbalance_cost=1e6)
    assert "the imbalance cost is below" in imported.warnings[0]


@pytest.mark.usefixtures("own_ray")
def test_load_shedding_is_unserved_energy(tmp_path, capsys):
    scenario = import_pypsa(FAULTS / "shedding-unflagged/network.nc", tmp_path).scenario
    assert main(["run", str(scenario), "--out", str(tmp_path / "out"), "--no-refine"]) == 0
    baseline = ldes_sweep.open_results(tmp_path / "out").baselines.row(0, named=True)
    assert baseline["baseline_cost_usd_yr"] == pytest.approx(3_455_966_000)
    assert baseline["unserved_mwh"] == pytest.approx(34_492.5)
    said = capsys.readouterr()
    assert "The baseline of reference has unserved energy" in said.err
    assert "The baseline leaves demand unserved" in said.out
    assert "peaks at" not in said.out


def test_a_made_up_network_of_the_usual_shape(tmp_path):
    n = made_up_network(buses=4, steps=56)
    point = ldes_sweep.solve_point(import_pypsa(n, tmp_path).scenario, 0.5, method="interior")
    assert point.result["baseline_cost_usd_yr"] == pytest.approx(cost_by_pypsa(n), rel=3e-6)
    assert (point.result["solved_by"], point.result["message"]) == ("interior", None)
    assert point.generation["simultaneous_mwh_yr"].max() < 1e-3
    assert point.capacity.filter(pl.col("built_mw").is_between(1e-12, 0.01)).is_empty()


@pytest.mark.usefixtures("own_ray")
def test_two_commands_give_a_curve_in_the_networks_currency(tmp_path, capsys):
    random_network(1).export_to_netcdf(tmp_path / "my net.nc")
    options = ["--out", str(tmp_path / "study"), "--currency", "EUR"]
    assert main(["import", "pypsa", str(tmp_path / "my net.nc"), *options]) == 0
    assert main(["run", str(tmp_path / "study/scenario.yaml"), "--out", str(tmp_path / "out")]) == 0
    assert "EUR/kW at 0 GW" in " ".join(capsys.readouterr().out.split())
    results = ldes_sweep.open_results(tmp_path / "out")
    assert "Money is in EUR, also in the columns that are named usd." in cautions(Study(results))
    assert "$/" not in (tmp_path / "out/report.html").read_text().partition("<script>")[0]


def test_what_cannot_be_held_is_refused_in_one_list_or_approximated(tmp_path):
    n = random_network(2)
    n.generators.loc["coal", ["committable", "marginal_cost_quadratic"]] = True, 0.1
    n.storage_units.loc["dam", "cyclic_state_of_charge"] = False
    n.add("GlobalConstraint", "lv_limit", type="transmission_volume_expansion_limit", sense="<=")
    words = ["unit commitment", "marginal_cost_quadratic", "'dam': not cyclic", "'lv_limit'"]
    with pytest.raises(InputError, match="give --approximate") as caught:
        import_pypsa(n, tmp_path / "out")
    assert [word for word in words if word not in str(caught.value)] == []
    assert not (tmp_path / "out").exists()
    scenario = ldes_sweep.load_scenario(import_pypsa(n, tmp_path, approximate=True).scenario)
    assert [word for word in words if word not in scenario.variants[0].system.note] == []

    n.add("Link", "chp", bus0="island", bus1="NA", bus2="north 0", p_nom=1)
    n.snapshot_weightings.iloc[0] *= 2
    with pytest.raises(InputError, match="'chp': more than two ports; no approx") as caught:
        import_pypsa(n, tmp_path / "out", approximate=True)
    assert "uneven weights" in str(caught.value)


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
    ],
)
def test_published_networks(name, cost, tmp_path):
    imported = import_pypsa(DATA / "pypsa" / name, tmp_path, imbalance_cost=1e6)
    assert baseline_cost(imported.scenario) == pytest.approx(cost, rel=3e-6)


@needs_data
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("scigrid-de.nc", "not cyclic"),
        ("storage-hvdc.nc", "fixed states of charge"),
        ("stochastic-network.nc", "scenarios"),
    ],
)
def test_published_networks_that_are_refused(name, words, tmp_path):
    with pytest.raises(InputError, match=words):
        import_pypsa(DATA / "pypsa" / name, tmp_path)
