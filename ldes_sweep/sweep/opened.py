"""A result folder as the API hands it out."""

from dataclasses import dataclass
from itertools import chain
from os import PathLike
from pathlib import Path

from .answers.cautions import cautions, input_findings
from .answers.details import details
from .answers.recommendation import answer
from .answers.study import Study
from .reprs import html_repr
from .results import schemas
from .results.reader import Tables, read_tables


@dataclass(frozen=True, eq=False, repr=False)
class Results(Tables):
    """The tables of a result folder, each named as its file."""

    @property
    def answer(self) -> tuple[str, ...]:
        """The sentences that the report opens with, and that the terminal ends with."""
        return tuple(answer(Study(self)))

    @property
    def details(self) -> tuple[str, ...]:
        """The sentences behind those: on each curve, its draws, its trials and its earnings."""
        return tuple(chain(*details(Study(self))))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know of the inputs and of the results."""
        study = Study(self)
        return tuple(map(str, (*input_findings(study), *cautions(study))))

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {self.results.height} points, {self.failed} failed>"

    def _repr_html_(self) -> str:
        facts = {
            "points": self.results.height,
            "failed": self.failed,
            "answer": " ".join(self.answer),
            "warnings": " ".join(self.warnings) or "none",
        }
        return html_repr(f"Results in {self.folder}", facts | {"tables": ", ".join(schemas.TABLES)})


def open_results(folder: str | PathLike[str]) -> Results:
    """Read the tables that a run wrote to a folder."""
    path = Path(folder).absolute()
    return Results(path, **read_tables(path))
