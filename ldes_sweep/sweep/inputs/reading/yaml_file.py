"""Read YAML into plain lists, mappings and text, leaving each field to say what its text means.

PyYAML's own loader reads `1e6` as text and `off` as false, and keeps the last of two equal keys.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ...errors import InputError
from ...findings import Findings, quoted
from . import limits
from .text import read_text


class Text(str):
    """A scalar that remembers its line."""

    line = 0


def read_yaml(path: Path, findings: Findings) -> object:
    text = read_text(path, limits.YAML_BYTES, findings)
    hint = "; indent with spaces, not tabs" if re.search(r"(?m)^ *\t", text) else ""
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(4), text)
    text = text.replace("\u00a0", " ").replace("\t", " ")
    try:
        events = yaml.parse(text, Loader=yaml.SafeLoader)
        builder = _Builder(path, events, findings)
        documents = [
            builder.value(next(events), 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: is not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: is not valid YAML: {str(error).splitlines()[0]}") from None
    documents = [document for document in documents if document is not None]
    if len(documents) != 1:
        raise InputError(f"{path}: must hold one YAML document, not {len(documents)}")
    return documents[0]


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any], findings: Findings) -> None:
        self._path, self._events, self._findings = path, events, findings
        self._anchors: dict[str, tuple[object, int]] = {}
        self._count = 0

    def value(self, event: Any, depth: int) -> object:
        where = f"{self._path}, line {event.start_mark.line + 1}"
        if depth > limits.YAML_DEPTH:
            raise InputError(f"{where}: is nested deeper than the limit of {limits.YAML_DEPTH}")
        before, value = self._count, None
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"{where}: the alias *{event.anchor} has no anchor before it")
            value, size = self._anchors[event.anchor]
            self._count += size
        else:
            self._count += 1
            value = self._built(event, depth)
            if event.anchor:
                self._anchors[event.anchor] = value, self._count - before
        if self._count > limits.YAML_VALUES:
            raise InputError(
                f"{where}: with aliases written out, the file exceeds the limit of "
                f"{limits.YAML_VALUES:,} values"
            )
        return value

    def _built(self, event: Any, depth: int) -> object:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.ScalarEvent):
            if event.style is None and event.value in ("", "~", "null", "Null", "NULL"):
                return None
            text = Text(event.value.strip())
            text.line = line
            return text
        items = []
        while not isinstance(inner := next(self._events), yaml.CollectionEndEvent):
            items.append(self.value(inner, depth + 1))
        if isinstance(event, yaml.SequenceStartEvent):
            return items
        return self._mapping(items, line)

    def _mapping(self, items: list[object], line: int) -> dict[str, object]:
        own: dict[str, object] = {}
        merged: dict[str, object] = {}
        for key, value in zip(items[::2], items[1::2], strict=True):
            if not isinstance(key, Text):
                raise InputError(f"{self._path}, line {line}: a key must be plain text")
            where = f"{self._path}, line {key.line}"
            if key == "<<":
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise InputError(f"{where}: << must refer to a mapping")
                    merged = source | merged
            elif key in own:
                self._findings.error(where, f"the key {quoted(key)} is repeated; give it once")
            else:
                own[key] = value
        return merged | own
