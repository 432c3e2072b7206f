"""The keys of a scenario and of case.yaml as JSON Schemas, for editors."""

import json
from collections.abc import Mapping
from typing import Any, TypeAlias

from ...model.spec import FLAG_WORDS, Form, Spec
from .case import CASE_FILE
from .scenario import SCENARIO, VARIANT, VARIANT_NUMBERS, range_keys

Json: TypeAlias = dict[str, Any]

FILES = {"scenario": SCENARIO, "case": CASE_FILE}
_DRAFT = "http://json-schema.org/draft-07/schema#"
"""Only a name. Editors carry this draft, and fetch nothing."""
_WRITTEN_NUMBER = r"^[-+$( ]*[.,]?\d"
"""Such as 1e6, 42.5% or 4 h. Their ranges are left to `ldes-sweep check`."""


def schema_text(file: str) -> str:
    return json.dumps({"$schema": _DRAFT, **_schema(FILES[file])}, indent=2) + "\n"


def _schema(spec: Spec, in_variant: str | None = None) -> Json:
    """`in_variant` is its name within a variant, where a number may be a list."""
    forms = [*_scalars(spec)]
    if spec.length:
        size = {"minItems": spec.length, "maxItems": spec.length}
        forms = [{"type": "array", "items": _any_of(forms), **size}]
    if spec.keys:
        prefix = "" if spec is VARIANT else in_variant and f"{in_variant}."
        forms.append(_object(spec.keys, prefix))
    if Form.LIST in spec.form or in_variant in VARIANT_NUMBERS:
        forms.append({"type": "array", "items": _any_of(list(forms))})
    if Form.RANGE in spec.form:
        forms.append(_object(range_keys(spec), None))
    if spec.each:
        forms.append({"type": "object", "additionalProperties": _schema(spec.each)})
    unit = f", in {spec.unit}" if spec.unit else ""
    own: Json = {"description": spec.meaning + unit}
    if spec.default_in_words and not spec.keys:
        own["description"] += f". If not given: {spec.default_in_words}"
    return own | _any_of(forms if spec.required else [*forms, {"type": "null"}])


def _scalars(spec: Spec) -> list[Json]:
    forms: list[Json] = [{"enum": list(spec.words)}] if spec.words else []
    if spec.pattern:
        forms.append({"type": "string", "pattern": spec.pattern})
    if Form.NUMBER in spec.form:
        allowed = spec.allowed
        least = {"exclusiveMinimum" if allowed.above_least else "minimum": allowed.least}
        kind = "integer" if allowed.whole else "number"
        most = {} if allowed.may_be_infinite else {"maximum": allowed.most}
        forms.append({"type": kind, **least, **most})
        forms.append({"type": "string", "pattern": _WRITTEN_NUMBER})
        forms += [{"enum": ["inf", "Inf", "infinity"]}] * allowed.may_be_infinite
    if Form.FLAG in spec.form:
        forms += [{"type": "boolean"}, {"enum": [*FLAG_WORDS, 0, 1]}]
    if Form.SERIES in spec.form:
        forms.append({"type": "string"})
    if Form.TEXT in spec.form and not spec.words:
        forms.append({"type": ["string", "number", "boolean"]})  # A name may be 2030, or off.
    return forms


def _object(keys: Mapping[str, Spec], prefix: str | None) -> Json:
    return {
        "type": "object",
        "properties": {
            name: _schema(spec, None if prefix is None else prefix + name)
            for name, spec in keys.items()
        },
        "required": [name for name, spec in keys.items() if spec.required],
        "additionalProperties": False,
    }


def _any_of(forms: list[Json]) -> Json:
    return {"anyOf": forms} if forms[1:] else forms[0]
