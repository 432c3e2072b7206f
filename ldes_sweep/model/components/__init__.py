"""What a power system is made of. Each field is a column of a case, and is declared only here."""

from typing import TypeAlias

from .converter import Converter
from .generator import Generator
from .line import LINES, Line
from .shared import Hourly
from .store import Store
from .zone import ELECTRICITY, Zone

__all__ = [
    "COLUMNS",
    "ELECTRICITY",
    "LINES",
    "YEARLY_COSTS",
    "Converter",
    "Generator",
    "Hourly",
    "Item",
    "Line",
    "Sized",
    "Store",
    "Zone",
]

Sized: TypeAlias = Generator | Store | Line
Item: TypeAlias = Sized | Zone

COLUMNS = {
    name: spec
    for kind in (Converter, Zone, Line, Store, Generator)
    for name, spec in kind.specs_with(()).items()
}
"""Of all tables. One that several have is described as for a generator."""
YEARLY_COSTS = tuple(name for name, spec in COLUMNS.items() if spec.is_yearly_cost)
