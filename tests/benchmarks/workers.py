"""The real driver and scheduler with many simulated workers.

Each solve is replaced by a delay, as measured first on the bundled California case. The calls are
real Ray calls, to real actors. Beyond MOST_ACTORS, several workers share one.
"""

import asyncio
import itertools
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean
from types import SimpleNamespace
from unittest.mock import patch

import yaml

import ldes_sweep
from ldes_sweep.sweep.execution.local import local_ray
from ldes_sweep.sweep.inputs.scenario.bundled import FOLDER
from ldes_sweep.sweep.planning.agenda import Agenda
from ldes_sweep.sweep.planning.plan import Plan
from ldes_sweep.sweep.planning.zero import FirstStep
from ldes_sweep.sweep.results.parts import Parts
from ldes_sweep.sweep.results.schemas import ACCOUNTS
from ldes_sweep.sweep.terminal.progress import Progress
from tests.benchmarks.draws import within_30_percent
from tests.benchmarks.measure import figure

MOST_ACTORS = 64
_START_S = 2
"""Assumed: from asking for an actor until it has imported the solver."""
_STUDIES = {
    "curve": "One curve of 76 points",
    "grid": "A grid of 684",
    "10000-draws": "10,000 draws",
}
_DELAYS = {
    "baseline": "A baseline",
    "cold": "A cold point",
    "warm": "Its neighbour",
    "draw": "A draw of costs",
}


def plan_of(name):
    content = yaml.safe_load((FOLDER / "california-synthetic.yaml").read_text())
    content |= {"refine": False, "dispatch": []}
    if name == "grid":
        content["ldes"] |= {"duration_h": [24, 100, 200], "efficiency": [0.425, 0.55, 0.7]}
    if name.endswith("draws"):
        parameters = within_30_percent("upv", "wind-ons", "wind-ofs")
        content["ldes"]["power_gw"] = 50
        content["uncertainty"] = {"draws": int(name.split("-")[0]), "parameters": parameters}
    return Plan(ldes_sweep.build_scenario(content, FOLDER))


def measured():
    """The seconds of each kind of solve, and a real outcome for the driver to handle."""
    from ldes_sweep.sweep.execution.solver_imports import Solver, solve_and_account

    plan = plan_of("64-draws")
    first, (tour,) = plan.curves[0], plan.curve_tours

    def walk(job_of_method, steps):
        solver = Solver(plan.settings_for(job_of_method))
        problems = (plan.sources.problem(job).at(1000 * gw) for job, gw in steps)
        return [solve_and_account(solver, problem, False) for problem in problems]

    (baseline,) = plan.baselines.values()
    points = walk(first, [(first, gw) for gw in range(40, 51)] + [(job, 50) for job in tour[:8]])
    seconds = [outcome.solve_seconds for outcome in points]
    return points[0], {
        "baseline": walk(baseline, [(baseline, 0)])[0].solve_seconds,
        "cold": seconds[0],
        "warm": mean(seconds[1:11]),
        "draw": mean(seconds[11:]),
    }


class Host:
    """Stands in for the solves of one or more workers."""

    def __init__(self, outcome, delays_s):
        self._outcome, self._delays_s = outcome, delays_s
        self._structures, self._busy_s = {}, 0.0

    async def busy_s(self):
        """It then starts afresh."""
        busy_s, self._busy_s, self._structures = self._busy_s, 0.0, {}
        return busy_s

    async def ready(self, worker):
        await asyncio.sleep(_START_S)

    async def handover(self, worker):
        return None

    async def baseline(self, problem, settings, pulse_key):
        outcome = await self._spend("baseline")
        return outcome.system_cost_usd_yr, outcome

    async def solve(self, worker, job, power_gw, settings, hourly, references, pulse_key, has_twin):
        """A worker that gets a neighbour's cuts counts as cold all the same."""
        is_warm, self._structures[worker] = (
            self._structures.get(worker) == job.structure,
            job.structure,
        )
        outcome = await self._spend(
            ("warm" if job.is_of_base_run else "draw") if is_warm else "cold"
        )
        if not job.is_of_base_run:
            outcome = replace(outcome, **{name: [] for name in ACCOUNTS})
        return FirstStep(0.01, outcome) if has_twin else outcome, None

    async def _spend(self, kind):
        await asyncio.sleep(self._delays_s[kind])
        self._busy_s += self._delays_s[kind]
        return replace(self._outcome, solve_seconds=self._delays_s[kind])


class Worker:
    """What the driver takes for an actor's handle."""

    def __init__(self, number, hosts):
        self._number, self._host = number, hosts[number % len(hosts)]

    def __getattr__(self, method):
        call = getattr(self._host, method).remote
        return SimpleNamespace(remote=lambda *arguments: call(self._number, *arguments))


def simulate(plan, hosts, workers):
    import ray

    from ldes_sweep.sweep.execution import driver

    def remote(call):
        return SimpleNamespace(options=lambda **_: SimpleNamespace(remote=call))

    numbers, node = itertools.count(), {"Alive": True, "Resources": {"CPU": 8, "memory": 32e9}}
    with (
        tempfile.TemporaryDirectory() as out,
        patch.object(driver, "_actor_class", remote(lambda: Worker(next(numbers), hosts))),
        patch.object(
            driver, "_baseline_task", remote(hosts[0].baseline.options(num_returns=2).remote)
        ),
        patch.object(ray, "nodes", lambda: [node] * (workers // 8)),
        patch.object(ray, "available_resources", lambda: {"CPU": workers}),
        patch.object(ray, "kill", lambda _: None),
    ):
        ledger = (parts := Parts(Path(out))).restore(plan)
        agenda, started, cpu_s = Agenda(plan, ledger), time.monotonic(), time.thread_time()
        own = driver.Driver(plan, ledger, agenda, parts, Progress(False), workers)
        own.run(agenda.first_runs())
        seconds, cpu_s = time.monotonic() - started, time.thread_time() - cpu_s
    assert parts.saved == plan.points + len(plan.baselines)
    busy_s = sum(ray.get([host.busy_s.remote() for host in hosts]))
    return {
        "Workers": str(workers),
        "Seconds": figure(seconds),
        "Busy": f"{100 * busy_s / seconds / workers:.0f} %",
        "The driver's ms a solve": figure(1000 * cpu_s / parts.saved),
    }


def simulated(_):
    outcome, delays_s = measured()
    yield "delays", {_DELAYS[kind]: f"{figure(seconds)} s" for kind, seconds in delays_s.items()}
    with local_ray(2, 0):
        import ray

        actor_class = ray.remote(num_cpus=0)(Host)
        hosts = []
        for _ in range(MOST_ACTORS):  # All at once, they would start too slowly for Ray.
            hosts.append(actor_class.remote(outcome, delays_s))
            ray.get(hosts[-1].busy_s.remote())
        for name, label in _STUDIES.items():
            plan = plan_of(name)
            for workers in (64, 512):
                yield "workers", {"Study": label} | simulate(plan, hosts, workers)


BENCHMARKS = {"workers": simulated}
