"""How cheap must long-duration energy storage be? The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .sweep.api import Point, export, figures, pyomo_model, run, solve_point, write_report
    from .sweep.errors import InputError, RunError
    from .sweep.importers.pypsa.importer import import_pypsa
    from .sweep.inputs.case.case_data import CaseData
    from .sweep.inputs.case.frames import build_case
    from .sweep.inputs.scenario.scenario import Scenario, build_scenario, load_scenario
    from .sweep.opened import Results, open_results

__version__ = "0.1.0"
__all__ = [
    "CaseData",
    "InputError",
    "Point",
    "Results",
    "RunError",
    "Scenario",
    "build_case",
    "build_scenario",
    "export",
    "figures",
    "import_pypsa",
    "load_scenario",
    "open_results",
    "pyomo_model",
    "run",
    "solve_point",
    "write_report",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that `ldes-sweep --help` and Ray's workers start quickly.
        if name in __all__:
            for home in (
                "errors",
                "inputs.scenario.scenario",
                "inputs.case.frames",
                "api",
                "importers.pypsa.importer",
            ):
                if hasattr(module := import_module(f"{__name__}.sweep.{home}"), name):
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
