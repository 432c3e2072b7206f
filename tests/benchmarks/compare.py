"""Time a whole sweep beside one point in PyPSA and one by the reference method.

    python -m tests.benchmarks.compare CASE_FOLDER_OR_SCENARIO [--only sweep] [--record FILE]

A case folder must hold a study.yaml. With --record, timings are kept in a file, so that the slow
peers need not run again when only the sweep has changed.
"""

import argparse
import json
import math
import re
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import polars as pl

from ldes_sweep.sweep.inputs.scenario.scenario import load_scenario
from tests.benchmarks.measure import measure, measure_command

CONTESTANTS = ("sweep", "pypsa", "reference")
AGREEMENT = 3e-6


def time_one(name, scenario_path, scenario, power_gw, limit_s):
    with tempfile.TemporaryDirectory() as scratch:
        out, log = Path(scratch, "out"), Path(scratch, "log")
        if name == "sweep":
            timing = measure_command(["run", scenario_path, "--out", out], Path(scratch))
            point = pl.read_parquet(out / "results.parquet").filter(
                variant=scenario.variants[0].name,
                ldes_duration_h=scenario.variants[0].asset.duration_h,
                ldes_efficiency=scenario.variants[0].asset.efficiency,
                ldes_power_gw=power_gw,
            )
            cost_usd_yr = point["system_cost_usd_yr"].item()
        else:
            command = [Path(__file__).with_name("one_point.py"), name, scenario_path, str(power_gw)]
            timing = measure([sys.executable, *command], log, limit_s)
            costs = (
                [math.nan] if timing.stopped else re.findall(r"cost_usd_yr (\S+)", timing.output)
            )
            cost_usd_yr = float(costs[-1])
    return asdict(timing) | {"output": "", "cost_usd_yr": cost_usd_yr, "power_gw": power_gw}


def check_agreement(timings):
    costs = [timing["cost_usd_yr"] for timing in timings if not timing["stopped"]]
    if costs and max(costs) - min(costs) > AGREEMENT * abs(costs[0]):
        raise ValueError(f"the costs {costs} differ by more than {AGREEMENT}")


def show(timings, points):
    print(f"{'':10} {'seconds':>8} {'cores':>6} {'peak GB':>8} {'cost, $/yr':>16}  notes")
    for name, t in timings.items():
        note = f"all {points} points; largest actor {t['actor_gb']:.2f} GB"
        if name != "sweep":
            note = f"one point; extrapolated to the sweep: {t['seconds'] * points / 3600:.1f} h"
            sign = "="
            if t.get("stopped"):
                note, sign = "one point, stopped unfinished", "<"
            if "sweep" in timings:
                note += f"; sweep / this {sign} {timings['sweep']['seconds'] / t['seconds']:.3f}"
        figures = f"{t['seconds']:8.1f} {t['cores_used']:6.2f} {t['peak_gb']:8.2f}"
        print(f"{name:10} {figures} {t['cost_usd_yr']:16,.0f}  {note}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("study", type=Path)
    parser.add_argument("--only", nargs="+", choices=CONTESTANTS, default=CONTESTANTS)
    parser.add_argument("--power-gw", type=float, help="the peers' point (default: the middle one)")
    parser.add_argument("--record", type=Path)
    parser.add_argument("--limit-s", type=float, default=math.inf, help="stop a peer after so long")
    arguments = parser.parse_args()
    path = arguments.study / "study.yaml" if arguments.study.is_dir() else arguments.study
    scenario = load_scenario(path)
    powers_gw = scenario.grid.power_gw
    power_gw = powers_gw[len(powers_gw) // 2] if arguments.power_gw is None else arguments.power_gw
    if power_gw not in powers_gw:
        parser.error(f"{power_gw} GW is not on the scenario's grid")

    record = arguments.record
    timings = json.loads(record.read_text()) if record and record.exists() else {}
    timings = {name: timing for name, timing in timings.items() if timing["power_gw"] == power_gw}
    for name in arguments.only:
        timings[name] = time_one(name, path, scenario, power_gw, arguments.limit_s)
        if record:
            record.write_text(json.dumps(timings, indent=1))
    show(timings, scenario.points)
    check_agreement(timings.values())


if __name__ == "__main__":
    main()
