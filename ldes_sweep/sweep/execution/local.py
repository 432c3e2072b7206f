"""A private Ray on this machine that listens on loopback only and contacts nothing."""

import logging
import secrets
import site
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

import psutil

from .environment import QUIET, environment
from .interrupts import uninterrupted

_LONGEST_TEMP_PATH = 24
"""Ray's socket paths add 80 characters to it, and the system allows about 104."""


@contextmanager
def local_ray(workers: int | None, memory_bytes: int) -> Iterator[int]:
    """Yields the number of workers: as asked, or as many as cores and memory allow."""
    short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH or not Path("/tmp").is_dir()
    home = Path(tempfile.mkdtemp(prefix="ls", dir=None if short else "/tmp"))
    with ExitStack() as cleanup:
        janitor = _start_janitor(home)
        # Without this file, a head node asks cloud metadata addresses where it is running.
        (home / "ray_bootstrap_config.yaml").write_text("{}\n")
        private = {
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_AUTH_TOKEN_PATH": None,
            "RAY_ADDRESS": None,
        }
        cleanup.enter_context(environment(QUIET | private))
        import ray

        cleanup.enter_context(_import_time_settings())
        cleanup.callback(_stop, janitor, home)
        # Ray's processes inherit the private home, but must still find `pip install --user`.
        moved = {"PYTHONUSERBASE": site.getuserbase(), "HOME": str(home), "USERPROFILE": str(home)}
        with environment(moved), _without_idle_services():
            ray.init(
                address="local",
                include_dashboard=False,
                num_cpus=workers,
                object_store_memory=min(2**30, psutil.virtual_memory().total // 10),
                logging_level=logging.ERROR,
                log_to_driver=False,
                _temp_dir=str(home),
                _system_config={"preload_python_modules": [f"{__package__}.solver_imports"]},
            )
        _entrust(janitor, home)
        resources = ray.cluster_resources()
        yield workers or max(1, int(min(resources["CPU"], resources["memory"] // memory_bytes)))


@contextmanager
def _import_time_settings() -> Iterator[None]:
    """A notebook may have imported Ray earlier, with other settings and another token."""
    from ray._private import ray_constants
    from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

    before = ray_constants.ENABLE_RAY_CLUSTER, ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV
    ray_constants.ENABLE_RAY_CLUSTER = ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
    AuthenticationTokenLoader.instance().reset_cache()
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER, ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = before
        AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _without_idle_services() -> Iterator[None]:
    """Leave out the dashboard server, autoscaler and log relay: half of Ray's start-up.

    ray.init has no options for this. Should a release rename them, they merely start again.
    """
    from ray._private import node, utils

    with ExitStack() as patches:
        for service in ("start_api_server", "start_monitor", "start_log_monitor"):
            patches.enter_context(patch.object(node.Node, service, create=True))
        # This imports the whole dashboard, only to see that it is installed.
        patches.enter_context(
            patch.object(utils, "get_dashboard_dependency_error", lambda: None, create=True)
        )
        yield


def _start_janitor(home: Path) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", str(Path(__file__).with_name("janitor.py")), str(home)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, start_new_session=True)


def _entrust(janitor: "subprocess.Popen[bytes]", home: Path) -> None:
    """Name to the janitor the processes started for this folder, and theirs."""
    assert janitor.stdin is not None
    for child in psutil.Process().children():
        with suppress(psutil.Error, BrokenPipeError):
            if child.pid != janitor.pid and any(str(home) in word for word in child.cmdline()):
                for process in (child, *child.children(recursive=True)):
                    janitor.stdin.write(b"%d\n" % process.pid)


def _stop(janitor: "subprocess.Popen[bytes]", home: Path) -> None:
    import ray

    with uninterrupted():
        _entrust(janitor, home)
        ray.shutdown()
        with suppress(subprocess.TimeoutExpired):
            janitor.communicate(timeout=10)
