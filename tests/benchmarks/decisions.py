"""Time the quickstart's report, a run with nothing to do, and a portfolio of four technologies."""

import subprocess
import sys
import tempfile
import time
from statistics import median

import ldes_sweep
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.planning.plan import Plan
from tests.benchmarks.measure import figure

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


def quickstart(_):
    rounds = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as out:
            run = "run", "quickstart", "--out", out
            commands = run, ("report", out), run, ("check", "quickstart")
            rounds.append([seconds_of(*command) for command in commands])
    works = (
        "The quickstart",
        "Its report alone",
        "The quickstart again, with nothing to do",
        "Its `check`",
    )
    for work, seconds in zip(works, zip(*rounds, strict=True), strict=True):
        yield "decisions", {"Work": work, "Seconds": figure(median(seconds))}


def portfolio(bench):
    """Each is one cold solve on one core."""
    variants = {
        name: {"ldes": {"duration_h": hours, "efficiency": share}, "targets_usd_per_kw": price}
        for name, (hours, share, price) in _STORES.items()
    }
    plan = Plan(ldes_sweep.build_scenario(bench.california([10, 20], variants=variants)))
    for work, question, power_mw in (
        ("One cold point of California, on one core", 0, 20_000),
        ("A portfolio of four stores there, likewise", -1, 0),
    ):
        job, started = plan.base[question].curve, time.monotonic()
        Solver(plan.settings_for(job)).solve(plan.sources.problem(job).at(power_mw))
        yield "decisions", {"Work": work, "Seconds": figure(time.monotonic() - started)}


BENCHMARKS = {"quickstart": quickstart, "portfolio": portfolio}
