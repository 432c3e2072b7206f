"""A region's net trade, as an import unit and an export unit."""

import numpy as np

from ....model.arrays import Floats
from .files import TRADE, HourlyFile

_CANADA = "canada_mwh"


class Trade:
    """Net, because much of the gross flow only passes through."""

    def __init__(self, hourly: HourlyFile, demand_mwh: float, is_kept: bool) -> None:
        self.units: list[dict[str, object]] = []
        self.profiles: dict[str, Floats] = {}
        columns = hourly.table.columns
        if not set(TRADE) <= columns.keys():
            self.sentence = "Trade is left out; the hourly file does not say how large it was."
            return

        def amount(mw: Floats) -> str:
            mwh = abs(mw.sum())
            return f"{mwh / 1e6:.3g} TWh ({100 * mwh / demand_mwh:.0f} % of demand)"

        net_mw = hourly.series("imports") - hourly.series("exports")
        self.sentence = f"Net {'imports' if net_mw.sum() >= 0 else 'exports'} of {amount(net_mw)}"
        if _CANADA in columns and (canada_mw := hourly.series(_CANADA)).any():
            self.sentence += f", and {amount(canada_mw)} from Canada (canada_MWh),"
            net_mw = net_mw + canada_mw
        if not is_kept:
            self.sentence += " are left out: the region meets its demand alone."
            return
        self.sentence += (
            " flow hour by hour as in the file, at no cost, whatever is built or retired."
        )
        for name, kind, mw in (("imports", "firm", net_mw), ("exports", "export", -net_mw)):
            if (most_mw := round(float(mw.max()), 3)) > 0:
                self.profiles[name] = np.clip(mw / most_mw, 0, 1).round(7)
                unit = {"name": name, "technology": name, "kind": kind, "status": "existing"}
                self.units.append(unit | {"capacity_mw": most_mw, "profile": name, "min_output": 1})
