"""Write the manual's tables from the declarations: `python -m tests.support.manual`.

A table stands under a comment that names its source, such as `<!-- keys: replay -->`.
"""

import re

from ldes_sweep.model.spec import Form, flat
from ldes_sweep.sweep.results import schemas
from ldes_sweep.sweep.schema.case import CASE_FILE, TABLES
from ldes_sweep.sweep.schema.constraints import CONSTRAINT
from ldes_sweep.sweep.schema.scenario import PARAMETER, SCENARIO, VARIANT
from tests.support.data import ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))
_BLOCK = re.compile(r"(?m)^<!-- (\w+): (\S+) -->\n(?:\|.*\n)*(?:\nAlso .*, as above\.\n)?")
_KEYS = {name: spec.keys for name, spec in SCENARIO.keys.items()} | {
    "scenario": SCENARIO.keys,
    "case.yaml": CASE_FILE.keys,
    "parameter": PARAMETER.keys,
    "constraint": CONSTRAINT.keys,
    "variant": {n: VARIANT.keys[n] for n in ("hourly", "set", "scale", "rivals", "fleet_from")},
    "fleet_from": VARIANT.keys["fleet_from"].keys,
}
_RESULTS = schemas.TABLES | schemas.OPTIONAL_TABLES | {"dispatch": schemas.DISPATCH}
_RESULT_KEYS = schemas.KEYS | schemas.LATER_KEYS


def rewritten(path):
    described = set()

    def table(match):
        kind, name = match.groups()
        if kind == "results":
            lines = _results(name, described)
        elif kind == "keys":
            lines = _inputs("Key", "If not given", _rows(_KEYS[name]), path.name)
        else:
            columns = next(own.columns for own in TABLES.values() if own.file == name)
            lines = _inputs("Column", "If blank or absent", columns, path.name)
        return "\n".join([f"<!-- {kind}: {name} -->", *lines, ""])

    return _BLOCK.sub(table, path.read_text(encoding="utf-8"))


def _rows(keys):
    """Inner keys follow their group, unless it points to another section or repeats some."""
    rows = {}
    for name, spec in keys.items():
        inner = {} if spec.see else flat(spec.keys, f"{name}.")
        rows |= {name: spec} | {n: own for n, own in inner.items() if own not in rows.values()}
    return rows


def _inputs(first, last, specs, page):
    yield from (f"| {first} | Meaning | Value | {last} |", "|---|---|---|---|")
    for name, spec in specs.items():
        meaning = f"[{spec.meaning}]({spec.see.removeprefix(page)})" if spec.see else spec.meaning
        yield f"| `{name}` | {meaning} | {_value(spec)} | {spec.default_in_words or 'required'} |"


def _value(spec):
    if spec.length:
        return f"{spec.length} numbers"
    allowed, forms = spec.allowed, []
    ends = allowed.ends
    if " and " in ends and not allowed.above_least:
        ends = ends.replace("at least ", "").replace(" and at most ", " to ")
    number = ", ".join(filter(None, [spec.unit, "whole" * allowed.whole, ends]))
    if Form.NUMBER in spec.form:
        forms += [number or "a number", *["`inf`"] * allowed.may_be_infinite]
    if Form.SERIES in spec.form:
        forms.append("an hourly column" + f": {number}" * (not forms))
    forms += ["text"] * (Form.TEXT in spec.form and not spec.words) + ["`true`, `false`"] * (
        Form.FLAG in spec.form
    )
    if spec.words:
        forms.append(", ".join(f"`{w}`" for w in spec.words) if len(spec.words) < 9 else "its name")
    forms += ["keys"] * bool(spec.keys or spec.each) + ["a list"] * (Form.LIST in spec.form)
    return "; ".join(forms + ["a range"] * (Form.RANGE in spec.form))


def _results(names, described):
    """Each column where the page first meets it."""
    tables = [_RESULT_KEYS] if names == "keys" else map(_RESULTS.get, names.split(","))
    columns = dict.fromkeys(column for table in tables for column in table)
    again = [f"`{name}`" for name in columns if name in described and name not in _RESULT_KEYS]
    yield from ("| Column | Meaning |", "|---|---|")
    yield from (f"| `{n}` | {schemas.MEANINGS[n]} |" for n in columns if n not in described)
    if again and "," not in names:
        yield from ("", f"Also {', '.join(again)}, as above.")
    described.update(columns)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(rewritten(page), encoding="utf-8")
