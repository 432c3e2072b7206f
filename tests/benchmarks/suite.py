"""Measure all that docs/performance.md states, and write its tables.

A benchmark is a function that takes a `Bench`, and yields rows with the names of their tables.
"""

import argparse
import compileall
import hashlib
import multiprocessing
import platform
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import distributions, version
from pathlib import Path

import psutil

from ldes_sweep.sweep.errors import InputError
from tests.benchmarks import (
    adequacy,
    decisions,
    draws,
    growth,
    heuristics,
    reading,
    sweeps,
    workers,
)
from tests.benchmarks.measure import measure_command
from tests.benchmarks.record import Record
from tests.benchmarks.studies import Bench, write_examples
from tests.support.data import ROOT

PAGES = ROOT / "docs/performance.md", ROOT / "README.md"


def machine():
    described = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", described.read_text() if described.exists() else "")
    return {
        "Processor": names[0] if names else platform.processor(),
        "Cores": str(psutil.cpu_count()),
        "Memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "Python": platform.python_version(),
        **{name: version(name) for name in ("highspy", "ray", "pypsa")},
    }


BENCHMARKS = {"machine": lambda _: [("machine", machine())]} | {
    name: benchmark
    for module in (sweeps, growth, adequacy, decisions, draws, workers, heuristics, reading)
    for name, benchmark in module.BENCHMARKS.items()
}


def fingerprint():
    """Of the product, its libraries and the machine, so that no page mixes the figures of two."""
    libraries = sorted({(own.name, own.version) for own in distributions()})
    digest = hashlib.sha256(str((machine(), libraries)).encode())
    for path in sorted([*ROOT.glob("ldes_sweep/**/*.py"), *ROOT.glob("scenarios/**/*.*")]):
        if "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _rows(name, examples):
    with tempfile.TemporaryDirectory() as scratch:
        return list(BENCHMARKS[name](Bench(examples, Path(scratch))))


def rows_of(name, examples):
    """In a process of its own, since some benchmarks patch the product or start Ray."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_rows, name, examples).result()


def warm_up(scratch):
    """So that compiling bytecode and Numba's kernels, which happens once, is not timed."""
    compileall.compile_dir(ROOT / "ldes_sweep", quiet=1)
    measure_command(
        ["run", "three-zones", "--method", "interior", "--out", scratch], scratch.parent
    )


def main():
    parser = argparse.ArgumentParser("tests.benchmarks", description=__doc__.partition("\n")[0])
    files = parser.add_mutually_exclusive_group(required=True)
    files.add_argument("--from", dest="source", type=Path, help="a folder with the public files")
    files.add_argument("--fetch", action="store_true", help="fetch them, as `init --example` does")
    parser.add_argument(
        "--only", nargs="+", choices=BENCHMARKS, metavar="NAME", help=", ".join(BENCHMARKS)
    )
    arguments = parser.parse_args()
    record = Record(ROOT / f"results/benchmarks/{fingerprint()}.json", BENCHMARKS)
    if due := arguments.only or record.lacking():
        with tempfile.TemporaryDirectory() as folder:
            examples = Path(folder)
            try:
                write_examples(examples, arguments.source)
            except InputError as error:
                sys.exit(str(error))
            warm_up(examples / "warm-up")
            if failed := record.measure(due, lambda name: rows_of(name, examples)):
                sys.exit(f"No page is written, as these failed: {', '.join(failed)}")
    if lacking := record.lacking():
        print(f"No page is written until the other {len(lacking)} are measured on this code")
        return
    for page in PAGES:
        page.write_text(record.written_into(page.read_text("utf-8")), "utf-8")
        print(f"Wrote the tables of {page}")
