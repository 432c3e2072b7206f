"""Keep a study's draws with its parts, so that another SciPy cannot change the solved ones."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..inputs.scenario.scenario import Scenario
from ..inputs.scenario.uncertainty import Uncertainty
from ..planning.identity import digest
from .files import write_whole
from .parts import FOLDER


def with_stored_draws(out: Path, scenario: Scenario) -> Scenario:
    if not (uncertainty := scenario.uncertainty):
        return scenario
    stored, count = _stored(out, uncertainty), uncertainty.count
    values = {
        name: [*stored.get(name, ()), *own[len(stored.get(name, ())) :]][:count]
        for name, own in uncertainty.values.items()
    }
    return replace(scenario, uncertainty=replace(uncertainty, values=values))


def store_draws(out: Path, uncertainty: Uncertainty) -> None:
    known = max(map(len, _stored(out, uncertainty).values()), default=0)
    if uncertainty.identity is not None and uncertainty.count > known:
        write_whole(_path(out, uncertainty), json.dumps(uncertainty.values).encode())


def _stored(out: Path, uncertainty: Uncertainty) -> dict[str, list[float]]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(_path(out, uncertainty).read_bytes()))
    return {}


def _path(out: Path, uncertainty: Uncertainty) -> Path:
    return out / FOLDER / f"draws-{digest(uncertainty.identity)}.json"
