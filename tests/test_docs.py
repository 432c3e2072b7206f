"""The manual's examples run, and its tables keep step with the code."""

import inspect
import re
import shlex
import shutil
import subprocess
import sys
from itertools import chain

import polars as pl
import pytest

import ldes_sweep
from ldes_sweep.model.components import Store
from ldes_sweep.model.components.component import Equipment
from ldes_sweep.model.formulation import (
    HOURLY_FAMILIES,
    asset,
    balance,
    budget,
    capacity,
    costs,
    generators,
    lines,
    sizes,
    storage,
    variables,
    yearly,
)
from ldes_sweep.model.spec import flat
from ldes_sweep.sweep.importers.new_study import write_starter
from ldes_sweep.sweep.results import schemas
from ldes_sweep.sweep.schema.case import TABLES as INPUT_TABLES
from ldes_sweep.sweep.schema.constraints import CONSTRAINT
from ldes_sweep.sweep.schema.scenario import PARAMETER, SCENARIO, VARIANT
from tests.support import manual
from tests.support.data import IS_THOROUGH, ROOT
from tests.support.studies import command


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(write_starter(tmp_path).parent)
    names = {}
    for example in examples("python.md", "python"):
        exec(example, names)
    assert names["charge"].height == 96
    assert "wind_limit" in (tmp_path / "limited.mps").read_text()


def test_the_data_frame_example_saves_the_gas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(*examples("importing.md", "python"), names := {})
    assert names["point"].result["opportunity_value_usd_yr"] == pytest.approx(4380 * 100 * 50)
    assert (tmp_path / "my-case" / "generators.csv").exists()


def test_the_tutorial_prints_what_it_says(tmp_path):
    printed, steps = "", page("tutorial.md")
    if not IS_THOROUGH:  # The later steps are whole studies of their own.
        steps = steps.partition("## 5.")[0]
    for language, block in re.findall(r"```(\w+)\n(.*?)```", steps, re.DOTALL):
        if language == "yaml":
            (tmp_path / "tour" / "compare.yaml").write_text(block)
        elif language == "text":
            assert block in printed
        else:
            for line in block.splitlines():
                finished = command(*shlex.split(line)[1:], cwd=tmp_path)
                assert finished.returncode == 0, finished.stderr
                assert not re.search("warning:|retr|lost|again", finished.stderr)
                printed = finished.stdout
    assert "In detail: hydrogen" in (tmp_path / "tour/compared/report.html").read_text()
    assert (tmp_path / "tour/compared/results.xlsx").exists()


def test_the_example_scenario_loads(study):
    study.write_text(*examples("inputs.md", "yaml"))
    assert len(ldes_sweep.load_scenario(study).variants) == 4


def test_the_examples_of_valuing_and_of_draws_load(study):
    valued, clean = examples("technologies.md", "yaml")
    (study.parent / "case/storage.csv").write_text(examples("technologies.md", "csv")[0])
    plain = study.read_text()
    study.write_text(valued.replace("new-wind", "shift") + clean)
    assert ldes_sweep.load_scenario(study).variants[0].targets[0].name == "case"
    study.write_text(plain + examples("uncertainty.md", "yaml")[0])
    assert ldes_sweep.load_scenario(study).uncertainty.count == 256


def test_the_examples_of_rivals_and_of_a_chain_load(study):
    plain = study.read_text()
    for example, link in zip(
        examples("decisions.md", "yaml"), ("rivals", "fleet_from"), strict=True
    ):
        study.write_text(plain + example)
        assert getattr(ldes_sweep.load_scenario(study).variants[1], link)


def test_the_example_of_reliability_loads(study):
    study.write_text(study.read_text() + examples("reliability.md", "yaml")[0])
    assert ldes_sweep.load_scenario(study).capacity_credit.samples == 32


def test_every_equation_stands_beside_a_function_that_cites_it():
    modules = (
        asset,
        balance,
        budget,
        capacity,
        costs,
        generators,
        lines,
        sizes,
        storage,
        variables,
        yearly,
    )
    modules = {module.__name__.rpartition(".")[2]: module for module in modules}
    modules |= {"Store": Store, "Equipment": Equipment}
    cited, functions = set(), set()
    for numbers, module, name in re.findall(
        r"\| (\(.*\)) \| `(\w+)\.(\w+)` \|", page("formulation.md")
    ):
        function = getattr(modules[module], name)
        for number in re.findall(r"\(\d+\)", numbers):
            assert number in (inspect.getdoc(function) or modules[module].__doc__)
            cited.add(number)
        functions.add(function)
    assert cited == {f"({number})" for number in range(1, 40)}
    additions = page("formulation.md").partition("## Additions")[2]
    functions |= {
        getattr(modules[m], name) for m, name in re.findall(r"`(\w+)\.(\w+)` \|", additions)
    }
    assert functions >= {rule for rule, _ in HOURLY_FAMILIES}


