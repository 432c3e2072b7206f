"""Random fleets, as their plans left them."""

from ldes_sweep.model import accounts
from ldes_sweep.model.essentials import essential
from ldes_sweep.model.fleet import fleet_of
from ldes_sweep.model.highs import InfeasibleError
from ldes_sweep.model.operation import share_out
from ldes_sweep.model.settings import Settings
from ldes_sweep.model.solver import Solver
from tests.support.planned import planned_problem


def held_problem(seed):
    """With zones, converters, constraints and every kind of store."""
    problem = essential(planned_problem(seed))
    try:
        operation = share_out(Solver(Settings("reference")).solve(problem))
    except InfeasibleError:
        return held_problem(seed + 10_000)
    rows = accounts.capacity_rows(operation), accounts.line_rows(problem.system, operation)
    return essential(fleet_of(*rows, []).held(problem))
