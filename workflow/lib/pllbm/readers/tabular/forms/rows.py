"""What every form reads from a row: who gave its ranking, and how many did."""

import re
from collections.abc import Iterator

from pllbm.readers.grid.row import Row
from pllbm.readers.items import as_id
from pllbm.readers.numbers import MISSING
from pllbm.readers.options import NO_COLUMN
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table

# R writes 100000 as 1e+05.
_COUNT = re.compile(r"[0-9]{1,30}([eE]\+?[0-9]{1,2})?")


def counted_rows(table: Table, layout: Layout) -> Iterator[tuple[Row, int, str | None]]:
    """Each row, its count, and its assessor's name if there is a column of those."""
    for row in table.rows:
        name = assessor_name(row, layout) if layout.assessor else None
        yield row, row_count(row, layout) if layout.count else 1, name


def assessor_name(row: Row, layout: Layout) -> str:
    return " / ".join(filter(None, map(row.cell, layout.assessor or ())))


def row_count(row: Row, layout: Layout) -> int:
    cell = row.cell(layout.count[0]) if layout.count else "1"
    sides = layout.ranked or ()
    # A table of all pairs has no count for an item against itself.
    if cell.lower() in MISSING and len(sides) == 2 and row.cell(sides[0]) == row.cell(sides[1]):
        return 0
    if (count := whole_count(cell)) is None:
        raise row.error(
            f"the count must be a whole number, not {cell[:40]!r}",
            {"If the column holds no counts, give": {"count_column": NO_COLUMN}},
        )
    return count


def whole_count(cell: str) -> int | None:
    return int(float(whole)) if _COUNT.fullmatch(whole := as_id(cell)) else None
