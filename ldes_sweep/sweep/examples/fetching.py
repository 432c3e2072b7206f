"""Get an example's public files: from a folder, from the user's cache, or else from GitHub.

Nothing else in this program fetches anything.
"""

import csv
import hashlib
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import quote

import pooch

from ..errors import InputError
from ..inputs.scenario.bundled import FOLDER

HOST = "https://raw.githubusercontent.com"
TEMPLATES = FOLDER / "examples"
_SILENT_FOR_S = 30


@dataclass(frozen=True)
class PublicFile:
    key: str
    """What its example's reader calls it."""
    repository: str
    commit: str
    path: str
    sha256: str
    size_bytes: int

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def address(self) -> str:
        return f"{HOST}/{self.repository}/{self.commit}/{quote(self.path)}"

    def is_at(self, path: Path) -> bool:
        with suppress(OSError):
            if path.is_file() and path.stat().st_size == self.size_bytes:
                return hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256
        return False


def files_of(example: str) -> list[PublicFile]:
    with (TEMPLATES / "sources.csv").open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["example"] == example]
    texts = "key", "repository", "commit", "path", "sha256"
    return [PublicFile(**{n: row[n] for n in texts}, size_bytes=int(row["bytes"])) for row in rows]


def contents_of(example: str, source: Path | None, say: Callable[[str], None]) -> dict[str, bytes]:
    """Of its files, by their keys. With a `source` folder, nothing is fetched."""
    files = files_of(example)
    return _found_in(source, files) if source else _fetched(files, say)


def _found_in(folder: Path, files: Sequence[PublicFile]) -> dict[str, bytes]:
    """By their checksums, at any depth and under any name."""
    if not folder.is_dir():
        raise InputError(f"--from {folder}: is not a folder")
    found: dict[str, bytes] = {}
    for path in folder.rglob("*"):
        found |= {f.key: path.read_bytes() for f in files if f.key not in found and f.is_at(path)}
        if len(found) == len(files):
            return found
    raise InputError(
        f"--from {folder}: has no unchanged copy of {file.address} (SHA-256 {file.sha256})"
        for file in files
        if file.key not in found
    )


def _fetched(files: Sequence[PublicFile], say: Callable[[str], None]) -> dict[str, bytes]:
    cache = pooch.os_cache("ldes-sweep")
    paths = {file: cache / f"{file.sha256[:16]}-{file.name}" for file in files}
    if lacking := [file for file, path in paths.items() if not file.is_at(path)]:
        size_mb = sum(file.size_bytes for file in lacking) / 1e6
        say(
            "\n  ".join([f"Fetching {size_mb:.1f} MB into {cache}:", *(f.address for f in lacking)])
        )
    pooch.get_logger().setLevel(logging.WARNING)
    download = pooch.HTTPDownloader(timeout=_SILENT_FOR_S)
    for file in lacking:
        try:
            pooch.retrieve(file.address, file.sha256, paths[file].name, cache, downloader=download)
        except OSError as error:
            fault = f"cannot be kept in {cache}" if error.filename else "cannot be fetched"
            raise _not_fetched(file, f"{fault} ({error})") from None
        except ValueError:
            raise _not_fetched(file, f"does not have its checksum, SHA-256 {file.sha256}") from None
    return {file.key: path.read_bytes() for file, path in paths.items()}


def _not_fetched(file: PublicFile, what: str) -> InputError:
    return InputError(
        f"{file.address}: {what}. No study is written. If you can get the files another way, "
        "name their folder with --from"
    )
