"""No answer depends on the unit of money."""

from dataclasses import fields, replace

import pytest

from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.systems import resized, wide_problem


def in_other_money(item, factor, series):
    def converted(value):
        if isinstance(value, str):
            series[f"{value} converted"] = series[value] * factor
            return f"{value} converted"
        return value and value * factor

    names = [f.name for f in fields(item) if any(w in f.name for w in ("cost", "_om_", "price"))]
    return replace(item, **{name: converted(getattr(item, name)) for name in names})


@pytest.mark.parametrize("method", ["benders", "interior", "reference"])
@pytest.mark.parametrize("factor", [1e-9, 1e-6, 2e4])
@pytest.mark.parametrize("seed", range(700, 703))
def test_the_gap_holds_in_any_unit_of_money(seed, factor, method):
    problem = resized(wide_problem(seed, hours=24), 11.3)
    case, series = problem.system, dict(problem.system.series)
    tables = {
        name: tuple(in_other_money(item, factor, series) for item in getattr(case, name))
        for name in ("generators", "stores", "lines")
    }
    case = replace(in_other_money(case, factor, series), series=series, **tables)
    other = replace(problem, system=case, asset=in_other_money(problem.ldes, factor, series))
    truth, solver = Solver(Settings("reference")).solve(problem, 1e-7), Solver(Settings(method))
    found = solver.solve(other)
    assert found.cost_usd_yr / factor == pytest.approx(truth.cost_usd_yr, rel=1e-6)
    assert found.lower_bound_usd_yr == pytest.approx(found.cost_usd_yr, rel=1e-6, abs=0)
    assert found.slope_usd_per_mw_yr / factor == pytest.approx(truth.slope_usd_per_mw_yr, 0.05, 1)
    mean_prices = [s.energy_price_usd_per_mwh[0].mean() for s in (found, truth)]
    assert mean_prices[0] / factor == pytest.approx(mean_prices[1], rel=0.05)
    assert not solver.fallbacks
