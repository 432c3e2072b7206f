import shutil
import subprocess
import sys

import pytest

from ldes_sweep import load_scenario
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.planning.plan import Plan
from tests.support.studies import edit_study, replace_in


def scale(technology, column, by):
    return {"scale": [{"technology": technology, "column": column, "by": by}]}


def test_variants_share_a_baseline_unless_they_change_it(study):
    case = study.parent / "case"
    shutil.copy(case / "hourly.csv", case / "copy.csv")
    shutil.copy(case / "hourly.csv", case / "other.csv")
    replace_in(case / "other.csv", "\n1,", "\n1,1")
    same = {
        "reference": {},
        "half": {"retire": {"gas": 0.5}},
        "cheap-wind": scale("wind", "invest_cost_per_mw_yr", 0.5),
        "cheap-cells": scale("battery", "energy_cost_per_mwh_yr", 0.5),
        "copied": {"hourly": "copy.csv"},
    }
    own = {
        "dear-gas": scale("gas", "variable_cost_per_mwh", 1.5),
        "thin": {"reserve_fraction": 0.06},
        "weather": {"hourly": "other.csv"},
        "growing": {"baseline": {"build": ["renewable"]}},
    }
    plan = Plan(load_scenario(edit_study(study, variants=same | own)))
    asked = {question.variant.name: question for question in plan.base}
    assert len({asked[name].baseline_id for name in same}) == 1
    assert len(plan.baselines) == 1 + len(own)
    # All gas retires in the points, so its price cannot matter there.
    alike = {name for name in asked if asked[name].curve == asked["reference"].curve}
    assert alike == {"reference", "copied", "dear-gas", "growing"}
    assert len(plan.curves) == len(same | own) - 3


def test_scaling_reaches_a_cost_that_varies_by_hour(study):
    replace_in(study.parent / "case/generators.csv", "1400,,60", "1400,,wind")
    edit_study(study, variants={"plain": {}, "dear": scale("gas", "variable_cost_per_mwh", 3)})
    plain, dear = (variant.system for variant in load_scenario(study).variants)
    assert dear.values(dear.generators[0].variable_cost_per_mwh) == pytest.approx(
        3 * plain.series["wind"]
    )
    assert dear.values(dear.generators[3].profile) == pytest.approx(plain.series["wind"])


def test_check_shows_fleet_and_plan_without_ray_or_a_solver(study):
    script = (
        "import sys; from ldes_sweep.sweep.cli import main; main(sys.argv[1:]);"
        "assert not {'ray', 'pyomo', 'highspy'} & set(sys.modules)"
    )
    edit_study(study, {"duration_h": [24, 100]})
    output = subprocess.check_output([sys.executable, "-c", script, "check", study], text=True)
    assert "22 points on 2 curve(s), 1 baseline(s)" in output
    assert "gas firm 1 1,400 1,400 -" in " ".join(output.split())
    assert "TWh a year" in output


def test_init_overwrites_nothing(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    assert main(["check", str(tmp_path / "scenario.yaml")]) == 0
    (tmp_path / "scenario.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert (tmp_path / "scenario.yaml").read_text() == "mine"


def test_a_worker_asks_for_more_memory_under_a_cap(zonal):
    def request_bytes(cap_t_yr):
        path = edit_study(zonal, co2_cap_t_yr=cap_t_yr, baseline={})
        return Plan(load_scenario(path)).memory_bytes()

    # Three balances and six stores: the dam, two batteries, and the LDES in each zone.
    equalities, cap_variables = 48 * (3 + 6), 48 * 2
    assert request_bytes(4e5) - request_bytes(None) == 2_000 * equalities + 150 * cap_variables
