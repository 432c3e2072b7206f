"""Time the sweep of an imported network beside PyPSA solving that network once.

    python -m tests.benchmarks.networks NETWORK.nc [--only sweep] [--record FILE]

With `made-up` in place of a file, it makes a network of its own. The scenario is run as the
importer writes it, unless --power-gw asks for one point. With --record, timings are kept in a file,
so that the slow peer need not run again when only the sweep has changed.
"""

import argparse
import json
import math
import os
import re
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import yaml

from tests.benchmarks.compare import check_agreement
from tests.benchmarks.measure import measure, measure_command, solved_tables
from tests.support.networks import made_up_network

CONTESTANTS = ("sweep", "pypsa")
_PEER = """
import sys, pypsa
network = pypsa.Network(sys.argv[1])
options = {"solver": "hipo", "run_crossover": "choose", "threads": int(sys.argv[2])}
_, ending = network.optimize(io_api="direct", solver_options=options)
assert ending == "optimal", ending
standing = sum(
    (units.capital_cost * units[f"{size}_min"])[units[f"{size}_extendable"]].sum()
    for units, size in (
        (network.generators, "p_nom"), (network.storage_units, "p_nom"), (network.links, "p_nom"),
        (network.stores, "e_nom"), (network.lines, "s_nom"),
    )
)
total = network.objective + network.objective_constant - standing
print("\\ncost_usd_yr", total * 8760 / network.snapshot_weightings.objective.sum())
"""


def time_peer(network, scratch, limit_s):
    command = [sys.executable, "-c", _PEER, network, str(os.cpu_count())]
    timing = measure(command, scratch / "log", limit_s)
    costs = [math.nan] if timing.stopped else re.findall(r"cost_usd_yr (\S+)", timing.output)
    return asdict(timing) | {"output": "", "cost_usd_yr": float(costs[-1]), "note": "one solve"}


def time_sweep(network, scratch, power_gw):
    study, out = scratch / "study", scratch / "out"
    as_in_pypsa = "--fixed-costs-per", "snapshots"
    measure_command(["import", "pypsa", network, "--out", study, *as_in_pypsa], scratch)
    scenario = study / "scenario.yaml"
    if power_gw is not None:
        content = yaml.safe_load(scenario.read_text())
        content["ldes"]["power_gw"] = power_gw
        scenario.write_text(yaml.safe_dump(content | {"refine": False}))
    timing = measure_command(["run", scenario, "--out", out], scratch)
    points, extras, baseline = tables = solved_tables(out)
    note = (
        f"{points.height} points in {points['solve_seconds'].sum():.0f} s, "
        f"{extras.height} off the grid in {extras['solve_seconds'].sum():.0f} s, "
        f"baseline {baseline['solve_seconds'].item():.0f} s; "
        f"largest worker {timing.worker_gb:.2f} GB; "
        f"fallbacks and caveats: {[m for table in tables for m in table['message'].drop_nulls()]}"
    )
    cost_usd_yr = baseline["baseline_cost_usd_yr"].item()
    return asdict(timing) | {"output": "", "cost_usd_yr": cost_usd_yr, "note": note}


def show(timings):
    print(f"{'':6} {'seconds':>8} {'cores':>6} {'baseline, a year':>17}")
    for name, t in timings.items():
        note = "stopped unfinished" if t["stopped"] else t["note"]
        print(
            f"{name:6} {t['seconds']:8.1f} {t['cores_used']:6.2f} {t['cost_usd_yr']:17,.0f}  {note}"
        )
    if len(timings) == len(CONTESTANTS):
        sweep, peer = (timings[name] for name in CONTESTANTS)
        sign = "<" if peer["stopped"] else "="
        print(f"sweep / pypsa {sign} {sweep['seconds'] / peer['seconds']:.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("network", type=Path)
    parser.add_argument("--only", nargs="+", choices=CONTESTANTS, default=CONTESTANTS)
    parser.add_argument("--power-gw", type=float)
    parser.add_argument("--steps", type=int, default=2920, help="of the made-up network, 3 h each")
    parser.add_argument("--record", type=Path)
    parser.add_argument("--limit-s", type=float, default=math.inf, help="stop PyPSA after so long")
    arguments = parser.parse_args()
    record = arguments.record
    timings = json.loads(record.read_text()) if record and record.exists() else {}
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as folder:
            scratch, network = Path(folder), arguments.network
            if network == Path("made-up"):
                made_up_network(steps=arguments.steps).export_to_netcdf(
                    network := scratch / "made-up.nc"
                )
            if name == "sweep":
                timings[name] = time_sweep(network, scratch, arguments.power_gw)
            else:
                timings[name] = time_peer(network, scratch, arguments.limit_s)
        if record:
            record.write_text(json.dumps(timings, indent=1))
    show(timings)
    check_agreement(timings.values())


if __name__ == "__main__":
    main()
