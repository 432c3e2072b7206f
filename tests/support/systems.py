"""Small systems: hand-made ones, and seeded random ones that mix every feature."""

from dataclasses import replace

import numpy as np

from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.components.generator import Generator
from ldes_sweep.model.components.line import Line
from ldes_sweep.model.components.store import Store
from ldes_sweep.model.components.zone import Zone
from ldes_sweep.model.contradictions import within_system
from ldes_sweep.model.editing import assembled, items_of
from ldes_sweep.model.interior.curve import InteriorCurve
from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.system import System
from ldes_sweep.model.whole import solve_reference

EVERYTHING = frozenset({"firm", "renewable", "storage"})


def solve_fast(problem, tolerance=1e-7):
    """Without the fallback to a whole solve, which would hide a fault in the fast method."""
    return BendersCurve(problem).solve(problem, tolerance, np.inf)


def solve_interior(problem, tolerance=1e-7):
    return InteriorCurve(problem).solve(problem, tolerance, np.inf)


def solve_slowly(problem):
    return solve_reference(problem, 1e-7)


def system(demand_mw, generators=(), stores=(), reserve_fraction=0.0, **series):
    arrays = {name: np.array(values, float) for name, values in series.items()}
    demand_mw = np.array(demand_mw, float)
    return System(
        "hand", demand_mw, tuple(generators), 1000, 100, reserve_fraction, tuple(stores), arrays
    )


def zonal(demands_mw, units, lines=(), **series):
    """`demands_mw` has each zone's demand by its name."""
    series = {name: np.array(values, float) for name, values in (series | demands_mw).items()}
    zones = [Zone(name, name) for name in demands_mw]
    return assembled(system([]), [*units, *zones, *lines], series)


def firm(name, capacity_mw, cost=0.0, **more):
    more = {"technology": name, "kind": "firm", "status": "existing"} | more
    return Generator(name, capacity_mw=capacity_mw, variable_cost_per_mwh=cost, **more)


def renewable(name, capacity_mw, cost=0.0, **more):
    return firm(name, capacity_mw, cost, **{"kind": "renewable", "profile": name} | more)


def store(name, power_mw, duration_h, efficiency=1.0, **more):
    more = {"technology": name, "status": "existing"} | more
    return Store(name, power_mw=power_mw, duration_h=duration_h, efficiency=efficiency, **more)


def seasonal_problem(seed, hours):
    """All is built new and no demand may go unserved, so the optimum lies on a cliff."""
    random, hour = np.random.default_rng(seed), np.arange(hours)
    winter = np.cos(2 * np.pi * hour / hours)
    sun = np.maximum(np.sin(2 * np.pi * hour / 24), 0) * (0.7 - 0.3 * winter)
    sun *= random.uniform(0.6, 1, hours)
    wind = np.convolve(random.uniform(0, 1, hours + 11) ** 3, np.ones(12) / 12, "valid")
    units = [
        renewable(name, 1e8, status="candidate", invest_cost_per_mw_yr=cost)
        for name, cost in (("sun", 1e5), ("wind", 1.6e5))
    ]
    battery = store("battery", 1e8, 4, 0.85, energy_cost_per_mwh_yr=3e4, self_discharge_per_h=1e-5)
    cavern = store("cavern", 1e8, 0, 0.35, energy_cost_per_mwh_yr=2e3, self_discharge_per_h=4e-5)
    cavern = replace(cavern, max_duration_h=np.inf, power_cost_per_mw_yr=1e5)
    stores = [replace(unit, status="candidate") for unit in (battery, cavern)]
    demand_mw = 1e3 * (4 + winter + random.uniform(0, 1, hours))
    case = replace(system(demand_mw, units, stores, sun=sun, wind=wind), imbalance_cost_per_mwh=1e7)
    return Problem(case, Policy(build=EVERYTHING), Ldes(0, 20, 0.45))


