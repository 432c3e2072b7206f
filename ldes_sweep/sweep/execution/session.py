"""Choose the Ray that a run uses."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from .cluster import joined_ray
from .local import local_ray


@contextmanager
def ray_session(
    address: str | None, workers: int | None, memory_bytes: int
) -> Iterator[int | None]:
    """Yields the most workers to use; None for as many as the cluster gives."""
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        if address is not None:
            raise InputError("address: this process is already connected to Ray; leave it out")
        yield workers
    elif address is not None:
        with joined_ray(address):
            yield workers
    else:
        with local_ray(workers, memory_bytes) as count:
            yield count
