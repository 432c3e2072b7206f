"""How time and memory grow with points, units, hours, penalties and constraints."""

from functools import partial

from tests.benchmarks.derived_cases import unclustered
from tests.benchmarks.measure import figure, measure_study, solved_tables
from tests.benchmarks.studies import every

_MANDATE = {"sum": "new_capacity_mw", "technology": "onwind", "at_least": 3000}
_WATER = {"sum": "energy_mwh", "technology": "hydro", "per": "month", "at_most": 15_000}


def timed_row(label, content, bench):
    timing = measure_study(content, bench.scratch)
    points, *_ = tables = solved_tables(bench.scratch / "out")
    return {
        "Study": label,
        "Points": str(points.height),
        "Seconds": figure(timing.seconds),
        "Cores busy": figure(timing.cores_used),
        "GB a worker": figure(timing.worker_gb),
        "Fallbacks": str(sum(table["message"].count() for table in tables)),
    }


def grid(bench):
    return bench.california(ldes={"duration_h": [24, 100, 200], "efficiency": [0.425, 0.55, 0.7]})


def many_generators(bench, power_gw):
    case = unclustered(bench.examples / "california/case", bench.scratch / "case")
    return bench.california(power_gw, case=str(case))


def penalty(cost_per_mwh, bench):
    return bench.conus(every(50, 750), {"imbalance_cost_per_mwh": cost_per_mwh})


def one_point_of_a_network(steps, bench):
    return bench.imported(bench.made_up_network(steps), 2, refine=False)


def oahu_under_a_cap(limits_over, bench):
    """Its oil stays, under a cap of about a tenth of what it alone would emit."""
    emitting = {"set": {"technology": "oil", "column": "co2_t_per_mwh", "to": 0.75}}
    keys = {"co2_cap_t_yr": 500_000, "limits_over": limits_over, "baseline": "same"}
    keys |= {"years": None, "retire": None, "refine": False, "variants": {"emitting": emitting}}
    return bench.oahu(every(0.2, 0.6), **keys)


_STUDIES = {
    "grid": ("California, at 3 durations and 3 efficiencies", grid),
    "92-generators": (
        "California every 5 GW, with its 92 generators",
        lambda b: b.california(every(5, 75)),
    ),
    "714-generators": (
        "The same, split into 714 with costs up to 2 % apart",
        lambda b: many_generators(b, every(5, 75)),
    ),
    "oahu-1-year": ("Oahu in 2006", lambda b: b.oahu(every(0.1, 1.5))),
    "oahu-14-years": ("Its 14 years as one series", lambda b: b.oahu(every(0.1, 1.5), years=None)),
    "oahu-one-cap": ("The 14 years under one CO2 cap", partial(oahu_under_a_cap, "all_years")),
    "oahu-14-caps": ("The same, with the cap in each year", partial(oahu_under_a_cap, "each_year")),
    "penalty-1e3": ("The US, with unserved energy at 1e3 $/MWh", partial(penalty, 10**3)),
    "penalty-1e9": ("The same at 1e9", partial(penalty, 10**9)),
    "rts-3-areas": ("RTS-GMLC in its three areas", lambda b: b.rts(every(0.5, 8))),
    "rts-co2-cap": ("The same with its gas, under a CO2 cap", lambda b: b.rts_under_a_cap()),
    "730-steps": ("The made-up network over 730 steps", partial(one_point_of_a_network, 730)),
    "8760-steps": ("The same over 8,760", partial(one_point_of_a_network, 8760)),
    "nigeria-constrained": (
        "The example `nigeria`, with a mandate on wind and a monthly limit on water",
        lambda b: b.example("nigeria", constraints={"mandate": _MANDATE, "water": _WATER}),
    ),
}


def growth(label, study, bench):
    yield "growth", timed_row(label, study(bench), bench)


BENCHMARKS = {name: partial(growth, *own) for name, own in _STUDIES.items()}
