"""Batch schedulers, containers and notebooks."""

import errno
import fcntl
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import polars as pl
import psutil
import pytest
import ray

from ldes_sweep import InputError
from ldes_sweep.sweep.execution import resources
from ldes_sweep.sweep.execution.losses import Losses
from ldes_sweep.sweep.execution.nodes import Nodes
from ldes_sweep.sweep.inputs.scenario.bundled import FOLDER
from ldes_sweep.sweep.results import lock
from ldes_sweep.sweep.terminal import progress
from tests.support.studies import Running, edit_study, is_running, run, solved_parts, wait_for


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_to_every_process_ends_the_run_as_ctrl_c_does(long_study, tmp_path, number):
    with Running(long_study.path, tmp_path / "out", "--workers", "1") as running:
        running.wait_for_points(3)
        family = running.family()
        commands = []
        for process in family:
            with suppress(psutil.NoSuchProcess):  # A worker may have just ended.
                commands.append(process.cmdline())
        (home,) = {words[-1] for words in commands if "janitor.py" in " ".join(words)}
        for process in family[1:]:
            with suppress(psutil.Error):
                process.send_signal(number)
        # Ray ends a driver on the spot when its services are gone, so they must outlast the signal.
        running.wait_for_points(len(solved_parts(running.out)) + 3)
        running.process.send_signal(number)
        assert running.finish(30) == 128 + number, running.output
    assert running.output.splitlines()[-1].startswith("interrupted:")
    assert "Traceback" not in running.output
    assert "PC: @" not in running.output
    assert not Path(home).exists()
    wait_for(lambda: not any(map(is_running, family)), 20)
    solved = pl.read_parquet(running.out / "results.parquet").filter(status="optimal")
    assert solved.height == len(solved_parts(running.out))


def test_the_callers_process_is_left_as_it_was(study, tmp_path):
    """Its handlers and its HiGHS; and neither its pyomo.py nor its shell's settings reach Ray."""
    (tmp_path / "pyomo.py").write_text("raise SystemExit('the wrong module')")
    script = """
import os, signal, sys, highspy, ray, ldes_sweep
from ldes_sweep.sweep.execution.local import local_ray
signal.signal(signal.SIGTERM, handler := lambda *_: None)
ldes_sweep.solve_point(sys.argv[1], 1)
highs = highspy.Highs()
highs.setOptionValue("threads", 2)
highs.addVar(0, 1)
assert highs.run() == highspy.HighsStatus.kOk
os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
with local_ray(None, 0) as workers:
    assert workers == 1
    assert ray.get(ray.remote(lambda: os.environ["RAY_AUTH_MODE"]).remote()) == "token"
    assert ldes_sweep.run(sys.argv[1], "out", report=False).failed == 0
assert signal.getsignal(signal.SIGTERM) is handler
"""
    finished = subprocess.run(
        [sys.executable, "-P", "-c", script, edit_study(study, {"power_gw": 1})],
        cwd=tmp_path,
        env=os.environ | {"RAY_AUTH_MODE": "disabled"},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr


def test_workers_keep_to_one_thread_whatever_the_scheduler_sets():
    script = """
import ray, threadpoolctl
from ldes_sweep.sweep.execution.local import local_ray
with local_ray(1, 0):
    pools = ray.get(ray.remote(lambda: threadpoolctl.threadpool_info()).remote())
print({pool["num_threads"] for pool in pools})
"""
    threads = {"OMP_NUM_THREADS": "8", "OPENBLAS_NUM_THREADS": "8"}
    finished = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | threads, capture_output=True, text=True
    )
    assert finished.stdout.strip() == "{1}", finished.stderr


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/job/step",
            {
                "job/cpu.max": "150000 100000",
                "job/memory.max": "1073741824",
                "job/step/cpu.max": "max 100000",
                "job/step/memory.max": "max",
            },
        ),
        (
            "2:cpu,cpuacct:/job/step\n1:memory:/job/step",
            {
                "cpu,cpuacct/job/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/job/cpu.cfs_period_us": "100000",
                "memory/job/memory.limit_in_bytes": "1073741824",
            },
        ),
    ],
)
def test_limits_of_an_outer_control_group(tmp_path, monkeypatch, membership, files):
    for name, text in (files | {"own": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "own")
    assert (resources.usable_cores(), resources.usable_memory_bytes()) == (1, 2**30)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_a_live_run_blocks_and_a_dead_one_does_not(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(lock, "_LEASE_S", 1.5)
    lease = tmp_path / ".ldes-sweep.lease"
    with lock.locked(tmp_path):
        claim = lease.read_text()
        with pytest.raises(InputError, match="another run"), lock.locked(tmp_path):
            pass
    assert os.uname().nodename in claim
    lease.write_text(claim.replace(os.uname().nodename, "elsewhere"))
    with lock.locked(tmp_path):
        assert "elsewhere" not in lease.read_text()


@pytest.mark.usefixtures("own_ray")
def test_lost_nodes_use_up_no_attempts_and_a_lack_of_memory_raises_the_request():
    losses, lost = Losses(100_000_000, Nodes()), ray.exceptions.NodeDiedError("gone")
    for _ in range(10):
        losses.failed_to_start(lost)
        assert losses.died("a", "1 GW", lost).endswith("trying again.")
    assert "0.2 GB" in losses.died("a", "1 GW", ray.exceptions.OutOfMemoryError("killed"))
    assert losses.memory_bytes() == 200_000_000
    assert Losses(10**15, Nodes()).memory_bytes() == ray.cluster_resources()["memory"]
    assert Nodes().free_places(10**15, 0) == 0
    crash = ray.exceptions.WorkerCrashedError()
    assert [losses.died("a", "1 GW", crash) for _ in "12"][-1].status == "worker_lost"


@pytest.mark.parametrize(
    ("worker_gb", "taken", "free_cpus", "free"), [(1, 0, 16, 16), (4, 3, 13, 5), (1, 1, 2, 2)]
)
def test_workers_are_asked_for_only_where_a_place_is_free(
    monkeypatch, worker_gb, taken, free_cpus, free
):
    node = {"Alive": True, "Resources": {"CPU": 8, "memory": 16e9}}
    monkeypatch.setattr(ray, "nodes", lambda: [node, node, node | {"Alive": False}])
    monkeypatch.setattr(ray, "available_resources", lambda: {"CPU": free_cpus})
    assert Nodes().free_places(worker_gb * 10**9, taken) == free


@pytest.mark.usefixtures("own_ray")
def test_a_long_point_shows_its_time_and_gap(tmp_path, monkeypatch):
    def stop_once_shown(_, line):
        if re.search(r"Solving .* for \d+ s; its relative gap is \d", line):
            raise KeyboardInterrupt

    monkeypatch.setattr(progress, "_STATE_LINE_EVERY_S", 0)
    monkeypatch.setattr(progress.Progress, "say", stop_once_shown)
    content = {"case": str(FOLDER / "california"), "retire": ["gas-cc", "gas-ct"], "dispatch": []}
    content["ldes"] = {"power_gw": 30, "duration_h": 100, "efficiency": 0.425}
    with pytest.raises(KeyboardInterrupt):
        run(content, tmp_path, progress=True)
