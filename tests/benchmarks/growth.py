"""How time and memory grow: python -m tests.benchmarks.growth CASES_FOLDER [NAME ...]

The folder holds california-2050, rts-gmlc, rts-3-areas, conus and oahu-14-years. Every run is a
whole `ldes-sweep run` process.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import yaml

from ldes_sweep.sweep.inputs.scenario.scenario import load_scenario
from ldes_sweep.sweep.planning.plan import Plan
from tests.benchmarks import derived_cases
from tests.benchmarks.measure import measure_study, solved_tables


def experiments(cases, scratch):
    """By name, a function that makes the scenario, and the options to run it with."""
    california, rts, made = cases / "california-2050", cases / "rts-gmlc", scratch / "case"

    def study(case, step_gw=1, stop_gw=75, **ldes):
        power_gw = {"start": 0, "stop": stop_gw, "step": step_gw}
        ldes = {"power_gw": power_gw, "duration_h": 100, "efficiency": 0.425} | ldes
        return {"case": str(case), "retire": ["gas-cc", "gas-ct"], "ldes": ldes}

    def own(name, **keys):
        content = yaml.safe_load((cases / name / "study.yaml").read_text())
        return content | {"case": str(cases / name)} | keys

    def penalty(cost):
        content = own("conus", variants={"reference": {"imbalance_cost_per_mwh": cost}})
        content["ldes"]["power_gw"]["step"] = 50
        return content

    def capped():
        content = yaml.safe_load((cases / "rts-3-areas/co2-cap.yaml").read_text())
        content["ldes"]["power_gw"] = 4
        return content | {"case": str(cases / "rts-3-areas"), "refine": False}

    def grid():
        return study(california, duration_h=[24, 100, 200], efficiency=[0.425, 0.55, 0.7])

    return {
        "curve": (lambda: study(california), []),
        "grid": (grid, ["--workers", "2"]),
        "grid-1-worker": (grid, ["--workers", "1"]),
        "760-capacities": (lambda: study(california, 75 / 759), []),
        "92-generators": (lambda: study(california, 5), []),
        "714-generators": (lambda: study(derived_cases.unclustered(california, made), 5), []),
        "oahu-1-year": (lambda: own("oahu-14-years", years=[2006]), []),
        "oahu-14-years": (lambda: own("oahu-14-years"), []),
        "oahu-each-year": (lambda: own("oahu-14-years", years="each"), []),
        **{f"penalty-1e{n}": (partial(penalty, 10**n), []) for n in (3, 4, 7, 9)},
        "co2-cap": (capped, []),
        "49-sites": (lambda: study(derived_cases.many_sites(rts, made), 0.5, 8), []),
    }


def main(cases, names):
    for name in names or experiments(cases, Path()):
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            make, options = experiments(cases, scratch)[name]
            timing = measure_study(make(), scratch, options)
            tables = solved_tables(scratch / "out")
            asked_gb = Plan(load_scenario(scratch / "study.yaml")).memory_bytes() / 1e9
        points, extras, baseline = (table["solve_seconds"] for table in tables)
        print(
            f"{name}: {timing.seconds:.1f} s on {timing.cores_used:.2f} cores; "
            f"{len(points)} points in {points.sum():.0f} s (slowest {points.max():.0f}), "
            f"{len(extras)} off the grid in {extras.sum():.0f} s, baseline {baseline.sum():.0f} s; "
            f"actor {timing.actor_gb:.2f} GB ({timing.actor_halfway_gb:.2f} by half time), "
            f"baseline {timing.baseline_gb:.2f} GB, {asked_gb:.2f} GB asked for; "
            f"{sum(table['message'].count() for table in tables)} fallbacks; "
            f"driver {timing.driver_gb:.2f} GB and {timing.driver_cpu_seconds:.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
