"""A row of a grid, which knows its place for a message."""

from typing import NamedTuple

from pllbm.readers.doubts import Cures, Doubt, warn
from pllbm.system.phrases import abbreviated_list

# The separator and the header are found among this many rows.
FIRST_ROWS = 30


class _Blank(str):
    """A cell that is blank to every test but that of identity."""


UNCALCULATED: str = _Blank()
UNCALCULATED_CAUSE = (
    "is a formula that was never calculated; open the workbook in a spreadsheet, and save it"
)


class Row(NamedTuple):
    """A row's cells and its place in the source. Rows may share `cells`, so never change it."""

    source: str  # such as "ballots.csv, line"
    cells: list[str]
    number: int = 0
    about: str = ""  # what a message adds to the place, such as ", assessor 'Ann'"

    @property
    def place(self) -> str:
        return f"{self.source} {self.number}{self.about}" if self.number else self.source

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    def error(self, cause: str, cures: Cures | None = None) -> Doubt:
        return Doubt(f"{self.place}: {cause}", cures)

    def warn(self, cause: str, cures: Cures | None = None) -> None:
        warn(self.error(cause, cures))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def column(self, name: str) -> int:
        """The index of the column with this heading, matched exactly or else in any case."""
        for exact in (str, str.casefold):
            found = [i for i, cell in enumerate(self.cells) if exact(cell) == exact(name)]
            if len(found) > 1:
                raise self.error(f"{len(found)} columns are called {name!r}")
            if found:
                return found[0]
        raise self.error(
            f"no column is called {name!r}; there are {abbreviated_list(self.cells, 12)}"
        )


def with_corner(header: Row, body: list[Row]) -> Row:
    """The header with a blank first heading added, if it lacks one for its row names as in R."""
    is_short = all(len(row.cells) == len(header.cells) + 1 for row in body)
    if is_short and any(row.cells[-1] for row in body):
        return header._replace(cells=["", *header.cells])
    return header
