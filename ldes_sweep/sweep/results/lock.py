"""One run at a time in a result folder, with no lock that outlives a killed run."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, Timeout

from ..errors import InputError

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
_LEASE_S = 20.0


@contextmanager
def locked(out: Path) -> Iterator[None]:
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock = _acquired(out)
    except Timeout:
        raise InputError(f"{out}: another run is using this folder; wait for it to end") from None
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def _acquired(out: Path) -> BaseFileLock:
    lock: BaseFileLock = FileLock(out / ".ldes-sweep.lock", fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)  # The operating system drops it when its holder dies.
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        # A holder renews its lease, so one that stands still for so long is a dead run's.
        lock = SoftFileLease(out / ".ldes-sweep.lease", lease_duration=_LEASE_S)
        lock.acquire(timeout=1.5 * _LEASE_S)
    return lock
