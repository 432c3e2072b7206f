"""Keep compiled kernels on disk, and never run one that is damaged or from other sources.

Numba's own cache raises on a damaged file, and notices a change only in the kernel's own file,
although a kernel holds the code of helpers from others.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_SEAL_BYTES = hashlib.sha256().digest_size


def sealed_cache(function: Callable[..., Any]) -> Any:
    """Return Numba's cache for a function, with checksums.

    Raises RuntimeError if no folder is writable.
    """
    own = FunctionCache(function)
    own._cache_file = _SealedFiles(Path(own.cache_path), own._impl.filename_base)
    return own


class _SealedFiles:
    """One file for each signature and processor. It starts with a checksum of code and sources."""

    def __init__(self, folder: Path, kernel_name: str) -> None:
        self._folder, self._kernel_name = folder, kernel_name

    def load(self, key: tuple[object, ...]) -> object:
        """Return the cached kernel. If it is missing, damaged or stale, None has it compiled."""
        with suppress(OSError):
            content = self._path(key).read_bytes()
            if content[:_SEAL_BYTES] == _seal(code := content[_SEAL_BYTES:]):
                return pickle.loads(code)
        return None

    def save(self, key: tuple[object, ...], compiled: object) -> None:
        """Write a kernel atomically, so that no other process reads half of it."""
        code, unfinished = dumps(compiled), self._folder / f"{uuid4().hex}.unfinished"
        with suppress(OSError):  # A full disk only costs the next process a compilation.
            try:
                unfinished.write_bytes(_seal(code) + code)
                unfinished.replace(self._path(key))
            finally:
                unfinished.unlink(missing_ok=True)

    def _path(self, key: tuple[object, ...]) -> Path:
        signature, processor, *_ = key
        mark = hashlib.sha256(f"{signature}{processor}".encode()).hexdigest()[:16]
        return self._folder / f"{self._kernel_name}.{mark}.nbc"


def _seal(code: bytes) -> bytes:
    """Return the checksum of compiled code together with the sources that it must come from."""
    return hashlib.sha256(_sources() + code).digest()


@cache
def _sources() -> bytes:
    """Return a digest of Numba's version and of every source file in this folder."""
    texts = map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(b"".join([numba.__version__.encode(), *texts])).digest()
