"""Sizes beyond which input is refused at once. docs/inputs.md lists them."""

HOURS = 500_000
UNITS = 20_000
UNIT_HOURS = 200_000_000
POINTS = 1_000_000
VARIANTS = 1_000
TABLE_BYTES = 256 * 2**20
TABLE_CELLS = 30_000_000
TITLE_ROWS = 50
YAML_BYTES = 2**20
YAML_DEPTH = 20
YAML_VALUES = 200_000
"""Counted with every alias written out."""
MAGNITUDE = 1e15
