"""Seeded property tests of the parsing that is written by hand."""

import random
from contextlib import suppress

import pytest

from ldes_sweep import InputError, load_scenario
from ldes_sweep.model.spec import ANY
from ldes_sweep.sweep.inputs.reading.numbers import NumberError, decimal_mark, parse_number
from ldes_sweep.sweep.terminal.describe import describe
from tests.support.studies import edit_study

PIECES = [
    *",;\t\"'\n\r .-%:[]{}&*#!e09",
    "\0",
    "\xff",
    "nan",
    "1e400",
    "<<: ",
    "- ",
    "\u0663",
    "T25:",
]


@pytest.mark.parametrize(("grouping", "decimal"), [",.", ".,", " ,", "'.", ("", ".")])
def test_a_column_of_numbers_is_read_right_or_refused(grouping, decimal):
    chance, read = random.Random(0), 0
    for _ in range(1000):
        places = chance.randint(0, 4)
        values = [round(chance.uniform(-1, 1) * 10 ** chance.randint(0, 7), places) for _ in "ab"]
        marks = {ord(","): grouping, ord("."): decimal}
        cells = [f"{value:,.{places}f}".translate(marks) for value in values]
        with suppress(NumberError):
            assert [parse_number(cell, ANY, decimal_mark(cells, None)) for cell in cells] == values
            read += 1
    assert read > 700


def test_any_text_is_a_finite_number_or_a_clear_error():
    chance, read = random.Random(1), 0
    for _ in range(20_000):
        text = "".join(chance.choices([*PIECES, *"1234()$_"], k=chance.randint(0, 6)))
        with suppress(NumberError):
            assert abs(parse_number(text, ANY, chance.choice([".", ",", None]))) <= 1e15
            read += 1
    assert read > 100


@pytest.mark.parametrize(
    "name",
    [
        "scenario.yaml",
        "case/case.yaml",
        "case/generators.csv",
        "case/storage.csv",
        "case/hourly.csv",
    ],
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(study, name):
    scaling = {"scale": [{"technology": "gas", "column": "capacity_mw", "by": 2}]}
    edit_study(study, hours=None, variants={"a": {}, "b": scaling}, dispatch={"power_gw": [1]})
    times = (f"2030-01-01T0{hour}:00+01:00,9{hour},0.5,0.25" for hour in range(6))
    (study.parent / "case/hourly.csv").write_text(
        "\n".join(["timestamp,demand_mw,solar,wind", *times])
    )
    chance, path, refused = random.Random(name), study.parent / name, 0
    clean = path.read_bytes()
    for _ in range(200):
        data = bytearray(clean)
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(data))
            piece = chance.choice(PIECES).encode(chance.choice(["utf-8", "latin-1"]), "replace")
            data[start : start + chance.choice([0, 1, 8])] = piece
        path.write_bytes(data)
        try:
            describe(load_scenario(study))
        except InputError:
            refused += 1
    assert 0 < refused < 200
