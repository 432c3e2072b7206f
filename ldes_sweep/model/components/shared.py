"""What several kinds of component have in common."""

from typing import TypeAlias

from ..spec import ANY, Allowed, Spec

Hourly: TypeAlias = float | str
"""A constant, or the name of one of the system's hourly series."""

NAME = Spec("Unique among generators, converters and stores. `ldes` and `system` are reserved")
TECHNOLOGY = Spec("What policies, variants and results group it by")
STATUS = Spec("Whether it stands, or may be built")
ZONE = Spec("One of zones.csv; without that file only a label", blank="required with zones")
SIZE = "Installed, or the most that may be built; only the latter may be `inf`"
FIXED_OM = Spec("Fixed O&M", "$/MW a year", ANY, label="fixed O&M", is_yearly_cost=True)
USUAL_FIXED_OM = 500, 1_000_000


def investment(of: str, unit: str, blank: str, allowed: Allowed = ANY) -> Spec:
    meaning = f"The annualised cost of building{of and ' its '}{of}"
    label = f"build cost{of and ' of '}{of}"
    return Spec(meaning, f"$/{unit} a year", allowed, blank=blank, label=label, is_yearly_cost=True)
