"""Every key of a scenario."""

from dataclasses import replace
from typing import Any

from ...model.assets import Ldes
from ...model.components import COLUMNS, LINES
from ...model.components.converter import Converter
from ...model.economics import Finance
from ...model.settings import Settings
from ...model.spec import (
    EFFICIENCY,
    LIMIT,
    NONNEGATIVE,
    POSITIVE,
    SHARE,
    Allowed,
    Form,
    Spec,
    declared,
    flat,
)
from ...model.system import DEMAND
from .case import CASE_SETTINGS
from .constraints import CONSTRAINTS
from .selectors import SELECTORS

MOST_DRAWS = 100_000
YEAR = Allowed(1, 9999, whole=True)
_NUMBERS, _NAMES = Form.NUMBER | Form.LIST, Form.TEXT | Form.LIST
_AXIS = _NUMBERS | Form.RANGE


def _text(meaning: str, **traits: Any) -> Spec:
    return Spec(meaning, form=Form.TEXT, **traits)


def _group(meaning: str, keys: dict[str, Spec], form: Form = Form.NONE, **traits: Any) -> Spec:
    return Spec(meaning, form=form, keys=keys, **traits)


def range_keys(axis: Spec) -> dict[str, Spec]:
    """Of `{start, stop, step}`, on that axis."""
    step = replace(POSITIVE, is_share=axis.allowed.is_share)
    return {
        "start": Spec("The first value", axis.unit, axis.allowed, required=True),
        "stop": Spec(
            "The last value, which is always included", axis.unit, axis.allowed, required=True
        ),
        "step": Spec("From one value to the next", axis.unit, step, required=True),
    }


AXES = {
    "power_gw": Spec("The new power to sweep", "GW", Allowed(0, 1e5), _AXIS, blank="required"),
    "duration_h": Spec(
        "Energy over power", "h", replace(POSITIVE, most=1e6), _AXIS, blank="required"
    ),
    "efficiency": Spec("Round trip", "", EFFICIENCY, _AXIS, blank="required"),
}
_POWERS = replace(
    AXES["power_gw"], meaning="On the grid or not", words=("peak", "best"), required=True
)
_YEARS = Spec("Years of the hourly table", "", YEAR, _NUMBERS, ("each",))

POLICY = {
    "retire": Spec(
        "Technologies of existing firm units or converters; or of each a share, or `[least, most]`",
        form=_NAMES,
        each=Spec("The share that retires", "", SHARE, _NUMBERS),
    ),
    "build": Spec(
        "Which candidates may be built",
        form=Form.LIST,
        words=("renewable", "storage", "firm", LINES, Converter.table),
        default=("renewable", "storage"),
    ),
    "co2_cap_t_yr": Spec("A cap on emissions. In a variant, `inf` lifts it", "t a year", LIMIT),
    "clean_share": _group(
        "A least share of clean electricity",
        {
            "technologies": Spec("Those that count as clean", form=_NAMES, blank="required"),
            "share": Spec(
                "Of electric demand. In a variant, 0 lifts it", "", SHARE, blank="required"
            ),
        },
        see="technologies.md#clean-share",
    ),
    "constraints": CONSTRAINTS,
    "reliability": _group(
        "A reliability standard, for the baseline too; `off` lifts it",
        {
            "unserved_share": Spec(
                "The most electric demand that goes unserved, over all years",
                "",
                SHARE,
                blank="required",
            )
        },
        words=("off",),
        see="reliability.md#a-standard",
    ),
    "planning_reserve": _group(
        "A planning reserve margin, for the baseline too; `off` lifts it",
        {
            "margin": Spec("Above peak demand", "", Allowed(0, 2, is_share=True), blank="required"),
            "credit": Spec(
                "For each technology, or `ldes`, the share of its capacity that counts",
                form=Form.NONE,
                each=Spec("Its credit", "", SHARE),
                blank="required",
            ),
        },
        words=("off",),
        see="reliability.md#a-planning-reserve-margin",
    ),
}
FOR_BOTH = ("reliability", "planning_reserve")
"""The points' policies that the baseline has too, unless it says otherwise."""
TARGETS = {
    "targets": _group(
        "Overnight prices at which to report viable and best capacities",
        {
            "name": _text("What the results call it"),
            "usd_per_kw": Spec("The price of power", "$/kW", NONNEGATIVE, default=0),
            "usd_per_kwh": Spec("The price of energy", "$/kWh", NONNEGATIVE, default=0),
        },
        Form.LIST,
    ),
    "targets_usd_per_kw": Spec(
        "The same, for power and energy together", "$/kW", NONNEGATIVE, _NUMBERS
    ),
}
_LDES_ZONE = Spec(
    "A zone; a list, among which the power is placed at least cost; or `{zone: share}`",
    form=_NAMES,
    each=Spec("Its share of the power", "", SHARE),
    blank="all electric zones",
)
_SHARED = {
    "case": _text("The case folder, relative to this file"),
    "hours": Spec("Use only so many, whatever the step", "h", POSITIVE, blank="all"),
    "start": Spec(
        "A time in the hourly table, or the hours before it. With `years`, the hours within each",
        "h",
        NONNEGATIVE,
        Form.NUMBER | Form.TEXT,
        default=0,
    ),
    "scale_to_year": Spec(
        "Accepts a part of a year beside whole ones",
        form=Form.FLAG,
        default=False,
        see="inputs.md#scaling-to-a-year",
    ),
    "resample_h": Spec("Solves on means over so many hours", "h", POSITIVE, blank="each row"),
    "year_start": _text(
        "The month and day on which a weather year begins, such as `07-01`",
        blank="`01-01` with `years`, else where the series begins",
    ),
    "limits_over": CASE_SETTINGS["limits_over"],
    "ldes": _group(
        "The storage that is valued",
        {**AXES, **declared(Ldes), "zone": _LDES_ZONE},
        blank="`value`; with neither, the least-cost system alone",
    ),
    "value": _group(
        "A generator, converter, store or line to value, in place of `ldes`",
        {
            "unit": Spec(
                "Its name; or several, among which the power is placed at least cost",
                form=_NAMES,
                blank="required",
            ),
            "power_gw": replace(AXES["power_gw"]),
        },
        see="technologies.md#valuing-any-technology",
    ),
    "finance": _group(
        "Turns yearly costs into overnight costs", declared(Finance), blank="as below"
    ),
    **TARGETS,
    "price_cap_per_mwh": Spec(
        "Earnings are also given with prices cut to this",
        "$/MWh",
        NONNEGATIVE,
        see="decisions.md#earnings",
    ),
    **POLICY,
    "baseline": _group(
        "The keys from `retire` to `planning_reserve`, for the baseline; "
        "`same` takes those of the points",
        POLICY | {"build": replace(POLICY["build"], default=())},
        words=("same",),
        see="formulation.md#baseline-and-opportunity-model",
    ),
}
"""What both a scenario and a variant may give."""

