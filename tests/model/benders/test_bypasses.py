"""A bypass carries most of a seasonal level, and allows exactly the dispatches of the year."""

from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.benders.curve import BendersCurve
from ldes_sweep.model.benders.simplex import bypasses, chunks
from ldes_sweep.model.benders.simplex.bypasses import Bypasses
from ldes_sweep.model.system import Ldes, Policy, Problem
from tests.support.optimal import assert_optimal
from tests.support.systems import firm, renewable, resized, solve_fast, system, wide_problem


@pytest.fixture
def carried(monkeypatch):
    """The most that a bypass has carried in each solve."""
    add, most = Bypasses.add_to_levels, []

    def watched(self, values, passing):
        most.append(passing.max(initial=0))
        add(self, values, passing)

    monkeypatch.setattr(Bypasses, "add_to_levels", watched)
    return most


def summer_and_winter(ldes):
    """300 hours with sun to spare, and 300 in which oil at 100 gives what the store does not."""
    units = [renewable("sun", 50), firm("oil", 10, 100)]
    return Problem(system([10] * 600, units, sun=[1] * 300 + [0] * 300), Policy(), ldes)


@pytest.mark.parametrize("duration_h", [200, 300])
def test_a_store_can_still_cross_its_whole_range_at_full_power(duration_h, carried):
    solution = solve_fast(summer_and_winter(Ldes(4, duration_h, 1.0)))
    oil_mwh = 300 * 10 - 4 * duration_h
    assert solution.cost_usd_yr == pytest.approx(100 * oil_mwh * 8760 / 600, rel=1e-7)
    assert max(carried) > 0


@pytest.mark.parametrize("ldes", [Ldes(4, 100, 0.5), Ldes(4, 1e5, 0.9, self_discharge_per_h=0.5)])
def test_a_level_that_moves_or_fades_quickly_has_no_bypass(ldes, carried):
    assert_optimal(solve_fast(summer_and_winter(ldes)))
    assert max(carried) == 0


@pytest.mark.parametrize("first_seed", range(400, 424, 3))
def test_bypasses_do_not_change_the_answers_along_a_curve(first_seed, carried, monkeypatch):
    monkeypatch.setattr(bypasses, "_STRETCH_STEPS", 3 + first_seed % 4)
    monkeypatch.setattr(bypasses, "_LEAST_SHARE", 0.2)
    monkeypatch.setattr(chunks, "_CHUNK_STEPS", 7 + first_seed % 5 * 2)
    for seed in range(first_seed, first_seed + 3):
        problem = resized(wide_problem(seed, hours=50), 0, duration_h=40)
        stores = [replace(s, duration_h=8 * s.duration_h) for s in problem.system.stores[:3]]
        stores = [replace(s, max_duration_h=s.max_duration_h and np.inf) for s in stores]
        problem = replace(problem, system=replace(problem.system, stores=tuple(stores)))
        solver = BendersCurve(problem)
        for power_mw in (2, 0, 1):
            assert_optimal(solver.solve(resized(problem, power_mw), 1e-7, np.inf))
    assert max(carried) > 0
