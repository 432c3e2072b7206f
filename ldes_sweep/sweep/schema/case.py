"""The files of a case. Their columns and keys are the fields of the model's own classes."""

from dataclasses import dataclass
from functools import cached_property

from ...model.components import Item
from ...model.components.converter import Converter
from ...model.components.generator import Generator
from ...model.components.line import Line
from ...model.components.store import Store
from ...model.components.zone import Zone
from ...model.spec import Form, Spec, declared
from ...model.system import System
from .constraints import CONSTRAINTS

CASE_SETTINGS = declared(System)
CASE_FILE = Spec(
    "The settings of a case",
    form=Form.NONE,
    required=True,
    keys=CASE_SETTINGS | {"constraints": CONSTRAINTS},
)
LABELS = [name for name, spec in CASE_SETTINGS.items() if spec.form == Form.TEXT and not spec.words]
"""The settings that change no number."""


@dataclass(frozen=True)
class CaseTable:
    build: type[Item]
    last_original: str
    """The last column that the table was first released with.

    A stored case may have a column of its own that resembles a later one, and must still open. So
    only a slip of a later one is refused, but any likeness of an original one.
    """

    headers: tuple[str, ...] = ()
    """Of the table at hand, since a converter has as many ports as that has columns for."""

    @property
    def file(self) -> str:
        return self.build.table

    @cached_property
    def columns(self) -> dict[str, Spec]:
        return self.build.specs_with(self.headers)

    @property
    def required(self) -> list[str]:
        return [name for name, spec in self.columns.items() if spec.required]

    def having(self, form: Form) -> dict[str, Spec]:
        return {name: spec for name, spec in self.columns.items() if form & spec.form}


GENERATORS = CaseTable(Generator, "ramp_down")
STORES = CaseTable(Store, "energy_cost_per_mwh_yr")
ZONES = CaseTable(Zone, "demand_scale")
LINES = CaseTable(Line, "reverse_cost_per_mwh")
CONVERTERS = CaseTable(Converter, "efficiency_2")
TABLES = {table.build: table for table in (GENERATORS, STORES, ZONES, LINES, CONVERTERS)}
