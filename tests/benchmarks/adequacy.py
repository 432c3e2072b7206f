"""Time sampled outages, a capacity credit and limited foresight, and try their intervals."""

import math
import time
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

import ldes_sweep
from ldes_sweep.model.adequacy import capability, least_unserved
from ldes_sweep.model.adequacy.bare_fleet import for_adequacy
from ldes_sweep.model.adequacy.loss_of_load import loss_of_load
from ldes_sweep.model.adequacy.outages import Histories
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.statistics import mean_estimate
from tests.benchmarks.heuristics import gain_row
from tests.benchmarks.measure import figure, measure_study
from tests.support.data import RTS_79
from tests.support.systems import store


def _rts_79(power_gw):
    return {
        "case": str(RTS_79),
        "ldes": {"power_gw": power_gw, "duration_h": 100, "efficiency": 0.425},
    }


def rts_79(samples, _):
    return _rts_79(0.1), {"replay": {"samples": samples, "power_gw": 0.1}}


def rts_gmlc(bench):
    outages = {"failing": bench.example("rts-gmlc")["variants"]["failing units"]}
    study = bench.rts(4, case="one-node", build=None, variants=outages)
    return study, {"replay": {"samples": 200, "power_gw": 4}}


def oahu(key, bench, **more):
    """The fleet of 2006 with 500 MW of LDES and 200 MW of oil, through 14 years."""
    return bench.oahu(0.5, retire={"oil": 0.875}), {key: {"years": "each", "power_gw": 0.5, **more}}


def trial(label, make, bench):
    """The study is first run without the trial, so that its plan is not timed."""
    study, keys = make(bench)
    measure_study(study | {"refine": False}, bench.scratch)
    timing = measure_study(study | {"refine": False} | keys, bench.scratch)
    yield (
        "reliability",
        {
            "Trial": label,
            "Seconds": figure(timing.seconds),
            "Core-seconds": figure(timing.seconds * timing.cores_used),
            "GB a worker": figure(timing.worker_gb),
        },
    )


def rts_79_problem(*stores):
    case = ldes_sweep.build_scenario(_rts_79(0)).variants[0].system
    return for_adequacy(Problem(replace(case, stores=stores)))


def coverage(_):
    """How often the intervals hold the known figures, over 30 seeds of 2,000 histories."""
    problem, known = rts_79_problem(), np.array([9.39418, 1176.3]) * 8760 / 8736
    found = [
        loss_of_load(problem, Histories(seed, " 1", range(n, n + 100)), math.inf)
        for seed in range(30)
        for n in range(0, 2000, 100)
    ]
    figures = np.hstack([[own.hours_yr, own.unserved_mwh_yr] for own in found])
    for name, values, truth in zip(("LOLE, h", "EUE, MWh"), figures, known, strict=True):
        mean, low, high = mean_estimate(values)
        row = {"Figure": name, "Known": f"{truth:,.2f}"}
        row["From all histories"] = f"{mean:,.2f} ({low:,.2f} to {high:,.2f})"
        for count in (20, 200, 2000):
            holds = [a <= truth <= b for _, a, b in map(mean_estimate, values.reshape(-1, count))]
            row[f"Of {count:,} samples"] = f"{100 * np.mean(holds):.0f} %"
        _, low, high = mean_estimate(values[:2000])
        yield "coverage", row | {"Seed 0, at 2,000": f"{low:,.2f} to {high:,.2f}"}


def calm_steps(_):
    """A credit of the test system with a store, with calm steps left out and with all steps."""
    years = [(rts_79_problem(store("s", 100, 10, 0.8)), Histories(0, "", range(100)))]
    seconds = []
    capability.capability([(years[0][0], Histories(0, "", range(2)))], 2e-5, math.inf)  # Compiles.
    for off in (nullcontext(), patch.object(least_unserved, "_MARGINS_H", ())):
        with off:
            started = time.process_time()
            capability.capability(years, 2e-5, math.inf)
        seconds.append(time.process_time() - started)
    yield gain_row("Calm steps left out", "A capacity credit in the IEEE test system", *seconds)


_TRIALS = {
    "rts-79-200": (
        "The IEEE test system of 1979, without and with a store, under 200 histories",
        partial(rts_79, 200),
    ),
    "rts-79-2000": ("The same under 2,000", partial(rts_79, 2000)),
    "rts-gmlc-200": ("RTS-GMLC on one node with 4 GW of LDES, under 200 histories", rts_gmlc),
    "oahu-credit": (
        "The credits of Oahu's fleet with 0.5 GW of LDES and 200 MW of oil, over 14 years",
        partial(oahu, "capacity_credit"),
    ),
    "oahu-foresight": (
        "That fleet through 14 years with 48 hours' foresight",
        partial(oahu, "replay", foresight_h=48),
    ),
}
BENCHMARKS = {name: partial(trial, *own) for name, own in _TRIALS.items()}
BENCHMARKS |= {"coverage": coverage, "calm-steps": calm_steps}
