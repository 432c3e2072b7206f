"""A scenario: the case, its variants and the LDES grid, all validated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ...model.economics import Finance
from ...model.settings import Settings
from ..errors import InputError
from . import limits
from .bundled import bundled_scenarios
from .case import Case
from .entry import Entry
from .findings import Findings, choices
from .grid import AXES, LDES_KEYS, Grid, Selection, read_grid, read_selection
from .numbers import NONNEGATIVE, POSITIVE, Allowed
from .variants import POLICY_KEYS, Variant, read_variants
from .yaml_file import read_yaml

_KEYS = (
    *("name", "case", "hours", *POLICY_KEYS, "ldes", "finance", "solver", "variants"),
    *("targets_usd_per_kw", "refine", "dispatch"),
)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Made by `load_scenario` or `build_scenario`. Only `name` and `warnings` are public."""

    name: str
    warnings: tuple[str, ...]
    variants: tuple[Variant, ...]
    grid: Grid
    finance: Finance
    settings: Settings
    targets_usd_per_kw: tuple[float, ...]
    refine: bool
    dispatch: Selection


def load_scenario(source: str | PathLike[str]) -> Scenario:
    """Read a scenario file, or the bundled scenario of that name."""
    path, bundled = Path(source).expanduser(), bundled_scenarios()
    if not path.is_file():
        if str(source) in bundled:
            path = bundled[str(source)]
        else:
            options = choices(str(source), bundled, "bundled")
            raise InputError(f"{source}: is neither a file nor a bundled scenario; {options}")
    findings = Findings()
    return _read(Entry(read_yaml(path, findings), str(path), findings), path.parent, path.stem)


def build_scenario(content: Mapping[str, object], folder: str | PathLike[str] = ".") -> Scenario:
    """Make a scenario from the keys of a scenario file. `case` is relative to `folder`."""
    return _read(Entry(content, "scenario", Findings()), Path(folder), "study")


def _read(entry: Entry, folder: Path, default_name: str) -> Scenario:
    findings = entry.findings
    fields = entry.fields(_KEYS, ["case", "ldes"])
    variants, zones = [], None
    if case_name := fields["case"].text():
        if case_folder := _case_folder(folder, case_name):
            case = Case(case_folder, findings)
            variants, zones = read_variants(fields, case), case.zones
        else:
            fields["case"].error(f"{folder / case_name} is not a folder")
    elif fields["case"].value == "":
        fields["case"].error("is required")
    grid = read_grid(fields["ldes"].fields(LDES_KEYS, AXES), zones)
    if (points := grid.size * max(len(variants), 1)) > limits.POINTS:
        fields["ldes"].error(f"gives {points:,} points; the limit is {limits.POINTS:,}")
    _warn_of_odd_sizes(fields["ldes"], grid, variants)

    finance = fields["finance"].fields(["discount_rate", "lifetime_years"])
    solver = fields["solver"].fields(["tolerance", "time_limit_s"])
    scenario = Scenario(
        name=fields["name"].text() or default_name,
        warnings=tuple(findings.warnings),
        variants=tuple(variants),
        grid=grid,
        finance=Finance(
            finance["discount_rate"].number(Allowed(0, 0.5, is_share=True), Finance.discount_rate),
            finance["lifetime_years"].number(POSITIVE, Finance.lifetime_years),
        ),
        settings=Settings(
            tolerance=solver["tolerance"].number(Allowed(1e-9, 0.1), Settings.tolerance),
            time_limit_s=solver["time_limit_s"].number(POSITIVE, math.inf),
        ),
        targets_usd_per_kw=tuple(sorted(set(fields["targets_usd_per_kw"].numbers(NONNEGATIVE)))),
        refine=fields["refine"].flag(default=True),
        dispatch=read_selection(fields["dispatch"], grid, [variant.name for variant in variants]),
    )
    findings.raise_errors()
    return scenario


def _case_folder(folder: Path, name: str) -> Path | None:
    """A path written on Windows works elsewhere too."""
    for spelling in (name, name.replace("\\", "/")):
        try:
            if (path := folder / Path(spelling).expanduser()).is_dir():
                return path
        except (OSError, RuntimeError):
            continue
    return None


def _warn_of_odd_sizes(entry: Entry, grid: Grid, variants: list[Variant]) -> None:
    if variants and grid.power_gw:
        largest_gw, peak_gw = grid.power_gw[-1], variants[0].system.size_mw / 1000
        if largest_gw > 50 * peak_gw:
            what = f"reaches {largest_gw:g} GW, but peak demand is {peak_gw:g} GW; is it in MW?"
            entry.findings.warn(f"{entry.where}.power_gw", what)
