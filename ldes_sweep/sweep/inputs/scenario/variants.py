"""From a scenario's entries to its variants: one for each listed value, and for each year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product

from ....model.assets import Valued
from ....model.editing import assembled
from ....model.system import System
from ...findings import quoted
from ...schema.case import LABELS
from ...schema.scenario import FOR_BOTH, TARGETS, VARIANT, VARIANT_NUMBERS
from ...variants.variant import NO_GRID, FleetFrom, Grid, Target, Variant
from ..case.case import Case
from ..reading import limits
from ..reading.entry import Entry
from ..reading.text import keyword
from .cases import Cases
from .constraints import listed_numbers
from .edit_words import in_words
from .edits import Edit, read_edits
from .grid import read_grid, too_many
from .idle_edits import warn_of_idle_edits
from .keys import Keys, blank, flattened, merged
from .policies import read_policies
from .standards import at_true_peak, check_standards
from .terms import read_finance, read_targets
from .valued import check_valued
from .weather import weathers

_TECHNOLOGY = ("ldes", "value", "finance", "set", "scale", *TARGETS)
"""The keys that describe what a variant values, and its price."""


@dataclass(frozen=True)
class Draft:
    """The keys of one variant, with one value of each list. Its years are still to be split."""

    family: str
    name: str
    keys: Keys
    edit_values: tuple[float, ...]
    changes: str
    cases: Cases
    rivals: tuple["Draft", ...] = ()
    members: tuple["Draft", ...] = ()
    """Then it makes their portfolio."""
    fleet_from: FleetFrom | None = None

    @property
    def case(self) -> Case | None:
        return self.cases.named(self.keys["case"])

    def with_keys(self, entries: Mapping[str, Entry]) -> "Draft":
        """Entries from elsewhere in the scenario stand for these keys."""
        own = {name: replace(entry, spec=self.keys[name].spec) for name, entry in entries.items()}
        return replace(self, keys={**self.keys, **own})

    def variants(self) -> Iterator[Variant]:
        """One for each year, and none if something that it needs could not be read."""
        keys, case, hourly = self.keys, self.case, self.keys["hourly"].text() or None
        grid, finance, targets = read_grid(keys, case), read_finance(keys), read_targets(keys)
        if case is None:
            return
        policies, edits = read_policies(keys, case), read_edits(keys, case)
        if grid is NO_GRID:
            policies, targets = (policies[0], policies[0]), ()
        if (original := case.system(hourly, keys)) is None:
            return
        items, series, said = case.items, dict(original.series), []
        for edit, value in zip(edits, self.edit_values, strict=True):
            items = edit.applied(value, items, series)
            said.append(edit.described(value))
        whole = assembled(original, items, series)
        check_standards(keys, whole, policies, grid)
        changes = "; ".join(filter(None, [*said, self.changes]))
        is_unchanged = not self.changes and all(
            edit.change.is_factor and value == 1
            for edit, value in zip(edits, self.edit_values, strict=True)
        )
        words = "; ".join(in_words(edit, original, whole) for edit in edits)
        asked = grid, finance, _that_apply(targets, grid, whole, keys["targets"])
        if self.members:
            asked = NO_GRID, finance, ()
        cap = None if grid is NO_GRID else keys["price_cap_per_mwh"].number_or_none()
        rivals, members = (list(map(self._in_own_weather, o)) for o in (self.rivals, self.members))
        by_month = any(c.per == "month" for policy in policies for c in policy.constraints)
        for weather in weathers(keys, whole, case.hourly(hourly, keys), by_month):
            system, year = weather.system, weather.year
            case.check(system, f" (variant {self.name})" if edits else "", whole)
            named = [self.name] if keys["variants"].value or year is None else []
            name = " ".join([*named, *[str(year)] * (year is not None)])
            if grid.size:
                variant = Variant(
                    name,
                    system,
                    at_true_peak(policies[0], weather),
                    at_true_peak(policies[1], weather),
                    *asked,
                    self.family,
                    changes,
                    words,
                    hourly,
                    year,
                    weather.times,
                    weather.skipped_h,
                    is_unchanged,
                    weather.years,
                    weather.resample_h,
                    cap,
                    tuple(rival for own in rivals for rival in islice(own, 1)),
                    tuple(member for own in members for member in islice(own, 1)),
                    self.fleet_from,
                )
                if isinstance(variant.asset, Valued) and case.fleet_is_whole:
                    check_valued(keys["value.unit"], variant.asset, system, grid.power_gw[-1])
                yield variant

    def _in_own_weather(self, other: "Draft") -> Iterator[Variant]:
        """The other's technology in this one's case, for each of this one's years."""
        own = {name: e for name, e in other.keys.items() if name.partition(".")[0] in _TECHNOLOGY}
        return replace(other, keys={**self.keys, **own}, rivals=(), fleet_from=None).variants()


