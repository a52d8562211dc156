"""A summary's tables in a workbook, where a name such as 007 or MARCH1 stays text."""

from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

from pllbm.system.files import atomic_write

_SHEET_ROWS = 2**20 - 1


def write_workbook(tables: dict[str, pd.DataFrame], path: Path) -> None:
    book = Workbook(write_only=True)
    for name, table in tables.items():
        for first in range(0, len(table), _SHEET_ROWS):
            sheet = book.create_sheet(name)
            sheet.append(list(table))
            for row in table[first : first + _SHEET_ROWS].itertuples(index=False):
                sheet.append(
                    [_text(sheet, cell) if isinstance(cell, str) else cell for cell in row]
                )
    with atomic_write(path) as partial:
        book.save(partial)


def _text(sheet: Any, value: str) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", value))
    cell.data_type, cell.number_format = "s", "@"
    return cell