_EDITABLE = tuple(
    name
    for name, spec in COLUMNS.items()
    if spec.form & (Form.NUMBER | Form.SERIES) and name != "demand"
)
_SET = SELECTORS | {
    "column": Spec(
        "A numeric column",
        form=Form.NONE,
        words=_EDITABLE,
        pattern=r"^efficiency_[1-9]\d*$",
        required=True,
    )
}
_SCALE = _SET | {
    "column": replace(
        _SET["column"],
        meaning="A numeric column, or `demand_mw`",
        words=(*_EDITABLE, DEMAND, "demand"),
    )
}
_TO = Spec(
    "The new value", "", Allowed(is_share=True, may_be_infinite=True), _NUMBERS, required=True
)
_BY = Spec("The factor", "", Allowed(0, is_share=True), _NUMBERS, required=True)
VARIANT = _group(
    "What one variant changes",
    {
        "scale": _group("Multiplies a column, after any `set`", _SCALE | {"by": _BY}, Form.LIST),
        "set": _group("Sets a column", _SET | {"to": _TO}, Form.LIST),
        "hourly": _text("Another hourly table in the case folder", blank="the case's own"),
        "rivals": Spec(
            "Variants whose technologies may be built, at their prices, in its baseline and at its "
            "points",
            form=_NAMES,
            see="decisions.md#rivals",
        ),
        "fleet_from": _group(
            "The point whose fleet it starts with",
            {
                "variant": _text("That point's variant", required=True),
                "power_gw": replace(_POWERS, form=Form.NUMBER, required=False, blank="`best`"),
            },
            see="decisions.md#one-step-after-another",
        ),
        **_SHARED,
        **{name: replace(spec, required=False) for name, spec in CASE_SETTINGS.items()},
    },
)
VARIANT_NUMBERS = {
    name: spec
    for name, spec in flat({**POLICY, "baseline": _SHARED["baseline"], **VARIANT.keys}).items()
    if spec.form & ~Form.SERIES == Form.NUMBER
    and name != "hours"
    and name.partition(".")[0] not in (*TARGETS, "fleet_from")
}
"""A list for one of these makes one variant of each value. They are in the order of its name."""
DRAWN_NUMBERS = {
    key: spec
    for key, spec in VARIANT_NUMBERS.items()
    if key not in ("step_h", "resample_h", "price_cap_per_mwh")
}
DRAWN_NUMBERS |= {f"ldes.{axis}": AXES[axis] for axis in ("duration_h", "efficiency")}
REMAKING = ("year", "hourly", "case", "start", "hours", "ldes.zone")
"""A variant is read again for each value of these, so they can only be chosen among."""

