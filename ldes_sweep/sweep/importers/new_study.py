"""Write a new scenario and case into a folder, without overwriting anything."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from ..inputs.case.case_data import write_new_files
from ..inputs.scenario.bundled import FOLDER
from ..schema.json_schema import schema_text
from .weather import synthetic_year

SCENARIO_FILE = "scenario.yaml"
_STARTER_HOURS = 336


@dataclass(frozen=True)
class Imported:
    scenario: Path
    account: str
    """What was read, assumed and left out."""
    warnings: list[str]


def power_range(peak_gw: float, steps: int) -> dict[str, float]:
    """Up to peak demand, in about so many round steps."""
    decade = 10 ** math.floor(math.log10(peak_gw / steps))
    step_gw = min((decade * n for n in (1, 2, 5, 10)), key=lambda gw: abs(gw - peak_gw / steps))
    stop_gw = step_gw * math.ceil(peak_gw / step_gw)
    return {"start": 0, "stop": round(stop_gw, 12), "step": round(step_gw, 12)}


def write_study(folder: Path, files: Mapping[str, str]) -> Path:
    """Returns the path of the scenario file. Each YAML file gets its JSON Schema beside it."""
    files = dict(files)
    for path in map(PurePosixPath, (SCENARIO_FILE, "case/case.yaml")):
        schema = path.with_suffix(".schema.json")
        files[str(schema)] = schema_text(path.stem)
        files[str(path)] = f"# yaml-language-server: $schema=./{schema.name}\n{files[str(path)]}"
    write_new_files(folder, files)
    return folder / SCENARIO_FILE


def texts_in(template: Path) -> dict[str, str]:
    """Its files, by their paths within it."""
    return {
        path.relative_to(template).as_posix(): path.read_text(encoding="utf-8")
        for pattern in ("*.yaml", "*.csv", "*.md")
        for path in template.rglob(pattern)
    }


def write_starter(folder: Path) -> Path:
    files = texts_in(FOLDER / "starter")
    year = synthetic_year()
    columns = [np.round(year["demand_mw"] / 50), year["upv_p10"], year["wind_ons_p10"]]
    lines = [
        f"{hour + 1}," + ",".join(f"{column[hour]:g}" for column in columns)
        for hour in range(_STARTER_HOURS)
    ]
    files["case/hourly.csv"] = "\n".join(["hour,demand_mw,solar,wind", *lines, ""])
    return write_study(folder, files)
