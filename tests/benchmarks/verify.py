"""Check the known full-year costs: python tests/benchmarks/verify.py CASES_FOLDER

Also finds break-even and peak from a grid of only the two end points, and from the known points.
"""

import csv
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import ldes_sweep

AGREEMENT = 3e-6


def sweep(cases, case, duration_h, efficiency, powers_gw, refine):
    ldes = {"power_gw": powers_gw, "duration_h": duration_h, "efficiency": efficiency}
    content = {"case": case, "retire": ["gas-cc", "gas-ct"], "ldes": ldes, "refine": refine}
    with tempfile.TemporaryDirectory() as out:
        results = ldes_sweep.run(
            ldes_sweep.build_scenario(content, cases), out, report=False, progress=False
        )
    if refine:
        summary = results.summary.row(0, named=True)
        print(
            f"{case}, {len(powers_gw)} grid points and {results.refinements.height} more solves: "
            f"viable from {summary['min_viable_power_gw']:.3f} GW, peak "
            f"{summary['peak_boundary_cost_usd_per_kw_yr']:.3f} $/kW-yr at "
            f"{summary['peak_power_gw']:.3f} GW",
            flush=True,
        )
    return results.results


def main(cases):
    curves, baselines, errors = defaultdict(dict), {}, {}
    with (cases / "expected.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            if int(row["hours"]) < 8760:
                continue
            if row["ldes_power_gw"]:
                curve = row["case"], float(row["ldes_duration_h"]), float(row["ldes_efficiency"])
                curves[curve][float(row["ldes_power_gw"])] = float(row["cost_usd_yr"])
            else:
                baselines[row["case"]] = float(row["cost_usd_yr"])
    for curve, costs in curves.items():
        is_main = 0 in costs
        for row in sweep(cases, *curve, list(costs), is_main).iter_rows(named=True):
            power_gw = row["ldes_power_gw"]
            errors[*curve, power_gw] = row["system_cost_usd_yr"] / costs[power_gw] - 1
            errors[curve[0], "baseline"] = row["baseline_cost_usd_yr"] / baselines[curve[0]] - 1
        if is_main:
            sweep(cases, *curve, [0, max(costs)], refine=True)
    worst = max(errors, key=lambda key: abs(errors[key]))
    print(f"{len(errors)} costs checked; the largest difference is {errors[worst]:.2g}, at {worst}")
    if abs(errors[worst]) > AGREEMENT:
        sys.exit(f"that is more than {AGREEMENT}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
