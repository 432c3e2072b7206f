"""Seeded random systems with converters, stores that are not cyclic, many years and constraints."""

from dataclasses import replace

import numpy as np

from ldes_sweep.model.components import Converter, Zone
from ldes_sweep.model.constraints import Constraint, Term
from ldes_sweep.model.contradictions import within_system
from ldes_sweep.model.editing import assembled
from ldes_sweep.model.highs import InfeasibleError
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.penalties import period_sums
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.timeline import Calendar
from tests.support.systems import firm, solve_slowly, store, wide_problem

_HARD_SHARE = 0.4


def converter(name, from_zone, to_zone, efficiency, capacity_mw, *further, **more):
    """`further` has each other port's zone and efficiency."""
    ports = tuple((n, *port) for n, port in enumerate(further, start=2))
    more = {"technology": name, "status": "existing"} | more
    ends = {"from_zone": from_zone, "to_zone": to_zone, "efficiency": efficiency, "further": ports}
    return Converter(name, capacity_mw=capacity_mw, **ends, **more)


def constraint(quantity, units, sense, *limits, name="own", **more):
    term = Term(quantity, tuple((unit.home, unit.name) for unit in units))
    return Constraint(name, (term,), sense, limits, **more)


def planned_problem(seed, hours=24):
    """Its constraints lie near what the optimum does without them, so most of them bind."""
    problem, random = wide_problem(seed, hours), np.random.default_rng([seed, 3])
    case, steps = problem.system, problem.system.steps

    def pick(*options):
        return options[random.integers(len(options))]

    series = case.series | {
        "cop": random.uniform(1.5, 4, steps),
        "mixed": random.uniform(-0.1, 0.3, steps),
        "floor": random.uniform(0, 0.1, steps),
        "roof": random.uniform(0.85, 1, steps),
        "lengths": random.choice([0.5, 1.0, 1.0, 3.0], steps),
        "weights": random.uniform(0.5, 3, steps),
    }
    grid = pick(*case.electric_zones)

    def sized(**more):
        new = {"status": "candidate", "invest_cost_per_mw_yr": pick(10e3, 60e3)}
        limits = {}, {"ramp_up": 0.3}, {"profile": "derate"}
        return pick({}, new) | pick(*limits) | {"variable_cost_per_mwh": pick(0.0, 2.0)} | more

    def varied(unit):
        if unit.min_soc_mwh or not unit.duration_h:
            return unit
        traits = {"reserve_factor": pick(1.0, 1.0, 0.0, 0.3), "spill_cost_per_mwh": pick(0.0, 7.0)}
        traits["max_fill"] = pick(1.0, 1.0, 0.9, "roof")
        if unit.charge_ratio >= 1 and not unit.self_discharge_per_h:
            traits["min_fill"] = pick(0.0, 0.1, "floor")
        full_mwh = unit.initial_mw * unit.duration_h
        return replace(unit, initial_soc_mwh=pick(None, None, 0.2 * full_mwh), **traits)

    items = [
        *(replace(u, reserve_need=pick(0, 0, 0.1)) if u.is_plant else u for u in case.generators),
        *map(varied, case.stores),
        *case.zones,
        *case.lines,
        Zone("warmth", "town", carrier="heat"),
        Zone("h2", carrier=pick(None, "hydrogen")),
        Zone("fuel", carrier="gas"),
        firm("well", 150, 15, zone="fuel", co2_t_per_mwh=0.2, reserve_factor=pick(0, 0.5)),
        firm("vent", 200, kind="export", zone="warmth"),
        store("stock", 50, 4, zone="fuel", initial_soc_mwh=pick(0.0, 120.0), charge_ratio=0.0),
        store("tank", 30, 10, zone="h2"),
        converter("pump", grid, "warmth", "cop", 15, **sized()),
        converter(
            "chp",
            "fuel",
            grid,
            0.4,
            80,
            ("warmth", pick(0.4, "mixed")),
            **sized(technology="gas", min_output=pick(0.0, 0.0, 0.1)),
        ),
        converter("electrolyser", "a", "h2", 0.7, 30, ("warmth", 0.1), **sized()),
        converter("turbine", "h2", grid, pick(0.45, "derate"), 40, **sized()),
        converter("reformer", "fuel", "h2", 0.7, 20, (grid, -0.05), **sized(co2_t_per_mwh=0.05)),
    ]
    later = pick((), (), (steps // 2,), (steps // 4, steps // 2))
    months = tuple((first, 1 + n) for n, first in enumerate(range(0, steps, max(steps // 4, 1))))
    case = replace(
        case,
        step_h=pick(case.step_h, "lengths"),
        step_weight=pick(None, None, "weights"),
        calendar=Calendar(tuple(dict.fromkeys(filter(None, later))), months),
        limits_over=pick("each_year", "each_year", "all_years"),
        reserve_mw=pick(0.0, 8.0, "town"),
        shed_to_meet_cap=True,
    )
    refused = {item for item, _, _ in within_system(assembled(case, items, series))}
    case = assembled(case, [i for i in items if i not in refused or i in case.zones], series)
    policy = replace(problem.policy, build=problem.policy.build | pick({"converters"}, set()))
    free = Problem(case, policy, problem.asset)
    try:
        operation = share_out(solve_slowly(free))
    except InfeasibleError:
        return free
    own = (_near(free, operation, f"c{n}", random, pick) for n in range(pick(0, 1, 2, 3)))
    return replace(free, policy=replace(policy, constraints=tuple(own)))


def _near(problem, operation, name, random, pick):
    case = problem.system
    quantities = pick(
        ("energy_mwh", "charge_mwh"),
        ("energy_mwh",),
        ("emissions_t",),
        ("capacity_mw", "new_capacity_mw"),
        ("storage_mwh",),
    )
    terms = []
    for times in pick([1.0], [1.0], [1.0, -0.5], [2.0, 1.0]):
        quantity = pick(*quantities)
        having = [u for u in case.equipment if quantity in u.quantities]
        picks = {(u.home, u.name) for u in having if random.random() < 0.4}
        terms.append(Term(quantity, tuple(sorted(picks)), times))
    sense = pick("at_most", "at_most", "at_least", "at_least", "equal")
    own = Constraint(name, tuple(terms), sense, (0.0,), pick("year", "month", "all"))
    trial = replace(problem, policy=replace(problem.policy, constraints=(own,)))
    usual = period_sums(case, trial.constraints[f"constraint {name}"], operation).mean()
    shift = {"at_most": -0.2, "at_least": 0.2, "equal": pick(-0.1, 0.1)}[sense] * abs(usual)
    count = pick(1, 12) if own.per == "month" and not own.is_of_sizes else 1
    limits = (usual + shift) * random.uniform(0.95, 1.05, count)
    price = pick(2e4, 3e5) if own.is_of_sizes else pick(10.0, 300.0)
    penalty = None if random.random() < _HARD_SHARE else price
    return replace(own, limits=tuple(limits.tolist()), penalty=penalty)
