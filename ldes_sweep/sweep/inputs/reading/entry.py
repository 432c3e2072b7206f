"""Typed access to YAML or Python data that reports each problem under its key."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike

from ....model.spec import FLAG_WORDS, Allowed, Spec
from ...findings import Findings, choices, quoted
from .numbers import NumberError, checked, decimal_mark, is_number, parse_number, without_unit
from .text import keyword


@dataclass(frozen=True)
class Entry:
    """A value, its place and its declaration. A wrong one is reported, and counts as absent."""

    value: object
    source: str
    findings: Findings
    spec: Spec
    key: str = ""
    line: int = 0

    @property
    def given(self) -> bool:
        return self.value is not None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, Mapping)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, Iterable) and not isinstance(self.value, str | Mapping)

    @property
    def is_name(self) -> bool:
        """Whether it is text and no number, such as the name of an hourly column."""
        return isinstance(self.value, str) and not is_number(
            without_unit(self.value, self.spec.unit)
        )

    @property
    def where(self) -> str:
        line = f", line {self.line}" if self.line else ""
        return f"{self.source}{line}" + (f", key {self.key}" if self.key else "")

    def error(self, what: str) -> None:
        self.findings.error(self.where, what, kind=f"{self.source}, key {self.key}")

    def named(self) -> dict[str, "Entry"]:
        """A mapping whose keys are the user's own."""
        if not isinstance(self.value, Mapping):
            if self.given:
                self.error(f"must be a mapping of `key: value`, not {self._shown}")
            return {}
        each = self.spec.each or self.spec
        return {str(key): self._child(key, value, each) for key, value in self.value.items()}

    def fields(self) -> dict[str, "Entry"]:
        """A mapping with fixed keys. The result has all of them, given or not."""
        known, found = self.spec.keys, dict[str, Entry]()
        for written, entry in self.named().items():
            if (name := keyword(written)) not in known:
                entry.error(f"is not a known key; {choices(name, known)}")
            elif name in found:
                entry.error("is repeated; give it once")
            else:
                found[name] = replace(entry, spec=known[name])
        fields = {name: found.get(name) or self._child(name, None, known[name]) for name in known}
        for entry in fields.values():
            if self.is_mapping and entry.spec.required and not entry.given:
                entry.error("is required")
        return fields

    def filled(self) -> list["Entry"]:
        """Its items, of which a list must have some."""
        if self.given and not self.items():
            self.error("is an empty list")
        return self.items()

    def items(self) -> list["Entry"]:
        """A list, of which one item may stand alone."""
        if isinstance(self.value, Iterable) and self.is_list:
            return [replace(self, value=v, line=getattr(v, "line", self.line)) for v in self.value]
        return [self] if self.given else []

    def written(self) -> str:
        """On one line, much as a scenario file would have it."""
        if self.is_mapping:
            return "{" + ", ".join(f"{k}: {e.written()}" for k, e in self.named().items()) + "}"
        if self.is_list:
            return "[" + ", ".join(item.written() for item in self.items()) + "]"
        return str(self.value)

    def text(self) -> str:
        if isinstance(self.value, str | Real | PathLike):
            return str(self.value).strip()
        if self.given:
            self.error(f"must be text, not {self._shown}")
        return ""

    def choice(self, words: Collection[str] = ()) -> str:
        word, words = keyword(self.text()), words or self.spec.words
        is_known = word in words or bool(self.spec.pattern and re.match(self.spec.pattern, word))
        if self.given and not is_known:
            self.error(f"{self._shown} is not allowed; {choices(word, words)}")
        return word if is_known else ""

    def is_word(self) -> bool:
        return isinstance(self.value, str) and keyword(self.value) in self.spec.words

    def flag(self) -> bool:
        return FLAG_WORDS.get(self.choice(FLAG_WORDS), self.spec.default)

    def number(self) -> float:
        return value if (value := self.number_or_none()) is not None else self.spec.default or 0.0

    def numbers(self, allowed: Allowed | None = None) -> list[float]:
        """Only those that could be read, so that no later error is about a stand-in."""
        items, allowed = self.items(), allowed or self.spec.allowed
        if not all(item.given for item in items):
            self.error(f"has an empty item: each must be {allowed}")
        return [value for item in items if (value := item.number_or_none(allowed)) is not None]

    def number_or_none(self, allowed: Allowed | None = None) -> float | None:
        allowed = allowed or self.spec.allowed
        try:
            if isinstance(self.value, str):
                text = without_unit(self.value, self.spec.unit)
                return parse_number(text, allowed, decimal_mark([text], "."))
            if isinstance(self.value, Real) and not isinstance(self.value, bool):
                return checked(float(self.value), allowed, self.value)
            if self.given:
                self.error(f"must be {allowed}, not {self._shown}")
        except NumberError as error:
            self.error(str(error))
        return None

    @property
    def _shown(self) -> str:
        return "a mapping" if self.is_mapping else "a list" if self.is_list else quoted(self.value)

    def _child(self, key: object, value: object, spec: Spec) -> "Entry":
        path = f"{self.key}.{key}" if self.key else str(key)
        return replace(self, value=value, spec=spec, key=path, line=getattr(key, "line", self.line))
