"""What a sweep adds to the system, and values."""

from dataclasses import dataclass

from .system import LDES, Store, System


@dataclass(frozen=True)
class Ldes:
    """The long-duration store that is added to the system."""

    power_mw: float
    duration_h: float
    efficiency: float
    fixed_om_per_mw_yr: float = 0.0
    self_discharge_per_h: float = 0.0
    charge_ratio: float = 1.0
    variable_cost_per_mwh: float = 0.0
    charge_variable_cost_per_mwh: float = 0.0
    zones: tuple[str, ...] = ()
    """Where it may stand; anywhere if there are none."""
    shares: tuple[float, ...] = ()
    """Of its power in each of those zones; at least cost if there are none."""

    @property
    def energy_mwh(self) -> float:
        return self.power_mw * self.duration_h

    def sites(self, system: System) -> tuple[Store, ...]:
        """The whole of it as a store, for each place where some of it may stand."""
        traits = {k: v for k, v in vars(self).items() if k not in ("zones", "shares")}
        zones = self.zones or tuple(zone.name for zone in system.zones) or ("",)
        return tuple(Store(LDES, LDES, "existing", zone=zone, **traits) for zone in zones)
