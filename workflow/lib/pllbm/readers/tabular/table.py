"""A grid that is parted into its header and its rows, with a sample to judge its columns by."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pllbm.readers.doubts import Cures, Doubt
from pllbm.readers.grid.row import Row
from pllbm.readers.options import Column
from pllbm.readers.tabular.cells import BLANKS, is_measure, share_of
from pllbm.system.phrases import abbreviated_list

_SAMPLE_ROWS, _SAMPLE_CELLS, _LEAST_SAMPLE_ROWS = 2000, 60_000, 12


def sampled(rows: Iterable[Row]) -> list[Row]:
    """The first rows, or fewer of them if they are long."""
    sample: list[Row] = []
    n_cells = 0
    for row in rows:
        sample.append(row)
        n_cells += len(row.cells)
        is_large = n_cells > _SAMPLE_CELLS and len(sample) >= _LEAST_SAMPLE_ROWS
        if is_large or len(sample) == _SAMPLE_ROWS:
            break
    return sample


@dataclass(frozen=True)
class Table:
    header: Row | None
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    tool: str = ""  # the tool that wrote the table, if its header shows that
    codes: list[str] = field(default_factory=list)  # other names of the columns

    @cached_property
    def sample(self) -> list[Row]:
        return sampled(self.rows)

    @cached_property
    def width(self) -> int:
        """The number of columns, up to the last that holds anything."""
        width = 0
        for row in [self.first, *self.rows]:
            if len(row.cells) > width and any(row.cells[width:]):
                width = max(at for at, cell in enumerate(row.cells) if cell) + 1
        return width

    @cached_property
    def margin(self) -> int:
        """The number of wholly blank columns at the left."""
        rows, margin = [self.first, *self.rows], 0
        while margin < self.width and not any(row.cell(margin) for row in rows):
            margin += 1
        return margin

    @property
    def first(self) -> Row:
        return self.header or self.rows[0]

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def headings(self, columns: Iterable[int]) -> list[str]:
        return list(map(self.heading, columns)) if self.header else []

    def name(self, column: int) -> Column:
        """The column's name in an option: its heading if that is clear, or else its number."""
        heading = self.heading(column)
        is_clear = heading and self._heading_counts[heading] == 1 and not heading.isdecimal()
        return heading if is_clear and len(heading) <= 60 else column + 1

    def names(self, columns: Sequence[int]) -> list[Column]:
        """The columns' names in an option, with a range for four or more adjacent ones."""
        if len(columns) > 3 and list(columns) == list(range(columns[0], columns[-1] + 1)):
            return [f"{columns[0] + 1}-{columns[-1] + 1}"]
        return list(map(self.name, columns))

    def described(self, columns: Sequence[int]) -> str:
        listed = abbreviated_list((repr(self.heading(at)[:60] or at + 1) for at in columns), 12)
        return f"column{'s' * (len(columns) > 1)} {listed}"

    def error(self, cause: str, cures: Cures | None = None, row: Row | None = None) -> Doubt:
        return (row or self.first).error(cause, cures)

    def warn(self, cause: str, cures: Cures | None = None) -> None:
        self.first.warn(cause, cures)

    def cells(self, column: int) -> list[str]:
        """The column's sampled cells that are not blank."""
        return self._sampled_columns.get(column, [])

    def share(self, column: int, condition: Callable[[str], object]) -> float:
        """The share of the column's sampled cells that meet the condition, or 0 with no cells."""
        return share_of(self.cells(column), condition) if self.cells(column) else 0.0

    def is_text(self, column: int) -> bool:
        return bool(self.cells(column)) and self.share(column, is_measure) < 0.5

    def shared_shares(self, columns: Sequence[int]) -> dict[int, float]:
        """For each column with cells, the share of them that another of these columns holds too."""
        spread = Counter(cell for at in columns for cell in self._distinct(at))
        return {
            at: sum(spread[cell.strip("{}").casefold()] > 1 for cell in cells) / len(cells)
            for at in columns
            if (cells := self.cells(at))
        }

    def can_name_rows(self, column: int) -> bool:
        cells = {row.cell(column) for row in self.rows}
        return len(cells) == len(self.rows) and "" not in cells

    def _distinct(self, column: int) -> set[str]:
        return {cell.strip("{}").casefold() for cell in self.cells(column)}

    @cached_property
    def _heading_counts(self) -> Counter[str]:
        return Counter(self.header.cells if self.header else [])

    @cached_property
    def _sampled_columns(self) -> dict[int, list[str]]:
        columns: dict[int, list[str]] = {}
        for row in self.sample:
            for at, cell in enumerate(row.cells):
                if cell.lower() not in BLANKS:
                    columns.setdefault(at, []).append(cell)
        return columns


def without(columns: Iterable[int], others: Iterable[int]) -> list[int]:
    left_out = set(others)
    return [at for at in columns if at not in left_out]


def picker(columns: Sequence[int]) -> Callable[[Row], list[str]]:
    """A function that gives a row's cells in these columns. For speed, short rows give fewer."""
    columns = list(columns)
    if not columns or columns == list(range(columns[0], columns[-1] + 1)):
        span = slice(columns[0], columns[-1] + 1) if columns else slice(0)
        return lambda row: row.cells[span]
    if columns == sorted(columns):
        return lambda row: [row.cells[at] for at in columns[: bisect_left(columns, len(row.cells))]]
    return lambda row: list(map(row.cell, columns))
