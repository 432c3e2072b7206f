"""What each heuristic gains. One that gains under 15 % on every shape should be removed.

    python -m tests.benchmarks.heuristics DATA_FOLDER [--shapes NAME ...] [--off NAME ...]

A few points of a study are walked with all heuristics, and without each in turn. The walks are
separate processes that take short turns, so that a machine whose speed varies slows them all alike.
"""

import argparse
import math
import multiprocessing
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

import ldes_sweep
from ldes_sweep.model import samples
from ldes_sweep.model.benders import curve, penalties
from ldes_sweep.model.benders.simplex import chunks, dispatcher
from ldes_sweep.model.benders.simplex.merit_order import MeritOrder
from ldes_sweep.model.highs import LinearSolver, SolveError
from ldes_sweep.model.interior import curve as interior
from ldes_sweep.model.interior import point_solver
from ldes_sweep.model.interior.predictor_corrector import PredictorCorrector
from ldes_sweep.model.problem import Problem
from ldes_sweep.sweep.inputs.scenario.bundled import bundled_scenarios
from tests.benchmarks import derived_cases
from tests.support.networks import made_up_network
from tests.support.systems import resized, wide_problem

TURN_S = 0.3
GIVE_UP_AT = 1.6
"""Times the seconds of the walk with all heuristics."""
BENDERS_SHAPES = {
    "california": ("california-2050", range(45, 60), {}),
    "rts-gmlc": ("rts-gmlc", [4, 4.5, 5], {}),
    "conus-1000-hours": ("conus", [100, 110, 120, 130], {"ldes": {"duration_h": 1000}}),
    "conus-1e9": ("conus", [300, 350, 400], {"variants": {"v": {"imbalance_cost_per_mwh": 1e9}}}),
    "714-generators": ("california-2050", [50, 55], {}),
    "california-4-zones": ("california-4-zones", [40, 45, 50], {"hours": 4380}),
    "oahu-14-years": ("oahu-14-years", [0.6, 0.7], {}),
    "oahu-baseline": ("oahu-14-years", [], {}),
    "made-up-zones": (None, [0.01], {}),
    "three-zones": (None, [n / 4 for n in range(7)], {}),
}
INTERIOR_SHAPES = {
    "made-up-network": (None, [2, 2.5, 3], {}),
    "conus-hydrogen": ("conus-hydrogen", [380, 390, 400, 410, 420, 430, 440, 450], {}),
    "co2-cap": ("rts-3-areas", [4], {"hours": 2196, "co2_cap_t_yr": 1e6}),
}


def _nothing(*_):
    return np.zeros(0, int), np.zeros(0, int)


def _cold(solver, *arguments, start=interior.InteriorCurve._start):
    return start(solver, *arguments)[0], None


def _careful_path(restriction, stride, start):
    return PredictorCorrector(restriction, stride, replace(start, is_bold=False))


def _nearest_only(solver, *arguments, near=curve.BendersCurve._near, **options):
    return near(solver, *arguments, **options)[:1]


Simplex = dispatcher.SimplexDispatcher
OF_BENDERS = {
    "chunks": (chunks, "_CHUNK_STEPS", 10**9),
    "sampled-days": (samples, "_SAMPLE_FROM_HOURS", math.inf),
    "all-days": (samples, "_ALL_DAYS_FROM_HOURS", math.inf),
    "trend": (curve.BendersCurve, "_near", _nearest_only),
    "penalty-caps": (penalties, "_LEAST_CAP", math.inf),
    "yearly-penalty-cap": (penalties, "_LEAST_YEARLY_CAP", math.inf),
    "scouts": (MeritOrder, "followers", _nothing),
    "spreading-rows": (Simplex, "seek_feasibility", lambda _: None),
}
OF_INTERIOR = {
    "screening": (interior, "_screened_out", lambda *_: []),
    "bold-steps": (point_solver, "PredictorCorrector", _careful_path),
    "saved-bases": (LinearSolver, "restore_basis", lambda *_: None),
    "warm-start": (interior.InteriorCurve, "_start", _cold),
}
"""What to replace to switch each off."""


def problems_of(shape, data, scratch):
    case, powers_gw, keys = (BENDERS_SHAPES | INTERIOR_SHAPES)[shape]
    if shape == "made-up-zones":  # Small, with stores that hold reserve.
        return [resized(wide_problem(917, hours=96), 1000 * gw) for gw in powers_gw]
    if shape == "three-zones":
        path = bundled_scenarios()[shape]
    elif case is None:
        made_up_network().export_to_netcdf(scratch / "network.nc")
        path = ldes_sweep.import_pypsa(scratch / "network.nc", scratch / "network").scenario
    else:
        path = data / "cases" / case / "study.yaml"
    content = yaml.safe_load(path.read_text())
    content |= keys | {"ldes": content["ldes"] | keys.get("ldes", {})}
    if shape == "714-generators":
        content["case"] = str(derived_cases.unclustered(path.parent, scratch / "case"))
    variant = ldes_sweep.build_scenario(content, path.parent).variants[0]
    if not powers_gw:
        return [variant.baseline_problem()]
    return [Problem(variant.system, variant.policy, variant.asset.at(1e3 * gw)) for gw in powers_gw]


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


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    shapes, everything = [*BENDERS_SHAPES, *INTERIOR_SHAPES], [*OF_BENDERS, *OF_INTERIOR]
    parser.add_argument("data", type=Path)
    parser.add_argument("--shapes", nargs="+", choices=shapes, default=shapes)
    parser.add_argument("--off", nargs="+", choices=everything, default=everything)
    parser.add_argument("--together", action="store_true", help="switch them all off in one walk")
    arguments = parser.parse_args()
    for shape in arguments.shapes:
        is_interior = shape in INTERIOR_SHAPES
        method = interior.InteriorCurve if is_interior else curve.BendersCurve
        heuristics = OF_INTERIOR if is_interior else OF_BENDERS
        with tempfile.TemporaryDirectory() as scratch:
            problems = problems_of(shape, arguments.data, Path(scratch))
        chosen = {name: [heuristics[name]] for name in heuristics if name in arguments.off}
        if arguments.together:
            chosen = {" and ".join(chosen): [own for (own,) in chosen.values()]}
        seconds = race(method, problems, chosen)
        print(f"{shape}: {(usual_s := seconds.pop('')):.1f} s")
        for name, without_s in seconds.items():
            gain = f"{1 - usual_s / without_s:.0%}"
            if without_s == math.inf:
                gain = f"over {1 - 1 / GIVE_UP_AT:.0%}, or it fails without"
            print(f"  {name} gains {gain}", flush=True)


if __name__ == "__main__":
    main()
