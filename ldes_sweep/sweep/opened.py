"""A result folder as the API hands it out."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from .answers.headline import headline
from .answers.study import Study
from .reprs import html_repr
from .results import schemas
from .results.reader import Tables, read_tables


@dataclass(frozen=True, eq=False, repr=False)
class Results(Tables):
    """The tables of a result folder, each named as its file."""

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {self.results.height} points, {self.failed} failed>"

    def _repr_html_(self) -> str:
        facts = {
            "points": self.results.height,
            "failed": self.failed,
            "answer": headline(Study(self)),
        }
        return html_repr(f"Results in {self.folder}", facts | {"tables": ", ".join(schemas.TABLES)})


def open_results(folder: str | PathLike[str]) -> Results:
    """Read the tables that a run wrote to a folder."""
    path = Path(folder).absolute()
    return Results(path, **read_tables(path))
