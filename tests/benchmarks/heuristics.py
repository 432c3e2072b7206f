"""What each heuristic gains. One that gains under 15 % on every shape should be removed.

A few points of a study are walked with all heuristics, and without each in turn. The walks are
separate processes that take short turns, so that a machine whose speed varies slows them all alike.
"""

import math
import multiprocessing
import time
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import ldes_sweep
from ldes_sweep.model import samples
from ldes_sweep.model.benders import curve, penalties
from ldes_sweep.model.benders.simplex import chunks, dispatcher
from ldes_sweep.model.benders.simplex.merit_order import MeritOrder
from ldes_sweep.model.highs import LinearSolver, SolveError
from ldes_sweep.model.interior import curve as interior
from ldes_sweep.model.interior import iterate, point_solver, predictor_corrector
from ldes_sweep.model.interior.predictor_corrector import PredictorCorrector
from ldes_sweep.model.problem import Problem
from ldes_sweep.sweep.inputs.scenario.bundled import bundled_scenarios
from ldes_sweep.sweep.planning import ledger
from tests.benchmarks.growth import many_generators
from tests.benchmarks.studies import every, scenario_at
from tests.support.systems import resized, wide_problem

TURN_S = 0.3
GIVE_UP_AT = 1.6
"""Times the seconds of the walk with all heuristics."""


def _nothing(*_):
    return np.zeros(0, int), np.zeros(0, int)


def _cold(solver, *arguments, start=interior.InteriorCurve._start):
    return start(solver, *arguments)[0], None


def _careful_path(restriction, stride, start):
    return PredictorCorrector(restriction, stride, replace(start, is_bold=False))


def _nearest_only(solver, *arguments, near=curve.BendersCurve._near, **options):
    return near(solver, *arguments, **options)[:1]


def _three_zones(_):
    return scenario_at(bundled_scenarios()["three-zones"], every(0.25, 1.5))


def _made_up_zones(_):
    """Small, with stores that hold reserve."""
    return [resized(wide_problem(972, hours=96), 10)]


def _points(study):
    def problems(bench):
        scenario = ldes_sweep.build_scenario(study(bench))
        own = scenario.variants[0]
        powers_gw = scenario.grid.power_gw
        return [Problem(own.system, own.policy, own.asset.at(1e3 * gw)) for gw in powers_gw]

    return problems


def _oahu_baseline(bench):
    return [ldes_sweep.build_scenario(bench.oahu(0, years=None)).variants[0].baseline_problem()]


_BENDERS, _INTERIOR = curve.BendersCurve, interior.InteriorCurve
SHAPES = {
    "rts": (
        "RTS-GMLC on one node",
        _BENDERS,
        _points(lambda b: b.rts([4, 4.5, 5], case="one-node", build=None)),
        {
            "Chunks": (chunks, "_CHUNK_STEPS", 10**9),
            "Sampled days": (samples, "_SAMPLE_FROM_HOURS", math.inf),
        },
    ),
    "oahu": (
        "The baseline of Oahu's 14 years",
        _BENDERS,
        _oahu_baseline,
        {"All days in long steps": (samples, "_ALL_DAYS_FROM_HOURS", math.inf)},
    ),
    "california": (
        "California from 12 to 32 GW",
        _BENDERS,
        _points(lambda b: b.california(every(1, 32, 12))),
        {
            "The line through two points": (_BENDERS, "_near", _nearest_only),
            "A first box as wide as the line's move": (_BENDERS, "_likely_error_mw", lambda *_: 0),
        },
    ),
    "penalty": (
        "The US, with a penalty of 1e9",
        _BENDERS,
        _points(lambda b: b.conus([300, 350, 400], {"imbalance_cost_per_mwh": 1e9})),
        {"Rationed penalties": (penalties, "_LEAST_CAP", math.inf)},
    ),
    "three-zones": (
        "`three-zones`",
        _BENDERS,
        _points(_three_zones),
        {"The rationed penalty of a yearly limit": (penalties, "_LEAST_YEARLY_CAP", math.inf)},
    ),
    "generators": (
        "California with 714 generators",
        _BENDERS,
        _points(lambda b: many_generators(b, [50, 55])),
        {"Scouts": (MeritOrder, "followers", _nothing)},
    ),
    "zones": (
        "Made-up zones whose stores hold reserve",
        _BENDERS,
        _made_up_zones,
        {"Rows that spread": (dispatcher.SimplexDispatcher, "seek_feasibility", lambda _: None)},
    ),
    "network": (
        "Nigeria",
        _INTERIOR,
        _points(lambda b: b.example("nigeria", [2, 2.5, 3])),
        {"Screening of candidates": (interior, "_screened_out", lambda *_: [])},
    ),
    "cold-network": (
        "One cold point of Nigeria",
        _INTERIOR,
        _points(lambda b: b.example("nigeria", [3])),
        {"Guessed sizes": (iterate.Iterate, "sizes", lambda _: None)},
    ),
    "steps": (
        "Nigeria to 4.5 GW",
        _INTERIOR,
        _points(lambda b: b.example("nigeria", every(0.5, 4.5))),
        {"The limited second-order term": (predictor_corrector, "_BOLD_FALL", 1e30)},
    ),
    "corner": (
        "Nigeria from 5.5 down to 4.5 GW",
        _INTERIOR,
        lambda b: _points(lambda b: b.example("nigeria", [4.5, 5, 5.5]))(b)[::-1],
        {"No predictor at the end": (predictor_corrector, "_NEAR_FLOOR", 0)},
    ),
    "hydrogen": (
        "The US with hydrogen",
        _INTERIOR,
        _points(lambda b: b.conus_with_hydrogen(every(10, 450, 380))),
        {
            "Warm start of the interior-point method": (_INTERIOR, "_start", _cold),
            "Crossover from the last point's bases": (
                LinearSolver,
                "restore_basis",
                lambda *_: None,
            ),
        },
    ),
    "cap": (
        "RTS-GMLC under a CO2 cap, for three months",
        _INTERIOR,
        _points(lambda b: b.rts_under_a_cap(hours=2196)),
        {"Bold steps": (point_solver, "PredictorCorrector", _careful_path)},
    ),
}
"""A shape's label, method and problems, and what to replace to switch each heuristic off."""


