"""Time studies with draws: python -m tests.benchmarks.draws CASES_FOLDER [NAME ...]

Every run is a whole `ldes-sweep run` process, and is followed by a resume with nothing to do.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import yaml

import ldes_sweep
from ldes_sweep.sweep.importers.new_study import write_starter
from tests.benchmarks.measure import measure_study

CALIFORNIA = ("upv", "distpv", "dupv", "wind-ons", "wind-ofs")


def within_30_percent(technology, column="invest_cost_per_mw_yr"):
    return {"scale": {"technology": technology, "column": column}, "uniform": [0.7, 1.3]}


def experiments(cases, scratch):
    def study(case, power_gw, draws, parameters, **keys):
        content = yaml.safe_load((case / "study.yaml").read_text()) | {"case": str(case)} | keys
        content["ldes"]["power_gw"] = power_gw
        uncertainty = {"draws": draws, "parameters": parameters} if draws else None
        return {"refine": False} | content | {"uncertainty": uncertainty}

    def small(points, is_drawn):
        scenario = write_starter(scratch / "starter")
        scenario.rename(scenario.with_name("case") / "study.yaml")
        powers_gw = {"start": 0.2, "stop": 2, "step": 0.2 if is_drawn else 1.8 / (points - 1)}
        parameters = {name: within_30_percent(name) for name in ("wind", "solar")}
        return study(
            scenario.with_name("case"), powers_gw, points // 10 * is_drawn, parameters, hours=48
        )

    california, energy = cases / "california-2050", "energy_cost_per_mwh_yr"
    six = {name: within_30_percent(name) for name in CALIFORNIA}
    six["battery"] = within_30_percent("battery-4h", energy)
    gas = {"gas": within_30_percent(["gas-cc", "gas-ct"], "variable_cost_per_mwh")}
    three = {name: within_30_percent(name) for name in ("wind", "solar")}
    three["li-ion"] = within_30_percent("li-ion", energy)
    tenths = {"start": 50, "stop": 500, "step": 50}
    return {
        "investment-costs": partial(study, california, 50, 200, six),
        "gas-price": partial(study, california, 50, 16, gas),
        "conus-1000-draws": partial(study, cases / "conus", tenths, 1000, three),
        **{f"{n}-drawn-points": partial(small, n, True) for n in (1000, 10000)},
        **{f"{n}-plain-points": partial(small, n, False) for n in (1000, 10000)},
    }


def main(cases, names):
    for name in names or experiments(cases, Path()):
        with tempfile.TemporaryDirectory() as folder:
            scratch, out = Path(folder), Path(folder, "out")
            content = experiments(cases, scratch)[name]()
            timing, resume = (measure_study(content, scratch) for _ in range(2))
            results = ldes_sweep.open_results(out)
            files = [p for p in out.rglob("*") if p.is_file()]
            drawn = results.draw_results
            print(
                f"{name}: {timing.seconds:.0f} s on {timing.cores_used:.2f} cores. "
                f"{timing.output.splitlines()[0].partition(': ')[2]} "
                "The slowest plain point, which is cold, "
                f"{results.results['solve_seconds'].max():.2f} s; "
                f"a draw's point {drawn['solve_seconds'].mean() or 0:.3f} s; "
                f"{drawn['message'].count()} fallbacks, {results.failed} failed. "
                f"Actor {timing.actor_gb:.2f} GB; driver {timing.driver_gb:.2f} GB and "
                f"{timing.driver_cpu_seconds:.0f} s; resume {resume.seconds:.1f} s. "
                f"{len(files)} files, {sum(p.stat().st_size for p in files) / 1e6:.0f} MB; "
                f"report {(out / 'report.html').stat().st_size / 1e6:.1f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
