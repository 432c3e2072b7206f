from types import SimpleNamespace

import pytest
from filelock import FileLock

from tests.support.studies import command, new_study


@pytest.fixture(scope="session")
def long_study(tmp_path_factory, worker_id):
    """A study with enough points to be interrupted, and the folder of an undisturbed run."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "long"
    study = SimpleNamespace(path=folder / "scenario.yaml", out=folder / "out")
    with FileLock(folder.with_suffix(".lock")):
        if not folder.exists():
            new_study(
                folder, {"power_gw": {"start": 0, "stop": 2, "step": 0.02}}, hours=336, refine=False
            )
            finished = command("run", study.path, "--out", study.out, "--workers", "1")
            assert finished.returncode == 0, finished.stderr
    return study
