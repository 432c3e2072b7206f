"""Time studies with constraints, and with a cap in each of many years, beside plainer ones.

python -m tests.benchmarks.planning path/to/data [NAME ...]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import polars as pl
import yaml

import ldes_sweep
from tests.benchmarks.measure import measure_study, solved_tables

_MANDATE = {"sum": "new_capacity_mw", "technology": "onwind", "at_least": 3000}
_WATER = {"sum": "energy_mwh", "technology": "hydro", "per": "month", "at_most": 15_000}


def nigeria(data, scratch, **keys):
    """As the importer writes its study. Both constraints bind."""
    scenario = ldes_sweep.import_pypsa(data / "pypsa/nigeria-11.nc", scratch / "imported").scenario
    return yaml.safe_load(scenario.read_text()) | {"case": "imported/case"} | keys


def oahu(data, scratch, limits_over):
    """Its oil stays, under a cap of about a tenth of what it alone would emit."""
    emitting = {"set": {"technology": "oil", "column": "co2_t_per_mwh", "to": 0.75}}
    return {
        "case": str(data / "cases/oahu-14-years"),
        "co2_cap_t_yr": 500_000,
        "limits_over": limits_over,
        "baseline": "same",
        "ldes": {"power_gw": [0, 0.2, 0.4, 0.6], "duration_h": 100, "efficiency": 0.425},
        "refine": False,
        "variants": {"emitting": emitting},
    }


_OWN = {"constraints": {"mandate": _MANDATE, "water": _WATER}, "baseline": "same"}
STUDIES = {
    "nigeria": nigeria,
    "nigeria-constrained": partial(nigeria, **_OWN),
    "oahu-all-years": partial(oahu, limits_over="all_years"),
    "oahu-each-year": partial(oahu, limits_over="each_year"),
}


def main(data, names):
    for name in names or STUDIES:
        with tempfile.TemporaryDirectory() as folder:
            scratch = Path(folder)
            timing = measure_study(STUDIES[name](data, scratch), scratch)
            tables = solved_tables(scratch / "out")
            prices = pl.read_parquet(scratch / "out/constraints.parquet")
        binding = prices.group_by("constraint").agg((pl.col("shadow_price") > 0).mean())
        print(
            f"{name}: {timing.seconds:.1f} s for {sum(table.height for table in tables)} solves; "
            f"largest worker {max(timing.actor_gb, timing.baseline_gb):.2f} GB; "
            f"share of periods that bind: {dict(binding.rows())}; "
            f"fallbacks and caveats: {[m for t in tables for m in t['message'].drop_nulls()]}",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
