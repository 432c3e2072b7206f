"""Read a result folder as Polars frames."""

from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from ..errors import InputError, RunError
from ..planning.outcome import OPTIMAL
from . import migrate, schemas
from .files import DamagedError, is_ours, read_table
from .folder import WRITING_TABLES, read_record


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """The tables of a result folder, each named as its file."""

    folder: Path
    results: pl.DataFrame
    refinements: pl.DataFrame
    baselines: pl.DataFrame
    summary: pl.DataFrame
    targets: pl.DataFrame
    costs: pl.DataFrame
    capacity: pl.DataFrame
    generation: pl.DataFrame
    lines: pl.DataFrame = field(default_factory=pl.DataFrame)
    zones: pl.DataFrame = field(default_factory=pl.DataFrame)
    design_space: pl.DataFrame = field(default_factory=pl.DataFrame)
    variants: pl.DataFrame = field(default_factory=pl.DataFrame)
    technologies: pl.DataFrame = field(default_factory=pl.DataFrame)
    best_capacity: pl.DataFrame = field(default_factory=pl.DataFrame)
    draws: pl.DataFrame = field(default_factory=pl.DataFrame)
    parameters: pl.DataFrame = field(default_factory=pl.DataFrame)
    draw_results: pl.DataFrame = field(default_factory=pl.DataFrame)
    draw_summary: pl.DataFrame = field(default_factory=pl.DataFrame)
    draw_targets: pl.DataFrame = field(default_factory=pl.DataFrame)
    uncertainty: pl.DataFrame = field(default_factory=pl.DataFrame)
    sensitivity: pl.DataFrame = field(default_factory=pl.DataFrame)
    replay: pl.DataFrame = field(default_factory=pl.DataFrame)
    misses: pl.DataFrame = field(default_factory=pl.DataFrame)
    findings: pl.DataFrame = field(default_factory=pl.DataFrame)
    years: pl.DataFrame = field(default_factory=pl.DataFrame)
    constraints: pl.DataFrame = field(default_factory=pl.DataFrame)
    adequacy: pl.DataFrame = field(default_factory=pl.DataFrame)
    worst_event: pl.DataFrame = field(default_factory=pl.DataFrame)
    foresight: pl.DataFrame = field(default_factory=pl.DataFrame)
    capacity_credit: pl.DataFrame = field(default_factory=pl.DataFrame)
    recommendation: pl.DataFrame = field(default_factory=pl.DataFrame)
    alternatives: pl.DataFrame = field(default_factory=pl.DataFrame)
    earnings: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio_capacity: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio_lines: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio_costs: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio_misses: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio_replay: pl.DataFrame = field(default_factory=pl.DataFrame)
    portfolio_earnings: pl.DataFrame = field(default_factory=pl.DataFrame)

    @property
    def dispatch(self) -> pl.LazyFrame:
        """Lazy, because a year has about a million rows for each point that is kept."""
        files = [p for kind in ("baseline", "point") for p in self._dispatch_files(kind)]
        if not files:
            return pl.LazyFrame(schema=schemas.DISPATCH)
        return pl.scan_parquet(
            files,
            glob=False,
            hive_partitioning=False,
            schema=schemas.DISPATCH,
            missing_columns="insert",
        ).with_columns(migrate.later_keys(schemas.DISPATCH))

    @property
    def failed(self) -> int:
        """How many solves of any kind are not optimal."""
        tables = (self.results, self.refinements, self.baselines, self.draw_results, self.replay)
        every = *tables, self.sampled, self.capacity_credit, self.portfolios, self.portfolio_replay
        return sum(
            table.filter(pl.col("status") != OPTIMAL).height for table in every if table.height
        )

    @property
    def sampled(self) -> pl.DataFrame:
        """The rows of `adequacy` that rest on histories of outages."""
        return self.adequacy.drop_nulls("samples") if self.adequacy.height else self.adequacy

    @property
    def portfolios(self) -> pl.DataFrame:
        """The first row of each."""
        table = self.portfolio
        return table.filter(pl.col("portfolio").is_first_distinct()) if table.height else table

    def _dispatch_files(self, kind: str) -> list[Path]:
        return sorted((self.folder / "dispatch").glob(f"{kind}-{'[0-9a-f]' * 16}.parquet"))


def read_tables(path: Path) -> dict[str, pl.DataFrame]:
    record = read_record(path)
    if (path / WRITING_TABLES).exists():
        raise InputError(
            f"{path}: a run has not finished writing its tables, so they may not belong together. "
            "If that run has ended, the same `ldes-sweep run` writes them again"
        )

    def read(name: str) -> pl.DataFrame:
        file = path / f"{name}.parquet"
        try:
            if name in schemas.OPTIONAL_TABLES and not is_ours(file):
                return pl.DataFrame(schema=schemas.OPTIONAL_TABLES[name])
            return read_table(file)
        except RunError as error:
            raise InputError(str(error)) from None
        except (OSError, DamagedError, pl.exceptions.PolarsError):
            state = "is damaged" if file.exists() else "is not there"
            raise InputError(
                f"{file}: {state}; `ldes-sweep run` with this folder as --out writes it"
            ) from None

    return migrate.todays_tables(read, record)