def walk(method, problems, replacements, pipe):
    """At the end of each turn it sends its seconds so far, and whether it has finished."""
    turn_ends = math.inf

    def taking_turns(function):
        def wrapped(*arguments, **options):
            nonlocal turn_ends
            if time.process_time() > turn_ends:
                pipe.send((time.process_time() - started, False))
                pipe.recv()
                turn_ends = time.process_time() + TURN_S
            return function(*arguments, **options)

        return wrapped

    pipe.recv()
    short = replace(problems[0], system=problems[0].system.during(slice(9)))
    method(short).solve(short, 1e-6, math.inf)  # So that compiling is not timed.
    LinearSolver.solve, PredictorCorrector.step = map(
        taking_turns, (LinearSolver.solve, PredictorCorrector.step)
    )
    for replacement in replacements:
        setattr(*replacement)
    started = turn_ends = time.process_time()
    try:
        with threadpool_limits(1):
            solver = method(problems[0])
            for problem in problems:
                solver.solve(problem, 1e-6, math.inf)
        pipe.send((time.process_time() - started, True))
    except SolveError:
        pipe.send((math.inf, True))


def race(method, problems, replacements):
    """Each walk's seconds, infinite if it failed or was given up. The furthest behind goes next."""
    context, running, seconds = multiprocessing.get_context("fork"), {}, {}
    for name, replacement in ({"": []} | replacements).items():
        ours, theirs = context.Pipe()
        process = context.Process(
            target=walk, args=(method, problems, replacement, theirs), daemon=True
        )
        process.start()
        theirs.close()
        running[name], seconds[name] = (process, ours), 0
    while running:
        name = min(running, key=seconds.get)
        process, pipe = running[name]
        pipe.send(None)
        seconds[name], is_done = pipe.recv()
        if not is_done and "" not in running and seconds[name] > GIVE_UP_AT * seconds[""]:
            seconds[name], is_done = math.inf, True
        if is_done:
            process.kill()
            del running[name]
    return seconds


def gain_row(heuristic, shape, with_s, without_s):
    if with_s == math.inf:
        raise ValueError(f"{shape} fails with all heuristics")
    gain = f"{100 * (1 - with_s / without_s):.0f} %"
    if without_s == math.inf:
        gain = f"Over {100 * (1 - 1 / GIVE_UP_AT):.0f} %, or it fails without"
    return "heuristics", {"Heuristic": heuristic, "Shape": shape, "Gain": gain}


def gains(label, method, problems, heuristics, bench):
    seconds = race(method, problems(bench), {name: [own] for name, own in heuristics.items()})
    return [gain_row(name, label, seconds[""], seconds[name]) for name in heuristics]


def foreseen_hours(bench):
    """It spares waiting and not work, so whole runs are timed: with, without, without, with."""
    seconds = [0.0, 0.0]
    ldes_sweep.run("quickstart", bench.scratch / "warm-up", report=False, progress=False)
    for number, is_off in enumerate((0, 1, 1, 0)):
        started, out = time.monotonic(), bench.scratch / str(number)
        with patch.object(ledger, "_MOST_FOR_FORESEEING", 0) if is_off else nullcontext():
            ldes_sweep.run(bench.california(every(5, 60)), out, report=False, progress=False)
        seconds[is_off] += time.monotonic() - started
    yield gain_row(
        "Taking the best point's hours early", "California to 60 GW, in whole runs", *seconds
    )


BENCHMARKS = {f"heuristics-{name}": partial(gains, *own) for name, own in SHAPES.items()}
BENCHMARKS["heuristics-hours"] = foreseen_hours
