"""A case that is held in memory."""

import csv
import io
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import chain
from os import PathLike
from pathlib import Path

import yaml

from ...errors import InputError
from ..reading.typed import Frame, texts


@dataclass(frozen=True, eq=False, repr=False)
class CaseData:
    """A scenario's `case`, made by `build_case`. Only `save` and `warnings` are public."""

    settings: Mapping[str, object]
    tables: Mapping[str, Frame]
    """By file name."""
    warnings: tuple[str, ...] = ()

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write it as a case folder. Nothing is overwritten."""
        write_new_files(Path(folder), self.files())
        return Path(folder)

    def files(self) -> dict[str, str]:
        settings = yaml.safe_dump(dict(self.settings), sort_keys=False, allow_unicode=True)
        return {"case.yaml": settings} | {name: _csv(frame) for name, frame in self.tables.items()}

    def __repr__(self) -> str:
        names = ", ".join(name.removesuffix(".csv") for name in self.tables)
        return f"<CaseData {self.settings.get('name', 'case')!r}: {names}>"


def _csv(frame: Frame) -> str:
    rows = zip(*map(texts, frame.columns.values()), strict=True)
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(chain([frame.columns], rows))
    return text.getvalue()


def refuse_taken(folder: Path, names: Iterable[str]) -> None:
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(f"{folder}: already holds {', '.join(taken)}; choose another folder")


def write_new_files(folder: Path, files: Mapping[str, str]) -> None:
    """All of them, or else none."""
    refuse_taken(folder, files)
    with ExitStack() as undoing:
        for name, text in files.items():
            path = folder / name
            try:
                for parent in reversed(path.parents):
                    if not parent.is_dir():
                        parent.mkdir()
                        undoing.callback(_if_possible, parent.rmdir)
                undoing.callback(_if_possible, path.unlink)
                path.write_text(text, encoding="utf-8", newline="")
            except OSError as error:
                raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        undoing.pop_all()


def _if_possible(remove: Callable[[], None]) -> None:
    with suppress(OSError):
        remove()
