"""Claim a result folder for one run, and keep its record, run.json."""

import json
import platform
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ... import __version__
from ..errors import InputError
from ..inputs.grid import AXES
from ..planning.identity import ldes_content, policy_content
from ..planning.plan import Plan
from .files import write_whole
from .schemas import ADDED_TABLES, TABLES

FORMAT_VERSION = 2
_RECORD = "run.json"
_OUR_NAMES = (
    "parts",
    "dispatch",
    "figures",
    "report.html",
    *(f"{t}.parquet" for t in TABLES),
)
_PACKAGES = ("ray", "pyomo", "highspy", "polars", "pyarrow", "numpy", "scipy")
_ELSEWHERE = "Give another --out folder, or move this one away"


class Record:
    def __init__(self, out: Path, plan: Plan, earlier: dict[str, Any]) -> None:
        self._path = out / _RECORD
        self._run: dict[str, Any] = {
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "ending": None,
            "versions": _versions(),
        }
        self._content = {
            "format": "ldes-sweep",
            "format_version": FORMAT_VERSION,
            "scenario": _resolved(plan),
            # A variant that has left the scenario still has parts here, so it stays on record.
            "inputs": earlier.get("inputs", {}) | plan.digests,
            "runs": [*earlier.get("runs", []), self._run],
        }
        self._write()

    def finish(self, ending: str, seconds: float, solves: int) -> None:
        self._run.update(ending=ending, seconds=round(seconds, 2), solves=solves)
        self._write()

    def _write(self) -> None:
        write_whole(self._path, json.dumps(self._content, indent=1, ensure_ascii=False).encode())


@contextmanager
def claim_folder(out: Path, plan: Plan) -> Iterator[Record]:
    # The operating system drops this lock when its holder dies.
    lock = FileLock(out / ".ldes-sweep.lock", blocking=False)
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{out}: another run is using this folder; wait for it to end") from None
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    try:
        earlier = read_record(out)
        if earlier is None:
            _refuse_strangers(out, _OUR_NAMES)
        else:
            if earlier["format_version"] == 1:
                _refuse_strangers(out, [f"{name}.parquet" for name in ADDED_TABLES])
            _refuse_changes(out, earlier["inputs"], plan)
        yield Record(out, plan, earlier or {})
    finally:
        lock.release()


def read_record(out: Path) -> dict[str, Any] | None:
    path = out / _RECORD
    if not path.exists():
        return None
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        record = None
    if not isinstance(record, dict) or record.get("format") != "ldes-sweep":
        raise InputError(f"{path}: is damaged, or is not ldes-sweep's. {_ELSEWHERE}")
    if record.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: has format version {record.get('format_version')}, but this ldes-sweep "
            f"reads up to version {FORMAT_VERSION}; upgrade ldes-sweep"
        )
    return record


def _refuse_strangers(out: Path, names: Iterable[str]) -> None:
    if clashes := [name for name in names if (out / name).exists()]:
        raise InputError(
            f"{out}: holds {', '.join(clashes)}, which no earlier run wrote and this one would "
            f"overwrite. {_ELSEWHERE}"
        )


def _refuse_changes(out: Path, earlier: dict[str, dict[str, Any]], plan: Plan) -> None:
    if not any((out / "parts").glob("*.parquet")):
        return
    changes = [
        f"{out}: variant {variant!r}: {_change(name, earlier[variant], digests)}"
        for variant, digests in plan.digests.items()
        if variant in earlier
        for name in digests | earlier[variant]
        if earlier[variant].get(name) != digests.get(name)
    ]
    # Under other names, the earlier variants could vanish from the tables without a word.
    if earlier and not changes and not any(d in earlier.values() for d in plan.digests.values()):
        changes = [f"{out}: holds another study, with the variants {', '.join(earlier)}"]
    if changes:
        advice = f"Its results are for other inputs, and are untouched. {_ELSEWHERE}"
        raise InputError([*changes, f"{out}: {advice}"])


def _change(name: str, earlier: dict[str, Any], digests: dict[str, Any]) -> str:
    before, now = earlier.get(name), digests.get(name)
    if isinstance(now or before, str) and name != "method":
        return f"{name} changed since the last run"
    return f"{name} changed from {json.dumps(before)} to {json.dumps(now)}"


def _resolved(plan: Plan) -> dict[str, object]:
    scenario = plan.scenario
    limit_s = scenario.settings.time_limit_s
    return {
        "name": scenario.name,
        "ldes": {axis: getattr(scenario.grid, axis) for axis in AXES}
        | ldes_content(scenario.grid.traits),
        "finance": asdict(scenario.finance),
        "solver": asdict(scenario.settings)
        | {"time_limit_s": limit_s if limit_s < 1e300 else None},
        "targets_usd_per_kw": scenario.targets_usd_per_kw,
        "refine": scenario.refine,
        "dispatch": {axis: sorted(values) for axis, values in asdict(scenario.dispatch).items()},
        "variants": {
            variant.name: {
                "case": variant.system.name,
                "changes": variant.changes,
                **policy_content(variant.policy),
                "baseline": policy_content(variant.baseline_policy),
            }
            for variant in scenario.variants
        },
    }


def _versions() -> dict[str, str | None]:
    def installed(package: str) -> str | None:
        try:
            return version(package)
        except PackageNotFoundError:
            return None

    ours = {"ldes-sweep": __version__, "python": platform.python_version()}
    return ours | {package: installed(package) for package in _PACKAGES}
