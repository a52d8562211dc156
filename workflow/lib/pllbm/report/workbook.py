"""A summary's tables in a workbook, where a name such as 007 or MARCH1 stays text.

openpyxl makes the workbook and its headings. The rows are added as text, which is 20 times as fast.
"""

import io
import math
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

from pllbm.system.files import atomic_write

_SHEET_ROWS, _CELL_LETTERS, _ROWS_AT_ONCE = 2**20 - 1, 2**15 - 1, 10_000


def write_workbook(tables: dict[str, pd.DataFrame], path: Path) -> None:
    book, parts = Workbook(write_only=True), []
    for name, table in tables.items():
        for first in range(0, len(table), _SHEET_ROWS):
            sheet = book.create_sheet(name)
            sheet.append(list(table))
            (text := WriteOnlyCell(sheet)).number_format = "@"
            parts.append((sheet, _rows(table[first : first + _SHEET_ROWS], text.style_id)))
    book.save(headings := io.BytesIO())
    rows = {sheet.path.lstrip("/"): of_sheet for sheet, of_sheet in parts}
    with (
        atomic_write(path) as partial,
        ZipFile(headings) as source,
        ZipFile(partial, "w", ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            before, end, after = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as file:
                file.write(before)
                file.writelines(rows.get(name, ()))
                file.write(end + after)


def _rows(table: pd.DataFrame, text_style: int) -> Iterator[bytes]:
    for first in range(0, len(table), _ROWS_AT_ONCE):
        columns = [
            [_cell(value, text_style) for value in column.tolist()]
            for _, column in table[first : first + _ROWS_AT_ONCE].items()
        ]
        rows = enumerate(zip(*columns, strict=True), start=first + 2)
        yield "".join(f'<row r="{at}">{"".join(cells)}</row>' for at, cells in rows).encode()


def _cell(value: Any, text_style: int) -> str:
    if isinstance(value, str):
        text = ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value[:_CELL_LETTERS])
        inline = f'<is><t xml:space="preserve">{escape(text, quote=False)}</t></is>'
        return f'<c s="{text_style}" t="inlineStr">{inline}</c>'
    if isinstance(value, bool | np.bool_):
        return f'<c t="b"><v>{int(value)}</v></c>'
    return f"<c><v>{value}</v></c>" if value is not None and math.isfinite(value) else "<c/>"
