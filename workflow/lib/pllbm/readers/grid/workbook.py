"""The sheets of an .xlsx workbook as rows of text."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median_high
from typing import Any
from zipfile import ZipFile

from pllbm.readers.doubts import Doubt, warn
from pllbm.readers.grid.row import FIRST_ROWS, UNCALCULATED, UNCALCULATED_CAUSE, Row
from pllbm.readers.grid.text import (
    WORKBOOK_MARK,
    emptiness,
    first_bytes,
    with_plain_spaces,
    without_last,
)
from pllbm.readers.limits import MOST_BYTES_HELD, MOST_ROWS
from pllbm.readers.numbers import as_number
from pllbm.readers.options import UNSTATED, Column, Reading
from pllbm.system.errors import InputError
from pllbm.system.files import open_binary
from pllbm.system.phrases import abbreviated_list

_ABOUT_THE_DATA = re.compile(
    r"notes?|read ?me|info(rmation)?|about|instructions?|code ?book|legend|meta ?data|contents"
    r"|cover|(data )?dictionary",
    re.IGNORECASE,
)
# A workbook stores a carriage return as _x000D_.
_ESCAPED_CONTROL = re.compile(r"(_x00[01][0-9A-F]_\n?)+", re.IGNORECASE)
_UNCALCULATED = re.compile(rb"<c ([^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_STRICT = b"purl.oclc.org/ooxml"


def is_workbook(path: str | Path) -> bool:
    """Whether the file is a workbook: any zip archive, unless it plainly holds other files."""
    if first_bytes(path, 4) != WORKBOOK_MARK:
        return False
    try:
        with ZipFile(path) as archive:
            return "[Content_Types].xml" in archive.namelist()
    except Exception:  # zipfile raises many kinds on damage, which reading the workbook reports
        return True


def read_sheets(path: str | Path) -> list[list[Row]]:
    with _opened(path) as sheets:
        found = [rows for sheet in sheets if (rows := _rows(sheet, path, UNSTATED))]
    if not found:
        raise emptiness(path, UNSTATED)
    return found


def read_sheet(path: str | Path, reading: Reading) -> list[Row]:
    """The rows of the sheet asked for, or else of the first that is not hidden, empty or notes."""
    with _opened(path) as sheets:
        if reading.sheet is not None:
            chosen = _named(sheets, reading.sheet, path)
        else:
            chosen = _first_table(sheets, path) if len(sheets) > 1 else sheets[0]
        rows = _rows(chosen, path, reading, uncalculated=_uncalculated(path, chosen))
    if not rows:
        raise emptiness(f"{path}, sheet {chosen.title}" if len(sheets) > 1 else path, reading)
    return rows


@contextmanager
def _opened(path: str | Path) -> Iterator[list[Any]]:
    # Slow to import, and most files are text.
    from openpyxl import load_workbook

    try:
        with open_binary(path) as file, warnings.catch_warnings(action="ignore"):
            parts = ZipFile(file)
            if sum(part.file_size for part in parts.infolist()) > MOST_BYTES_HELD:
                raise InputError(
                    f"{path}: it passes the limit of {MOST_BYTES_HELD / 1e9:g} GB after unpacking; "
                    "save the sheet as CSV"
                )
            if "_rels/.rels" in parts.namelist() and _STRICT in parts.read("_rels/.rels"):
                raise InputError(
                    f"{path}: it is Strict Open XML; save it as a plain .xlsx or as CSV"
                )
            yield load_workbook(file, read_only=True, data_only=True).worksheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile and its parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None


def _named(sheets: list[Any], wanted: Column, path: str | Path) -> Any:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    by_title = {sheet.title.strip().casefold(): sheet for sheet in sheets}
    known = by_title | by_number if isinstance(wanted, int) else by_number | by_title
    if (key := str(wanted).strip().casefold()) not in known:
        titles = abbreviated_list((sheet.title for sheet in sheets), 12)
        raise InputError(f"{path}: there is no sheet {wanted!r}; there are {titles}")
    return known[key]


def _first_table(sheets: list[Any], path: str | Path) -> Any:
    tops = {sheet: top for sheet in sheets if (top := _rows(sheet, path, UNSTATED, FIRST_ROWS))}
    shown = [sheet for sheet in tops if sheet.sheet_state == "visible"] or list(tops) or sheets
    tables = [sheet for sheet in shown if sheet in tops and not _is_notes(sheet, tops[sheet])]
    chosen = (tables or shown)[0]
    if others := [sheet.title for sheet in tops if sheet is not chosen]:
        cause = f"{path}: read the sheet {chosen.title!r}, and not {abbreviated_list(others)}"
        another = tables[1].title if tables[1:] else others[0]
        warn(Doubt(cause, {"For another, give": {"sheet": another}}))
    return chosen


def _is_notes(sheet: Any, top: list[Row]) -> bool:
    """Whether a sheet is notes, by its title or as narrow text with no repeats and few numbers."""
    parts = [p.strip() for row in top for cell in row.filled for p in re.split("[;>|,]", cell)]
    n_numbers = sum(as_number(part) is not None for part in parts if part)
    is_prose = len(set(parts)) == len(parts) and 3 * n_numbers < len(parts)
    is_narrow = max(len(row.filled) for row in top) <= 2
    return (is_prose and is_narrow) or bool(_ABOUT_THE_DATA.fullmatch(sheet.title.strip()))


def _uncalculated(path: str | Path, sheet: Any) -> dict[int, list[int]]:
    """By row, the columns of formulas with no stored value, as a script leaves them."""
    from openpyxl.utils.cell import coordinate_to_tuple

    found = defaultdict(list)
    with ZipFile(path) as archive:
        for attributes in _UNCALCULATED.findall(archive.read(sheet._worksheet_path)):
            # A formula whose value is empty text has a type.
            if b't="str"' not in attributes and (place := re.search(rb'r="(\w+)"', attributes)):
                row, column = coordinate_to_tuple(place[1].decode())
                found[row].append(column - 1)
    return found


def _rows(
    sheet: Any,
    path: str | Path,
    reading: Reading,
    most: int = MOST_ROWS,
    uncalculated: dict[int, list[int]] | None = None,
) -> list[Row]:
    # The stored size counts cells that are only formatted.
    sheet.reset_dimensions()
    source, rows = f"{path}, sheet {sheet.title}, row", []
    for number, values in enumerate(sheet.values, start=1):
        if number > MOST_ROWS:
            raise InputError(f"{path}: it passes the limit of {MOST_ROWS:,} rows")
        if number <= (reading.skip_rows or 0):
            continue
        row, formulas = Row(source, _cells(values), number), (uncalculated or {}).get(number, [])
        if formulas and not any(row.cells):
            row.warn(f"left out, as each of its cells {UNCALCULATED_CAUSE}")
        for at in formulas:
            row.cells.extend([""] * (at + 1 - len(row.cells)))
            row.cells[at] = UNCALCULATED
        if any(row.cells):
            rows.append(row)
            if len(rows) == most:
                break
    rows = list(without_last(rows, reading.skip_footer))
    # Blank cells at the end of a row are not stored. One far cell must not widen every row.
    widths = [len(row.cells) for row in rows] or [0]
    width = min(max(widths), 2 * median_high(widths) + 1000)
    return [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in rows]


def _cells(values: tuple[Any, ...]) -> list[str]:
    cells, left = [], len(values) - values.count(None)
    for value in values:
        if not left:
            break
        text = "" if value is None else with_plain_spaces(str(value))
        cells.append((_ESCAPED_CONTROL.sub(" ", text) if "_x00" in text else text).strip())
        left -= value is not None
    return cells
