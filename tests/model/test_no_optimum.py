"""Shedding is limited by demand, and a problem that has no optimum says why."""

import numpy as np
import pytest

from ldes_sweep.model.components.line import Line
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from ldes_sweep.sweep.execution.solving import solve_and_account
from tests.support.systems import EVERYTHING, firm, renewable, store, system, zonal

pytestmark = pytest.mark.parametrize("method", ["benders", "interior", "reference"])


def outcome_of(problem, method):
    return solve_and_account(Solver(Settings(method)), problem, False)


def test_a_zone_without_demand_sheds_nothing(method):
    """A third of what goes from a to c passes b, where only 10 MW fit."""
    lines = [
        Line(f"{a}{b}", a, b, mw, reactance=1)
        for a, b, mw in (("a", "b", 10), ("b", "c", 99), ("a", "c", 99))
    ]
    case = zonal({"a": [0], "b": [0], "c": [100]}, [firm("plant", 200, 10, zone="a")], lines)
    outcome = outcome_of(Problem(case), method)
    assert [row["unserved_mwh_yr"] / 8760 for row in outcome.zones] == pytest.approx([0, 0, 70])
    assert outcome.message is None


def test_shedding_feeds_no_export(method):
    case = system([10, 10], [firm("sale", 50, 5000, kind="export")])
    assert outcome_of(Problem(case), method).system_cost_usd_yr == pytest.approx(8760 * 10 * 1000)


@pytest.mark.parametrize(
    ("generators", "stores", "words"),
    [
        ([], [store("tank", 5, 4, min_soc_mwh=10, self_discharge_per_h=0.01)], "the store 'tank'"),
        ([firm("contract", 5, kind="export", min_output=0.5)], [], "the export 'contract'"),
    ],
)
def test_what_nothing_can_supply_is_named(method, generators, stores, words):
    outcome = outcome_of(Problem(system([10] * 6, generators, stores)), method)
    assert outcome.status == "infeasible"
    assert outcome.message.startswith("there is no dispatch")
    assert words in outcome.message


def test_what_pays_without_limit_is_named(method):
    new = {"status": "candidate", "invest_cost_per_mw_yr": 1}
    units = [renewable("wind", np.inf, -2000, **new), firm("gas", np.inf, 50, **new)]
    outcome = outcome_of(
        Problem(system([1, 2], units, wind=[1, 1]), Policy(build=EVERYTHING)), method
    )
    assert outcome.status == "unbounded"
    assert outcome.message.startswith("the cost falls without limit as more of 'wind' is built")
