"""Claim a result folder for one run, and keep its record, run.json."""

import json
import platform
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import polars as pl

from ... import __version__
from ..errors import InputError, RunError
from ..findings import listed
from ..planning.outcome import OPTIMAL
from ..planning.plan import Plan
from ..schema.scenario import AXES
from ..variants.powers import BEST_POWER, PEAK_POWER
from ..variants.variant import Variant
from . import migrate
from .bundles import BUNDLE, keep_bundled
from .changes import changes, keep_fleets
from .files import is_ours, read_table, write_whole
from .inputs_record import Inputs, asset_content, inputs_of, policy_content, swept_key
from .lock import locked
from .optional import optional_tables
from .outdated import derived_files, next_numbered
from .packs import PREFIX
from .schemas import OPTIONAL_TABLES, TABLES
from .stored_draws import store_draws

FORMAT_VERSION = 4
_RECORD = "run.json"
WRITING_TABLES = ".writing-tables"
"""A file that is there while some tables may be of this run and others of an earlier one."""
_OUR_NAMES = (
    WRITING_TABLES,
    "parts",
    "dispatch",
    "figures",
    "report.html",
    *(f"{t}.parquet" for t in TABLES),
)
_PACKAGES = ("ray", "pyomo", "highspy", "polars", "pyarrow", "numpy", "scipy", "numba")
_ELSEWHERE = "Give another --out folder, or move this one away"


class RunRecord:
    def __init__(
        self, out: Path, plan: Plan, earlier: dict[str, Any], inputs: Mapping[str, Inputs]
    ) -> None:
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
            "inputs": earlier.get("inputs", {}) | inputs,
            "runs": [*earlier.get("runs", []), self._run],
        }
        self._write()

    def finish(self, ending: str, seconds: float, solves: int) -> None:
        self._run.update(ending=ending, seconds=round(seconds, 2), solves=solves)
        self._write()

    def _write(self) -> None:
        write_whole(self._path, json.dumps(self._content, indent=1, ensure_ascii=False).encode())


@contextmanager
def claim_folder(
    out: Path, plan: Plan, replace: bool, say: Callable[[str], None]
) -> Iterator[RunRecord]:
    with locked(out):
        earlier = read_record(out) or {}
        if not earlier:
            _refuse_strangers(out, _OUR_NAMES)
        else:
            later = migrate.tables_after(earlier["format_version"])
            _refuse_strangers(out, [f"{name}.parquet" for name in later])
        scenario = plan.scenario
        optional = optional_tables(scenario)
        _refuse_strangers(
            out, [n for n in map("{}.parquet".format, optional) if not is_ours(out / n)]
        )
        inputs = {v.name: inputs_of(v, scenario.settings) for v in scenario.variants}
        if earlier and _has_results(out) and (changed := _changes(out, earlier, plan, inputs)):
            if not replace:
                advice = (
                    "Its results are for other inputs, and are untouched. Give another --out "
                    "folder, or --replace to move them aside and solve what has changed"
                )
                raise InputError(f"{out}: {line}" for line in (*changed, advice))
            say(f"Inputs have changed; the earlier results are now in {_move_aside(out, plan)}.")
            earlier["inputs"] = {}
        record = RunRecord(out, plan, earlier, inputs)
        keep_fleets(out, scenario.variants, inputs)
        if scenario.uncertainty:
            store_draws(out, scenario.uncertainty)
        yield record


def _changes(
    out: Path, earlier: Mapping[str, Any], plan: Plan, inputs: Mapping[str, Inputs]
) -> list[str]:
    variants, settings, recorded = plan.scenario.variants, plan.scenario.settings, earlier["inputs"]
    before = {
        variant.name: migrate.as_inputs(recorded[variant.name], variant, settings)
        for variant in variants
        if variant.name in recorded
    }
    # Under other names, the earlier variants could vanish from the tables without a word.
    if not before and not any(
        migrate.as_inputs(own, variant, settings) == inputs[variant.name]
        for variant in variants
        for own in recorded.values()
    ):
        return [f"holds another study, with the variants {listed(recorded)}"] * bool(recorded)
    return changes(out, variants, before, inputs)


