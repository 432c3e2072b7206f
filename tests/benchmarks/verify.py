"""Check the known full-year costs: python tests/benchmarks/verify.py CASES [METHOD [PART ...]]

They are those of the data folder's cases, among them the optimum of Duan et al. 2022. The parts are
curves, scenarios, reactor, france and reserve; by default all.
"""

import csv
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import polars as pl
import yaml

import ldes_sweep

METHOD = sys.argv[2] if sys.argv[2:] else "fast"
AGREEMENT = 3e-6
REACTOR_USD_YR = 592_370_442
FRANCE_EUR_YR = {"y2002": 19_792e6, "y2006": 21_850e6}
FRANCE_AGREEMENT = 5e-4


def run(scenario):
    with tempfile.TemporaryDirectory() as out:
        results = ldes_sweep.run(scenario, out, method=METHOD, report=False, progress=False)
    for table in (results.baselines, results.results, results.refinements):
        for message in table["message"].drop_nulls():
            print(f"not by the chosen method alone: {message}", flush=True)
    return results


def scenario_errors(cases):
    """Against the full-year rows of answers.csv."""
    wanted, errors = defaultdict(dict), {}
    with (cases / "answers.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            if int(row["hours"] or 8760) >= 8760 and "small" not in row["scenario"]:
                power_gw = float(row["ldes_power_gw"]) if row["ldes_power_gw"] else None
                wanted[row["scenario"], row["hours"]][power_gw] = float(row["cost_usd_yr"])
    for (name, hours), costs in wanted.items():
        content = yaml.safe_load((cases / name).read_text()) | {"hours": hours or None}
        content["ldes"]["power_gw"] = [gw for gw in costs if gw is not None] or [0]
        content |= {"refine": False, "dispatch": []}
        row = run(ldes_sweep.build_scenario(content, (cases / name).parent)).results.row(
            0, named=True
        )
        for power_gw, cost in costs.items():
            column = "baseline_cost_usd_yr" if power_gw is None else "system_cost_usd_yr"
            errors[name, hours, power_gw] = row[column] / cost - 1
    return errors


def reactor_errors(cases):
    """Duan et al. 2022, with the reactor as the valued unit."""
    content = yaml.safe_load((cases / "us-nuclear/scenario.yaml").read_text())
    del content["ldes"]
    content["value"] = {"unit": "reactor", "power_gw": [0, 1, 2, 2.5]}
    results = run(ldes_sweep.build_scenario(content, cases / "us-nuclear"))
    best = results.targets.row(0, named=True)
    cost_usd_yr = results.baselines["baseline_cost_usd_yr"].item() - best["best_saving_usd_yr"]
    print(f"us-nuclear: {cost_usd_yr:,.0f} $/yr at {best['best_power_gw']:.4f} GW", flush=True)
    return {"us-nuclear": cost_usd_yr / REACTOR_USD_YR - 1}


def france_errors(cases):
    """Both known costs lie the same amount above the case's, so the years' difference counts."""
    baselines = run(cases / "free-energy-store/study.yaml").baselines
    costs = dict(baselines.select("variant", "baseline_cost_usd_yr").rows())
    print(f"free-energy-store: {costs}", flush=True)
    ours, theirs = (own["y2006"] - own["y2002"] for own in (costs, FRANCE_EUR_YR))
    return {"free-energy-store": ours / theirs - 1}


def reserve_errors(cases):
    """The same case with `reserve_mw` in place of its stand-in zone."""
    case = cases / "free-energy-store"
    tables = {n: pl.read_csv(case / f"{n}.csv") for n in ("generators", "storage", "zones")}
    settings = yaml.safe_load((case / "case.yaml").read_text())
    stand_in_mw = tables.pop("zones").filter(name="dummy")["demand_scale"].item()
    tables["generators"] = tables["generators"].filter(pl.col("zone") != "dummy")
    settings["reserve_mw"] = reserve_mw = settings["reserve_fraction"] * stand_in_mw
    plain = ldes_sweep.build_case(
        hourly=pl.read_parquet(case / "hourly.parquet"), **tables, **settings
    )
    content = yaml.safe_load((case / "study.yaml").read_text())
    before = run(ldes_sweep.build_scenario(content, case)).baselines
    content["case"], content["ldes"]["zone"] = plain, None
    (scaled,) = content["variants"]["y2002"].pop("scale")
    content["variants"]["y2002"]["reserve_mw"] = reserve_mw * scaled["by"]
    after = run(ldes_sweep.build_scenario(content)).baselines
    ratios = after["baseline_cost_usd_yr"] / before["baseline_cost_usd_yr"]
    return dict(zip(after["variant"], ratios - 1, strict=True))


def judge(errors, agreement):
    worst = max(errors, key=lambda key: abs(errors[key]))
    print(
        f"{len(errors)} costs checked; the largest difference is {errors[worst]:.2g}, at {worst}",
        flush=True,
    )
    if abs(errors[worst]) > agreement:
        sys.exit(f"that is more than {agreement}")


def sweep(cases, case, duration_h, efficiency, powers_gw):
    ldes = {"power_gw": powers_gw, "duration_h": duration_h, "efficiency": efficiency}
    content = {"case": case, "retire": ["gas-cc", "gas-ct"], "ldes": ldes, "refine": False}
    return run(ldes_sweep.build_scenario(content | {"dispatch": []}, cases)).results


def curve_errors(cases):
    """Against the full-year rows of expected.csv."""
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
        for row in sweep(cases, *curve, list(costs)).iter_rows(named=True):
            power_gw = row["ldes_power_gw"]
            errors[*curve, power_gw] = row["system_cost_usd_yr"] / costs[power_gw] - 1
            errors[curve[0], "baseline"] = row["baseline_cost_usd_yr"] / baselines[curve[0]] - 1
    return errors


def main(cases, names):
    parts = {
        "curves": (curve_errors, AGREEMENT),
        "scenarios": (scenario_errors, AGREEMENT),
        "reactor": (reactor_errors, AGREEMENT),
        "france": (france_errors, FRANCE_AGREEMENT),
        "reserve": (reserve_errors, AGREEMENT),
    }
    for errors_of, agreement in map(parts.get, names or parts):
        judge(errors_of(cases), agreement)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[3:])
