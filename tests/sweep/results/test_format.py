"""A study and its result folder as format version 1 wrote them. Never regenerate these."""

import json
import shutil
from pathlib import Path

import pytest
from polars.testing import assert_frame_equal

import ldes_sweep
from tests.support.studies import replace_in


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old")


def test_it_opens_and_resumes_without_solving(old):
    before = ldes_sweep.open_results(old / "out")
    after = ldes_sweep.run(old / "scenario.yaml", old / "out", report=False, progress=False)
    assert json.loads((old / "out/run.json").read_text())["runs"][-1]["solves"] == 0
    for name in ("results", "summary", "targets", "costs", "capacity", "generation"):
        table = getattr(before, name)
        assert table.height > 0
        assert_frame_equal(getattr(after, name).select(table.columns), table)


def test_a_newer_format_is_refused(old):
    replace_in(old / "out/run.json", '"format_version": 1', '"format_version": 99')
    with pytest.raises(ldes_sweep.InputError, match="upgrade"):
        ldes_sweep.open_results(old / "out")
