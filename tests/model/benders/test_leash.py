import numpy as np
import pytest

from ldes_sweep.model.benders.leash import Leash
from ldes_sweep.model.highs import LinearSolver


def test_a_leash_holds_each_column_where_the_parabola_is_as_steep_as_its_gain():
    solver = LinearSolver()
    solver.add_columns(np.array([-0.5, 1, 0, -1]), np.zeros(4), np.full(4, 100))
    leash = Leash(solver, 3)
    with leash.holding(np.full(3, 50), np.array([8, 4, 8]), 8):
        solver.solve()
        # The parabolas are x^2 / 8 and x^2 / 2, with slopes of 0.5 at 2 and of 1 at 1.
        assert solver.values()[:4] == pytest.approx([52, 49, 50, 100])
        assert leash.paid() == pytest.approx(2**2 / 8 + 1**2 / 2)
    solver.solve()
    assert solver.values()[:2] == pytest.approx([100, 0])
    assert solver.objective == pytest.approx(-150)
