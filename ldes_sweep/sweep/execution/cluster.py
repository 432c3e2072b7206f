"""Join a Ray cluster that someone else runs, and leave it running."""

import logging
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from ..errors import InputError
from .environment import QUIET, environment, isolated_job
from .interrupts import uninterrupted

_PACKAGE = Path(__file__).parents[2]
_REACH_S = 5
_JOIN_S = 40
_PROBE = """
import sys, ray
try:
    ray.init(address=sys.argv[1], logging_level="ERROR", log_to_driver=False)
except Exception as error:
    print(f"{type(error).__name__}: {error}", flush=True)
    sys.exit(1)
"""


@contextmanager
def joined_ray(address: str) -> Iterator[None]:
    # Under `ray job submit`, the job's own runtime environment may have the same keys as ours.
    with environment(QUIET | {"RAY_OVERRIDE_JOB_RUNTIME_ENV": "1"}):
        _check_reachable(address)
        _check_joinable(address)
        import ray

        try:
            with uninterrupted():
                ray.init(
                    address=address,
                    logging_level=logging.ERROR,
                    log_to_driver=False,
                    job_config=isolated_job(package_is_here=False),
                    runtime_env={"py_modules": [str(_PACKAGE)], "excludes": ["__pycache__"]},
                )
            yield
        finally:
            ray.shutdown()


def _check_reachable(address: str) -> None:
    if address == "auto":
        return
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if "://" in address or not host or not port:
        raise InputError(
            f"--address {address}: must be HOST:PORT of the head node (usually port 6379), or auto "
            "on one of the cluster's nodes; from elsewhere, use `ray job submit`"
        )
    try:
        socket.create_connection((host, port), timeout=_REACH_S).close()
    except OSError as error:
        raise InputError(f"--address {address}: cannot be reached: {error}") from None


def _check_joinable(address: str) -> None:
    """Try in another process first, because a failing ray.init may retry for many minutes."""
    command = [sys.executable, "-P", "-c", _PROBE, address]
    try:
        with tempfile.TemporaryFile("w+") as output:
            probe = subprocess.run(
                command, stdout=output, stderr=subprocess.DEVNULL, timeout=_JOIN_S, check=False
            )
            output.seek(0)
            reason = " ".join(output.read().split())
    except subprocess.TimeoutExpired:
        raise InputError(
            f"--address {address}: no Ray cluster let this process join within {_JOIN_S} s; "
            "check the port, and run the command on one of the cluster's nodes"
        ) from None
    if probe.returncode == 0:
        return
    if "version mismatch" in reason.lower():
        reason = f"Ray and Python must have the cluster's versions. {reason}"
    elif "token" in reason.lower():
        reason = (
            "the authentication token is missing or wrong. Run `ray get-auth-token` on the head "
            "node, and put the token in RAY_AUTH_TOKEN or ~/.ray/auth_token here"
        )
    raise InputError(f"--address {address}: cannot join: {reason[:600] or 'Ray gave no reason'}")
