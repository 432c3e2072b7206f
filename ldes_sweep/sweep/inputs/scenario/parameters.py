"""The parameters of a scenario's `uncertainty`: what each changes, and the values it may take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ....model.assets import Ldes
from ....model.distributions import NAMES_OF_NUMBERS, Distribution, Value
from ....model.editing import items_of
from ....model.spec import ANY, NONNEGATIVE, SHARE, Allowed
from ...findings import choices, quoted
from ...schema.constraints import NUMBER_KEYS
from ...schema.scenario import AXES, DISTRIBUTIONS, DRAWN_NUMBERS, FOR_BOTH, POLICY, REMAKING, YEAR
from ...variants.drawn import Change, KeyChange
from ...variants.variant import Variant
from ..reading.entry import Entry
from ..reading.numbers import NumberError, checked
from ..reading.text import keyword
from .constraints import statements
from .edit_words import amount_in_words, subject_in_words
from .edits import Edit, read_edit
from .keys import SAME, is_off
from .policies import retirable_name
from .variants import Draft

_RETIRE = ("retire.", "baseline.retire.")
_CONSTRAINTS = ("constraints.", "baseline.constraints.")


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    """`set`, `scale` or `key`."""
    entry: Entry
    """Of that word."""
    key: str = ""
    distribution: Distribution | None = None

    @property
    def remakes(self) -> bool:
        return self.key in REMAKING

    @property
    def allowed(self) -> Allowed | None:
        """None for text. A column's own range is checked on the units."""
        if self.remakes:
            return YEAR if self.key == "year" else None
        if self.key.startswith(_CONSTRAINTS):
            return NONNEGATIVE if self.key.endswith(".penalty") else ANY
        if self.key:
            return DRAWN_NUMBERS[self.key].allowed if self.key in DRAWN_NUMBERS else SHARE
        return Allowed(0 if self.kind == "scale" else ANY.least, is_share=True)

    def edit(self, draft: Draft) -> Edit:
        assert draft.case is not None
        return read_edit(self.entry, self.kind, draft.case)

    def change(self, variant: Variant, draft: Draft) -> Change:
        if not self.key:
            change = self.edit(draft).change
            if change.column and not (change.chosen or change.field != change.column):
                self.entry.error("picks nothing: no unit with that column meets all its conditions")
            return change
        key = self.key.removeprefix("baseline.")
        group, _, name = key.partition(".")
        if group not in POLICY:
            if name in AXES and len(variant.grid.axis(name)) > 1:
                self.entry.error(f"draws {key}, so {variant.name} must have only one value of it")
            return KeyChange(key)
        if group == "constraints":
            return self._of_constraint(name, variant, draft)
        policies = ["policy" if key == self.key else "baseline_policy"]
        own = draft.keys[f"baseline.{group}"]
        is_shared = draft.keys[SAME].given and not own.given
        if group in FOR_BOTH:
            is_shared = not (is_off(own) or draft.keys[f"baseline.{key}"].given)
        if key == self.key and is_shared:
            policies.append("baseline_policy")
        if group == "planning_reserve" and not getattr(variant, policies[0]).planning_reserve:
            self.entry.error(f"needs a planning_reserve there in {variant.name}, for its credits")
        if group == "clean_share" and not getattr(variant, policies[0]).clean_share:
            self.entry.error(f"needs a clean_share there in {variant.name}, for its technologies")
        if group == "retire" and draft.case:
            key = f"retire.{retirable_name(replace(self.entry, value=name), draft.case)}"
        return KeyChange(key, tuple(policies))

    def _of_constraint(self, path: str, variant: Variant, draft: Draft) -> KeyChange:
        """A baseline that has the points' constraint as it stands gets the same draw."""
        assert draft.case is not None
        is_own, (name, _, key) = self.key.startswith("baseline."), path.rpartition(".")
        said = statements(draft.keys, draft.case)
        if not (own := said[is_own].get(keyword(name))) or key not in NUMBER_KEYS:
            keys = (
                f"{s.name}.{k}"
                for s in said[is_own].values()
                for k in NUMBER_KEYS
                if s.fields[k].given
            )
            known = choices(path, keys, "those are")
            what = f"is no number of a constraint in {variant.name}; {known}"
            self.entry.error(f"{quoted(path)} {what}")
            return KeyChange(f"constraints.{path}")
        if not own.fields[key].given:
            self.entry.error(f"draws {key}, which the constraint {own.name} does not have")
        policies = ["baseline_policy"] * (said[1].get(keyword(name)) is own) + ["policy"] * (
            not is_own
        )
        return KeyChange(f"constraints.{own.name}.{key}", tuple(policies))

    def in_words(self, variant: Variant, draft: Draft) -> str:
        if self.key:
            return self.key
        edit = self.edit(draft)
        factor = "a factor on the " * (self.kind == "scale")
        plain = amount_in_words(edit, variant.system)
        return f"{factor}{subject_in_words(edit)}, which is otherwise {plain}"

    def faults(self, value: Value, variant: Variant, draft: Draft) -> list[str]:
        """What this value alone would spoil."""
        try:
            assert self.allowed is not None
            checked(float(value), self.allowed, f"{value:g}")
        except NumberError as error:
            return [str(error)]
        if self.key:
            return []
        system = variant.system
        return self.edit(draft).faults(float(value), items_of(system), dict(system.series))


