"""A real Ray cluster in a network namespace of its own."""

import os
import secrets
import shutil
import site
import subprocess
import sys
import tempfile
import venv
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.namespaces import ONLY_LOOPBACK
from tests.support.studies import wait_for

ADDRESS = "127.0.0.1:6379"
RAY = ["-m", "ray.scripts.scripts"]


class Cluster:
    """Its nodes have our dependencies but not our package."""

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="lc", dir="/tmp"))
        (self.folder / "ray_bootstrap_config.yaml").write_text("{}\n")
        self.environment = os.environ | {
            "HOME": str(self.folder),
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",  # With 0, no second node may join.
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
            "RAY_TMPDIR": str(self.folder),
        }
        self.environment.pop("PYTHONPATH", None)
        self.python = self._python_without_our_package()
        holder = psutil.Popen([*ONLY_LOOPBACK, "sleep", "3600"])
        wait_for(lambda: holder.name() == "sleep")
        self._started = [holder]
        self.inside = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]

    def _python_without_our_package(self):
        venv.create(self.folder / "env", symlinks=True)
        (packages,) = (self.folder / "env").glob("lib/*/site-packages")
        for entry in Path(site.getsitepackages()[0]).iterdir():
            if "ldes_sweep" not in entry.name:
                (packages / entry.name).symlink_to(entry)
        return str(self.folder / "env" / "bin" / "python")

    def start_node(self, *options):
        log = self.folder / f"node-{len(self._started)}.log"
        first_port = 20_000 + 500 * len(self._started)
        ports = [f"--min-worker-port={first_port}", f"--max-worker-port={first_port + 499}"]
        options += ("--object-store-memory=100000000", "--node-ip-address=127.0.0.1")
        with log.open("w") as output:
            node = psutil.Popen(
                [*self.inside, self.python, "-u", *RAY, "start", "--block", *ports, *options],
                env=self.environment,
                cwd=self.folder,
                stdout=output,
                stderr=output,
            )
        self._started.append(node)
        wait_for(lambda: "runtime started" in log.read_text() or node.poll() is not None)
        assert node.poll() is None, log.read_text()
        return node

    def start_worker(self):
        return self.start_node(
            f"--address={ADDRESS}", "--num-cpus=1", "--dashboard-agent-listen-port=0"
        )

    def run(self, *arguments, python=sys.executable, **environment):
        return subprocess.run(
            [*self.inside, python, *map(str, arguments)],
            env=self.environment | environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=240,
        )

    def lose(self, node):
        with suppress(psutil.Error):
            for process in (node, *node.children(recursive=True)):
                with suppress(psutil.Error):
                    process.kill()

    def close(self):
        for process in reversed(self._started):
            self.lose(process)
        shutil.rmtree(self.folder, ignore_errors=True)
