"""A field that is added to the model counts in the digests, with no list to keep."""

from dataclasses import dataclass, fields, replace

import pytest

from ldes_sweep.model.policy import CleanShare, Policy
from ldes_sweep.model.pools import reduced
from ldes_sweep.model.problem import Problem
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.system import Generator, System
from ldes_sweep.sweep.planning.identity import input_digests
from tests.support.systems import firm, system


@pytest.mark.parametrize(("name", "kind"), [("policy", Policy), ("system", System)])
def test_a_new_field_changes_digests_only_away_from_its_default(name, kind):
    @dataclass(frozen=True, eq=False)
    class Later(kind):
        novelty: float = 0.0

    problem = Problem(system([1, 2], [firm("gas", 3)]), Policy(clean_share=CleanShare(("a",), 1)))
    known = {field.name: getattr(getattr(problem, name), field.name) for field in fields(kind)}
    usual, changed = (
        input_digests(replace(problem, **{name: Later(**known, novelty=value)}), Settings())
        for value in (0.0, 1.0)
    )
    assert input_digests(problem, Settings()) == usual != changed


def test_a_new_field_keeps_generators_apart():
    @dataclass(frozen=True)
    class Later(Generator):
        water_per_mwh: float = 0.0

    units = [Later(**vars(firm(name, 3)), water_per_mwh=n // 2) for n, name in enumerate("abc")]
    assert [len(block.parts) for block in reduced(Problem(system([1], units))).blocks] == [2, 1]
