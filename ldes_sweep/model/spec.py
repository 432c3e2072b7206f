"""How an input is declared, once, for the readers, the manual and the JSON Schema."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from enum import Flag, auto
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

MAGNITUDE = 1e15
"""No finite number may be further from zero."""
FLAG_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True)
FLAG_WORDS |= dict.fromkeys(("false", "no", "off", "0"), False)


@dataclass(frozen=True)
class Allowed:
    """The values that a number may take."""

    least: float = -MAGNITUDE
    most: float = MAGNITUDE
    above_least: bool = False
    is_share: bool = False
    """Then it may be written as a percentage."""
    whole: bool = False
    may_be_infinite: bool = False

    def __str__(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        text = f"{noun} that is {self.ends}" if self.ends else noun
        return f"{text}, or inf" if self.may_be_infinite else text

    @property
    def ends(self) -> str:
        """In words; empty if it has none."""
        least = f"{'above' if self.above_least else 'at least'} {self.least:.10g}"
        ends = [least] * (self.least > -MAGNITUDE)
        return " and ".join(ends + [f"at most {self.most:.10g}"] * (self.most < MAGNITUDE))

    def holds(self, values: Any) -> Any:
        """For a finite number, or for each one of an array."""
        is_above = values > self.least if self.above_least else values >= self.least
        return is_above & (values <= self.most) & (not self.whole or values % 1 == 0)


ANY = Allowed()
NONNEGATIVE = Allowed(least=0)
LIMIT = Allowed(least=0, may_be_infinite=True)
POSITIVE = Allowed(least=0, above_least=True)
SHARE = Allowed(0, 1, is_share=True)
EFFICIENCY = Allowed(0, 1, above_least=True, is_share=True)
LOSS = Allowed(0, 0.999999, is_share=True)


class Form(Flag):
    """How a value may be written, besides as one of its words or as a mapping."""

    NONE = 0
    NUMBER = auto()
    SERIES = auto()
    """The name of an hourly column."""
    TEXT = auto()
    FLAG = auto()
    LIST = auto()
    """Of any of its other forms."""
    RANGE = auto()


@dataclass(frozen=True, eq=False)
class Spec:
    """A column of a case, or a key of a YAML file."""

    meaning: str = ""
    unit: str = ""
    """With $ for the case's currency."""
    allowed: Allowed = ANY
    """For its number, or for each value of the series that it names."""
    form: Form = Form.NUMBER
    words: tuple[str, ...] = ()
    pattern: str = ""
    """What further words start with."""
    length: int = 0
    """If it must be a list of so many numbers."""
    default: Any = None
    blank: str = ""
    """What applies if it is not given, where `default` does not say that."""
    required: bool = False
    keys: Mapping[str, "Spec"] = field(default_factory=dict)
    """If it may be a mapping with these keys."""
    each: "Spec | None" = None
    """Of each value, if it may be a mapping whose keys are the user's own."""
    see: str = ""
    """The page and heading of the manual that say more."""
    label: str = ""
    """What a sentence calls it, if not by its name."""
    is_yearly_cost: bool = False
    """Its value reaches only the cost of decisions, and never the dispatch."""

    @property
    def default_in_words(self) -> str:
        """Empty if it is required."""
        if self.blank or self.required:
            return self.blank
        if self.default in (None, "", (), math.inf):
            return "none"
        if isinstance(self.default, bool):
            return f"`{str(self.default).lower()}`"
        if isinstance(self.default, str):
            return f"`{self.default}`"
        return f"`[{', '.join(self.default)}]`" if self.words else f"{self.default:g}"


_declared: dict[type[Any], dict[str, Spec]] = {}


def declared(kind: type[Any]) -> dict[str, Spec]:
    """The fields of a dataclass that are `Annotated` with a `Spec`.

    Their types give their forms and words; only one that must name a series has to say so. A field
    with no default is required, unless its spec says what applies if it is blank.
    """
    if kind not in _declared:
        annotated = (own for own in fields(kind) if get_origin(own.type) is Annotated)
        _declared[kind] = {own.name: _completed(own) for own in annotated}
    return _declared[kind]


def _completed(own: Field[Any]) -> Spec:
    hint, spec = get_args(own.type)
    types = get_args(hint) or (hint,)
    text = Form.SERIES if float in types or spec.form == Form.SERIES else Form.TEXT
    forms = {float: Form.NUMBER, bool: Form.FLAG, str: text}
    completed: Spec = replace(
        spec,
        form=Form(sum(form.value for each, form in forms.items() if each in types)),
        words=types if get_origin(hint) is Literal else (),
        default=spec.default if own.default is MISSING else own.default,
        required=own.default is MISSING and not spec.blank,
    )
    return completed


def flat(keys: Mapping[str, Spec], prefix: str = "") -> dict[str, Spec]:
    """With the keys inside them too, under names such as `ldes.efficiency`."""
    specs: dict[str, Spec] = {}
    for name, spec in keys.items():
        specs |= {prefix + name: spec} | flat(spec.keys, f"{prefix}{name}.")
    return specs


def series_named(item: Any) -> dict[str, str]:
    """The hourly series that the fields of a declared dataclass name, by the field."""
    values = vars(item)
    return {n: values[n] for n in _series_fields(item.__class__) if isinstance(values[n], str)}


@cache
def _series_fields(kind: Any) -> list[str]:
    return [name for name, spec in declared(kind).items() if Form.SERIES in spec.form]


@cache
def defaults(kind: Any) -> dict[str, object]:
    """Of those fields of a dataclass that have one."""
    found = {
        own.name: own.default if own.default_factory is MISSING else own.default_factory()
        for own in fields(kind)
    }
    return {name: value for name, value in found.items() if value is not MISSING}
