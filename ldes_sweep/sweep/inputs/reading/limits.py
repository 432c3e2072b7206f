"""Sizes beyond which input is refused at once. docs/inputs.md lists them."""

from ...errors import InputError

ROWS = 500_000
UNITS = 20_000
UNIT_ROWS = 200_000_000
POINTS = 1_000_000
VARIANTS = 1_000
TABLE_BYTES = 256 * 2**20
TABLE_CELLS = 30_000_000
TITLE_ROWS = 50
YAML_BYTES = 2**20
YAML_DEPTH = 20
YAML_VALUES = 200_000
"""Counted with every alias written out."""


def check_table(source: object, rows: int, cells: int) -> None:
    if rows > ROWS:
        raise InputError(f"{source}: has more than the limit of {ROWS:,} rows")
    if cells > TABLE_CELLS:
        raise InputError(f"{source}: has more than the limit of {TABLE_CELLS:,} cells in use")
