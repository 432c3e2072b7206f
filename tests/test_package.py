import re
import shutil
import subprocess
import sys
import zipfile
from graphlib import TopologicalSorter

import polars as pl

from tests.support.data import ROOT
from tests.support.studies import command


def test_the_wheel_runs_quickstart_beside_a_users_own_modules(tmp_path, monkeypatch):
    source, installed, work = tmp_path / "source", tmp_path / "installed", tmp_path / "my work"
    for name in ("ldes_sweep", "scenarios"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(*source.glob("dist/*.whl")) as wheel:
        wheel.extractall(installed)

    def files(folder):
        paths = (path for path in folder.rglob("*.*") if path.parent.name != "__pycache__")
        return {path.relative_to(folder) for path in paths}

    scenarios = {"scenarios" / path for path in files(source / "scenarios")}
    assert files(installed / "ldes_sweep") == files(source / "ldes_sweep") | scenarios
    work.mkdir()
    for name in ("model.py", "sweep.py", "scenarios.py", "pyomo.py", "ray.py"):
        (work / name).write_text("raise SystemExit('the wrong module')")
    monkeypatch.setenv("PYTHONPATH", str(installed))
    finished = command("run", "quickstart", cwd=work)
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout.startswith("Boundary cost")
    assert "is viable from" in finished.stdout
    assert "synthetic" in finished.stderr
    assert set(pl.read_parquet(work / "results/quickstart/results.parquet")["status"]) == {
        "optimal"
    }


def test_help_loads_no_heavy_library():
    timed = [sys.executable, "-X", "importtime", "-m", "ldes_sweep", "--help"]
    loaded = set(
        re.findall(r"\| +(\w+)\n", subprocess.run(timed, capture_output=True, text=True).stderr)
    )
    assert "argparse" in loaded
    assert not loaded & {"numpy", "polars", "ray", "pyomo", "matplotlib"}


def test_the_model_knows_nothing_of_ray_or_the_sweep():
    imports = re.compile(r"(?m)^\s*(?:import|from) \.*(?:ldes_sweep\.)?(ray|sweep|polars)\b")
    sources = list((ROOT / "ldes_sweep/model").rglob("*.py"))
    assert sources
    assert [path for path in sources if imports.search(path.read_text())] == []


def test_no_packages_import_each_other():
    home, needs = ROOT / "ldes_sweep/sweep", {}
    for path in home.glob("*/**/*.py"):
        package, *_ = parts = path.relative_to(home).parts
        others = re.findall(rf"(?m)^\s*from \.{{{len(parts)}}}(\w+)", path.read_text())
        needs.setdefault(package, set()).update(others)
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("planning") < order.index("results") < order.index("answers")
    assert order.index("answers") < min(map(order.index, ["report", "terminal"]))
