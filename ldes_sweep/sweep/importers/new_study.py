"""Write a new scenario and case into a folder, without overwriting anything."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..inputs.bundled import FOLDER
from .weather import synthetic_year

SCENARIO_FILE = "scenario.yaml"
_STARTER_HOURS = 336


def write_new_files(folder: Path, files: Mapping[str, str]) -> Path:
    """Returns the path of the scenario file."""
    try:
        if taken := [name for name in files if (folder / name).exists()]:
            raise InputError(f"{folder}: already holds {', '.join(taken)}; choose another folder")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    return folder / SCENARIO_FILE


def write_starter(folder: Path) -> Path:
    starter = FOLDER / "starter"
    files = {
        path.relative_to(starter).as_posix(): path.read_text(encoding="utf-8")
        for pattern in ("*.yaml", "*.csv")
        for path in starter.rglob(pattern)
    }
    year = synthetic_year()
    columns = [np.round(year["demand_mw"] / 50), year["upv_p10"], year["wind_ons_p10"]]
    lines = [
        f"{hour + 1}," + ",".join(f"{column[hour]:g}" for column in columns)
        for hour in range(_STARTER_HOURS)
    ]
    files["case/hourly.csv"] = "\n".join(["hour,demand_mw,solar,wind", *lines, ""])
    return write_new_files(folder, files)
