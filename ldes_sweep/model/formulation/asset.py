"""The asset that is swept: its given size, and how each kind enters the system."""

import pyomo.core as pyo

from ..assets import Valued
from .capacity import decided
from .variables import Model


def given_size(m: Model) -> None:
    """The size is given, but stays a variable so that one matrix serves every size."""
    asset = m.problem.asset
    for name, per_mw in asset.direction.items() if asset else ():
        m.add_component(name, pyo.Var(bounds=(per_mw * asset.power_mw,) * 2))


def ldes_siting(m: Model) -> None:
    """The LDES is shared among zones, as given or at least cost, each part with its duration."""
    system, ldes = m.problem.system, m.problem.ldes
    if ldes is None or not system.zones:
        return
    zones = [site.zone for site in ldes.sites(system)]
    m.site_power_mw = pyo.Var(zones, within=pyo.NonNegativeReals)
    m.site_energy_mwh = pyo.Var(zones, within=pyo.NonNegativeReals)
    m.siting = pyo.ConstraintList()
    for zone in zones:
        m.siting.add(m.site_energy_mwh[zone] - ldes.duration_h * m.site_power_mw[zone] == 0)
    for zone, share in zip(zones, ldes.shares, strict=False):
        m.siting.add(m.site_power_mw[zone] - share * m.ldes_power_mw == 0)
    if not ldes.shares:
        m.siting.add(sum(m.site_power_mw.values()) - m.ldes_power_mw == 0)


def valued_siting(m: Model) -> None:
    """What is built of the valued units adds up to the given power."""
    if isinstance(asset := m.problem.asset, Valued):
        built_mw = sum(unit.new_mw(decided(m)) for unit in asset.units(m.problem.system))
        m.siting = pyo.Constraint(expr=built_mw - m.valued_power_mw == 0)
