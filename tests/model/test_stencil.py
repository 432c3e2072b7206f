import numpy as np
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


@pytest.mark.parametrize(
    ("rule", "refusal"),
    [
        (lambda m, t: m.unserved_mw[t] <= m.unserved_mw[t - 2], "more than one step away"),
        (lambda m, t: m.unserved_mw[t] <= m.unserved_mw[t + 1 + 1], "more than one step away"),
        (lambda m, t: m.unserved_mw[t] <= m.unserved_mw[m.hours.first()], "more than one step"),
        (lambda m, t: m.unserved_mw[t] <= (0 if t % 24 == 18 else 1), "tests which hour"),
        (lambda m, t: m.unserved_mw[t] <= (0 if t == 18 else 1), "tests which hour"),
        (lambda m, t: m.unserved_mw[t] <= (0 if t - 1 == 0 else 1), "tests which hour"),
        (lambda m, t: m.unserved_mw[t] <= (0 if t > 5 else 1), "not supported"),
        (lambda m, t: m.unserved_mw[t] <= m.problem.system.demand_mw[t], "valid indices"),
    ],
)
def test_a_rule_that_three_hours_cannot_stand_for_is_refused(rule, refusal, monkeypatch):
    families = (*formulation.HOURLY_FAMILIES, (rule, None))
    monkeypatch.setattr(formulation, "HOURLY_FAMILIES", families)
    problem = random_problem(0, hours=30)
    with pytest.raises((ValueError, TypeError, IndexError), match=refusal):
        compile_by_stencil(problem, reduced(problem))
