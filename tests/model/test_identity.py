"""Equal problems have one name, and unequal ones never meet."""

from dataclasses import dataclass, fields, replace

import pytest

from ldes_sweep.model.components.generator import Generator
from ldes_sweep.model.essentials import essential
from ldes_sweep.model.identity import Identity
from ldes_sweep.model.limits import co2_excess_cost_per_t
from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.pools import reduced
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.system import System
from tests.support.data import seeds
from tests.support.systems import coupled_problem, firm, solve_slowly, system

TABLES = "generators", "stores", "zones", "lines"


def name_of(problem):
    return Identity(essential(problem), Settings()).name(problem.asset)


def with_system(problem, **values):
    return replace(problem, system=replace(problem.system, **values))


@pytest.mark.parametrize(("name", "kind"), [("policy", Policy), ("system", System)])
def test_a_new_field_renames_a_problem_only_away_from_its_default(name, kind):
    @dataclass(frozen=True, eq=False)
    class Later(kind):
        novelty: float = 0.0

    problem = Problem(system([1, 2], [firm("gas", 3)]), Policy(clean_share=CleanShare(("a",), 1)))
    known = {field.name: getattr(getattr(problem, name), field.name) for field in fields(kind)}
    usual, changed = (
        name_of(replace(problem, **{name: Later(**known, novelty=value)})) for value in (0.0, 1.0)
    )
    assert name_of(problem) == usual != changed


def test_a_new_field_keeps_generators_apart():
    @dataclass(frozen=True)
    class Later(Generator):
        water_per_mwh: float = 0.0

    units = [Later(**vars(firm(name, 3)), water_per_mwh=n // 2) for n, name in enumerate("abc")]
    assert [len(block.parts) for block in reduced(Problem(system([1], units))).blocks] == [2, 1]


def test_labels_order_and_a_default_written_out_change_no_name():
    units = firm("gas", 3, 50, co2_t_per_mwh=0.4), firm("oil", 2, 90.0)
    problem = Problem(system([1, 2], units), Policy(co2_cap_t_yr=10))
    default = co2_excess_cost_per_t(problem.system)
    for same in (
        with_system(problem, name="other", note="a note", currency="EUR"),
        with_system(problem, generators=(firm("oil", 2.0, 90), units[0])),
        with_system(problem, co2_excess_cost_per_t=default),
        with_system(problem, reserve_shortage_cost_per_mwh=7),
    ):
        assert name_of(same) == name_of(problem)
    assert name_of(with_system(problem, co2_excess_cost_per_t=2 * default)) != name_of(problem)


@pytest.mark.parametrize("seed", seeds(0, 16))
def test_what_a_name_leaves_out_cannot_change_the_cost(seed):
    """All the numbers that leave the name alone are changed at once, and the whole is solved."""
    problem = changed = coupled_problem(seed, 4)
    name, count = name_of(problem), 0
    for table in TABLES:
        for n, item in enumerate(getattr(problem.system, table)):
            for key in (key for key, value in vars(item).items() if isinstance(value, float)):
                items = list(getattr(changed.system, table))
                items[n] = replace(items[n], **{key: 0.5 * getattr(item, key) or 0.01})
                trial = with_system(changed, **{table: tuple(items)})
                if items[n] != item and not any(items[n].faults()) and name_of(trial) == name:
                    changed, count = trial, count + 1
    assert count > 0
    cost_usd_yr = solve_slowly(problem).cost_usd_yr
    for same in (changed, essential(problem)):
        assert solve_slowly(same).cost_usd_yr == pytest.approx(cost_usd_yr, rel=1e-6)
