"""Settings that Ray reads from the environment, some of them as it is imported."""

import os
import site
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",  # It would answer SIGTERM with a stack dump.
}


class _OurFolderAlone(list[str]):
    def extend(self, _: Iterable[str]) -> None:
        """Ray adds the current folder and the script's here."""


def isolated_job(package_is_here: bool = True) -> Any:
    """Ray would put the user's folders first on each worker's path, with any pyomo.py in them."""
    from ray.job_config import JobConfig

    job, parent = JobConfig(), str(Path(__file__).parents[3])
    is_needed = package_is_here and parent not in site.getsitepackages()
    job._py_driver_sys_path = _OurFolderAlone([parent] if is_needed else [])
    return job


@contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set or, with None, unset variables, and put them back afterwards."""

    def apply(settings: Mapping[str, str | None]) -> None:
        for name, value in settings.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in values}
    apply(values)
    try:
        yield
    finally:
        apply(before)