def read_parameters(entry: Entry, has_table: bool) -> list[Parameter]:
    """In the order in which they apply: values are set before they are scaled."""
    if not (named := entry.named()):
        entry.error("must name at least one parameter")
    found = (_parameter(name, own, has_table) for name, own in named.items())
    return sorted(filter(None, found), key=lambda p: (p.kind == "scale", p.name))


def check_ldes_keys(parameters: Iterable[Parameter], variants: Iterable[Variant]) -> None:
    if not any(isinstance(variant.asset, Ldes) for variant in variants):
        for parameter in parameters:
            if parameter.key.startswith("ldes."):
                parameter.entry.error("picks nothing, since no variant values LDES")


def _parameter(name: str, entry: Entry, has_table: bool) -> Parameter | None:
    fields = entry.fields()
    kinds = [kind for kind in ("set", "scale", "key") if fields[kind].given]
    distributions = [kind for kind in DISTRIBUTIONS if fields[kind].given]
    if keyword(name) in ("", "draw"):
        entry.error(f"{quoted(name)} cannot name a parameter's column; choose another")
    if len(kinds) != 1:
        entry.error("needs exactly one of set, scale and key")
    elif len(distributions) != (0 if has_table else 1):
        what = f"needs exactly one distribution: {', '.join(DISTRIBUTIONS)}"
        entry.error("has a distribution, but the table gives the draws" if has_table else what)
    elif kinds != ["key"] and not fields[kinds[0]].is_mapping:
        fields[kinds[0]].error(
            "must be one mapping, such as {technology: gas, column: capacity_mw}"
        )
    elif (key := _key(fields["key"])) is not None:
        parameter = Parameter(name, kinds[0], fields[kinds[0]], key)
        if has_table:
            return parameter
        if distribution := _distribution(parameter, distributions[0], fields):
            return replace(parameter, distribution=distribution)
    return None


def _key(entry: Entry) -> str | None:
    text = entry.text()
    key = ".".join(map(keyword, text.split(".")))
    if key.startswith(_CONSTRAINTS):
        return key
    for prefix in _RETIRE:
        if key.startswith(prefix):
            return prefix + text.split(".", prefix.count("."))[-1]
    if entry.given and key not in entry.spec.words:
        options = choices(
            key,
            [*entry.spec.words, *(f"{p}TECHNOLOGY" for p in _RETIRE), "constraints.NAME.at_most"],
        )
        entry.error(f"{quoted(text)} cannot be drawn; {options}")
        return None
    return key


def _distribution(
    parameter: Parameter, kind: str, fields: Mapping[str, Entry]
) -> Distribution | None:
    entry, allowed = fields[kind], parameter.allowed
    if kind != "choice":
        if parameter.remakes:
            entry.error(f"cannot be a distribution of {parameter.key}, which takes only a choice")
            return None
        return _continuous(kind, entry, fields["within"])
    if fields["within"].given:
        fields["within"].error("is not for a choice")
    items = entry.filled()
    numbers = entry.numbers(allowed) if allowed else []
    values = [int(n) if allowed == YEAR else n for n in numbers]
    options = values if allowed else [item.text() for item in items]
    return Distribution(kind, tuple(options)) if options else None


def _continuous(kind: str, entry: Entry, within: Entry) -> Distribution | None:
    numbers, names = entry.numbers(), NAMES_OF_NUMBERS[kind]
    if len(numbers) != len(names):
        entry.error(f"must be [{', '.join(names)}]")
        return None
    holds, rule = {
        "normal": (numbers[1] > 0, "a deviation above 0"),
        "lognormal": (numbers[0] > 0 and numbers[1] > 1, "a median above 0 and a factor above 1"),
    }.get(
        kind,
        (numbers == sorted(numbers) and numbers[0] < numbers[-1], "its numbers in rising order"),
    )
    if not holds:
        entry.error(f"needs {rule}")
        return None
    if not within.given:
        return Distribution(kind, tuple(numbers))
    ends = within.numbers()
    if len(ends) != 2 or ends[0] >= ends[1]:
        within.error("must be [least, most] in that order")
    elif (
        distribution := Distribution(kind, tuple(numbers), (ends[0], ends[1]))
    ).share_within() < 1e-6:
        within.error("leaves next to nothing of the distribution")
    else:
        return distribution
    return None