_ANY_SHARE = Allowed(is_share=True)
DISTRIBUTIONS = {
    "uniform": Spec("`[least, most]`", "", _ANY_SHARE, length=2),
    "triangular": Spec("`[least, likeliest, most]`", "", _ANY_SHARE, length=3),
    "normal": Spec("`[mean, deviation]`", "", _ANY_SHARE, length=2),
    "lognormal": Spec("`[median, factor]`: one deviation, as a ratio", "", _ANY_SHARE, length=2),
    "choice": Spec("Values that are equally likely", form=_NAMES),
}
PARAMETER = _group(
    "One of `set`, `scale` and `key`, and one distribution",
    {
        "set": _group(
            "As in a variant, without `to`. It acts after the variant's own",
            _SET,
            see="inputs.md#variants",
        ),
        "scale": _group("As in a variant, without `by`", _SCALE, see="inputs.md#variants"),
        "key": Spec(
            "A key of a variant, such as `ldes.efficiency`",
            form=Form.NONE,
            words=(*DRAWN_NUMBERS, *REMAKING),
            pattern=r"^(baseline\.)?(retire|constraints)\.",
        ),
        **DISTRIBUTIONS,
        "within": Spec(
            "`[least, most]`: truncates any distribution but a choice",
            "",
            Allowed(is_share=True, may_be_infinite=True),
            length=2,
        ),
    },
)
_UNCERTAINTY = {
    "draws": Spec(
        "How many", "", Allowed(1, MOST_DRAWS, whole=True), blank="required, or all of `table`"
    ),
    "seed": Spec("Another gives other draws", "", Allowed(0, 2**32, whole=True), default=0),
    "parameters": Spec(
        "What is drawn, under names of your own", form=Form.NONE, each=PARAMETER, blank="required"
    ),
    "table": _text("A file of your own draws, beside the scenario, in place of distributions"),
}
_HELD = replace(_POWERS, required=False, blank="`best`")
_SAMPLES = Spec(
    "How many histories of outages each year gets",
    "",
    Allowed(2, MOST_DRAWS, whole=True),
    blank="plants are derated",
)
_SEED = replace(_UNCERTAINTY["seed"], meaning="Another gives other histories")
_REPLAY = {
    "years": replace(_YEARS, blank="those of the study"),
    "hourly": Spec(
        "Other files of the case folder. With `years` too, those years of each", form=_NAMES
    ),
    "power_gw": _HELD,
    "samples": _SAMPLES,
    "seed": _SEED,
    "foresight_h": Spec("How far ahead the operator knows", "h", POSITIVE, blank="the whole year"),
}
_CREDIT = {key: _REPLAY[key] for key in ("power_gw", "years", "hourly", "samples", "seed")}
_DISPATCH = {
    "power_gw": _POWERS,
    **{
        n: replace(AXES[n], meaning="Of the grid", blank="all")
        for n in ("duration_h", "efficiency")
    },
    "variant": Spec("Their names", form=_NAMES, blank="all"),
}

SCENARIO = _group(
    "A study for ldes-sweep",
    {
        "name": _text("Names the report and the default result folder", blank="the file's name"),
        **_SHARED,
        "case": replace(_SHARED["case"], required=True),
        "years": replace(
            _YEARS,
            meaning="One variant for each of these years; or with `together`, one fleet for them",
            keys={
                "together": replace(
                    _YEARS, meaning="The years that are run as one series", required=True
                )
            },
            blank="one fleet for the whole table",
        ),
        "solver": _group(
            "How exactly, and for how long, it solves", declared(Settings), blank="as below"
        ),
        "variants": Spec(
            "Named changes, each with its own curves",
            form=Form.NONE,
            each=VARIANT,
            blank="one, `reference`",
            see="inputs.md#variants",
        ),
        "refine": Spec(
            "Also solves 0 GW and refinement points; `--no-refine` stops it too",
            form=Form.FLAG,
            default=True,
            see="method.md#refinement-points",
        ),
        "dispatch": replace(
            _POWERS,
            meaning="The powers whose hours are kept, on every curve, or `[]`; or these keys",
            form=_NUMBERS,
            keys=_DISPATCH,
            required=False,
            blank="`best`, on the best curve",
        ),
        "uncertainty": _group(
            "Monte Carlo draws of the inputs", _UNCERTAINTY, see="uncertainty.md#draws"
        ),
        "replay": _group(
            "Runs a fixed fleet through other years and outages, or with limited foresight",
            _REPLAY,
            see="uncertainty.md#replay",
        ),
        "capacity_credit": _group(
            "The effective load-carrying capability (ELCC)",
            _CREDIT,
            see="reliability.md#capacity-credit",
        ),
    },
    required=True,
)
