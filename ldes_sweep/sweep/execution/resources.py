"""The cores and memory that this process may really use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [float(cores or 1)]
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and quota[0] > 0:
            limits.append(quota[0] / quota[1])
    return max(1, math.floor(min(limits)))


def usable_memory_bytes() -> int:
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [n for group in _groups("memory") for name in names for n in _numbers(group / name)]
    return min([psutil.virtual_memory().available, *limits])


def _groups(controller: str) -> Iterator[Path]:
    """This process's control group and all above it, in either version of them."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (_CGROUPS / controllers / group for group in (own, *own.parents))


def _numbers(path: Path) -> list[int]:
    """None for `max`, which is no limit."""
    with suppress(OSError, ValueError):
        return [int(word) for word in path.read_text().split()]
    return []