def read_variants(scenario: Keys, cases: Cases) -> dict[Variant, Draft]:
    """Each with a draft that makes it again."""
    entries = scenario["variants"].named() or {
        "reference": replace(scenario["variants"], value={}, spec=VARIANT)
    }
    _read_even_what_every_variant_replaces(scenario, cases)
    variants: dict[Variant, Draft] = {}
    names, points = set(), 0
    for family, entry in entries.items():
        for draft in islice(_drafts(family, entry, scenario, cases), limits.VARIANTS + 1):
            for variant in draft.variants():
                if variant.name in names:
                    entry.error(f"gives a second variant named {quoted(variant.name)}; rename one")
                names.add(variant.name)
                year = {"years": replace(scenario["years"], value=variant.year)}
                variants[variant] = draft.with_keys(year if variant.year else {})
                swept = draft.keys["value" if draft.keys["value"].given else "ldes"]
                if too_many(points := points + variant.grid.size, swept):
                    return {}
            if len(variants) > limits.VARIANTS:
                what = f"has more than the limit of {limits.VARIANTS:,} variants"
                scenario["variants"].error(what)
                return {}
    return variants


def _read_even_what_every_variant_replaces(scenario: Keys, cases: Cases) -> None:
    read_finance(scenario)
    read_targets(scenario)
    scenario["price_cap_per_mwh"].number_or_none()
    if case := cases.named(scenario["case"]):
        # A variant may be the one to complete these.
        open_ended = "clean_share", *FOR_BOTH
        without = {n: blank(scenario[n]) for n in scenario if n.endswith(open_ended)}
        read_policies({**scenario, **without}, case)


def _drafts(family: str, entry: Entry, scenario: Keys, cases: Cases) -> Iterator[Draft]:
    fields = entry.fields()
    own = flattened(fields)
    keys, lists = merged(scenario, own), [name for name in VARIANT_NUMBERS if own[name].is_list]
    case = cases.named(keys["case"])
    of_constraints = listed_numbers(keys, case) if case else {}
    own, lists = own | of_constraints, [*lists, *of_constraints]
    for name in lists:
        own[name].filled()
    edits = read_edits(keys, case) if case else []
    listed = (dict.fromkeys(own[name].numbers()) for name in lists)
    for count, numbers in enumerate(product(*listed)):
        chosen = {name: replace(own[name], value=n) for name, n in zip(lists, numbers, strict=True)}
        if case and edits and not (count or keys["fleet_from"].given):
            _warn_of_idle(edits, case, keys | chosen)
        changes = "; ".join(
            f"{key}: {_written(key, fields[key], chosen)}"
            for key in fields
            if fields[key].given and key not in ("set", "scale", *LABELS)
        )
        for values in product(*(edit.values for edit in edits)):
            name = family + "".join(e.suffix(v) for e, v in zip(edits, values, strict=True))
            name += "".join(f" ={number:.12g}" for number in numbers)
            yield Draft(family, name, keys | chosen, values, changes, cases)


def _warn_of_idle(edits: list[Edit], case: Case, keys: Keys) -> None:
    if system := case.system(keys["hourly"].text() or None, keys):
        policy, of_baseline = read_policies(keys, case)
        for asset in read_grid(keys, case).assets[:1]:
            policy = asset.limited(policy, 1)
        warn_of_idle_edits(edits, case, system, (policy, of_baseline))


def _written(key: str, entry: Entry, chosen: Keys) -> str:
    """As in the scenario file, but with the one value that a list has here."""
    if key in chosen:
        return f"{chosen[key].value:.12g}"
    if not entry.is_mapping:
        return entry.written()
    inner = (f"{k}: {_written(f'{key}.{keyword(k)}', e, chosen)}" for k, e in entry.named().items())
    return "{" + ", ".join(inner) + "}"


def _that_apply(
    targets: tuple[Target, ...], grid: Grid, system: System, entry: Entry
) -> tuple[Target, ...]:
    if not grid.assets or grid.assets[0].hours(system) is not None:
        return targets
    if any(target.usd_per_kwh for target in targets):
        what = f"a price per kWh is left out for {grid.assets[0].name}, which has no fixed duration"
        entry.findings.warn("unused_price", entry.where, f"each target with {what}")
    return tuple(target for target in targets if not target.usd_per_kwh)
