"""Findings across variants: the spread over weather years, and which assumptions matter most."""

from dataclasses import dataclass
from statistics import median

from ...model.pools import grouped
from .study import Study
from .wording import Row, Table, duration_name, efficiency_name, gigawatts, number

PEAK, BREAK_EVEN = "peak_boundary_cost_usd_per_kw", "min_viable_power_gw"


def without_year(study: Study, row: Row) -> str:
    year = study.variants[row["variant"]]["year"]
    return str(row["variant"]).removesuffix(str(year)).strip() if year else str(row["variant"])


def year_groups(study: Study) -> dict[str, tuple[Row, ...]]:
    """Curves that differ only in their year, by what they share."""

    def name(row: Row) -> str:
        parts = without_year(study, row), duration_name(row), efficiency_name(row)
        return ", ".join(filter(None, parts))

    dated = [row for row in study.curves if study.variants[row["variant"]]["year"]]
    return {name(rows[0]): rows for rows in grouped(dated, name) if len(rows) > 1}


def years_table(study: Study) -> Table:
    def spread(rows: tuple[Row, ...], column: str) -> str:
        values = [row[column] for row in rows if row[column] is not None]
        written = gigawatts if column == BREAK_EVEN else number
        text = " / ".join(written(end(values)) for end in (min, median, max)) if values else "-"
        return text + (f" (none in {len(rows) - len(values)})" if len(values) < len(rows) else "")

    def worst(rows: tuple[Row, ...], column: str) -> str:
        known = [row for row in rows if row["complete"]]
        # No break-even in the range is the worst of all; no finite peak is the best.
        if column == BREAK_EVEN:
            badness = [float("inf") if row[column] is None else row[column] for row in known]
        else:
            badness = [-float("inf") if row[column] is None else -row[column] for row in known]
        if len(set(badness)) < 2:
            return "-"
        tied = [row for row, bad in zip(known, badness, strict=True) if bad == max(badness)]
        return ", ".join(str(study.variants[row["variant"]]["year"]) for row in tied)

    header = ["curve", "years", "viable from GW: least / median / most", "worst year"]
    return [*header, f"peak {study.money}/kW: least / median / most", "worst year"], [
        [name, str(len(rows)), *(f(rows, c) for c in (BREAK_EVEN, PEAK) for f in (spread, worst))]
        for name, rows in year_groups(study).items()
    ]


@dataclass(frozen=True)
class Effect:
    """The variants of one entry in the scenario, beside the reference."""

    assumption: str
    curves: tuple[Row, ...]

    def span(self, reference: Row, column: str) -> tuple[float, float]:
        """The least and the greatest change, with no change as one of them."""
        values = [row[column] for row in self.curves if row[column] is not None]
        changes = [
            0,
            *(value - reference[column] for value in values if reference[column] is not None),
        ]
        return min(changes), max(changes)


def effects(study: Study, like: Row) -> tuple[Row, list[Effect]]:
    """The reference and the ranked effects, at one curve's duration, efficiency and year."""

    def axes(row: Row) -> tuple[object, ...]:
        return (
            row["ldes_duration_h"],
            row["ldes_efficiency"],
            study.variants[row["variant"]]["year"],
        )

    def is_unchanged(row: Row) -> bool:
        changes = study.variants[row["variant"]]["changes"] or ""
        return all(change.endswith(" times 1") for change in changes.split("; ") if change)

    rows = [row for row in study.curves if axes(row) == axes(like)]
    reference = next(filter(is_unchanged, rows), rows[0])
    others = grouped(
        (r for r in rows if r is not reference), lambda r: study.variants[r["variant"]]["family"]
    )
    found = [Effect(study.variants[group[0]["variant"]]["family"], group) for group in others]

    def size(effect: Effect) -> list[float]:
        return [low - high for low, high in (effect.span(reference, c) for c in (PEAK, BREAK_EVEN))]

    return reference, sorted(found, key=size)


def effects_table(study: Study, like: Row) -> Table:
    reference, ranked = effects(study, like)

    def change(effect: Effect, column: str) -> str:
        written = gigawatts if column == BREAK_EVEN else number
        missing = sum(row[column] is None for row in effect.curves)
        if reference[column] is None or missing == len(effect.curves):
            return "none to compare"
        changes = sorted(
            row[column] - reference[column] for row in effect.curves if row[column] is not None
        )
        ends = dict.fromkeys(
            ("+" if end > 0 else "") + written(end) for end in (changes[0], changes[-1])
        )
        return " to ".join(ends) + (f" (none in {missing})" if missing else "")

    header = [
        f"against {study.name_of(reference)}",
        "variants",
        f"change in peak, {study.money}/kW",
    ]
    return [*header, "change in break-even, GW"], [
        [e.assumption, str(len(e.curves)), change(e, PEAK), change(e, BREAK_EVEN)] for e in ranked
    ]
