"""The rows of `alternatives` as a reader meets them: named, and grouped by their situation."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from operator import itemgetter

import polars as pl

from ...model.grouping import grouped
from ...model.system import LDES
from .prices import pays
from .study import Study, design_name, noun_of, of_curve
from .wording import Record, gigawatts, joined


@dataclass(frozen=True, eq=False)
class Choice:
    """A curve at its first price, or a portfolio."""

    study: Study
    row: Record
    variant: Record
    """For a portfolio, that of its first member."""
    shared_words: str = ""
    """The end of its variant's name, which all in its situation have."""

    @property
    def pays(self) -> bool:
        return pays(self.row)

    @property
    def is_portfolio(self) -> bool:
        return self.row["portfolio"] is not None

    @property
    def name(self) -> str:
        return "the portfolio" if self.is_portfolio else self._name_of(self.row)

    @cached_property
    def members(self) -> list[Record]:
        """Its rows of `portfolio`."""
        table = self.study.results.portfolio
        return (
            [*table.filter(portfolio=self.row["portfolio"]).to_dicts()] if self.is_portfolio else []
        )

    @property
    def built(self) -> list[Record]:
        return [row for row in self.members if row["power_gw"]] if self.is_portfolio else [self.row]

    @property
    def amounts(self) -> str:
        return joined(f"{gigawatts(r['power_gw'])} GW of {self._name_of(r)}" for r in self.built)

    def rows_of(self, name: str, power_gw: float | None) -> pl.DataFrame:
        """Of one of the tables that a portfolio has too."""
        if self.is_portfolio:
            table: pl.DataFrame = getattr(self.study.results, f"portfolio_{name}")
            return table.filter(portfolio=self.row["portfolio"])
        own = of_curve(getattr(self.study.results, name), self.row)
        return own.filter(pl.col("power_gw") == (-1 if power_gw is None else power_gw))

    def _name_of(self, row: Record) -> str:
        target = next(iter(self.study.targets_of(row)), {}).get("target")
        noun = (target if row["asset"] == LDES else None) or noun_of(row)
        variant = row["variant"].removesuffix(self.shared_words).rstrip(", ")
        is_told = len(self.study.variants) == 1 or variant == noun
        parts = ["" if is_told else variant, design_name(row) * (row["asset"] == LDES)]
        return f"{noun} ({words})" if (words := ", ".join(filter(None, parts))) else noun


@dataclass(frozen=True, eq=False)
class Situation:
    """One system, and the choices that meet it."""

    label: str
    choices: list[Choice]
    """From the best."""

    @property
    def best(self) -> Choice:
        return self.choices[0]

    @property
    def singles(self) -> list[Choice]:
        return [choice for choice in self.choices if not choice.is_portfolio]

    @property
    def portfolio(self) -> Choice | None:
        return next((choice for choice in self.choices if choice.is_portfolio), None)


def situations(study: Study) -> list[Situation]:
    """That of the reference comes first, unless only others have a verdict at a price."""
    groups = grouped(study.results.alternatives.to_dicts(), itemgetter("situation"))
    groups.sort(
        key=lambda rows: (
            not rows[0]["verdict"],
            rows[0]["situation"] != study.reference["situation"],
        )
    )
    endings = [_shared_ending(row["variant"] for row in rows if row["variant"]) for rows in groups]
    counts, found = Counter(endings), []
    names = dict(study.results.variants.group_by("situation").agg("variant").rows())
    for rows, ending in zip(groups, endings, strict=True):
        shared = ending if groups[1:] and counts[ending] == 1 else ""
        first = study.variants[rows[0]["situation"]]
        choices = [Choice(study, r, study.variants.get(r["variant"], first), shared) for r in rows]
        found.append(Situation(shared or joined(names[first["variant"]], 3), choices))
    return found


def _shared_ending(names: Iterable[str]) -> str:
    columns = zip(*(reversed(name.split(" ")) for name in names), strict=False)
    alike = takewhile(lambda words: len(set(words)) == 1, columns)
    return " ".join(reversed([words[0] for words in alike]))
