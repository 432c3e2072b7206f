"""Planning counts on a plant for the share of it that is in service on average."""

from dataclasses import replace

from .components import Generator, Hourly
from .system import System

OF_HISTORIES = ("unit_size_mw", "mean_repair_h")
"""The columns that count only where outages are sampled."""


def derated(system: System) -> System:
    """With each outage rate taken off the availability and the least output."""
    if not any(
        u.forced_outage_rate or u.unit_size_mw or u.mean_repair_h for u in system.generators
    ):
        return system
    series = dict(system.series)

    def in_service(share: Hourly, rate: Hourly) -> str:
        name = f"Derated: {share!r} by {rate!r}"  # No column can have a name with a capital.
        if name not in series:
            series[name] = system.values(share) * (1 - system.values(rate))
        return name

    def of(unit: Generator) -> Generator:
        if not (rate := unit.forced_outage_rate):
            return never_failing(unit)
        least = unit.min_output and in_service(unit.min_output, rate)
        profile = in_service(unit.availability, rate)
        return never_failing(unit).with_columns(profile=profile, min_output=least)

    return replace(system, generators=tuple(map(of, system.generators)), series=series)


def never_failing(unit: Generator) -> Generator:
    return unit.with_columns(forced_outage_rate=0.0, **dict.fromkeys(OF_HISTORIES))
