"""The hourly series of an operation, as results show them."""

from .accounts import AccountRow, labels
from .arrays import Floats
from .components import LINES
from .operation import Operation
from .solution import Solution
from .system import SYSTEM


def hourly_rows(solution: Solution, operation: Operation) -> list[AccountRow]:
    """An entry for each port of a unit that is present, each line, each zone, and the system."""
    system = solution.problem.system
    rows = [
        labels(run) | {"zone": zone} | {name: _compact(series) for name, series in own.items()}
        for run in operation.units
        if run.is_present
        for zone, own in run.shown().items()
    ]
    rows += (
        {"unit": run.unit.name, "technology": LINES, "kind": "line"} | run.flows_mw
        for run in operation.lines
    )

    def balance(n: int) -> AccountRow:
        return {
            "demand_mw": list(system.demands_mw.values())[n],
            "unserved_mw": operation.unserved_mw[n],
            "surplus_mw": operation.surplus_mw[n],
            "energy_price_usd_per_mwh": solution.energy_price_usd_per_mwh[n],
        }

    own = dict.fromkeys(("unit", "technology", "kind"), SYSTEM)
    rows += (own | {"zone": zone.name} | balance(n) for n, zone in enumerate(system.zones))
    reserve = {
        "reserve_shortage_mw": operation.reserve_shortage_mw,
        "reserve_price_usd_per_mwh": solution.reserve_price_usd_per_mwh(),
    }
    return [*rows, own | reserve | ({} if system.zones else balance(0))]


def _compact(series: Floats) -> Floats | float:
    """One number if it never changes, as most series of a large fleet do not."""
    return float(series[0]) + 0.0 if series.min() == series.max() else series
