"""Data frames, arrays and lists as the rows that a file of them would have."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import pandas as pd

from pllbm.data.table import Row
from pllbm.errors import InputError


def rows_of(table: Any) -> tuple[Row | None, list[Row]]:
    """The header, if the columns have names, and the body."""
    header = None
    if isinstance(table, pd.DataFrame):
        # Numbers are the index of a frame that was only filtered or sorted.
        has_names = table.index.name is not None or not pd.api.types.is_integer_dtype(table.index)
        if has_names or not isinstance(table.columns, pd.RangeIndex):
            header = Row("the data, header", [""] * has_names + _cells(table.columns))
        table = table.itertuples(index=has_names)
    rows = _listed(table)
    if not rows:
        raise InputError("there are no rankings")
    return header, [
        Row(f"the data, row {n}", _cells(_listed(row))) for n, row in enumerate(rows, 1)
    ]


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
