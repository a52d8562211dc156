"""Cells as numbers, with either decimal mark."""

import math
import re

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.readers.table import Row

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "."})
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def as_number(cell: str) -> float | None:
    """NaN for a missing value, and None for text."""
    if cell.lower() in MISSING:
        return math.nan
    try:
        return None if "_" in cell else float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None


class NumberReader:
    """Reads the rows of one file. `finish` refuses commas that might separate thousands."""

    def __init__(self) -> None:
        self._comma: tuple[Row, str] | None = None
        self._has_points = self._is_decimal = False

    def read(self, row: Row, cells: list[str], columns: list[str]) -> Floats:
        whole = "".join(cells)
        self._has_points |= "." in whole and any("." in cell[1:] for cell in cells)
        if "," in whole and not self._is_decimal:
            with_commas = [cell for cell in cells if "," in cell]
            self._comma = self._comma or (row._replace(cells=[]), with_commas[0])
            self._is_decimal = not all(map(_THOUSANDS.fullmatch, with_commas))
        try:
            if "_" not in whole:
                return np.array(cells, float)
        except ValueError:
            pass
        values = list(map(as_number, cells))
        if None in values:
            at = values.index(None)
            raise row.error(f"{cells[at][:40]!r}, under {columns[at]}, is not a number")
        return np.array(values)

    def finish(self) -> None:
        if self._comma and (self._has_points or not self._is_decimal):
            row, cell = self._comma
            raise row.error(
                f"the comma in {cell!r} may mark decimals or thousands; "
                "save the file with one decimal mark and no thousands separator"
            )
