"""Small PyPSA networks that use, at random, every feature that the importer reads."""

import numpy as np
import pandas as pd
import pypsa

STEPS = 12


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


def coupled_network(seed):
    """With many ports, stocks, unequal weights, and each kind of global constraint."""
    n, random = random_network(seed), np.random.default_rng([seed, 2])

    def pick(*options):
        return options[random.integers(len(options))]

    def series(low, high):
        return pd.Series(random.uniform(low, high, STEPS), n.snapshots)

    def size(nominal, standing):
        grows = {f"{nominal}_extendable": True, f"{nominal}_min": pick(0, standing / 2)}
        return pick({nominal: standing}, grows | {"capital_cost": pick(2, 30)})

    # PyPSA lets a bus shed more than its load, so here a dear plant stands in for shedding.
    n.remove("Generator", n.generators.index[n.generators["carrier"] == "load"])
    for bus in n.loads["bus"]:
        n.add("Generator", f"{bus} peaker", bus=bus, p_nom=500, marginal_cost=3000)
    weights, shape = n.snapshot_weightings, pick("even", "long", "counted", "apart")
    if shape != "even":
        n.generators[["ramp_limit_up", "ramp_limit_down"]] = np.nan
        columns = {"long": list(weights), "counted": ["objective", "generators"]}
        for name, factor in zip(weights, pick(*random.uniform(0.5, 3, (2, 3, STEPS))), strict=True):
            weights[name] *= (
                factor
                if shape == "apart"
                else (series(1, 1) + np.arange(STEPS) % 3) ** (name in columns[shape])
            )
    n.add("Carrier", ["wind", "AC", "stock"], co2_emissions=[0, 0, 0.2])
    n.add("Bus", ["heat", "fuel", "sky"], carrier=["heat", "gas", "co2"])
    n.add("Load", "homes", bus="heat", p_set=series(5, 30))
    n.add(
        "Generator", "boiler", bus="heat", p_nom=99, marginal_cost=90, e_sum_min=pick(-np.inf, 30)
    )
    stock = {"e_nom": 900, "e_initial": 700, "marginal_cost": 12}
    n.add(
        "Store", "stock", bus="fuel", carrier="stock" if shape in ("even", "long") else "", **stock
    )
    n.add("Store", "sky", bus="sky", e_nom=pick(30, 500), e_min_pu=-1)
    bounds = {"e_min_pu": series(0, 0.2), "e_max_pu": series(0.7, 1.1), "standing_loss": 0.01}
    n.add(
        "Store",
        "water",
        bus="heat",
        e_cyclic=pick(True, False),
        e_initial=5,
        **bounds,
        **size("e_nom", 40),
    )
    ports = {"bus0": "fuel", "bus1": "NA", "bus2": "heat", "bus3": "sky", "efficiency3": 0.2}
    n.add("Link", "chp", efficiency=0.4, efficiency2=series(0.3, 0.5), **ports, **size("p_nom", 50))
    ports = {"bus0": "NA", "bus1": "sky", "bus2": "heat", "efficiency": -0.5, "efficiency2": -0.1}
    n.add("Link", "capture", p_nom=10, p_min_pu=pick(0, 0.1), **ports)
    n.add("Link", "pump", bus0="island", bus1="heat", efficiency=series(2, 4), **size("p_nom", 4))
    lossy = {"efficiency": 0.9, "p_min_pu": pick(-1, -0.4), "marginal_cost": 1, "length": 40}
    n.add("Link", "lossy", bus0="NA", bus1="island", carrier="DC", **lossy, **size("p_nom", 12))
    n.add("Process", "kiln", bus0="heat", bus1="south 0", rate0=1.5, rate1=-2, **size("p_nom", 3))
    n.storage_units.loc[
        "dam", ["cyclic_state_of_charge", "state_of_charge_initial", "spill_cost"]
    ] = False, 20, 3
    n.add(
        "Generator",
        "second wind",
        bus="island",
        carrier="wind",
        p_max_pu=series(0, 1),
        p_nom_extendable=True,
        capital_cost=100,
    )
    n.generators.loc[n.generators["carrier"] == "wind", "p_nom_min"] = 0
    n.buses.loc["island", "nom_max_wind"] = pick(np.nan, 40)
    n.lines["carrier"], n.lines["s_nom_min"] = "AC", n.lines["s_nom_min"].clip(lower=5)
    rules = [
        ("tech_capacity_expansion_limit", "wind", pick("<=", ">=", "=="), 90),
        ("transmission_volume_expansion_limit", "AC, DC", "<=", 2900),
        ("transmission_expansion_cost_limit", "AC", "<=", 900),
        ("operational_limit", "coal", pick("<=", ">=", "=="), 100),
        ("primary_energy", "co2_emissions", "<=", 150),
    ]
    n.remove("GlobalConstraint", n.global_constraints.index)
    for kind, attribute, sense, constant in rules:
        if pick(True, False):
            rule = {"carrier_attribute": attribute, "sense": sense, "constant": constant}
            n.add("GlobalConstraint", kind, type=kind, **rule)
    return n
