"""Time studies with many draws or points, each followed by a resume with nothing to do."""

from functools import partial

import ldes_sweep
from ldes_sweep.sweep.importers.new_study import write_starter
from tests.benchmarks.measure import figure, measure_study, solved_tables
from tests.benchmarks.studies import every, scenario_at

_ENERGY = "energy_cost_per_mwh_yr"


def within_30_percent(*technologies, column="invest_cost_per_mw_yr"):
    """One parameter for each."""
    return {
        str(own): {"scale": {"technology": own, "column": column}, "uniform": [0.7, 1.3]}
        for own in technologies
    }


def _drawn(draws, parameters):
    return {"uncertainty": {"draws": draws, "parameters": parameters}}


def investment_costs(bench):
    six = within_30_percent("upv", "distpv", "dupv", "wind-ons", "wind-ofs")
    return bench.california(
        50, **_drawn(200, six | within_30_percent("battery-4h", column=_ENERGY))
    )


def gas_price(bench):
    (gas,) = within_30_percent(["gas-cc", "gas-ct"], column="variable_cost_per_mwh").values()
    return bench.california(50, **_drawn(16, {"gas": gas}))


def conus(bench):
    three = within_30_percent("wind", "solar") | within_30_percent("li-ion", column=_ENERGY)
    return bench.conus(every(50, 500, 50), **_drawn(100, three))


def small(points, draws, bench):
    keys = _drawn(draws, within_30_percent("wind", "solar")) if draws else {}
    starter = write_starter(bench.scratch / "starter")
    return scenario_at(starter, every(1.8 / (points - 1), 2, 0.2), hours=48, **keys)


def many(label, study, bench):
    content, out = study(bench) | {"refine": False}, bench.scratch / "out"
    timing, resume = (measure_study(content, bench.scratch) for _ in range(2))
    results, files = ldes_sweep.open_results(out), [p for p in out.rglob("*") if p.is_file()]
    solves = *solved_tables(out), results.draw_results
    yield (
        "draws",
        {
            "Study": label,
            "Seconds": figure(timing.seconds),
            "The driver's seconds": figure(timing.driver_cpu_seconds),
            "Its GB": figure(timing.driver_gb),
            "Resume, s": figure(resume.seconds),
            "Files": str(len(files)),
            "MB": figure(sum(path.stat().st_size for path in files) / 1e6),
            "Fallbacks": str(sum(table["message"].count() for table in solves)),
        },
    )


_STUDIES = {
    "investment-costs": ("California at 50 GW, with 200 draws of six costs", investment_costs),
    "gas-price": ("The same point, with 16 draws of the gas price", gas_price),
    "conus-draws": ("The US at 10 points, with 100 draws of three costs", conus),
    "10000-drawn-points": (
        "Two days of the starter study, at 10 points with 1,000 draws",
        partial(small, 10, 1000),
    ),
    "10000-plain-points": ("The same at 10,000 points, with no draws", partial(small, 10_000, 0)),
}
BENCHMARKS = {name: partial(many, *own) for name, own in _STUDIES.items()}