def random_problem(seed, hours=None):
    """Values come from short lists, so that units often agree in all but one of them."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    hours = hours or pick(1, 2, 3, 4, 5, 12, 24, 30, 48, 60)
    sun = np.maximum(np.sin(np.arange(hours) / 3.8), 0) * random.uniform(0.3, 1, hours)
    series = {"sun": sun, "wind": random.uniform(0, 1, hours) ** 2}
    series |= {"derate": random.uniform(0.6, 1, hours), "price": random.uniform(-10, 80, hours)}
    series["reserve_price"] = np.maximum(random.uniform(-3, 6, hours), pick(0, -1))
    generators = []
    for n in range(pick(0, 1, 4, 8, 12, 12)):
        kind = pick("firm", "renewable")
        is_firm = kind == "firm"
        unit = Generator(
            name=f"g{n}",
            technology=pick("gas", "coal", "oil") if is_firm else "green",
            kind=kind,
            status=pick("existing", "existing", "candidate"),
            capacity_mw=pick(0.0, 20.0, 50.0, random.uniform(10, 150)),
            profile=pick(None, None, "derate") if is_firm else pick("sun", "wind"),
            variable_cost_per_mwh=pick(0.0, 30.0, 30.0, 55.0, "price")
            if is_firm
            else pick(0.0, 0.0, 4.0, -15.0),
            reserve_cost_per_mwh=pick(0.0, 0.0, 3.0, "reserve_price"),
            fixed_om_per_mw_yr=pick(0.0, 20e3, 120e3),
            invest_cost_per_mw_yr=pick(30e3, 90e3, 400e3),
            reserve_factor=pick(0.0, 0.1, 0.5, 1.0),
            ramp_up=pick(1.0, 1.0, 0.2, 0.0, 1.5) if is_firm else 1.0,
            ramp_down=pick(1.0, 1.0, 0.2, 0.05) if is_firm else 1.0,
        )
        if generators and random.random() < 0.25:
            size = {"capacity_mw": unit.capacity_mw, "status": unit.status}
            unit = replace(generators[-1], name=unit.name, **size)
        generators.append(unit)
    stores = []
    for n in range(pick(0, 1, 3, 5)):
        unit = Store(
            name=f"s{n}",
            technology=pick("battery", "pumped"),
            status=pick("existing", "existing", "candidate"),
            power_mw=pick(0.0, 10.0, 40.0),
            duration_h=pick(0.5, 4.0, 4.0),
            efficiency=pick(0.8, 0.8, 1.0),
            fixed_om_per_mw_yr=pick(0.0, 15e3),
            initial_power_mw=pick(0.0, 5.0),
            power_cost_per_mw_yr=20e3,
            energy_cost_per_mwh_yr=pick(0.0, 10e3),
        )
        floor_mwh = pick(0, 0, 0.25, 0.5, 1) * unit.initial_mw * unit.duration_h
        stores.append(replace(unit, min_soc_mwh=floor_mwh))
    demand_mw = random.uniform(40, 100, hours) * pick(0.3, 1, 1, 4)
    penalties = pick(500.0, 9000.0), pick(0.0, 2.0, 1000.0)
    return Problem(
        System(
            "random",
            demand_mw,
            tuple(generators),
            *penalties,
            pick(0.0, 0.15, 0.6),
            tuple(stores),
            series,
        ),
        Policy(
            {"gas": pick((1, 1), (0.5, 0.5), (0, 1)), "coal": pick((0, 0), (0.2, 0.7))},
            pick(EVERYTHING, EVERYTHING, frozenset({"renewable", "storage"}), frozenset()),
        ),
        pick(
            None,
            *[Ldes(pick(0.0, 15.0, 80.0), pick(10.0, 100.0), pick(0.425, 0.7), pick(0.0, 5e3))] * 4,
        ),
    )


def wide_problem(seed, hours=None):
    """A random problem with zones, lines, real storage, emissions and steps of any length.

    Some units are twins of another but for one value that must keep them apart.
    """
    problem, random = random_problem(seed, hours), np.random.default_rng([seed, 1])
    case, steps = problem.system, problem.system.steps

    def pick(*options):
        return options[random.integers(len(options))]

    names = ["a", "b", "c", "d"][: pick(1, 2, 3, 3, 4)]
    series = {**case.series, "demand_mw": case.demand_mw, "town": random.uniform(0, 40, steps)}
    series |= {"river": random.uniform(0, 25, steps), "heat": random.uniform(0, 0.5, steps)}
    zones = [Zone(name, pick("demand_mw", "town", None), pick(1, 0.4)) for name in names[1:]]
    generator_traits = {
        "zone": lambda: pick(*names),
        "co2_t_per_mwh": lambda: pick(0.0, 0.4, 0.4, 0.9, -0.3),
        "min_output": lambda: pick(0.0, 0.0, 0.0, 0.3, "heat"),
        "max_energy_mwh_yr": lambda: pick(np.inf, np.inf, np.inf, 1.5e5),
    }
    store_traits = {
        "zone": lambda: pick(*names),
        "self_discharge_per_h": lambda: pick(0.0, 0.0, 0.02),
        "charge_ratio": lambda: pick(1.0, 1.0, 0.0, 0.5, 2.0),
        "inflow": lambda: pick(None, None, None, "river"),
        "variable_cost_per_mwh": lambda: pick(0.0, 0.0, 2.0),
        "charge_variable_cost_per_mwh": lambda: pick(0.0, 0.0, 1.0, "heat"),
    }

    def with_twins(units, traits):
        for unit in units:
            unit = replace(unit, **{name: draw() for name, draw in traits.items()})
            yield unit
            if random.random() < 0.4:
                name = pick(*traits)
                yield replace(unit, name=f"{unit.name}-twin", **{name: traits[name]()})

    items = [*with_twins(case.generators, generator_traits), *with_twins(case.stores, store_traits)]
    if pick(True, False):
        sale = {"kind": "export", "zone": pick(*names), "profile": pick(None, "derate")}
        items.append(firm("sale", 30.0, pick(30.0, "price"), **sale))
    if pick(True, False):
        shape = {
            "max_duration_h": pick(6.0, np.inf),
            "charge_power_cost_per_mw_yr": pick(None, 8e3),
        }
        shape |= {"power_cost_per_mw_yr": 15e3, "energy_cost_per_mwh_yr": pick(300.0, 5e3)}
        shape |= {"status": "candidate", "zone": pick(*names), "initial_power_mw": pick(0.0, 3.0)}
        items.append(store("cavern", pick(25.0, np.inf), pick(0.0, 2.0), 0.4, **shape))
    if pick(True, False):
        unlimited = {"status": "candidate", "invest_cost_per_mw_yr": 70e3, "zone": pick(*names)}
        items.append(renewable("wind", np.inf, **unlimited))
    is_meshed = pick(True, False)
    for n in range(pick(1, 3, 5) if zones else 0):
        start, end = random.choice(names, 2, replace=False).tolist()
        line = Line(f"line{n}", start, end, pick(0.0, 10.0, 60.0), profile=pick(1.0, "derate"))
        line = replace(line, max_new_mw=pick(0.0, 30.0, np.inf), invest_cost_per_mw_yr=20e3)
        if is_meshed and pick(True, True, False):
            items.append(replace(line, reactance=pick(0.1, 0.25)))
        else:
            back = pick({}, {}, {"one_way": True}, {"reverse_capacity_mw": 5.0})
            back |= {"reverse_cost_per_mwh": 2.0} if n == 1 else {}
            items.append(replace(line, loss=pick(0.0, 0.04), cost_per_mwh=pick(0.0, 1.0), **back))

    settings = {"step_h": pick(1.0, 1.0, 0.5, 3.0), "co2_price_per_t": pick(0.0, 25.0)}
    case = replace(case, co2_excess_cost_per_t=pick(300.0, 10e3), **settings)
    items = [item for item in items if not any(item.faults())]
    items += [Zone("a", "demand_mw"), *zones]
    # Shedding cannot hold a leaking store at its minimum, so each gets a small plant of its own.
    leaking = [s for s in items if getattr(s, "min_soc_mwh", 0) and s.self_discharge_per_h]
    items += [
        firm(f"{s.name}-keeper", 3.0, 450.0, technology="keeper", zone=s.zone) for s in leaking
    ]
    refused = {item for item, _, _ in within_system(assembled(case, items, series))}
    items = [item for item in items if item not in refused or isinstance(item, Zone)]
    policy = replace(
        problem.policy,
        build=problem.policy.build | pick({"lines"}, {"lines"}, set()),
        co2_cap_t_yr=pick(None, None, 0.0, 5e4, 2e5),
    )
    sites = pick({}, {"zones": ("a",)}, {"zones": ("a", names[-1]), "shares": (0.3, 0.7)})
    ldes = problem.ldes and replace(
        problem.ldes,
        self_discharge_per_h=pick(0.0, 0.002),
        charge_ratio=pick(1.0, 2.0),
        variable_cost_per_mwh=pick(0.0, 3.0),
        **(sites if zones else {}),
    )
    return Problem(assembled(case, items, series), policy, ldes)


def crowded(problem, count):
    """With `count` more plants like its firm ones, whose costs all differ."""
    case, random = problem.system, np.random.default_rng(count)
    likes = [firm("plain", 1, zone=case.zones[0].name) if case.zones else firm("plain", 1)]
    likes += [u for u in case.generators if u.kind == "firm" and u.status == "existing"]
    plants = [
        replace(
            likes[n % len(likes)],
            name=f"plant{n}",
            capacity_mw=random.uniform(0.2, 1.8) * case.size_mw / count,
            variable_cost_per_mwh=30 * (1 + n % 4) * random.uniform(0.98, 1.02),
            reserve_factor=0.3,
            max_energy_mwh_yr=np.inf,
        )
        for n in range(count)
    ]
    return replace(problem, system=replace(case, generators=(*case.generators, *plants)))


def penalised(problem, penalty):
    return replace(problem, system=replace(problem.system, imbalance_cost_per_mwh=penalty))


def resized(problem, power_mw, **more):
    return replace(
        problem, asset=replace(problem.ldes or Ldes(0, 20, 0.5), power_mw=power_mw, **more)
    )


def coupled_problem(seed, hours=24):
    """A wide problem with heat and hydrogen beside the grid, shedding units, trade and targets."""
    problem, random = wide_problem(seed, hours), np.random.default_rng([seed, 2])
    case = problem.system

    def pick(*options):
        return options[random.integers(len(options))]

    grid, new = case.electric_zones, {"max_new_mw": 60.0, "invest_cost_per_mw_yr": 15e3}
    items = [
        Zone("steam", pick(None, "town"), carrier="heat"),
        Zone("pipe", carrier=pick(None, "hydrogen")),
        firm("boiler", 90, 20, zone="steam", co2_t_per_mwh=0.2, reserve_factor=pick(0, 0.5)),
        store("salt", 40, 4, zone="steam"),
        store("tank", 30, 10, zone="pipe"),
        Line("turbine", "steam", pick(*grid), pick(0.0, 40.0), one_way=True, loss=0.6, **new),
        Line("cracker", "steam", "pipe", pick(0.0, 10.0), one_way=True, loss=0.5),
        Line("electrolyser", "a", "pipe", 20, one_way=True, loss=0.3),
        Line("cell", "pipe", pick(*grid), pick(0.0, 25.0), one_way=True, loss=0.45, **new),
        firm("shed", pick(10, 1e3), pick(90, 400), kind="shedding", zone=pick(*grid, "steam")),
        firm("import", 40, "price", zone="a", co2_t_per_mwh=0.5, ramp_up=pick(1, 0.3)),
        firm("export", 50, "price", zone="a", kind="export"),
    ]
    case = replace(case, shed_to_meet_cap=pick(True, False), co2_price_per_t=0.0)
    policy = replace(problem.policy, clean_share=pick(None, CleanShare(("green", "wind"), 0.6)))
    series = case.series | {"working": 1.0 * (random.random(hours) > 0.3)}
    lines = tuple(replace(line, profile=pick(line.profile, "working")) for line in case.lines)
    items += items_of(replace(case, lines=lines))
    return Problem(assembled(case, items, series), policy, problem.asset)
