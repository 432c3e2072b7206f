"""Compiled code is paid for only by those who use it, and only once."""

import os
import shutil
import subprocess
import sys

import pytest

import ldes_sweep
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.execution import local
from tests.support.data import ROOT
from tests.support.studies import assert_same_answers, edit_study, run

USE_A_KERNEL = """
import numpy as np
from ldes_sweep.model.interior.newton import _subtract_quotients as kernel
kernel(np.array([[0, 0, 1, 1]]), np.array([[6.0], [3.0]]), lines := np.array([[9.0], [2.0]]))
print(lines[0, 0], sum(kernel.stats.cache_hits.values()))
"""


def python(code, **options):
    finished = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, **options
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()


def test_benders_loads_no_compiler():
    solve = "ldes_sweep.solve_point('three-zones', 0.25).result['solved_by']"
    assert (
        python(f"import sys, ldes_sweep; print({solve}, 'numba' in sys.modules)") == "benders False"
    )


def test_a_kernel_is_cached_elsewhere_or_not_at_all_if_the_package_is_read_only(tmp_path):
    shutil.copytree(
        ROOT / "ldes_sweep", tmp_path / "ldes_sweep", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "ldes_sweep/model/interior/__pycache__").touch()  # No folder, even for root.
    (tmp_path / "file").touch()
    usual = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    homes = [
        usual | {"XDG_CACHE_HOME": str(tmp_path / name)} for name in ("cache", "cache", "file")
    ]
    assert [python(USE_A_KERNEL, cwd=tmp_path, env=home) for home in homes] == [
        "5.0 0",
        "5.0 1",
        "5.0 0",
    ]


def test_a_damaged_or_stale_kernel_is_compiled_again(tmp_path):
    shutil.copytree(
        ROOT / "ldes_sweep", tmp_path / "ldes_sweep", ignore=shutil.ignore_patterns("__pycache__")
    )
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    assert python(USE_A_KERNEL, **options) == "5.0 0"
    (cached,) = tmp_path.glob("cache/*/*")
    cached.write_bytes(cached.read_bytes()[:-40] + bytes(40))
    assert [python(USE_A_KERNEL, **options) for _ in range(2)] == ["5.0 0", "5.0 1"]
    with (tmp_path / "ldes_sweep/model/interior/blocks.py").open("a") as helpers:
        helpers.write("# Changed.\n")
    assert python(USE_A_KERNEL, **options) == "5.0 0"


def test_workers_of_a_read_only_package_cache_in_the_users_own_home(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert local._kernel_cache() == {}
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert local._kernel_cache() == {"NUMBA_CACHE_DIR": str(tmp_path / "numba")}


@pytest.mark.usefixtures("own_ray")
def test_a_sweep_on_ray_has_the_answers_of_benders(study, tmp_path):
    edit_study(study, {"power_gw": [0, 1, 2]}, targets_usd_per_kw=[300])
    ours, theirs = (run(study, tmp_path / name, method=name) for name in ("interior", "benders"))
    assert_same_answers(ours.folder, theirs.folder)
    for table in (ours.results, ours.refinements, ours.baselines):
        assert set(table.select("solved_by", "message").rows()) == {("interior", None)}
    for table, column in (
        ("summary", "min_viable_power_gw"),
        ("summary", "peak_boundary_cost_usd_per_kw"),
        ("targets", "best_saving_usd_yr"),
        ("results", "marginal_value_usd_per_kw_yr"),
    ):
        found, expected = (getattr(results, table)[column].to_list() for results in (ours, theirs))
        assert found == pytest.approx(expected, rel=2e-3, abs=5e-3)
    assert ldes_sweep.open_results(ours.folder).variants["method"].item() == "interior"


def test_check_says_which_method_and_why(study, capsys):
    assert main(["check", str(study)]) == main(["check", str(study), "--method", "interior"]) == 0
    said = capsys.readouterr().out
    assert "Method for 1 curve(s): benders, since the model is small" in said
    assert "Method for 1 baseline(s): interior, since it was asked for" in said
