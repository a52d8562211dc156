"""Cells as numbers, with either decimal mark."""

import math
import re
from collections.abc import Callable

from pllbm.readers.grid.row import UNCALCULATED, UNCALCULATED_CAUSE, Row
from pllbm.readers.options import Column

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "."})
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def as_number(cell: str) -> float | None:
    """The cell's number, NaN for a missing value, or None for text."""
    if cell.lower() in MISSING:
        return math.nan
    try:
        return None if "_" in cell else float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None


class NumberReader:
    """A parser of one file's numbers. `finish` refuses commas that might separate thousands."""

    def __init__(
        self,
        parse: Callable[[str], float | None] = as_number,
        to_drop: Callable[[int], list[Column]] = lambda _: [],
    ):
        """Take a cell's parser, and `to_drop`, the columns to advise dropping for a bad cell."""
        self._parse, self._to_drop = parse, to_drop
        self._comma: tuple[Row, str] | None = None
        self._has_points = self._is_decimal = False

    def read(self, row: Row, cells: list[str], columns: list[str]) -> list[float]:
        whole = "".join(cells)
        if not self._has_points and "." in whole:
            self._has_points = any("." in cell[1:] for cell in cells)
        if "," in whole and not self._is_decimal:
            with_commas = [cell for cell in cells if "," in cell and as_number(cell) is not None]
            if with_commas:
                self._comma = self._comma or (row._replace(cells=[]), with_commas[0])
                self._is_decimal = not all(map(_THOUSANDS.fullmatch, with_commas))
        try:
            if "_" not in whole:
                return list(map(float, cells))
        except ValueError:
            pass
        for cell, column in zip(cells, columns, strict=False):
            if cell is UNCALCULATED:
                raise row.error(f"the cell under {column} {UNCALCULATED_CAUSE}")
        values = [value for value in map(self._parse, cells) if value is not None]
        if len(values) < len(cells):
            at = list(map(self._parse, cells)).index(None)
            cause = f"{cells[at][:40]!r}, under {columns[at]}, is not a number"
            cures = {"To leave out what holds no values, give": {"drop_columns": self._to_drop(at)}}
            raise row.error(cause, cures if self._to_drop(at) else None)
        return values

    def finish(self) -> None:
        if self._comma and (self._has_points or not self._is_decimal):
            row, cell = self._comma
            raise row.error(
                f"the comma in {cell!r} may mark decimals or thousands; "
                "save the file with one decimal mark and no thousands separator"
            )
