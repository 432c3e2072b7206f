"""Studies on disk, and the command line as a real process."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import polars as pl
import psutil
import pytest
import yaml
from polars.testing import assert_frame_equal

import ldes_sweep
from ldes_sweep import InputError, load_scenario
from ldes_sweep.sweep.importers.new_study import write_starter
from ldes_sweep.sweep.inputs.case.case_data import write_new_files
from ldes_sweep.sweep.inputs.scenario.bundled import FOLDER
from ldes_sweep.sweep.planning.plan import Plan

COMMAND = [sys.executable, "-m", "ldes_sweep"]
KEYS = ["variant", "ldes_duration_h", "ldes_efficiency", "ldes_power_gw"]


@cache
def _starter_files():
    """Its synthetic weather takes longer to make than most tests take to run."""
    with tempfile.TemporaryDirectory() as name:
        folder = write_starter(Path(name)).parent
        paths = filter(Path.is_file, folder.rglob("*"))
        return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in paths}


def new_study(folder, ldes=None, **keys):
    """The starter study, over four days unless `keys` say otherwise."""
    write_new_files(folder, _starter_files())
    return edit_study(folder / "scenario.yaml", ldes, **{"hours": 96} | keys)


def zonal_study(folder, ldes=None, **keys):
    """A copy of the bundled study with zones, over two days."""
    shutil.copytree(FOLDER / "three-zones", folder / "case")
    path = shutil.copyfile(FOLDER / "three-zones.yaml", folder / "scenario.yaml")
    return edit_study(path, ldes, **{"case": "case", "hours": 48} | keys)


def edit_study(path, ldes=None, **keys):
    content = yaml.safe_load(path.read_text()) | keys
    if ldes:
        content["ldes"] |= ldes
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    return path


def with_years(study):
    """Three years in daily steps, of which 2002 is the calmest."""
    wind = {2001: 0.5, 2002: 0.2, 2003: 0.4}
    days = [date(2001, 1, 1) + timedelta(n) for n in range(3 * 365)]
    rows = [f"{day},900,0.2,{wind[day.year] * (day.day % 3)}" for day in days]
    (study.parent / "case/hourly.csv").write_text("\n".join(["date,demand_mw,solar,wind", *rows]))
    replace_in(study.parent / "case/case.yaml", "name:", "step_h: 24\nname:")
    return study


def replace_in(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def command(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def run(study, out, **options):
    return ldes_sweep.run(
        study, out, **{"report": False, "progress": False, "workers": 1} | options
    )


def solves_in_last_run(out):
    return json.loads((out / "run.json").read_text())["runs"][-1]["solves"]


def names_of(scenario):
    """Of each variant's baseline and curves. They are equal where the problems are."""
    names = {}
    for question in Plan(scenario).base:
        names.setdefault(question.variant.name, [question.baseline_id]).append(question.curve.id)
    return names


def alone(path, parameters, values, variant):
    """The same inputs as a scenario of their own."""
    content = yaml.safe_load(path.read_text())
    own = dict(content.get("variants", {}).get(variant, {}))
    for name, parameter in parameters.items():
        if parameter.get("key") == "year":
            content["years"] = [values[name]]
        elif "key" in parameter:
            group, _, key = parameter["key"].rpartition(".")
            if not (group == "ldes" and "value" in own):
                own |= (
                    {group: own.get(group, {}) | {key: values[name]}}
                    if group
                    else {key: values[name]}
                )
        else:
            own["scale"] = [*own.get("scale", []), parameter["scale"] | {"by": values[name]}]
    return ldes_sweep.build_scenario(
        content | {"uncertainty": None, "variants": {"v": own}}, path.parent
    )


def refusal(study):
    with pytest.raises(InputError) as caught:
        load_scenario(study)
    return str(caught.value)


def wait_for(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)
    return result


def solved_parts(out):
    return sorted(out.glob("parts/*_*.parquet"))


def is_running(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def titled(processes, title):
    """Ray names each worker process after the call that it is in."""
    found = []
    for process in processes:
        with suppress(psutil.Error):
            if title in " ".join(process.cmdline()[:1]):
                found.append(process)
    return found


class Running:
    """A run in the background, in a process group of its own like a job in a terminal."""

    def __init__(self, scenario, out, *options, cluster=None):
        self.out = out
        self._log = out.parent / f"{out.name}-{time.monotonic_ns()}.log"
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [
                    *(cluster.inside if cluster else []),
                    *COMMAND,
                    "run",
                    scenario,
                    "--out",
                    out,
                    *options,
                ],
                stdout=log,
                stderr=log,
                start_new_session=True,
                env=cluster.environment if cluster else None,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.family():
            with suppress(psutil.Error):
                process.kill()

    @property
    def output(self):
        return self._log.read_text()

    def family(self):
        with suppress(psutil.Error):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def wait_until(self, condition):
        def checked():
            result = condition()
            assert result or is_running(self.process), self.output
            return result

        return wait_for(checked)

    def wait_for_points(self, count):
        self.wait_until(lambda: len(solved_parts(self.out)) >= count)

    def finish(self, timeout_s=200):
        return self.process.wait(timeout_s)


def assert_same_answers(out, expected_out, at_gw=None):
    tables = [pl.read_parquet(folder / "results.parquet") for folder in (out, expected_out)]
    if at_gw:
        tables[1] = tables[1].filter(pl.col("ldes_power_gw").is_in(at_gw))
    assert not tables[0].select(KEYS).is_duplicated().any()
    assert set(tables[0]["status"]) == {"optimal"}
    columns = [*KEYS, "baseline_cost_usd_yr", "system_cost_usd_yr"]
    assert_frame_equal(*(table.select(columns) for table in tables), rel_tol=2e-6)
