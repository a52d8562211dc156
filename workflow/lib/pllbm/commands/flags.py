"""The flags of every command that reads rankings."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

_READING = ("form", "unranked", "items", "top", "header", "assessor_column", "count_column")


def option(panel: str, text: str) -> Any:
    return Option(help=text, rich_help_panel=panel)


Form = Annotated[
    str | None,
    option(
        "Data",
        "orderings: a row lists items, best first. ranks: a column for each item, 1 is best. "
        "scores: likewise, larger is better. long: rows of assessor, item and rank.",
    ),
]
ItemsFile = Annotated[
    Path | None, option("Data", "Declares every item: a name a line, or columns id and name.")
]
Top = Annotated[int | None, option("Data", "Keep only this many of each assessor's best items.")]
Header = Annotated[bool | None, option("Data", "Whether there is a header, if that is unclear.")]
AssessorColumn = Annotated[str | None, option("Data", "Its heading or its number, or none.")]
CountColumn = Annotated[str | None, option("Data", "The same for how many gave each ranking.")]


def read_as_flagged(file: Path, flags: dict[str, Any]) -> Any:
    """The rankings, after printing how they were read."""
    from pllbm.readers.read import read_rankings

    data = read_rankings(file, **{name: flags[name] for name in _READING if name in flags})
    print(data, end="\n\n", flush=True)
    return data
