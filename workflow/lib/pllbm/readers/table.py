"""Delimited text and workbooks as rows of text, however they were saved."""

import csv
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from pllbm.readers.text import WORKBOOK_MARK, first_bytes, read_lines
from pllbm.system.errors import InputError
from pllbm.system.files import open_binary
from pllbm.system.phrases import abbreviated_list

# The delimiter and the header are found among this many rows.
FIRST_ROWS = 30
# What a spreadsheet calls a row that sums up the others.
TOTALS = ("total", "grand total", "sum", "mean", "average")
_QUOTED = re.compile(r'"[^"]*"')


class Row(NamedTuple):
    place: str
    cells: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def column(self, name: str) -> int:
        """Where this header has that name, in any case."""
        for exact in (str, str.casefold):
            found = [i for i, cell in enumerate(self.cells) if exact(cell) == exact(name)]
            if len(found) > 1:
                raise self.error(f"{len(found)} columns are called {name!r}")
            if found:
                return found[0]
        raise self.error(
            f"no column is called {name!r}; there are {abbreviated_list(self.cells, 12)}"
        )


def is_workbook(path: str | Path) -> bool:
    return first_bytes(path, 4) == WORKBOOK_MARK


def read_rows(path: str | Path, ragged: bool = False) -> Iterator[Row]:
    """The rows that hold anything, with their cells stripped. Of a workbook, the first sheet's.

    In a `ragged` file, most lines may have a single cell.
    """
    rows = iter(next(read_sheets(path))) if is_workbook(path) else _text_rows(path, ragged)
    first = next(rows, None)
    if first is None:
        raise InputError(f"{path}: the file is empty")
    return chain([first], rows)


def read_table(path: str | Path) -> tuple[Row, Iterator[Row]]:
    """The header and the rows under it. A title above the header is passed over."""
    rows = read_rows(path)
    first = list(islice(rows, FIRST_ROWS))
    widths = [sum(map(bool, row.cells)) for row in first]
    at = next(
        index
        for index, width in enumerate(widths)
        # An empty corner makes the header of a two-column table as narrow as a title.
        if 2 * (width + (not first[index].cells[0])) > max(widths)
    )
    header, body = first[at], first[at + 1 :]
    if not body:
        raise header.error("there is nothing under this header")
    return with_corner(header, body), chain(body, rows)


def with_corner(header: Row, body: list[Row]) -> Row:
    """R leaves out the heading of its row names."""
    is_short = all(len(row.cells) == len(header.cells) + 1 for row in body)
    if is_short and any(row.cells[-1] for row in body):
        return header._replace(cells=["", *header.cells])
    return header


def read_sheets(path: str | Path) -> Iterator[list[Row]]:
    # Slow to import, and most files are text.
    from openpyxl import load_workbook

    try:
        with open_binary(path) as file, warnings.catch_warnings(action="ignore"):
            book = load_workbook(file, read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                sheets[sheet.title] = list(sheet.values)
    except Exception as error:  # openpyxl lets through whatever zipfile and its parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None
    found = False
    for title, values in sheets.items():
        width = max(map(len, values), default=0)
        rows = [
            Row(f"{path}, sheet {title}, row {number}", cells + [""] * (width - len(cells)))
            for number, row in enumerate(values, start=1)
            if any(cells := [_as_text(value) for value in row])
        ]
        if rows:
            found = True
            yield rows
    if not found:
        raise InputError(f"{path}: the file is empty")


def _as_text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _text_rows(path: str | Path, ragged: bool) -> Iterator[Row]:
    lines = read_lines(path)
    first = list(islice(lines, None if ragged else FIRST_ROWS))
    # Excel's own way to declare the delimiter.
    if first[0][1].lower().startswith("sep=") and len(first[0][1]) == 5:
        delimiter = first.pop(0)[1][-1]
    else:
        delimiter = (_ragged_delimiter if ragged else _delimiter)([line for _, line in first])
    lines = chain(first, lines)
    open_quote = re.compile(f'(^|{re.escape(delimiter)})"([^"]|"")*$')
    for number, line in lines:
        while line.count('"') % 2 and open_quote.search(line):
            if (more := next(lines, None)) is None or more[0] > number + FIRST_ROWS:
                raise InputError(f"{path}, line {number}: a quotation mark is never closed")
            line += " " + more[1]
        if any(cells := split_cells(line, delimiter)):
            yield Row(f"{path}, line {number}", cells)


def _delimiter(lines: list[str]) -> str:
    """The first that divides most lines. A comma comes late, since it may be a decimal mark."""
    lines = [line for line in lines if not line.startswith("#")] or lines
    for delimiter in "\t;, ":
        divided = sum(
            len(split_cells(line, delimiter)) > 1
            for line in lines
            # A space may be part of a name, unless names are quoted, as R's are.
            if delimiter != " " or line.startswith('"')
        )
        if 2 * divided > len(lines):
            return delimiter
    return "\t"


def _ragged_delimiter(lines: list[str]) -> str:
    lines = [line.strip(" ") for line in lines if not line.startswith("# ")] or lines
    bare = [_QUOTED.sub("0", line) for line in lines]
    divided = {delimiter: sum(delimiter in line for line in bare) for delimiter in "\t;,"}
    spaced = sum(bool(re.fullmatch(r"[0-9.NA]+( [0-9.NA]+)+", line)) for line in bare)
    if spaced > max(divided.values()):
        return " "
    # The first line that is divided may be a title, and a name may hold any of them.
    first = next((line for line in bare if re.search("[\t;,]", line)), "")
    if "\t" in first or divided["\t"] > max(divided[";"], divided[","]) / 2:
        return "\t"
    return ";" if "," not in first or divided[";"] >= divided[","] else ","


def split_cells(line: str, delimiter: str) -> list[str]:
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line.strip()]
    return list(map(str.strip, cells))
