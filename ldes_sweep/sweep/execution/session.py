"""Choose the Ray that a run uses."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import InputError
from .cluster import joined_ray
from .local import local_ray


@contextmanager
def ray_session(
    address: str | None, workers: int | None, memory_bytes: int, say: Callable[[str], None]
) -> Iterator[tuple[int | None, bool]]:
    """Yields the most workers to use, or None for all, and whether this Ray is private."""
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        if address is not None:
            raise InputError("address: this process is already connected to Ray; leave it out")
        yield workers, False
    elif address is not None:
        with joined_ray(address):
            yield workers, False
    else:
        with local_ray(workers, memory_bytes, say) as count:
            yield count, True
