"""Long tables: a row holds an assessor, an item, and its rank or its score."""

from collections import defaultdict

import numpy as np

from pllbm.readers.collecting import Collector, Ranking
from pllbm.readers.items import as_id
from pllbm.readers.numbers import NumberReader
from pllbm.readers.table import Row
from pllbm.readers.tabular.headings import ASSESSOR, ITEM, RANK, SCORE
from pllbm.readers.tabular.matrix import check_first_rank, ordered
from pllbm.readers.tabular.sheet import NO_COLUMN, Column, make_sheet


def is_long(header: Row | None) -> bool:
    items, values = _columns(header)
    return len(items) == len(values) == 1


def read_long(
    header: Row | None, body: list[Row], found: Collector, assessor: Column, count: Column
) -> list[str]:
    """Returns notes on how the rows were read."""
    if header and not assessor:
        assessor = _assessor_column(header)
    sheet = make_sheet(header, body, "long", assessor or 1, count)
    items, values = _columns(sheet.header)
    if not is_long(sheet.header):
        left = [
            at
            for at in range(len(sheet.rows[0].cells))
            if not sheet.header or sheet.header.cells[at]
        ]
        if len(left) != 2:
            raise (header or body[0]).error("expected the columns assessor, item and rank")
        is_swapped = values == left[:1] or items == left[1:]
        items, values = [left[is_swapped]], [left[not is_swapped]]
    heading = sheet.header.cells[values[0]] if sheet.header else "rank"
    form, numbers = "scores" if SCORE.fullmatch(heading) else "ranks", NumberReader()
    read = np.concatenate(
        [numbers.read(row, [row.cells[values[0]]], [heading]) for row in sheet.rows]
    )
    numbers.finish()
    by_assessor: dict[str, dict[int, int]] = defaultdict(dict)
    for at, row in enumerate(sheet.rows):
        name, item = sheet.assessors[at] if sheet.assessors else "1", row.cells[items[0]]
        item = item if item in found.items else as_id(item)
        if not item:
            raise row.error("the item has no name")
        if by_assessor[name].setdefault(found.items.position(item, row), at) != at:
            raise row.error(f"item {item!r} is ranked twice by assessor {name!r}")
    if form == "ranks":
        check_first_rank(
            [read[list(rows_by_item.values())] for rows_by_item in by_assessor.values()],
            sheet.rows[0],
        )
    for name, rows_by_item in by_assessor.items():
        positions, rows = list(rows_by_item), list(rows_by_item.values())
        row = Row(f"{sheet.rows[rows[0]].place}, assessor {name!r}", [])
        counts = {sheet.counts[at] for at in rows} if sheet.counts else {1}
        if len(counts) > 1:
            raise row.error("the rows have different counts")
        order, tied = ordered(read[rows], form, row)
        found.add(Ranking(row, [positions[at] for at in order], tied, counts.pop(), name))
    best = "the largest" if form == "scores" else "1"
    return [*sheet.notes, f"In column {heading!r}, {best} is best."]


def _columns(header: Row | None) -> tuple[list[int], list[int]]:
    """Those of items, and those of ranks or else scores."""
    cells = header.cells if header else []
    items, ranks, scores = (
        [at for at, cell in enumerate(cells) if pattern.fullmatch(cell)]
        for pattern in (ITEM, RANK, SCORE)
    )
    # If there are scores, a column called order is probably the order of serving, not a rank.
    return items, [at for at in ranks if not scores or "order" not in cells[at].lower()] or scores


def _assessor_column(header: Row) -> Column:
    items, values = _columns(header)
    others = [at for at, cell in enumerate(header.cells) if cell and at not in items + values]
    named = [at for at in others if ASSESSOR.fullmatch(header.cells[at])]
    if is_long(header) and len(named or others) > 1:
        raise header.error("several columns may name the assessors; set assessor_column")
    return (named or others)[0] + 1 if others else NO_COLUMN
