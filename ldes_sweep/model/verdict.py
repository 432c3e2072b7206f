"""Whether a point saves anything beside its baseline, and whether that rests on penalties."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Miss:
    """A solve falls short of demand, reserve or a yearly target, and pays a penalty for it."""

    component: str
    """As among the costs: unserved, surplus, reserve_shortage, co2_excess or clean_shortfall."""
    amount_yr: float
    """In tonnes for CO2, and otherwise in MWh."""
    scale_yr: float
    """What the amount is small or large beside: the cap for CO2, and otherwise the demand."""
    penalty_usd_yr: float
