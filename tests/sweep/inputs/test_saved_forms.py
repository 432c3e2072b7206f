"""Files as people save them must give the same system as clean ones."""

import csv
import io
import re

import polars as pl
import pytest

from ldes_sweep import InputError, load_scenario
from tests.support.studies import names_of, replace_in

TABLES = ["generators.csv", "storage.csv", "hourly.csv"]
NUMBER = re.compile(r"\d+(\.\d+)?")


def identity(path):
    return names_of(load_scenario(path))


def rewritten(text, delimiter=",", cell=str, rows=list, **options):
    out = io.StringIO()
    table = [[cell(value) for value in row] for row in csv.reader(io.StringIO(text))]
    csv.writer(out, delimiter=delimiter, lineterminator="\n", **options).writerows(rows(table))
    return out.getvalue()


def numbers(spell):
    return lambda cell: spell(cell) if NUMBER.fullmatch(cell) else cell


def grouped(cell):
    return f"{int(cell):,}" if cell.isdigit() else cell


def german(cell):
    return grouped(cell).translate(str.maketrans(".,", ",."))


def shouting_header(table):
    return [[f" {name.upper().replace('_', ' ')} " for name in table[0]], *table[1:]]


ENCODINGS = {
    "utf-8-sig": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: ("# Caf\u00e9\n" + text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
LAYOUTS = {
    "semicolons": {"delimiter": ";"},
    "decimal commas": {"delimiter": ";", "cell": numbers(german)},
    "quoted decimal commas": {"cell": numbers(lambda cell: cell.replace(".", ","))},
    "tabs": {"delimiter": "\t"},
    "thousands": {"cell": numbers(grouped)},
    "spaced thousands": {"cell": numbers(lambda cell: grouped(cell).replace(",", "\u202f"))},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    "padded": {"cell": lambda cell: f" {cell} "},
    "headers": {"rows": shouting_header},
    "title": {"rows": lambda table: [["Our fleet, by name"], [], *table]},
    "blank rows": {"rows": lambda table: [*table[:2], [], [""] * 4, *table[2:], []]},
    "empty columns": {"rows": lambda table: [[*row, "", ""] for row in table]},
    "notes": {
        "rows": lambda t: [[*row, "a; b,\nc" if n else "Comment"] for n, row in enumerate(t)]
    },
    "reversed columns": {"rows": lambda table: [row[::-1] for row in table]},
}


@pytest.mark.parametrize("form", ENCODINGS)
def test_encodings_of_all_five_files(study, form):
    clean = identity(study)
    for path in (study, *(study.parent / "case").iterdir()):
        path.write_bytes(ENCODINGS[form](path.read_text()))
    assert identity(study) == clean


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    "name", ["Orl\u00e9ans", "\u00c5rhus \u2013 S\u00fcd", "5 \u20ac", "\u00df"]
)
def test_a_name_keeps_its_accents(study, encoding, name):
    path = study.parent / "case/generators.csv"
    path.write_bytes(path.read_text().replace("gas-plant", name).encode(encoding))
    assert load_scenario(study).variants[0].system.generators[0].name == name


@pytest.mark.parametrize("form", LAYOUTS)
def test_layouts_of_the_tables(study, form):
    clean = identity(study)
    for path in (study.parent / "case" / name for name in TABLES):
        path.write_text(rewritten(path.read_text(), **LAYOUTS[form]))
    assert identity(study) == clean


def test_percentages_and_keywords_in_any_case(study):
    clean, case = identity(study), study.parent / "case"
    replace_in(case / "storage.csv", "existing,300,4,0.85", "Existing,300,4,85 %")
    replace_in(
        case / "generators.csv", "renewable,existing,1500,solar", "RENEWABLE,existing,1500,Solar"
    )
    replace_in(case / "case.yaml", "reserve_fraction: 0.15", "Reserve Fraction: 15%")
    replace_in(case / "case.yaml", "9000", "9e3")
    replace_in(study, "- gas", "- GAS")
    assert identity(study) == clean


def test_parquet_for_the_hourly_table(study):
    clean, path = identity(study), study.parent / "case" / "hourly.csv"
    pl.read_csv(path, infer_schema_length=None).write_parquet(path.with_suffix(".parquet"))
    with pytest.raises(InputError, match="has both"):
        load_scenario(study)
    path.unlink()
    assert identity(study) == clean


@pytest.mark.parametrize(
    "text", ["demand_mw;solar;wind\n1.250;0;1\n", 'demand_mw,solar,wind\n"1,250",0,1\n']
)
def test_a_number_that_could_be_either_is_refused(study, text):
    (study.parent / "case" / "hourly.csv").write_text(text)
    with pytest.raises(InputError, match=r"row 2, column demand_mw: .* could be 1\.25 or 1250"):
        load_scenario(study)
