"""How long a wide hourly table takes to read.

Each form is read in a process of its own, at 200 series by 8,760 hours and by ten times as many.
"""

import io
import multiprocessing
import re
import timeit
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from ldes_sweep import build_case, build_scenario
from tests.benchmarks.measure import figure

SERIES = 200
SETTINGS = {
    "imbalance_cost_per_mwh": 9e3,
    "reserve_shortage_cost_per_mwh": 0,
    "reserve_fraction": 0,
}
LDES = {"power_gw": 1, "duration_h": 100, "efficiency": 0.5}
_FORMS = {
    "polars": "A Polars frame",
    "pandas": "A pandas frame",
    "parquet": "A Parquet file",
    "csv": "A CSV file",
}
_PARSING = "For scale: Polars only parsing that CSV file"


def tables(hours):
    random, names = np.random.default_rng(0), [f"wind_{n}" for n in range(SERIES)]
    start = datetime(2001, 1, 1)
    times = pl.datetime_range(start, start + timedelta(hours=hours - 1), "1h", eager=True)
    hourly = {"timestamp": times, "demand_mw": random.uniform(800, 1000, hours).round(1)}
    hourly |= {name: random.uniform(size=hours).round(4) for name in names}
    units = {"name": names, "technology": "wind", "kind": "renewable", "status": "existing"}
    return pl.DataFrame(units | {"capacity_mw": 20, "profile": names}), pl.DataFrame(hourly)


def peak_kb():
    """Not from `getrusage`, whose peak a child inherits."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def measure(form, hours, folder):
    """The least seconds of a few reads, and the MB that they add to the process."""
    if form in ("polars", "pandas"):
        generators, hourly = (t if form == "polars" else t.to_pandas() for t in tables(hours))

        def case():
            return build_case(generators=generators, hourly=hourly, **SETTINGS)
    else:

        def case():
            return folder / form

    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak to what is in use now.
    before_kb = peak_kb()
    seconds = timeit.repeat(
        lambda: build_scenario({"case": case(), "ldes": LDES}), number=1, repeat=3
    )
    return min(seconds), (peak_kb() - before_kb) / 1000


def write(hours, folder):
    """Returns the seconds that Polars takes to parse the hourly table as CSV."""
    generators, hourly = tables(hours)
    for form in ("csv", "parquet"):
        build_case(generators=generators, hourly=hourly[:2], **SETTINGS).save(folder / form)
        (folder / form / "hourly.csv").unlink()
        getattr(hourly, f"write_{form}")(folder / form / f"hourly.{form}")
    text = (folder / "csv/hourly.csv").read_bytes()
    return min(timeit.repeat(lambda: pl.read_csv(io.BytesIO(text)), number=1, repeat=5))


def apart(function, *arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def reading(bench):
    rows = {label: {"The table is": label} for label in (*_FORMS.values(), _PARSING)}
    for hours in (8760, 87_600):
        folder, heading = bench.scratch / str(hours), f"{hours:,} hours"
        rows[_PARSING][heading] = f"{figure(apart(write, hours, folder))} s"
        for form, label in _FORMS.items():
            seconds, megabytes = apart(measure, form, hours, folder)
            rows[label][heading] = f"{figure(seconds)} s, {megabytes:.0f} MB"
    return [("reading", row) for row in rows.values()]


BENCHMARKS = {"reading": reading}
