"""Text that a program printed: JSON Lines, a JSON array, or a Python list on each line."""

import ast
import json
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.grid.text import peek_lines, read_lines
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.options import Reading
from pllbm.readers.tabular.packing import LIST, find_packing, unpacked
from pllbm.readers.tabular.table import Table

_NOT_PARSED = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError)


def printed_table(path: Path, reading: Reading) -> Table | None:
    """The table of such a file, or None. A record's keys are the headings."""
    if reading.separator or reading.transpose or reading.sheet or is_workbook(path):
        return None
    first = list(islice(_texts(peek_lines(path, reading)), FIRST_ROWS))
    if not first or first[0][1][0] not in "[{(":
        return None
    source, lines = f"{path}, line", list(_texts(read_lines(path, reading)))
    whole = _parsed("\n".join(text for _, text in lines)) if first[0][1][0] == "[" else None
    if isinstance(whole, list) and whole and all(isinstance(one, dict | list) for one in whole):
        source = f"{path}, entry"
        lines = [(number, json.dumps(one, default=list)) for number, one in enumerate(whole, 1)]
    rows = [Row(source, [text.removesuffix(",")], number) for number, text in lines]
    if isinstance(top := _parsed(rows[0].cells[0]), dict) and top:
        return _of_records(rows)
    if not all(map(_is_one_list, rows)) or find_packing([row.cells[0] for row in rows]) != LIST:
        return None
    if reading.form in ("ranks", "scores"):
        rows = [row._replace(cells=unpacked(row.cells[0], LIST)) for row in rows]
    return Table(None, rows, ["Each line is a list."])


def _texts(lines: Iterable[tuple[int, str]]) -> Iterable[tuple[int, str]]:
    return ((number, line.strip()) for number, line in lines if not line.startswith("#"))


def _parsed(text: str) -> Any:
    for parse in (json.loads, ast.literal_eval):
        with suppress(*_NOT_PARSED):
            return parse(text)
    return None


def _is_one_list(row: Row) -> bool:
    """Whether the line is one list, and not a table's row whose cells are lists."""
    text = row.cells[0]
    return isinstance(_parsed(text), list) or (
        text[:1] + text[-1:] in ("[]", "()") and text[0] not in text[1:]
    )


def _of_records(rows: list[Row]) -> Table:
    records = [_parsed(row.cells[0]) for row in rows]
    for row, record in zip(rows, records, strict=True):
        if not isinstance(record, dict):
            raise row.error("expected a whole JSON record, as the first line has")
    keys = list(dict.fromkeys(key for record in records for key in record))
    body = [
        row._replace(cells=[_as_cell(record.get(key)) for key in keys])
        for row, record in zip(rows, records, strict=True)
    ]
    return Table(rows[0]._replace(cells=list(map(str, keys))), body, ["Its keys are the header."])


def _as_cell(value: Any) -> str:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=list)
    return "" if value is None else str(value).strip()
