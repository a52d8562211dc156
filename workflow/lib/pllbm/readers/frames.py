"""Data frames, arrays and lists as the rows that a file of them would have."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import pandas as pd

from pllbm.readers.table import Row
from pllbm.system.errors import InputError


def table_as_rows(table: Any, has_header: bool) -> tuple[Row | None, list[Row]]:
    """The header, if the columns have names, and the body."""
    header = None
    if isinstance(table, pd.DataFrame):
        # A named index that repeats is a column of a long table.
        is_long = table.index.nlevels > 1 or (table.index.name and not table.index.is_unique)
        table = table.reset_index() if is_long else table
        has_names = table.index.is_unique and not table.index.equals(pd.RangeIndex(len(table)))
        if has_names or not isinstance(table.columns, pd.RangeIndex):
            header = Row("the data, header", [""] * has_names + _cells(table.columns))
        table = table.itertuples(index=has_names)
    rows = [
        Row(f"the data, row {n}", _cells(_listed(row))) for n, row in enumerate(_listed(table), 1)
    ]
    if has_header and rows and not header:
        header = rows.pop(0)
    if not rows:
        raise InputError("there are no rankings")
    return header, rows


def _listed(values: Any) -> list[Any]:
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"expected a path, a data frame or rows, not {type(values).__name__}")
    return list(values)


def _cells(values: Iterable[Any]) -> list[str]:
    cells = []
    for value in values:
        if isinstance(value, Set | list | tuple) and len(tie := sorted(map(str, value))) > 1:
            cells += ["{" + tie[0], *tie[1:-1], tie[-1] + "}"]
        elif isinstance(value, Set | list | tuple):
            cells += tie
        else:
            cells.append("" if pd.isna(value) is True else str(value).strip())
    return cells
