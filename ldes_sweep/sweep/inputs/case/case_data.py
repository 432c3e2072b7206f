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
    """All of them, or else none.

    A table that is cut short or left out can still be valid, and a kill allows no undoing. So the
    files get their names only once all are whole, and those that make a case or a study come last.
    """
    refuse_taken(folder, files)
    names = sorted(files, key=lambda name: (name.endswith(".yaml"), -name.count("/")))
    unfinished = {
        path: path.with_name(f".{path.name}.unfinished") for path in map(folder.joinpath, names)
    }
    with ExitStack() as undoing:
        try:
            for name, path in zip(names, unfinished, strict=True):
                for parent in reversed(path.parents):
                    if not parent.is_dir():
                        parent.mkdir(exist_ok=True)
                        undoing.callback(_if_possible, parent.rmdir)
                undoing.callback(_if_possible, unfinished[path].unlink)
                unfinished[path].write_text(files[name], encoding="utf-8", newline="")
            for path in unfinished:
                undoing.callback(_if_possible, path.unlink)
                unfinished[path].replace(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        undoing.pop_all()


def _if_possible(remove: Callable[[], None]) -> None:
    with suppress(OSError):
        remove()
