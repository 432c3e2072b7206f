"""What each heuristic gains: python -m tests.benchmarks.heuristics DATA_FOLDER [NAME ...]

In one process, it walks a few points of a study with a heuristic and then without it, and compares
the processor times. Each heuristic is tried on the shapes in turn, from the one that it was made
for, until it shows a clear gain. One that gains under 15 % on all of them should be removed.
"""

import math
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

import ldes_sweep
from ldes_sweep.model import samples
from ldes_sweep.model.benders import curve, penalties
from ldes_sweep.model.benders.simplex import bypasses, chunks, dispatcher, first_basis
from ldes_sweep.model.benders.simplex.merit_order import MeritOrder
from ldes_sweep.model.highs import SolveError
from ldes_sweep.model.interior import curve as interior
from ldes_sweep.model.system import Problem
from tests.benchmarks import derived_cases
from tests.support.networks import made_up_network

CLEAR_GAIN = 0.25
"""Well above the 15 % that is asked for, since times vary."""
GIVE_UP_AT = 2
BENDERS_SHAPES = {
    "california": ("california-2050", [50, 51, 52, 53, 54], {}),
    "rts-gmlc": ("rts-gmlc", [4, 4.5, 5], {}),
    "conus-1000-hours": ("conus", [100, 110, 120, 130], {"ldes": {"duration_h": 1000}}),
    "conus-1e9": ("conus", [300, 350, 400], {"variants": {"v": {"imbalance_cost_per_mwh": 1e9}}}),
    "714-generators": ("california-2050", [50, 55], {}),
    "california-4-zones": ("california-4-zones", [40, 45, 50], {"hours": 4380}),
    "oahu-4-years": ("oahu-14-years", [0.6, 0.7], {"hours": 35064}),
}
INTERIOR_SHAPES = {"made-up-network": (None, [2, 2.5, 3], {})}


def _nothing(*_):
    return np.zeros(0, int), np.zeros(0, int)


def _cold(solver, *arguments, start=interior.InteriorCurve._start):
    return start(solver, *arguments)[0], None


def _nearest_only(solver, *arguments, near=curve.BendersCurve._near, **options):
    return near(solver, *arguments, **options)[:1]


Simplex = dispatcher.SimplexDispatcher
HEURISTICS = {
    "chunks": ("california", chunks, "_CHUNK_STEPS", 10**9),
    "coarse-year": ("california", first_basis, "chunk_count", lambda _: 1),
    "gradual-release": ("california", dispatcher, "_RELEASED_SHARES", ()),
    "sampled-days": ("california", samples, "_SAMPLE_FROM_HOURS", math.inf),
    "all-days-in-long-steps": ("oahu-4-years", samples, "_sample_misleads", lambda _: False),
    "trend": ("california", curve.BendersCurve, "_near", _nearest_only),
    "bypasses": ("conus-1000-hours", bypasses, "_LEAST_SHARE", math.inf),
    "penalty-caps": ("conus-1e9", penalties, "_LEAST_CAP", math.inf),
    "leash": ("rts-gmlc", Simplex, "is_slow", False),
    "scouts": ("714-generators", MeritOrder, "followers", _nothing),
    "spreading-rows": ("rts-gmlc", Simplex, "seek_feasibility", lambda _: None),
    "leaving-out": ("made-up-network", interior, "_hopeless", lambda *_: []),
    "warm-start": ("made-up-network", interior.InteriorCurve, "_start", _cold),
}
"""The shape that each was made for, and what to replace to switch it off."""


def problems_of(shape, data, scratch):
    case, powers_gw, keys = (BENDERS_SHAPES | INTERIOR_SHAPES)[shape]
    if case is None:
        made_up_network().export_to_netcdf(scratch / "network.nc")
        path = ldes_sweep.import_pypsa(scratch / "network.nc", scratch / "network").scenario
    else:
        path = data / "cases" / case / "study.yaml"
    content = yaml.safe_load(path.read_text())
    content |= keys | {"ldes": content["ldes"] | keys.get("ldes", {})}
    if shape == "714-generators":
        content["case"] = str(derived_cases.unclustered(path.parent, scratch / "case"))
    variant = ldes_sweep.build_scenario(content, path.parent).variants[0]
    grid, problem = variant.grid, Problem(variant.system, variant.policy)
    sizes = (grid.ldes(gw, grid.duration_h[0], grid.efficiency[0]) for gw in powers_gw)
    return [replace(problem, ldes=ldes) for ldes in sizes]


def walk_seconds(method, problems, limit_s=math.inf):
    """Infinite if the walk fails or outlasts the limit."""
    started, deadline = time.process_time(), time.monotonic() + limit_s
    try:
        solver = method(problems[0])
        for problem in problems:
            solver.solve(problem, 1e-6, deadline)
    except SolveError:
        return math.inf
    return time.process_time() - started


@cache
def usual_walk(shape, data):
    """The method, the problems, and the seconds with every heuristic on."""
    method = interior.InteriorCurve if shape in INTERIOR_SHAPES else curve.BendersCurve
    with tempfile.TemporaryDirectory() as scratch:
        problems = problems_of(shape, data, Path(scratch))
    # So that compiling and importing are not timed.
    walk_seconds(method, [replace(problems[0], system=problems[0].system.during(slice(9)))])
    return method, problems, walk_seconds(method, problems)


def judge(name, data):
    home, *replacement = HEURISTICS[name]
    shapes = INTERIOR_SHAPES if home in INTERIOR_SHAPES else BENDERS_SHAPES
    for shape in dict.fromkeys([home, *shapes]):
        method, problems, with_s = usual_walk(shape, data)
        with patch.object(*replacement):
            without_s = walk_seconds(method, problems, GIVE_UP_AT * with_s)
        gain = 1 - with_s / without_s
        without = f"{without_s:.1f} s; gain {gain:.0%}" if gain < 1 else "failed or stopped"
        print(f"{name} on {shape}: {with_s:.1f} s with it; without, {without}", flush=True)
        if gain >= CLEAR_GAIN:
            return


if __name__ == "__main__":
    with threadpool_limits(1):
        for heuristic in sys.argv[2:] or HEURISTICS:
            judge(heuristic, Path(sys.argv[1]))
