"""Settings that Ray reads from the environment, some of them as it is imported."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}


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
