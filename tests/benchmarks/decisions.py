"""Time the quickstart's report, a run with nothing to do, and a portfolio of four technologies.

python -m tests.benchmarks.decisions [path/to/data]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import ldes_sweep
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.planning.plan import Plan

_STORES = {
    "iron-air": (100, 0.425, 1100),
    "hydrogen": (500, 0.35, 1800),
    "flow": (12, 0.7, 1300),
    "compressed-air": (24, 0.55, 1200),
}


def seconds_of(*arguments):
    started = time.monotonic()
    subprocess.run(
        [sys.executable, "-m", "ldes_sweep", *arguments], check=True, capture_output=True
    )
    return time.monotonic() - started


def quickstart():
    rounds = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as out:
            run = "run", "quickstart", "--out", out
            commands = run, ("report", out), run, ("check", "quickstart")
            rounds.append([seconds_of(*command) for command in commands])
    for name, seconds in zip(
        ("run", "report", "run again", "check"), zip(*rounds, strict=True), strict=True
    ):
        print(f"quickstart, {name}: {median(seconds):.1f} s", flush=True)


def portfolio(case):
    """Each is one cold solve on one core."""
    variants = {
        name: {"ldes": {"duration_h": hours, "efficiency": share}, "targets_usd_per_kw": price}
        for name, (hours, share, price) in _STORES.items()
    }
    content = {"case": case, "retire": ["gas-cc", "gas-ct"], "ldes": {"power_gw": [10, 20]}}
    plan = Plan(ldes_sweep.build_scenario(content | {"variants": variants}))
    for name, question, power_mw in (("one point", 0, 20_000), ("portfolio", -1, 0)):
        job, started = plan.base[question].curve, time.monotonic()
        solver = Solver(plan.settings_for(job))
        solution = solver.solve(plan.sources.problem(job).at(power_mw))
        seconds = time.monotonic() - started
        print(
            f"{name}: {seconds:.1f} s by {solution.method}; fallbacks: {solver.fallbacks}",
            flush=True,
        )


if __name__ == "__main__":
    quickstart()
    for data in sys.argv[1:]:
        portfolio(Path(data, "cases/california-2050"))