def _has_results(out: Path) -> bool:
    """The tables count even without their parts."""
    if any((out / "parts").glob("*.parquet")):
        return True
    for name in ("baselines", "results"):
        with suppress(OSError, ValueError, pl.exceptions.PolarsError):
            if OPTIMAL in read_table(out / f"{name}.parquet")["status"]:
                return True
    return False


def _move_aside(out: Path, plan: Plan) -> Path:
    """Into a result folder of their own. The parts that this plan can still use stay as well.

    That folder is whole before it gets its name, and only then is anything here removed.
    """
    owners = {*plan.baselines, *(curve.id for curve in plan.questions)}
    # Which parts a later step of a chain can use shows only once the step before it is solved.
    keeps_all = any(v.is_waiting for v in (*plan.scenario.variants, *plan.scenario.portfolios))
    ours = [path for name in _OUR_NAMES for path in (out / name, *(out / name).rglob("*"))]
    files = {path for path in ours if path.is_file()} | {out / name for name in derived_files(out)}
    files |= {path for name in OPTIONAL_TABLES if is_ours(path := out / f"{name}.parquet")}
    aside, unfinished = next_numbered(out / "replaced"), out / "replaced" / ".unfinished"
    try:
        shutil.rmtree(unfinished, ignore_errors=True)
        for path in (*files, out / _RECORD):
            _copy(path, unfinished / path.relative_to(out))
        unfinished.rename(aside)
        for path in files:
            is_usable = keeps_all or path.suffix == ".json" or path.stem.partition("_")[0] in owners
            is_usable |= path.name.startswith((PREFIX, BUNDLE)) or migrate.is_earlier_part(path)
            if not (path.parent == out / "parts" and is_usable):
                path.unlink()
        if not keeps_all:
            keep_bundled(out / "parts", owners)
    except OSError as error:
        raise RunError(f"{error.filename}: cannot be moved aside: {error.strerror}") from error
    return aside


def _copy(source: Path, target: Path) -> None:
    """A link will do, since files are only ever replaced whole."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)


def read_record(out: Path) -> dict[str, Any] | None:
    path = out / _RECORD
    if not path.exists():
        return None
    try:
        record = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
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


def _resolved(plan: Plan) -> dict[str, object]:
    """The terms of the first variant stand for the scenario's."""
    scenario, limit_s = plan.scenario, plan.scenario.settings.time_limit_s

    def terms(variant: Variant) -> dict[str, object]:
        axes = {axis: values for axis in AXES if (values := variant.grid.axis(axis))}
        return {
            swept_key(variant.asset): axes | asset_content(variant.asset),
            "finance": asdict(variant.finance),
            "targets_usd_per_kw": [t.usd_per_kw for t in variant.targets if not t.usd_per_kwh],
            "targets": list(map(asdict, variant.targets)),
        }

    shared, chosen = terms(scenario.variants[0]), asdict(scenario.dispatch)
    powers = plan.scenario.dispatch.powers
    del chosen["powers"], chosen["is_for_the_best"]
    return {
        "name": scenario.name,
        **shared,
        "solver": asdict(scenario.settings)
        | {"time_limit_s": limit_s if limit_s < 1e300 else None},
        "refine": scenario.refine,
        **({"draws": scenario.uncertainty.count} if scenario.uncertainty else {}),
        "dispatch": {axis: sorted(chosen[axis]) for axis in chosen}
        | {"power_gw": sorted(powers.given_gw)}
        | {word: word in powers.words for word in (PEAK_POWER, BEST_POWER)},
        "variants": {
            variant.name: {
                "case": variant.system.name,
                "changes": variant.changes,
                **policy_content(variant.policy),
                "baseline": policy_content(variant.baseline_policy),
                **{key: value for key, value in terms(variant).items() if value != shared.get(key)},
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
