"""Draws that the user made: a row for each draw, and a column for each parameter."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....model.distributions import Value
from ...errors import InputError
from ...findings import Findings, choices, quoted
from ...schema.scenario import MOST_DRAWS, YEAR
from ..reading.numbers import is_number
from ..reading.table import Table, is_summary, read_table
from ..reading.text import keyword
from .parameters import Parameter


def read_draws(
    path: Path, parameters: Sequence[Parameter], findings: Findings
) -> tuple[Table, dict[str, list[Value]]]:
    """Raises at a wrong cell, since nothing can be made of its draw."""
    columns = {keyword(parameter.name): parameter for parameter in parameters}
    if len(columns) < len(parameters):
        raise InputError(f"{path}: two parameters have names that its header cannot tell apart")
    errors_before = len(findings.errors)
    table = read_table(path, list(columns), findings, lambda *_: True)
    for column in columns.keys() - table.columns.keys():
        findings.error(
            f"{path}, column {columns[column].name}",
            f"is missing; {choices(column, table.headers, 'its columns')}",
        )
    for column in table.columns.keys() - columns.keys():
        labels = table.text(column)
        for row, cell in enumerate(labels):
            is_unnumbered = column == "draw" and is_number(labels[0]) and not is_number(cell)
            if is_unnumbered or is_summary(cell, labels[0]):
                what = (
                    f"{quoted(cell)} reads as a summary of the draws, and is none; delete the row"
                )
                table.error(findings, row, column, what)
    for column in table.headers.keys() - {*columns, "draw"}:
        findings.warn(
            "unused_column",
            f"{path}, column {table.headers[column]}",
            "is no parameter, and is not read",
        )
    if not 0 < len(table.row_numbers) <= MOST_DRAWS:
        findings.error(str(path), f"must have from 1 to {MOST_DRAWS:,} rows")
    decimal = table.decimal_mark(name for name, p in columns.items() if p.allowed)
    values: dict[str, list[Value]] = {}
    for column, parameter in columns.items():
        if column in table.columns and parameter.allowed:
            numbers = np.nan_to_num(
                table.numbers(column, parameter.allowed, decimal, findings), posinf=np.inf
            )
            values[parameter.name] = numbers.astype(
                int if parameter.allowed == YEAR else float
            ).tolist()
        elif column in table.columns:
            values[parameter.name] = [*table.text(column)]
            for row in (row for row, cell in enumerate(table.text(column)) if not cell):
                table.error(findings, row, column, "is blank")
    if len(findings.errors) > errors_before:
        raise InputError([])
    return table, values
