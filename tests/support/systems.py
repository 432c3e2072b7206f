"""Small systems: hand-made ones, and seeded random ones that mix every feature."""

from dataclasses import replace

import numpy as np

from ldes_sweep.model.fast.curve import CurveSolver
from ldes_sweep.model.system import Generator, Ldes, Policy, Problem, Store, System
from ldes_sweep.model.whole import solve_reference

EVERYTHING = frozenset({"firm", "renewable", "storage"})


def solve_fast(problem, tolerance=1e-7):
    """Without the fallback to a whole solve, which would hide a fault in the fast method."""
    return CurveSolver(problem).solve(problem, tolerance, np.inf)


def solve_slowly(problem):
    return solve_reference(problem, 1e-7)


def system(demand_mw, generators=(), stores=(), reserve_fraction=0.0, **series):
    arrays = {name: np.array(values, float) for name, values in series.items()}
    demand_mw = np.array(demand_mw, float)
    return System(
        "hand", demand_mw, tuple(generators), 1000, 100, reserve_fraction, tuple(stores), arrays
    )


def firm(name, capacity_mw, cost=0.0, **more):
    more = {"technology": name, "kind": "firm", "status": "existing"} | more
    return Generator(name, capacity_mw=capacity_mw, variable_cost_per_mwh=cost, **more)


def renewable(name, capacity_mw, cost=0.0, **more):
    return firm(name, capacity_mw, cost, **{"kind": "renewable", "profile": name} | more)


def store(name, power_mw, duration_h, efficiency=1.0, **more):
    more = {"technology": name, "status": "existing"} | more
    return Store(name, power_mw=power_mw, duration_h=duration_h, efficiency=efficiency, **more)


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


def resized(problem, power_mw, **more):
    return replace(
        problem, ldes=replace(problem.ldes or Ldes(0, 20, 0.5), power_mw=power_mw, **more)
    )
