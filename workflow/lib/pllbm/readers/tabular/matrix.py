"""Matrices of ranks or of scores: a row for each assessor, and a column for each item."""

from collections import Counter

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.readers.collecting import Collector
from pllbm.readers.numbers import NumberReader
from pllbm.readers.table import Row
from pllbm.readers.tabular.sheet import Sheet

# So many rows with a single 0 each are likelier to count from 0 than to leave out one item each.
_SUSPECT_ROWS = 10


def read_matrix(sheet: Sheet, found: Collector, form: str) -> list[str]:
    """Returns notes on how the rows were read."""
    names, values, first = item_names(sheet), matrix_values(sheet), sheet.header or sheet.rows[0]
    if "" in names:
        raise first.error(f"item {names.index('') + 1} of {len(names)} has no name in the header")
    if len(set(names)) < len(names):
        raise first.error(f"two columns are called {Counter(names).most_common(1)[0][0]!r}")
    columns = np.array([found.items.position(name, first) for name in names], int)
    if form == "ranks":
        check_first_rank(list(values), sheet.rows[0])
    for at, (row, row_values) in enumerate(zip(sheet.rows, values, strict=True)):
        order, tied = ordered(row_values, form, row)
        found.add(sheet.ranking(at, columns[order].tolist(), tied))
    return ["Blank, NA and 0 are unranked." if form == "ranks" else "Blank and NA are unranked."]


def item_names(sheet: Sheet) -> list[str]:
    return sheet.headings or [str(at + 1) for at in range(len(sheet.rows[0].cells))]


def matrix_values(sheet: Sheet) -> Floats:
    numbers, names = NumberReader(), item_names(sheet)
    values = [numbers.read(row, row.cells, names) for row in sheet.rows]
    numbers.finish()
    return np.array(values)


def check_first_rank(rankings: list[Floats], row: Row) -> None:
    if len(rankings) >= _SUSPECT_ROWS and all((ranks == 0).sum() == 1 for ranks in rankings):
        raise row.error(
            "every ranking has one 0, which may be its best item or an unranked one; "
            "count ranks from 1, and leave unranked items blank"
        )


def ordered(values: Floats, form: str, row: Row) -> tuple[list[int], list[bool]]:
    """The indices of the ranked values, best first, and whether each ties with the one before."""
    keys = np.where(values == 0, np.nan, values) if form == "ranks" else -values
    order = np.argsort(keys, kind="stable")[: np.count_nonzero(~np.isnan(keys))]
    keys = keys[order]
    tied = np.append(False, keys[1:] == keys[:-1])[: len(keys)]
    if form == "ranks" and not np.array_equal(keys, np.arange(1, len(keys) + 1)):
        dense, least = np.cumsum(~tied), np.searchsorted(keys, keys) + 1
        mean = (least + np.searchsorted(keys, keys, "right")) / 2
        if not any(np.array_equal(keys, valid) for valid in (dense, least, mean)):
            at = int(np.argmax(keys != least))
            raise row.error(
                f"there is a gap in the ranks: {keys[at]:g} stands where {least[at]} is due"
            )
    return order.tolist(), tied.tolist()
