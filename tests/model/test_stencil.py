import numpy as np
import pyomo.core as pyo
import pytest

from ldes_sweep.model import formulation
from ldes_sweep.model.compiled.program import ABSENT, compile_whole
from ldes_sweep.model.compiled.stencil import compile_by_stencil
from ldes_sweep.model.formulation import build_model
from ldes_sweep.model.pools import reduced, unit_by_unit
from tests.support.data import seeds
from tests.support.systems import random_problem, wide_problem


def rows_of(program, numbers):
    """Each row as `<=` with a positive first entry, since Pyomo may write either side."""
    matrix = program.matrix[numbers].toarray()
    lower, upper = program.row_lower[numbers], program.row_upper[numbers]
    sign = np.sign(matrix[np.arange(len(matrix)), (matrix != 0).argmax(axis=1)])
    return matrix * sign[:, None], np.sort(np.stack([lower, upper]) * sign, axis=0)


@pytest.mark.parametrize("group", [reduced, unit_by_unit])
@pytest.mark.parametrize("make", [random_problem, wide_problem])
@pytest.mark.parametrize("seed", seeds(0, 15))
def test_the_stencil_gives_the_matrices_of_pyomos_own_compiler(seed, make, group):
    problem = make(seed, hours=4 + seed % 5)
    pools = group(problem)
    ours, theirs = compile_by_stencil(problem, pools), compile_whole(build_model(problem, pools))
    assert ours.layout.decisions == theirs.layout.decisions
    assert ours.layout.items == theirs.layout.items
    assert ours.matrix.shape == theirs.matrix.shape
    assert ours.offset == pytest.approx(theirs.offset)
    for field in ("cost", "column_lower", "column_upper"):
        np.testing.assert_allclose(getattr(ours, field), getattr(theirs, field), rtol=1e-12)
    for family, numbers in theirs.rows.items():
        present = numbers != ABSENT
        assert (present == (ours.rows[family] != ABSENT)).all()
        expected, found = (
            rows_of(theirs, numbers[present]),
            rows_of(ours, ours.rows[family][present]),
        )
        for left, right in zip(expected, found, strict=True):
            np.testing.assert_allclose(left, right, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("is_cyclic", [False, True])
@pytest.mark.parametrize("ahead", [-24, -3, -2, 2])
def test_a_row_that_reaches_further_than_one_step_is_refused(ahead, is_cyclic, monkeypatch):
    def far_apart(m, t):
        if not (is_cyclic or t + ahead in m.hours):
            return pyo.Constraint.Skip
        return m.unserved_mw[t] - m.unserved_mw[(t + ahead) % len(m.hours)] <= 1

    families = (*formulation.HOURLY_FAMILIES, (far_apart, None))
    monkeypatch.setattr(formulation, "HOURLY_FAMILIES", families)
    problem = random_problem(0, hours=30)
    with pytest.raises(ValueError, match=r"uses unserved_mw\[\d+\], more than one step away"):
        compile_by_stencil(problem, reduced(problem))
