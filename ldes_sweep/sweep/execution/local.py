"""A private Ray on this machine that listens on loopback only and contacts nothing."""

import logging
import os
import secrets
import shutil
import site
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

import psutil

from ..errors import RunError
from .environment import QUIET, environment, isolated_job
from .interrupts import children_deaf, uninterrupted
from .resources import usable_cores, usable_memory_bytes

_LONGEST_TEMP_PATH = 24
"""Ray's socket paths add 80 characters to it, and the system allows about 104."""
_OWN_BYTES = 600_000_000
"""What the driver and Ray's services take."""
_STORE_BYTES = (80 * 2**20, 2**30)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""Workers load NumPy before Ray limits its threads, which would spin on the others' cores."""


@contextmanager
def local_ray(
    workers: int | None, memory_bytes: int, say: Callable[[str], None] = lambda _: None
) -> Iterator[int]:
    """Yields the number of workers: as asked, or as many as cores and memory allow."""
    usable_bytes = usable_memory_bytes()
    fitting = (usable_bytes - _OWN_BYTES) // max(memory_bytes, 1)
    workers = workers or max(1, min(usable_cores(), fitting))
    if workers > fitting:
        needed_gb = (_OWN_BYTES + workers * memory_bytes) / 1e9
        free_gb = usable_bytes / 1e9
        say(f"{workers} worker(s) may need {needed_gb:.1f} GB, but {free_gb:.1f} GB is free.")
    short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH or not Path("/tmp").is_dir()
    with ExitStack() as cleanup:
        # A signal must wait: Ray would turn it into a stack dump, or leave its processes behind.
        with uninterrupted():
            home = Path(tempfile.mkdtemp(prefix="ls", dir=None if short else "/tmp"))
            janitor = _start_janitor(home)
            private = {
                "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
                "RAY_AUTH_MODE": "token",
                "RAY_AUTH_TOKEN": secrets.token_hex(32),
                "RAY_AUTH_TOKEN_PATH": None,
                "RAY_ADDRESS": None,
            }
            cleanup.callback(_reread_environment)
            cleanup.enter_context(environment(QUIET | private))
            cleanup.enter_context(_import_time_settings())
            _reread_environment()
            cleanup.callback(_stop, janitor, home)
            _start(
                home, workers, max(usable_bytes - _OWN_BYTES, workers * memory_bytes), usable_bytes
            )
            _entrust(janitor, home)
        yield workers


def _start(home: Path, workers: int, worker_bytes: int, usable_bytes: int) -> None:
    import ray

    # Without this file, a head node asks cloud metadata addresses where it is running.
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    # Ray's processes inherit the private home, but must still find `pip install --user`.
    moved = {"PYTHONUSERBASE": site.getuserbase(), "HOME": str(home), "USERPROFILE": str(home)}
    try:
        # A scheduler signals every process. Were Ray's to go first, Ray would abort the driver.
        with (
            environment(moved | _ONE_THREAD | _kernel_cache()),
            _without_idle_services(),
            children_deaf(),
        ):
            ray.init(
                address="local",
                include_dashboard=False,
                num_cpus=workers,
                object_store_memory=sorted([usable_bytes // 10, *_STORE_BYTES])[1],
                logging_level=logging.ERROR,
                log_to_driver=False,
                job_config=isolated_job(),
                _memory=max(worker_bytes, _OWN_BYTES),
                _temp_dir=str(home),
                _system_config={"preload_python_modules": [f"{__package__}.solver_imports"]},
            )
    except Exception as error:
        reason = " ".join(str(error).split())[:300]
        raise RunError(
            f"Ray did not start, with {usable_bytes / 1e9:.1f} GB free: {reason}"
        ) from error


def _kernel_cache() -> dict[str, str]:
    """Numba keeps compiled code beside the package, or else in the home that is about to move."""
    if "NUMBA_CACHE_DIR" in os.environ or os.access(Path(__file__).parent, os.W_OK):
        return {}
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return {"NUMBA_CACHE_DIR": str(Path(cache, "numba"))}


@contextmanager
def _import_time_settings() -> Iterator[None]:
    """A notebook may have imported Ray earlier, with other settings."""
    from ray._private import ray_constants

    before = ray_constants.ENABLE_RAY_CLUSTER, ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV
    ray_constants.ENABLE_RAY_CLUSTER = ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER, ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = before


def _reread_environment() -> None:
    """Ray keeps the token, and whether to use one, from when it first looked."""
    from ray._raylet import AuthenticationTokenLoader, Config  # type: ignore[attr-defined]

    Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _without_idle_services() -> Iterator[None]:
    """Leave out the dashboard, metrics, autoscaler and log relay: half of Ray's start-up.

    ray.init has no options for this. Should a release rename them, they merely start again.
    """
    from ray._private import node, utils

    with ExitStack() as patches:
        for service in ("start_api_server", "start_monitor", "start_log_monitor"):
            patches.enter_context(patch.object(node.Node, service, create=True))
        # With an error from this, the node's agent starts without metrics, as in a minimal Ray.
        patches.enter_context(
            patch.object(utils, "get_dashboard_dependency_error", ImportError, create=True)
        )
        yield


def _start_janitor(home: Path) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", str(Path(__file__).with_name("janitor.py")), str(home)]
    # In a group of its own, where the terminal's Ctrl-C does not reach it.
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, bufsize=0, start_new_session=not flags, creationflags=flags
    )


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
    from ray._private.node import Node

    kill_all = Node.kill_all_processes

    def kill_at_once(node: Node, **_: object) -> None:
        kill_all(node, check_alive=False, wait=True)  # They would not hear a polite request.

    with uninterrupted(), patch.object(Node, "kill_all_processes", kill_at_once):
        _entrust(janitor, home)
        ray.shutdown()
        with suppress(subprocess.TimeoutExpired):
            janitor.communicate(timeout=10)
        shutil.rmtree(home, ignore_errors=True)  # In case the janitor itself was killed.