@pytest.mark.parametrize("path", manual.PAGES, ids=lambda path: path.name)
def test_the_manuals_tables_are_those_of_the_declarations(path):
    advice = "run python -m tests.support.manual"
    assert path.read_text(encoding="utf-8") == manual.rewritten(path), advice


def test_every_result_column_is_documented():
    documented = re.findall(r"(?m)^\| `(\w+)` \|", page("tables.md"))
    tables = (schemas.TABLES | schemas.OPTIONAL_TABLES).values()
    assert sorted(documented) == sorted({*schemas.DISPATCH, *chain(*tables)})


def test_every_input_is_documented():
    text = page("inputs.md") + page("technologies.md") + page("uncertainty.md")
    text += page("constraints.md") + page("reliability.md") + page("decisions.md")
    columns = [name for table in INPUT_TABLES.values() for name in table.columns]
    keys = flat(SCENARIO.keys) | flat(VARIANT.keys) | flat(PARAMETER.keys) | flat(CONSTRAINT.keys)
    for name in (*columns, *keys):
        assert re.search(rf"(?m)^\| `(\w+\.)?{name.rpartition('.')[2]}` \|", text), name


def test_every_public_name_is_documented():
    assert [n for n in ldes_sweep.__all__ if not re.search(rf"`{n}[`(]", page("python.md"))] == []


def test_a_column_takes_one_declaration(tmp_path, study):
    """As the manual shows it, in a copy of the package."""
    copy = shutil.copytree(ROOT / "ldes_sweep", tmp_path / "copy/ldes_sweep")
    shutil.copytree(ROOT / "scenarios", copy / "scenarios")
    source, last = copy / "model/components/generator.py", "\n    @property\n    def sign"
    declaration = "    " + examples("development.md", "python")[0]
    source.write_text(source.read_text().replace(last, declaration + last))
    generators = study.parent / "case/generators.csv"
    header, *rows = generators.read_text().splitlines()
    scale = "{scale: {technology: gas, column: water_m3_per_mwh, by: 2}}"
    study.write_text(study.read_text() + f"variants: {{wet: {scale}}}\n")
    script = (
        "import ldes_sweep, sys; system = ldes_sweep.load_scenario(sys.argv[1]).variants[0].system;"
        "print([u.water_m3_per_mwh for u in system.generators if u.technology == 'gas'])"
    )

    def read(name, value):
        generators.write_text("\n".join([f"{header},{name}", *(f"{r},{value}" for r in rows)]))
        finished = subprocess.run(
            [sys.executable, "-c", script, study], cwd=copy.parent, capture_output=True, text=True
        )
        return finished.stdout + finished.stderr

    assert read("water_m3_per_mwh", 1.5) == "[3.0]\n"
    assert "at least 0" in read("water_m3_per_mwh", -1)
    assert "did you mean 'water_m3_per_mwh'?" in read("watre_m3_per_mwh", 1.5)


def test_links_lead_somewhere():
    for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")):
        for file, anchor in re.findall(
            r"\]\(([\w./-]+)#?([\w-]*)\)", path.read_text(encoding="utf-8")
        ):
            text = (path.parent / file).read_text(encoding="utf-8", errors="replace")
            headings = re.findall(r"(?m)^#+ (.*)", text)
            assert not anchor or anchor in [
                heading.lower().replace(" ", "-").replace(".", "") for heading in headings
            ]


def test_the_recipes_for_hydrogen_a_mandate_and_water_solve(study):
    case, (_, zones, storage, converters) = (
        study.parent / "case",
        examples("technologies.md", "csv"),
    )
    generators = pl.read_csv(case / "generators.csv", infer_schema=False).with_columns(
        zone=pl.lit("grid")
    )
    lake = (
        generators.filter(technology="gas")
        .head(1)
        .with_columns(name=pl.lit("lake"), technology=pl.lit("hydro"))
    )
    pl.concat([generators, lake]).write_csv(case / "generators.csv")
    for name, text in {"zones": zones, "storage": storage, "converters": converters}.items():
        (case / f"{name}.csv").write_text(text)
    _, mandate, water = examples("constraints.md", "yaml")
    study.write_text(mandate + "hours: 96\nbuild: [renewable, storage, converters]\n")
    (case / "case.yaml").write_text((case / "case.yaml").read_text() + water)
    point = ldes_sweep.solve_point(study, 0.5)
    values = dict(point.constraints.select("constraint", "value").rows())
    assert values["solar-mandate"] >= 299.999
    assert 0 < values["lake-water"] <= 40_001
    assert set(point.capacity.filter(kind="converter")["unit"]) == {"electrolyser", "turbine"}
