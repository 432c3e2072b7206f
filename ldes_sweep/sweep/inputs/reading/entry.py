"""Typed access to YAML or Python data that reports each problem under its key."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike

from .findings import Findings, choices, quoted
from .numbers import Allowed, NumberError, decimal_mark, parse_number, without_unit
from .text import keyword


@dataclass(frozen=True)
class Entry:
    """A value and where it stands. A reader that fails reports why and returns its default."""

    value: object
    source: str
    findings: Findings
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
        return {str(key): self._child(key, value) for key, value in self.value.items()}

    def fields(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, "Entry"]:
        """A mapping with fixed keys. The result has all of them, given or not."""
        found: dict[str, Entry] = {}
        for written, entry in self.named().items():
            name = keyword(written)
            if name not in known:
                entry.error(f"is not a known key; {choices(name, known)}")
            elif name in found:
                entry.error("is repeated; give it once")
            else:
                found[name] = entry
        fields = {name: found.get(name, self._child(name, None)) for name in known}
        for name in required if self.is_mapping else ():
            if not fields[name].given:
                fields[name].error("is required")
        return fields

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

    def text(self, default: str = "") -> str:
        if isinstance(self.value, str | Real | PathLike):
            return str(self.value).strip()
        if self.given:
            self.error(f"must be text, not {self._shown}")
        return default

    def choice(self, allowed: Collection[str], default: str = "") -> str:
        word = keyword(self.text())
        if self.given and word not in allowed:
            self.error(f"{self._shown} is not allowed; {choices(word, allowed)}")
        return word if word in allowed else default

    def flag(self, default: bool) -> bool:
        words = ("true", "yes", "on", "false", "no", "off")
        return self.choice(words, str(default).lower()) in words[:3]

    def number(self, allowed: Allowed, default: float) -> float:
        try:
            if isinstance(self.value, str):
                text = without_unit(self.value, re.sub(r"\.(start|stop|step)$", "", self.key))
                return parse_number(text, allowed, decimal_mark([text], "."))
            if isinstance(self.value, Real) and not isinstance(self.value, bool):
                return allowed.check(float(self.value), self.value)
            if self.given:
                self.error(f"must be {allowed}, not {self._shown}")
        except NumberError as error:
            self.error(str(error))
        return default

    def numbers(self, allowed: Allowed) -> list[float]:
        """Only those that could be read, so that no later error is about a stand-in."""
        items = self.items()
        if not all(item.given for item in items):
            self.error(f"has an empty item: each must be {allowed}")
        values = [item.number(allowed, math.nan) for item in items]
        return [value for value in values if not math.isnan(value)]

    @property
    def _shown(self) -> str:
        return "a mapping" if self.is_mapping else "a list" if self.is_list else quoted(self.value)

    def _child(self, key: object, value: object) -> "Entry":
        path = f"{self.key}.{key}" if self.key else str(key)
        return replace(self, value=value, key=path, line=getattr(key, "line", self.line))
