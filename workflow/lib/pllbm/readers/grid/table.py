"""Delimited text and workbooks as rows of text, however they were saved."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from pllbm.readers.grid.row import FIRST_ROWS, Row, with_corner
from pllbm.readers.grid.separators import (
    Separator,
    find_ragged_separator,
    find_separator,
    separated_by,
    stated_separator,
)
from pllbm.readers.grid.text import emptiness, read_lines
from pllbm.readers.grid.workbook import is_workbook, read_sheet
from pllbm.readers.limits import MOST_COLUMNS
from pllbm.readers.options import UNSTATED, Reading
from pllbm.system.errors import InputError

# Ballots repeat, so equal short lines share their cells.
_MOST_REMEMBERED, _SHORT_LINE = 100_000, 200
# A quoted cell, such as a comment in a survey, may run over this many lines.
_MOST_QUOTED_LINES = 200

Lines = Iterator[tuple[int, str]]


def read_rows(path: str | Path, reading: Reading = UNSTATED, ragged: bool = False) -> Iterator[Row]:
    """The rows that hold anything, with their cells stripped.

    In a `ragged` file, most lines may have a single cell.
    """
    if is_workbook(path):
        return iter(read_sheet(path, reading))
    return split_lines(path, read_lines(path, reading), reading, ragged)


def split_lines(path: str | Path, lines: Lines, reading: Reading, ragged: bool) -> Iterator[Row]:
    if reading.sheet not in (None, 1):
        raise InputError(f"{path}: this is text, which has no sheet {reading.sheet!r}")
    first = list(islice(lines, None if ragged else FIRST_ROWS))
    # Excel's own way to declare the separator.
    declared = first and re.fullmatch('"?sep=(.)"?', first[0][1], re.IGNORECASE)
    texts = [line for _, line in first[bool(declared) :]]
    if not texts:
        raise emptiness(path, reading)
    if reading.separator:
        separator = stated_separator(reading.separator, texts)
    elif declared:
        separator = separated_by(declared[1])
    else:
        separator = (find_ragged_separator if ragged else find_separator)(texts)
    rows = _rows(path, chain(first[bool(declared) :], lines), separator)
    if (top := next(rows, None)) is None:
        raise emptiness(path, reading)
    return chain([top], rows)


def _rows(path: str | Path, lines: Lines, separator: Separator) -> Iterator[Row]:
    source, (mark, split) = f"{path}, line", separator
    open_quote = re.compile(f'(^|{re.escape(mark)})"([^"]|"")*+$')
    remembered: dict[str, list[str]] = {}
    closing = re.compile(f'([^"]|"")*+("({re.escape(mark)}.*)?)?')
    while entry := next(lines, None):
        (number, line), is_comment = entry, entry[1].startswith("#")
        if is_comment and line.count('"') % 2 and open_quote.search(line):
            # It is a row if its quotation mark closes where a cell ends.
            ahead = list(islice(lines, _MOST_QUOTED_LINES))
            end = next((text for _, text in ahead if '"' in text.replace('""', "")), None)
            lines, is_comment = chain(ahead, lines), end is None or not closing.fullmatch(end)
        while line.count('"') % 2 and open_quote.search(line) and not is_comment:
            if (more := next(lines, None)) is None or more[0] > number + _MOST_QUOTED_LINES:
                raise InputError(f"{source} {number}: a quotation mark is never closed")
            line += " " + more[1]
        if (cells := remembered.get(line)) is None:
            if len(line) > MOST_COLUMNS and line.count(mark) >= MOST_COLUMNS:
                raise InputError(
                    f"{source} {number}: it passes the limit of {MOST_COLUMNS:,} columns"
                )
            cells = split(line)
            if len(line) < _SHORT_LINE and len(remembered) < _MOST_REMEMBERED:
                remembered[line] = cells
        if any(cells):
            yield Row(source, cells, number)


def read_table(path: str | Path) -> tuple[Row, Iterator[Row]]:
    return split_header(read_rows(path))


def split_header(rows: Iterator[Row]) -> tuple[Row, Iterator[Row]]:
    """The header and the rows under it, without titles, comments and repeats of the header."""
    first = list(islice(rows, FIRST_ROWS))
    widths = [len(row.filled) for row in first]
    wide = [
        at
        for at, width in enumerate(widths)
        # An empty corner makes the header of a two-column table as narrow as a title.
        if 2 * (width + (not first[at].cells[0])) > max(widths)
    ]
    at = next((at for at in wide if not _is_comment(first[at], max(widths))), wide[0])
    header, width = first[at], len(first[at].filled)

    def holds_data(row: Row) -> bool:
        return row.cells != header.cells and not _is_comment(row, width)

    body = list(filter(holds_data, first[at + 1 :]))
    if not body:
        raise header.error("there is nothing under this header")
    return with_corner(header, body), chain(body, filter(holds_data, rows))


def _is_comment(row: Row, width: int) -> bool:
    """Whether the row is a comment. A header or a name may start with # too, but in a full row."""
    first = next(filter(None, row.cells))
    if not first.startswith("#"):
        return False
    is_remark = first.startswith("# ") or len(row.filled) == 1
    return is_remark and len(row.filled) < max(width, 2)
