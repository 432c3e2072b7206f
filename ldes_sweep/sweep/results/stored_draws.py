"""Keep a study's draws with its parts, so that another SciPy cannot change the solved ones."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...model.identity import digest
from ..inputs.scenario.scenario import Scenario
from ..inputs.scenario.uncertainty import Uncertainty, Values
from .files import DAMAGE, DamagedError, read_whole, write_whole
from .migrate import earlier_draws
from .parts import FOLDER


def with_stored_draws(out: Path, scenario: Scenario, say: Callable[[str], None]) -> Scenario:
    if not (uncertainty := scenario.uncertainty) or uncertainty.identity is None:
        return scenario
    path = _path(out, uncertainty)
    try:
        stored = _read(path) if path.exists() else earlier_draws(out, uncertainty)
    except DAMAGE:
        say(
            f"warning: the stored draws in {path.parent} are damaged, and are drawn again from "
            "the seed. Any draw that now has other values is solved again."
        )
        return scenario
    values = {
        name: [*stored.get(name, ()), *own[len(stored.get(name, ())) :]][: uncertainty.count]
        for name, own in uncertainty.values.items()
    }
    return replace(scenario, uncertainty=replace(uncertainty, values=values))


def store_draws(out: Path, uncertainty: Uncertainty) -> None:
    if uncertainty.identity is None:
        return
    path = _path(out, uncertainty)
    try:
        known = max(map(len, _read(path).values()))
    except DAMAGE:
        known = 0
    if uncertainty.count > known:
        content = {"values": uncertainty.values, "checksum": digest(uncertainty.values)}
        write_whole(path, json.dumps(content).encode())


def _read(path: Path) -> Values:
    content = json.loads(read_whole(path))
    if digest(content["values"]) != content["checksum"]:
        raise DamagedError(f"{path} does not match its checksum")
    return dict(content["values"])


def _path(out: Path, uncertainty: Uncertainty) -> Path:
    return out / FOLDER / f"draws-{digest(uncertainty.identity)}.json"
