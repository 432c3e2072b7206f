from dataclasses import replace

import numpy as np
import pytest

from ldes_sweep.model.assets import Ldes
from ldes_sweep.model.compiled.stencil import compile_by_stencil
from ldes_sweep.model.components.line import Line
from ldes_sweep.model.dimensions import count_variables
from ldes_sweep.model.methods import choose
from ldes_sweep.model.policy import Policy
from ldes_sweep.model.pools import reduced
from ldes_sweep.model.problem import Problem
from tests.support.systems import EVERYTHING, firm, store, wide_problem, zonal

NEW = {"status": "candidate", "zone": "a"}
IN_A = Ldes(1, 100, 0.5, zones=("a",))


def two_zones(units=(), hours=8760, ldes=IN_A, **policy):
    demands_mw = {"a": np.ones(hours), "b": np.ones(hours)}
    case = zonal(demands_mw, [firm("gas", 5, **NEW), *units], [Line("link", "a", "b", 1)])
    return Problem(case, Policy(build=EVERYTHING, **policy), ldes)


@pytest.mark.parametrize(
    ("problem", "points", "method", "reason"),
    [
        (two_zones(), 21, "benders", "few stores"),
        (two_zones(), 20, "interior", "too few points"),
        (two_zones(co2_cap_t_yr=1), 40, "interior", "yearly limit"),
        (two_zones(co2_cap_t_yr=1, hours=168), 40, "benders", "small"),
        (
            two_zones([store(f"s{n}", 9, 100, 1 - n / 99, **NEW) for n in range(8)], hours=168),
            40,
            "interior",
            "more than a day",
        ),
        (two_zones([store("cavern", 9, 100, **NEW)]), 40, "interior", "more than a day"),
        (two_zones(ldes=replace(IN_A, zones=())), 40, "interior", "among 2 places"),
        (
            two_zones([store(f"s{n}", 9, 4, 1 - n / 99, **NEW) for n in range(30)]),
            40,
            "interior",
            "31 pooled",
        ),
    ],
)
def test_the_rule(problem, points, method, reason):
    choice = choose(problem, "fast", points)
    assert choice.method == method
    assert reason in choice.reason
    assert choose(problem, "reference", points).method == "reference"


@pytest.mark.parametrize("seed", range(10))
def test_variables_are_counted_without_compiling(seed):
    pools = reduced(problem := wide_problem(seed))
    program = compile_by_stencil(problem, pools)
    assert count_variables(problem, pools) == len(program.cost) - len(program.layout.decisions)
