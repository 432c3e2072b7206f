"""Linux namespaces, in which hand-started Ray nodes can reach nothing but each other."""

import shutil
import subprocess

import pytest

ONLY_LOOPBACK = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def _available():
    if not (shutil.which("unshare") and shutil.which("ip")):
        return False
    return subprocess.run([*ONLY_LOOPBACK, "true"], capture_output=True).returncode == 0


needs_namespaces = pytest.mark.skipif(not _available(), reason="needs root, unshare and ip")
