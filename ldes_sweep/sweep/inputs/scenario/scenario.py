"""A scenario: the case, its variants and their grids, all validated."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from ....model.assets import Valued
from ....model.inheritance import Inheritance
from ....model.settings import Settings
from ...errors import InputError
from ...findings import Finding, Findings, choices
from ...reprs import html_repr, short_repr
from ...schema.scenario import SCENARIO, TARGETS
from ...variants.variant import Grid, Variant
from ..reading.entry import Entry
from ..reading.yaml_file import read_yaml
from .assumed import say_what_is_assumed
from .bundled import bundled_scenarios
from .cases import Cases
from .grid import Selection, read_selection
from .keys import flattened
from .links import with_links
from .replay import Replay, read_capacity_credit, read_replay
from .short_baselines import warn_of_short_baselines
from .situations import portfolios_of, situations_of
from .uncertainty import Uncertainty, read_uncertainty
from .variants import Draft, read_variants


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Made by `load_scenario` or `build_scenario`. Only `name` and `warnings` are public."""

    name: str
    findings: tuple[Finding, ...]
    variants: tuple[Variant, ...]
    settings: Settings
    refine: bool
    dispatch: Selection
    uncertainty: Uncertainty | None = None
    replay: Replay | None = None
    folder: Path = Path()
    """What the places of its findings start from."""
    capacity_credit: Replay | None = None
    portfolios: tuple[Variant, ...] = ()
    situations: Mapping[str, str] = field(default_factory=dict)
    """For each variant, the first of those that differ from it only in their technology."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.findings))

    @property
    def grid(self) -> Grid:
        """The first variant's."""
        return self.variants[0].grid

    @property
    def points(self) -> int:
        return sum(variant.grid.size for variant in self.variants if not variant.is_plan)

    def with_inherited(self, name: str, inherited: tuple[Inheritance, ...]) -> "Scenario":
        """That variant has its fleet: as it is, in each draw, and in each weather."""
        heir = cache(lambda variant: variant.with_inherited(inherited))
        own: dict[str, Any] = {
            key: tuple(heir(v) if v.name == name else v for v in getattr(self, key))
            for key in ("variants", "portfolios")
        }
        for key in ("replay", "capacity_credit"):
            if asked := getattr(self, key):
                weathers = {**asked.weathers, name: list(map(heir, asked.weathers[name]))}
                own[key] = replace(asked, weathers=weathers)
        if self.uncertainty:
            own["uncertainty"] = self.uncertainty.with_variants(name, heir)
        return replace(self, **own)

    def _facts(self) -> dict[str, object]:
        system = self.variants[0].system
        return {
            "case": system.name,
            "hours": f"{system.hours:g}",
            "units": len(system.units),
            "zones": max(len(system.zones), 1),
            "variants": len(self.variants),
            "points": self.points,
            "warnings": len(self.warnings),
        }

    def __repr__(self) -> str:
        return short_repr(f"Scenario {self.name!r}", self._facts())

    def _repr_html_(self) -> str:
        return html_repr(f"Scenario {self.name}", self._facts())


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
    return _read(
        Entry(read_yaml(path, findings), str(path), findings, SCENARIO), path.parent, path.stem
    )


def build_scenario(content: Mapping[str, object], folder: str | PathLike[str] = ".") -> Scenario:
    """Make a scenario from the keys of a scenario file. `case` is relative to `folder`."""
    return _read(Entry(content, "scenario", Findings(), SCENARIO), Path(folder), "study")


def _read(entry: Entry, folder: Path, default_name: str) -> Scenario:
    findings = entry.findings
    fields = entry.fields()
    drafts = read_variants(
        flattened({k: e for k, e in fields.items() if k != "name"}), Cases(folder)
    )
    drafts = drafts if findings.errors else with_links(drafts)
    variants, situations = list(drafts), [] if findings.errors else situations_of(drafts)
    portfolios = dict(portfolios_of(situations, drafts, fields["variants"]))
    for variant in variants:
        _warn_of_odd_sizes(
            fields["value" if isinstance(variant.asset, Valued) else "ldes"], variant
        )
    if not findings.errors:
        _check_plans_alone(drafts)
        warn_of_short_baselines(fields["baseline"], [v.whole for v in variants if not v.fleet_from])
        say_what_is_assumed(fields["case"], [variant.whole for variant in variants])
    uncertainty, whole = None, {} if findings.errors else drafts | portfolios
    with findings.going_on():
        uncertainty = read_uncertainty(fields["uncertainty"], whole)
    replay = read_replay(fields["replay"], whole)
    solver = fields["solver"].fields()
    firsts = {variant.name: own[0].name for own in situations for variant in own}
    curved = sorted(
        (v for v in variants if not v.is_plan), key=lambda v: (not v.targets, not v.is_unchanged)
    )
    leading = [name for v in curved[:1] for name in firsts if firsts[name] == firsts[v.name]]
    scenario = Scenario(
        name=fields["name"].text() or default_name,
        findings=tuple(findings.warnings),
        variants=tuple(variants),
        settings=Settings("fast", solver["tolerance"].number(), solver["time_limit_s"].number()),
        refine=fields["refine"].flag(),
        dispatch=read_selection(fields["dispatch"], variants, leading),
        uncertainty=uncertainty,
        replay=replay,
        capacity_credit=read_capacity_credit(fields["capacity_credit"], whole),
        folder=folder,
        portfolios=tuple(portfolios),
        situations=firsts,
    )
    findings.raise_errors()
    return scenario


def _warn_of_odd_sizes(entry: Entry, variant: Variant) -> None:
    largest_gw, peak_gw = max(variant.grid.power_gw, default=0), variant.system.size_mw / 1000
    if largest_gw > 50 * peak_gw:
        what = f"reaches {largest_gw:g} GW, but peak demand is {peak_gw:.3g} GW; is it in MW?"
        entry.findings.warn("odd_range", f"{entry.where}.power_gw", what, power_gw=largest_gw)


def _check_plans_alone(drafts: Mapping[Variant, Draft]) -> None:
    """Keys that only what is valued has a use for."""
    if not all(variant.is_plan for variant in drafts):
        return
    for draft, key in product(drafts.values(), (*TARGETS, "price_cap_per_mwh", "baseline")):
        if (entry := draft.keys[key]).given and not entry.is_word():
            what = "has no effect with no ldes and no value: the least-cost system is solved alone"
            entry.findings.warn("nothing_valued", entry.where, what)
