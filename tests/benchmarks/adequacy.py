"""Time sampled outages, a capacity credit and limited foresight.

python -m tests.benchmarks.adequacy path/to/data [NAME ...]

Each study is first run without them, so the time is theirs, with Ray's start and the report.
"""

import json
import math
import sys
import tempfile
import time
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import polars as pl

import ldes_sweep
from ldes_sweep.model.adequacy import capability, least_unserved
from ldes_sweep.model.adequacy.bare_fleet import for_adequacy
from ldes_sweep.model.adequacy.loss_of_load import loss_of_load
from ldes_sweep.model.adequacy.outages import Histories
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.statistics import mean_estimate
from tests.benchmarks.measure import measure_study
from tests.support.data import RTS_79
from tests.support.systems import store


def ldes(power_gw):
    return {"ldes": {"power_gw": [power_gw], "duration_h": 100, "efficiency": 0.425}}


def rts_79(data, samples):
    return {"case": str(RTS_79)} | ldes(0.1), {"replay": {"samples": samples, "power_gw": 0.1}}


def oahu(data, key, **more):
    """The fleet of 2006 with 500 MW of LDES and 200 MW of oil, through 14 years."""
    study = {
        "case": str(data / "cases/oahu-14-years"),
        "years": [2006],
        "retire": {"oil": 0.875},
        "baseline": {"build": ["renewable", "storage"]},
    }
    return study | ldes(0.5), {key: {"years": "each", "power_gw": 0.5, **more}}


def rts_gmlc(data):
    """With made-up outages for all its thermal units."""
    outages = {"forced_outage_rate": 0.06, "mean_repair_h": 40}
    thermal = ["coal", "oil-ct", "oil-st", "gas-ct", "gas-cc", "nuclear"]
    edits = [{"technology": thermal, "column": name, "to": to} for name, to in outages.items()]
    study = {"case": str(data / "cases/rts-gmlc"), "retire": ["gas-cc", "gas-ct"]} | ldes(4)
    return study | {"variants": {"failing": {"set": edits}}}, {
        "replay": {"samples": 200, "power_gw": 4}
    }


STUDIES = {
    "rts-79-200": partial(rts_79, samples=200),
    "rts-79-2000": partial(rts_79, samples=2000),
    "oahu-credit": partial(oahu, key="capacity_credit"),
    "oahu-foresight": partial(oahu, key="replay", foresight_h=48),
    "rts-gmlc-200": rts_gmlc,
}


def rts_79_problem(*stores):
    case = ldes_sweep.build_scenario({"case": RTS_79} | ldes(0)).variants[0].system
    return for_adequacy(Problem(replace(case, stores=stores)))


def coverage():
    """How often the intervals hold the known figures, over 30 seeds of 2,000 histories."""
    problem, known = rts_79_problem(), np.array([9.39418, 1176.3]) * 8760 / 8736
    found = [
        loss_of_load(problem, Histories(seed, " 1", range(n, n + 100)), math.inf)
        for seed in range(30)
        for n in range(0, 2000, 100)
    ]
    figures = np.hstack([[own.hours_yr, own.unserved_mwh_yr] for own in found])
    for values, truth in zip(figures, known, strict=True):
        print(f"known {truth:.3f}; all histories give {mean_estimate(values)}")
        for count in (20, 200, 2000):
            estimates = map(mean_estimate, values.reshape(-1, count))
            share = np.mean([low <= truth <= high for _, low, high in estimates])
            print(f"  {count} samples: {share:.3f}")


def heuristics():
    """A credit of the test system with a store, with calm steps left out and with all steps."""
    years = [(rts_79_problem(store("s", 100, 10, 0.8)), Histories(0, "", range(100)))]
    for name, off in {
        "calm steps left out": nullcontext(),
        "all steps": patch.object(least_unserved, "_MARGINS_H", ()),
    }.items():
        with off:
            started = time.process_time()
            found = capability.capability(years, 2e-5, math.inf)
        print(f"{name}: {time.process_time() - started:.1f} s for {found.added_load_mw:.3f} MW")


def costs_by_fill_level(packs):
    rules = [
        json.loads(own)
        for own in packs.filter(pl.col("part").str.contains("foresight"))["measures"]
    ]
    rows = [[rule["system_cost_usd_yr"] / 1e6 for rule in own] for own in rules if own[1:]]
    return (
        f"M$ a year at each fill level, without investment: {np.mean(rows, axis=0).round(1)}"
        if rows
        else ""
    )


def main(data, names):
    for name in names or (*STUDIES, "coverage", "heuristics"):
        if name not in STUDIES:
            {"coverage": coverage, "heuristics": heuristics}[name]()
            continue
        study, keys = STUDIES[name](data)
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            measure_study(study | {"refine": False}, scratch)
            timing = measure_study(study | {"refine": False} | keys, scratch)
            packs = pl.read_parquet(scratch / "out/parts/pack-*.parquet")
        solving_s = packs["solve_seconds"].sum()
        print(
            f"{name}: {timing.seconds:.1f} s, and {timing.seconds * timing.cores_used:.0f} "
            f"core-seconds, of which {solving_s:.0f} solve; an actor {timing.actor_gb:.2f} GB, the "
            f"driver {timing.driver_gb:.2f} GB. {costs_by_fill_level(packs)}",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
