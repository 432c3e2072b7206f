"""The JSON Schemas agree with the readers, by a validator that knows nothing of them."""

import json
import re

import pytest
import yaml
from jsonschema import Draft7Validator

from ldes_sweep import InputError, build_scenario
from ldes_sweep.sweep.importers.new_study import write_starter
from ldes_sweep.sweep.schema.json_schema import schema_text
from tests.support.data import ROOT
from tests.support.studies import command


def faults(content, file="scenario"):
    plain = json.loads(json.dumps(content, default=str))
    return [e.message for e in Draft7Validator(json.loads(schema_text(file))).iter_errors(plain)]


@pytest.mark.parametrize(("arguments", "key"), [((), "ldes"), (("case",), "reserve_fraction")])
def test_the_command_prints_a_schema(arguments, key):
    schema = json.loads(command("schema", *arguments).stdout)
    Draft7Validator.check_schema(schema)
    assert schema["properties"][key]["description"]


def test_init_points_editors_at_files_beside_its_own(tmp_path):
    scenario = write_starter(tmp_path)
    for path in (scenario, tmp_path / "case/case.yaml"):
        named = re.match(r"# yaml-language-server: \$schema=(\./.*)\n", path.read_text())[1]
        schema = (path.parent / named).read_text()
        assert "$ref" not in schema
        validator = Draft7Validator(json.loads(schema))
        assert validator.is_valid(content := yaml.safe_load(path.read_text()))
        assert not validator.is_valid(content | {"nmae": "x"})


def test_every_bundled_and_stored_file_is_valid():
    paths = [*ROOT.glob("scenarios/**/*.yaml"), *ROOT.glob("tests/sweep/results/*/**/*.yaml")]
    paths += ROOT.glob("tests/faults/results/**/*.yaml")
    assert len(paths) > 40
    for path in paths:
        file = "case" if path.stem == "case" else "scenario"
        assert faults(yaml.safe_load(path.read_text(encoding="utf-8")), file) == [], path


@pytest.mark.parametrize(
    ("keys", "is_valid"),
    [
        ("ldes: {power_gw: [1, 2 GW], duration_h: 4 h, efficiency: 42.5%}", True),
        ("ldes: {power_gw: 1, duration_h: 4, efficiency: 42.5}", False),
        ("ldes: {power_gw: 1, duration_h: 4, efficiency: high}", False),
        ("ldes: {power_gw: {start: 0, stop: 1}, duration_h: 4, efficiency: 1}", False),
        ("ldes: {power_gw: 1, duration_h: 4, efficiency: 1, charge_ratio: [1, 2]}", False),
        ("variants: {a: {ldes: {charge_ratio: [1, 2]}, reserve_fraction: [0, 0.1]}}", True),
        ("variants: {a: {baseline: {co2_cap_t_yr: [1e6, inf]}}, b: null}", True),
        ("variants: {a: {hours: [24, 48]}}", False),
        ("variants: {a: {solver: {tolerance: 0.01}}}", False),
        ("variants: {a: {set: {technology: gas, column: capacity_mw, to: [1, 2]}}}", True),
        ("variants: {a: {set: {technology: gas, column: capacity_mw, by: 2}}}", False),
        ("variants: {a: {scale: [{column: demand_mw, by: 1.1}]}}", True),
        ("variants: {a: {scale: [{column: demnad_mw, by: 1.1}]}}", False),
        ("retire: {gas: [0.5, 1]}", True),
        ("co2_cap_t_yr: .inf", True),
        ("uncertainty: {draws: 2, parameters: {a: {key: retire.gas, choice: [1]}}}", True),
        ("uncertainty: {draws: 2, parameters: {a: {key: ldes.efficency, choice: [1]}}}", False),
        ("retire: {gas: 2}", False),
        ("build: [firm, lines]", True),
        ("build: [nuclear]", False),
        ("baseline: same", True),
        ("baseline: equal", False),
        ("dispatch: [1, peak]", True),
        ("dispatch: {duration_h: 100}", False),
        ("refine: off", True),
        ("refine: sometimes", False),
        ("targets: {name: 2030, usd_per_kw: 300}", True),
        ("finance: {discount_rate: 7}", False),
        ("uncertainty: {draws: 2, parameters: {a: {key: co2_price_per_t, uniform: [0, 9]}}}", True),
        ("uncertainty: {draws: 2, parameters: {a: {key: co2_price_per_t, uniform: [9]}}}", False),
        ("uncertainty: {draws: 2.5, parameters: {a: {key: hours, choice: [24]}}}", False),
    ],
)
def test_schema_and_reader_agree(tmp_path, keys, is_valid):
    content = yaml.safe_load(write_starter(tmp_path).read_text()) | yaml.safe_load(keys)
    assert (faults(content) == []) == is_valid
    if is_valid:
        build_scenario(content, tmp_path)
    else:
        with pytest.raises(InputError):
            build_scenario(content, tmp_path)
