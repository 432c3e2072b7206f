"""All that a worker needs to solve, which a private Ray loads while it is still starting."""

import gc
from contextlib import suppress

from pyomo.common.dependencies import scipy_available

# Pyomo follows any import of SciPy with scipy.stats, which takes a second and is not needed.
# SciPy still loads it on first use.
with suppress(AttributeError):  # A plain bool once SciPy is imported.
    scipy_available._callback = None

from ...model.solver import Solver
from .solving import solve_and_account, solve_first_step, with_hours
from .trials import try_fleet

__all__ = ["Solver", "solve_and_account", "solve_first_step", "try_fleet", "with_hours"]

gc.freeze()  # Or each full collection would walk all of Pyomo and SciPy again.
