"""Whole sweeps beside one solve in PyPSA, and the examples as they are written."""

import math
from functools import partial

import polars as pl

import ldes_sweep
from tests.benchmarks import compare, networks
from tests.benchmarks.growth import timed_row
from tests.benchmarks.measure import figure, saved
from tests.benchmarks.studies import every

_LI_ET_AL = {
    "metal-air": ("Without hydrogen", 0.1326368014, 0.0890119074, 326.6),
    "metal-air beside hydrogen": ("With hydrogen", 0.0834826237, 0.0822711816, 140.5),
}
"""From their solved workbooks: $/kWh without metal-air and with its best amount, and that in GW."""
_PUBLISHED_AGREEMENT = 1e-6
_DEMAND_KWH_YR = 3.942e12


def _row(label, points, sweep, peer):
    compare.check_agreement([sweep, peer])
    return "pypsa", {
        "Study": label,
        "Points": str(points),
        "Whole sweep, s": figure(sweep["seconds"]),
        "One solve in PyPSA, s": figure(peer["seconds"]),
        "Ratio": figure(sweep["seconds"] / peer["seconds"]),
    }


def curve(label, study, power_gw, bench):
    scenario = ldes_sweep.load_scenario(path := saved(study(bench), bench.scratch))
    timings = (compare.time_one(n, path, scenario, power_gw, math.inf) for n in ("sweep", "pypsa"))
    yield _row(f"{label}; PyPSA at {power_gw} GW", scenario.points, *timings)


def network(label, file, bench):
    path = file(bench)
    sweep = networks.time_sweep(path, bench.scratch, None)
    points = pl.read_parquet(bench.scratch / "out/results.parquet").height
    yield _row(label, points, sweep, networks.time_peer(path, bench.scratch, math.inf))


def example(name, bench):
    yield "examples", timed_row(f"`{name}`", bench.example(name), bench)
    if name == "conus":
        yield from published(ldes_sweep.open_results(bench.scratch / "out"))


def published(results):
    for variant, (system, *theirs, their_gw) in _LI_ET_AL.items():
        without = results.results.filter(variant=variant)["baseline_cost_usd_yr"][0]
        best = results.targets.filter(variant=variant).row(0, named=True)
        costs_usd_yr = without, without - best["best_saving_usd_yr"]
        amounts = "None", f"{best['best_power_gw']:.2f} GW; theirs is {their_gw}"
        for amount, cost_usd_yr, known in zip(amounts, costs_usd_yr, theirs, strict=True):
            ours = cost_usd_yr / _DEMAND_KWH_YR
            if (difference := abs(ours / known - 1)) > _PUBLISHED_AGREEMENT:
                raise ValueError(f"{variant}: {ours} $/kWh, where {known} is published")
            yield (
                "published",
                {
                    "System": system,
                    "Metal-air": amount,
                    "Theirs, $/kWh": f"{known:.10f}",
                    "Ours": f"{ours:.10f}",
                    "Relative difference": f"{difference:.0e}",
                },
            )


BENCHMARKS = {
    "california": partial(curve, "California", lambda b: b.california(), 50),
    "conus-hydrogen": partial(
        curve, "The US with hydrogen", lambda b: b.conus_with_hydrogen(every(10, 750)), 380
    ),
    "rts-one-node": partial(
        curve,
        "RTS-GMLC on one node",
        lambda b: b.rts(every(0.5, 8), case="one-node", build=None),
        4,
    ),
    "nigeria": partial(
        network, "Nigeria: 11 zones, 2,184 steps", lambda b: b.examples / "nigeria.nc"
    ),
    "made-up-network": partial(
        network, "A made-up network: 8 zones, 1,460 steps", lambda b: b.made_up_network(1460)
    ),
    **{
        f"example-{name}": partial(example, name)
        for name in ("conus", "oahu", "rts-gmlc", "nigeria", "california")
    },
}
