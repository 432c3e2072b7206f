"""Findings across variants: the spread over weather years, and which assumptions matter most."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from ...model.grouping import grouped
from .prices import measure
from .study import Study, design_name
from .wording import Record, TextTable, gigawatts, number, without_blank_columns

BREAK_EVEN = "min_viable_power_gw"


def without_year(study: Study, row: Record) -> str:
    year = study.variants[row["variant"]]["year"]
    return str(row["variant"]).removesuffix(str(year)).strip() if year else str(row["variant"])


def year_groups(study: Study) -> dict[str, tuple[Record, ...]]:
    """Curves that differ only in their year, by what they share."""

    def name(row: Record) -> str:
        return ", ".join(filter(None, [without_year(study, row), design_name(row)]))

    dated = [row for row in study.curves if study.variants[row["variant"]]["year"]]
    return {name(rows[0]): rows for rows in grouped(dated, name) if len(rows) > 1}


def years_table(study: Study) -> TextTable:
    def cells(rows: Sequence[Record], values: list[float | None], is_power: bool) -> list[str]:
        known, written = [v for v in values if v is not None], gigawatts if is_power else number
        spread = " / ".join(written(end(known)) for end in (min, median, max)) if known else "-"
        spread += f" (none in {len(rows) - len(known)})" * (len(known) < len(rows))
        badness = {  # No break-even in the range is the worst of all.
            study.variants[row["variant"]]["year"]: float("inf")
            if v is None
            else v
            if is_power
            else -v
            for row, v in zip(rows, values, strict=True)
            if row["complete"] and not row["peak_rests_on_penalty"]
        }
        tied = [str(year) for year, bad in badness.items() if bad == max(badness.values())]
        return [spread, ", ".join(tied) if len(tied) < len(badness) else "-"]

    groups = year_groups(study)
    compared = measure(study, [row for rows in groups.values() for row in rows])
    values = iter(compared.values)
    header = ["curve", "years", "if free, viable from GW: least / median / most", "worst year"]
    header += [f"{compared.name}, {study.money}/kW: least / median / most", "lowest year"]
    table = [
        [
            name,
            str(len(rows)),
            *cells(rows, [row[BREAK_EVEN] for row in rows], True),
            *cells(rows, [next(values) for _ in rows], False),
        ]
        for name, rows in groups.items()
    ]
    return without_blank_columns((header, table))


@dataclass(frozen=True)
class Effect:
    """The variants of one entry in the scenario, with their values, from the lowest up."""

    assumption: str
    values: list[tuple[float, str]]


@dataclass(frozen=True)
class Effects:
    measure: str
    reference: Record
    reference_value: float
    ranked: list[Effect]


def effects(study: Study, like: Record) -> Effects | None:
    """At one curve's asset, duration, efficiency and year."""

    def axes(row: Record) -> tuple[object, ...]:
        return design_name(row), study.variants[row["variant"]]["year"]

    def is_no_assumption(row: Record) -> bool:
        own, other = (study.variants[each["variant"]] for each in (like, row))
        is_other_step = own["fleet_from"] != other["fleet_from"]
        return is_other_step or (own is not other and own["situation"] == other["situation"])

    rows = [row for row in study.curves if axes(row) == axes(like) and not is_no_assumption(row)]
    compared = measure(study, rows)
    pairs = [(v, row) for v, row in zip(compared.values, rows, strict=True) if v is not None]
    if len(pairs) < 2:
        return None
    level, reference = next(
        (p for p in pairs if study.variants[p[1]["variant"]]["unchanged"]), pairs[0]
    )
    found = []
    for own in grouped(
        (p for p in pairs if p[1] is not reference),
        lambda p: study.variants[p[1]["variant"]]["family"],
    ):
        family = study.variants[own[0][1]["variant"]]["family"]
        found.append(
            Effect(
                family,
                sorted(
                    (v, without_year(study, row).removeprefix(family).strip()) for v, row in own
                ),
            )
        )
    found.sort(key=lambda e: min(e.values[0][0], level) - max(e.values[-1][0], level))
    return Effects(compared.name, reference, level, found)


def effects_answer(study: Study, found: Effects) -> str:
    first = found.ranked[0]
    ends = dict.fromkeys(
        f"{number(v)}{f' with {name}' * bool(name)}"
        for v, name in (first.values[0], first.values[-1])
    )
    if found.ranked[1:]:
        return (
            f"The assumption that matters most is {first.assumption}: it takes the {found.measure} "
            f"from {study.per_kw(found.reference_value)} to {' and to '.join(ends)}, "
            f"{study.financed(found.reference)}."
        )
    return (
        f"The {found.measure} is {study.per_kw(found.reference_value)} for "
        f"{study.name_of(found.reference)}, {study.financed(found.reference)}. "
        f"It moves with {first.assumption}: to {' and to '.join(ends)}."
    )
