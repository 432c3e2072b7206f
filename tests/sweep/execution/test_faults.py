"""Real processes, really killed. After recovery the answers must be an undisturbed run's."""

import os
import shlex
import shutil
import signal
import subprocess
from contextlib import suppress

import polars as pl
import psutil
import pytest

from ldes_sweep.sweep.cli import main
from tests.support.namespaces import needs_namespaces
from tests.support.studies import (
    COMMAND,
    Running,
    assert_same_answers,
    command,
    edit_study,
    is_running,
    solved_parts,
    titled,
    wait_for,
)


def kill(processes):
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def test_the_baselines_worker_and_an_actor_are_killed(long_study, tmp_path):
    with Running(long_study.path, tmp_path / "out", "--workers", "2") as run:
        kill(run.wait_until(lambda: titled(run.family(), "solve_baseline")))
        run.wait_for_points(5)
        kill(run.wait_until(lambda: titled(run.family(), "OpportunityActor.solve")))
        assert run.finish() == 0, run.output
    assert "lost while solving a baseline" in run.output
    assert "GW, 100 h; trying again" in run.output
    assert_same_answers(run.out, long_study.out)


def test_retries_are_bounded(study, tmp_path):
    with Running(edit_study(study, {"power_gw": 1}), tmp_path / "out") as run:
        wait_for(
            lambda: kill(titled(run.family(), "solve_baseline")) or not is_running(run.process)
        )
        assert run.finish() == 1, run.output
    assert pl.read_parquet(run.out / "baselines.parquet")["status"].item() == "worker_lost"
    assert pl.read_parquet(run.out / "results.parquet")["status"].item() == "no_baseline"


def test_ctrl_c_then_sigkill_then_a_run_to_the_end(long_study, tmp_path, capsys):
    out = tmp_path / "out"
    with Running(long_study.path, out, "--workers", "1") as run:
        run.wait_for_points(5)
        assert main(["run", str(long_study.path), "--out", str(out)]) == 2
        assert "another run is using this folder" in capsys.readouterr().err
        family = run.family()
        os.killpg(run.process.pid, signal.SIGINT)
        assert run.finish(30) == 130, run.output
    assert "Traceback" not in run.output
    assert not any(map(is_running, family))
    statuses = pl.read_parquet(out / "results.parquet")["status"]
    assert set(statuses) == {"optimal", "not_solved"}
    assert (statuses == "optimal").sum() == len(solved_parts(out))

    with Running(long_study.path, out, "--workers", "1") as run:
        run.wait_for_points(len(solved_parts(out)) + 5)
        family = run.family()
        run.process.kill()
        wait_for(lambda: not any(map(is_running, family)), 60)
    kept = {path: path.stat().st_mtime_ns for path in solved_parts(out)}

    finished = command("run", long_study.path, "--out", out)
    assert finished.returncode == 0, finished.stderr
    assert f"{len(kept)} already solved" in finished.stderr
    assert all(path.stat().st_mtime_ns == time for path, time in kept.items())
    assert_same_answers(out, long_study.out)


def test_an_unwritable_folder_is_refused_before_any_solving(study, capsys):
    assert main(["run", str(study), "--out", str(study / "inside-a-file")]) == 2
    assert "cannot be written" in capsys.readouterr().err


@needs_namespaces
def test_a_full_disk_stops_the_run_and_loses_nothing(long_study, tmp_path):
    small, rescued = tmp_path / "small", tmp_path / "rescued"
    small.mkdir()
    run = shlex.join([*COMMAND, "run", str(long_study.path), "--out", str(small)])
    script = (
        f'mount -t tmpfs -o size=400k none "$0" && {run}; status=$?; cp -r "$0" "$1"; exit $status'
    )
    full = subprocess.run(
        ["unshare", "--mount", "sh", "-c", script, small, rescued], capture_output=True, text=True
    )
    assert full.returncode == 1, full.stderr
    assert "No space left" in full.stderr
    assert "Traceback" not in full.stderr
    saved = len(solved_parts(rescued))
    assert saved > 0
    assert f"{saved} already solved" in command("run", long_study.path, "--out", rescued).stderr
    assert_same_answers(rescued, long_study.out)


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
@needs_namespaces
def test_local_ray_uses_loopback_alone_and_leaves_nothing(study, tmp_path):
    """In a namespace whose only outward route leads nowhere, so any attempt shows in the trace."""
    home, trace = tmp_path / "home", tmp_path / "trace"
    home.mkdir()
    network = (
        "ip link set lo up && ip link add name v0 type veth peer name v1 && ip link set v0 up && "
        "ip link set v1 up && ip addr add 192.0.2.1/24 dev v0 && ip route add default dev v0 && "
        'exec "$@"'
    )
    tracer = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,bind,sendto", "-o", trace]
    run = [*COMMAND, "run", edit_study(study, {"power_gw": 1}), "--out", tmp_path / "out"]
    # strace itself ends only when every process that it follows has.
    subprocess.run(
        ["unshare", "--net", "sh", "-c", network, "sh", *tracer, *run],
        env=os.environ | {"HOME": str(home), "RAY_ADDRESS": "127.0.0.1:1"},
        check=True,
        timeout=200,
    )
    calls = [line for line in trace.read_text().splitlines() if "sa_family=AF_INET" in line]
    assert len(calls) > 10
    outward = [line for line in calls if "127.0.0.1" not in line and '"::1"' not in line]
    assert [line for line in outward if not ("bind(" in line and "htons(0)" in line)] == []
    assert not list(home.glob("*ray*"))
