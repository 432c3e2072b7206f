"""What the asset is worth to an operator who cannot see the year ahead."""

from collections.abc import Iterable, Iterator

from ...model.verdict import PENALTY
from .adequacy import (
    MOST_FLEETS,
    fleet_name,
    fleets_in,
    of_more_fleets,
    with_baselines,
)
from .study import Study, of_curve
from .wording import (
    Record,
    TextTable,
    counted,
    gigawatts,
    millions,
    number,
    percent,
    without_blank_columns,
)

_COST = "boundary_cost_usd_per_kw"


def foresight_answers(study: Study, curves: list[Record]) -> Iterator[str]:
    table = study.results.foresight
    fleets = [row for row in (fleets_in(table, curves) if table.height else ()) if row["power_gw"]]
    for row in fleets[:MOST_FLEETS]:
        yield " ".join(filter(None, _in_words(study, row)))
    yield from of_more_fleets(fleets, "the foresight")


def _in_words(study: Study, row: Record) -> Iterator[str]:
    opening = f"With {row['foresight_h']:g} hours' foresight"
    subject = f"{gigawatts(row['power_gw'])} GW of {study.subject_of(row)}"
    years = f"over {counted(row['weathers'], 'year')}"
    limited, perfect = row[_COST], row[f"perfect_{_COST}"]
    if PENALTY in (row["verdict"], row["perfect_verdict"]):
        costs = (millions(row[f"{whose}_cost_usd_yr"]) for whose in ("system", "perfect"))
        unserved = (number(row[f"{prefix}unserved_mwh"]) for prefix in ("", "perfect_"))
        yield (
            f"{opening}, the fleet with {subject} costs {next(costs)} {study.millions} a year "
            f"{years} and leaves {next(unserved)} MWh unserved, against {next(costs)} and "
            f"{next(unserved)} with perfect foresight."
        )
        if row["perfect_verdict"] != PENALTY:
            worth = f"{study.per_kw(perfect)}, {study.financed(row)}"
            yield f"With perfect foresight it is worth {worth}."
        whose = "with limited foresight " * (row["perfect_verdict"] != PENALTY)
        yield f"Its worth {whose}is not given, since penalties would decide it."
    else:
        change = ""
        if min(limited, perfect) > 0 and (share := round(abs(limited / perfect - 1), 2)):
            change = f", or {percent(share)} % {'less' if limited < perfect else 'more'}"
        yield (
            f"{opening}, {subject} is worth {study.per_kw(limited)} {years}, against "
            f"{number(perfect)} with perfect foresight{change}, {study.financed(row)}."
        )
        yield _where_the_truth_lies(study, row)
    if (more_usd_yr := row["penalty_usd_yr"] - row["perfect_penalty_usd_yr"]) > 1e-5 * abs(
        row["perfect_cost_usd_yr"]
    ):
        yield f"Limited foresight adds {study.a_year(more_usd_yr)} to the fleet's penalties."
    levels = of_curve(study.results.replay, row).filter(power_gw=row["power_gw"])["fill_level"]
    if row["weathers"] == 1 and levels.count():
        kept = f"{percent(levels[0])} % of their energy"
        yield f"With no other year to choose by, long stores keep {kept} for shortfalls."


def _where_the_truth_lies(study: Study, row: Record) -> str:
    columns = (f"{prefix}{_COST}" for prefix in ("", "perfect_", "low_", "high_"))
    limited, perfect, low, high = (number(row[column]) for column in columns)
    if (low, high) == (limited, perfect):
        return (
            "" if low == high else "The operator's rule is simple, so the truth lies between them."
        )
    return (
        "The operator's rule is simple, and costs the baseline something too, so the truth lies "
        f"between {low} and {high}."
    )


def foresight_table(study: Study, curves: Iterable[Record]) -> TextTable:
    def worth(row: Record, prefix: str) -> str:
        return number(None if row[f"{prefix}verdict"] == PENALTY else row[prefix + _COST])

    rows = [
        [
            fleet_name(study, row),
            *(millions(row[f"{whose}_cost_usd_yr"]) for whose in ("perfect", "system")),
            *(worth(row, prefix) for prefix in ("perfect_", "")),
            *(number(row[f"{prefix}unserved_mwh"]) for prefix in ("perfect_", "")),
        ]
        for row in with_baselines(study.results.foresight, curves)
    ]
    units = f"{study.millions}/yr", f"{study.money}/kW", "MWh short"
    header = ["foresight", *(f"{u}, {kind}" for u in units for kind in ("perfect", "limited"))]
    return without_blank_columns((header, rows))
