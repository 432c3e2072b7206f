"""Public data sets that are too large, or not ours, to commit. Tests skip without them."""

import csv
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("LDES_SWEEP_DATA", ROOT.parent / "shared"))
FAULTS = ROOT / "tests/faults"
"""Small made-up inputs that are easily misread."""
STUDIES = FAULTS / "results"
"""Small made-up studies that are easily misjudged."""
RTS_79 = ROOT / "tests/cases/ieee-rts-79"
CASES = DATA / "cases"
IS_THOROUGH = bool(os.environ.get("LDES_SWEEP_THOROUGH"))

needs_data = pytest.mark.skipif(
    not CASES.is_dir(), reason="the reference data sets are absent; set LDES_SWEEP_DATA"
)


def answer_rows():
    """Known least costs of scenario files. A row without a power is a baseline."""
    if not CASES.is_dir():
        return []
    with (CASES / "answers.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def expected_rows():
    """Known least costs. A row without LDES values is a baseline."""
    if not CASES.is_dir():
        return []
    with (CASES / "expected.csv").open(newline="") as file:
        return [
            {
                key: text if key == "case" else float(text) if text else None
                for key, text in row.items()
            }
            for row in csv.DictReader(file)
        ]


def seeds(first, count):
    """The first sixth of them, unless the run is thorough."""
    return range(first, first + (count if IS_THOROUGH else max(count // 6, 2)))


def as_its_costs_were_found(scenario, folder):
    """A copy of a case, in which every zone is electric and shedding may meet the cap."""
    copy = shutil.copytree(scenario.parent, folder / "case", copy_function=shutil.copyfile)
    header, *rows = (copy / "zones.csv").read_text().splitlines()
    rows = [f"{header},carrier", *(f"{row},electricity" for row in rows)]
    (copy / "zones.csv").write_text("\n".join(rows))
    with (copy / "case.yaml").open("a") as settings:
        settings.write("\nshed_to_meet_cap: true\n")
    return copy / scenario.name


def copy_of_study(name, folder):
    return shutil.copytree(STUDIES / name, folder / name) / "scenario.yaml"
