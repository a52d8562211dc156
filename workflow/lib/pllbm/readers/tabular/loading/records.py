"""Text that a program printed: JSON Lines, a JSON array, or a Python list on each line."""

import ast
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import filterfalse, islice
from pathlib import Path
from typing import Any

from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.grid.text import peek_lines, read_lines
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.options import Reading
from pllbm.readers.tabular.packing import LIST, find_packing, unpacked
from pllbm.readers.tabular.table import Table
from pllbm.system.errors import InputError

_NUMPY_MATRIX = re.compile(r"\[(\[[^][]*+\]\n?)++\]")
_NOT_PARSED = (ValueError, SyntaxError, TypeError, RecursionError, MemoryError)


def printed_table(path: Path, reading: Reading) -> Table | None:
    """The table of such a file, or None. A record's keys are the headings."""
    if reading.separator or reading.transpose or reading.sheet or is_workbook(path):
        return None
    first = list(islice(_texts(peek_lines(path, reading)), FIRST_ROWS))
    if not any(text[0] in "[{(" for _, text in first[:2]):
        return None
    rows = _entries(path, list(_texts(read_lines(path, reading))))
    if any(isinstance(top := _parsed(row.cells[0]), dict) and top for row in rows[:2]):
        return _of_records(rows)
    has_header = not (_is_one_list(rows[0]) or re.search(r"[][{}(),;\t]", rows[0].cells[0]))
    header, rows = rows[0] if has_header else None, rows[has_header:]
    lists = [row.cells[0] for row in rows if _is_one_list(row)]
    if 2 * len(lists) <= len(rows) or find_packing(lists) != LIST:
        return None
    for row in filterfalse(_is_one_list, rows):
        raise row.error("expected a list", {"If it is a note, give": {"skip_footer": 1}})
    if reading.form in ("ranks", "scores"):
        header, rows = None, [row._replace(cells=unpacked(row.cells[0], LIST)) for row in rows]
    return Table(header, rows, ["Each line is a list."])


def _entries(path: Path, lines: list[tuple[int, str]]) -> list[Row]:
    """A row of one cell for each line, or for each entry if the file is one array."""
    text = "\n".join(text for _, text in lines)
    whole = _parsed(text)
    if isinstance(whole, dict) and all(isinstance(one, dict | list) for one in whole.values()):
        raise InputError(
            f"{path}: this is one JSON object; write a record for each ranking or contest, as "
            'to_json(orient="records") does in pandas'
        )
    if isinstance(whole, list) and whole and all(isinstance(one, dict | list) for one in whole):
        entries = enumerate((json.dumps(one, default=list) for one in whole), start=1)
        return [Row(f"{path}, entry", [entry], number) for number, entry in entries]
    if whole is None and _NUMPY_MATRIX.fullmatch(text):
        lines = [(number, f"[{line.strip('[]')}]") for number, line in lines]
    return [Row(f"{path}, line", [line.removesuffix(",")], number) for number, line in lines]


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
            skip = {"skip_rows": row.number} if row is rows[0] else {"skip_footer": 1}
            raise row.error("expected a whole JSON record", {"If it is a note, give": skip})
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
