"""Warnings about hourly series that are allowed, but probably not what was meant."""

from collections.abc import Collection, Mapping

import numpy as np

from ....model.arrays import Floats
from ...findings import Findings
from ..reading.table import Table

_FEWEST_ROWS = 12
_NOON_AFTER_NIGHT_H = (5, 13)
"""How long after the day's least demand the sun may peak."""


def warn_of_odd_series(
    table: Table,
    series: Mapping[str, Floats],
    demands: Collection[str],
    profiles: Collection[str],
    step_h: float,
    findings: Findings,
) -> None:
    whole = {n: v for n, v in series.items() if len(v) >= _FEWEST_ROWS and not np.isnan(v).any()}
    demands = [name for name in dict.fromkeys(demands) if name in whole]
    for name in demands:
        _spikes_and_gaps(table, name, whole[name], findings)
    if (
        demands
        and step_h <= 3
        and (24 / step_h).is_integer()
        and len(table.row_numbers) * step_h >= 48
    ):
        demand = _mean_day(np.sum([whole[name] for name in demands], axis=0), step_h)
        shifts = {
            n: _sun_shift_h(_mean_day(whole[n], step_h), demand) for n in whole if n in profiles
        }
        if shifted := [name for name, shift_h in shifts.items() if shift_h is not None]:
            more = f" (and {len(shifted) - 1} more like it)" if len(shifted) > 1 else ""
            findings.warn(
                "shifted_solar",
                f"{table.path}, column {table.headers[shifted[0]]}",
                f"looks like solar, but peaks {shifts[shifted[0]]:.0f} h after the day's least "
                f"demand, where about 9 is usual; is one of the two still in UTC?{more}",
            )


def _spikes_and_gaps(table: Table, name: str, values: Floats, findings: Findings) -> None:
    low, high = np.quantile(values, [0.2, 0.9])
    neighbour = np.maximum(np.roll(values, 1), np.roll(values, -1))
    spikes = (values > 3 * high) | ((values > 2 * neighbour) & (values > 1.2 * high))
    gaps = (values < 0.1 * low) & (values.min() >= 0)  # Net demand passes through zero.
    for odd, what in ((spikes, "a spike"), (gaps, "a gap in the data")):
        if low > 0 and len(rows := np.flatnonzero(odd)):
            more = f" (and {len(rows) - 1} more like it)" if len(rows) > 1 else ""
            findings.warn(
                "odd_demand",
                table.where(rows[0], name),
                f"{values[rows[0]]:g} MW looks like {what}, as the median is "
                f"{np.median(values):g}; it is used as it stands{more}",
                value=float(values[rows[0]]),
                rows=len(rows),
            )


def _mean_day(values: Floats, step_h: float) -> Floats:
    a_day = round(24 / step_h)
    return np.asarray(values[: len(values) // a_day * a_day].reshape(-1, a_day).mean(axis=0))


def _sun_shift_h(profile: Floats, demand: Floats) -> float | None:
    """None unless the profile is solar and out of step with demand."""
    is_solar = np.mean(profile < 0.01 * profile.max()) > 0.2
    if not is_solar or np.ptp(demand) < 0.08 * demand.mean():
        return None
    hours = np.arange(len(demand)) * 24 / len(demand)
    noon_h = np.angle(profile @ np.exp(2j * np.pi * hours / 24)) * 12 / np.pi
    shift_h = float(noon_h - hours[demand.argmin()]) % 24
    # Demand net of rooftop solar is least at noon, but is still low in the small hours.
    small_hours = np.interp(noon_h + 15, hours, demand, period=24)
    is_busy_then = small_hours > demand.min() + 0.35 * np.ptp(demand)
    is_usual = _NOON_AFTER_NIGHT_H[0] <= shift_h <= _NOON_AFTER_NIGHT_H[1]
    return shift_h if is_busy_then and not is_usual else None
