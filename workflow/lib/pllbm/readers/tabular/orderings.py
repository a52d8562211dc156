"""Orderings: a row lists an assessor's items, best first."""

from pllbm.readers.collecting import Collector, without_braces
from pllbm.readers.items import Items, as_id
from pllbm.readers.numbers import MISSING
from pllbm.readers.tabular.headings import are_positions, heading_position, numeric_share
from pllbm.readers.tabular.sheet import Sheet

_PADDING = MISSING | {"0", "0.0", "-", "-1", "<na>"}


def read_orderings(sheet: Sheet, found: Collector) -> list[str]:
    """Returns notes on how the rows were read."""
    rows, items = _best_first(sheet), found.items
    if all(len(cells) == 1 and cells[0] not in items for cells in rows):
        rows = _unpacked([cells[0] for cells in rows])
    if numeric_share({cell for cells in rows for cell in cells}) == 1:
        rows = [[cell if cell in items else as_id(cell) for cell in cells] for cells in rows]
    present = {cell for cells in rows for cell in cells}
    marks = sorted(cell for cell in present if cell and cell.lower() in _PADDING)
    padding = {mark for mark in marks if not _is_an_item(mark, {*marks} - {mark}, rows, items)}
    if all(map(str.isdecimal, ids := present - padding - {""})):
        items.meet(sorted(ids, key=lambda number: (len(number), number)), sheet.rows[0])
    for at, (row, cells) in enumerate(zip(sheet.rows, rows, strict=True)):
        cells = _trimmed(cells, padding | {""})
        if gaps := [cell for cell in cells if not cell or cell in padding]:
            hint = f"; if {gaps[0]} is an item, declare the items" if gaps[0] else ""
            raise row.error(f"there is a gap at place {cells.index(gaps[0]) + 1}{hint}")
        names, tied = without_braces(cells, row)
        found.add(sheet.ranking(at, [items.position(name, row) for name in names], tied))
    return [
        f"{mark} is padding." if mark in padding else f"{mark} is an item's name." for mark in marks
    ]


def _best_first(sheet: Sheet) -> list[list[str]]:
    """Headings such as Rank_1, Rank_10, Rank_2 say how their columns go."""
    columns, named = list(range(len(sheet.rows[0].cells))), list(filter(None, sheet.headings))
    strays = [heading for heading in named if not are_positions([heading])]
    if sheet.header and 0 < len(strays) < len(named) / 2:
        raise sheet.header.error(f"column {strays[0]!r} is no place in a ranking; remove it")
    if are_positions(sheet.headings):
        columns.sort(key=lambda at: heading_position(sheet.headings[at]))
    return [_trimmed([row.cells[at] for at in columns], {""}) for row in sheet.rows]


def _unpacked(cells: list[str]) -> list[list[str]]:
    """Survey tools put a whole ranking in one cell. Its parts then come in different orders."""
    for mark in ";>,":
        rows = [_trimmed([part.strip() for part in cell.split(mark)], {""}) for cell in cells]
        if {parts[0] for parts in rows if parts} & {part for parts in rows for part in parts[1:]}:
            return rows
    return [[cell] for cell in cells]


def _trimmed(cells: list[str], padding: set[str]) -> list[str]:
    end = len(cells)
    while end > 0 and cells[end - 1] in padding:
        end -= 1
    return cells[:end]


def _is_an_item(mark: str, others: set[str], rows: list[list[str]], items: Items) -> bool:
    """Whether a mark that usually pads a short ranking, such as NA or 0, names an item here.

    Padding may repeat in a row, and stands only at its end. A mark that stands before other items
    just once is more likely a gap.
    """
    if items.is_declared:
        return mark in items
    if any(cells.count(mark) > 1 for cells in rows):
        return False
    within = sum(mark in _trimmed(cells, others)[:-1] for cells in rows)
    is_ragged = len(set(map(len, rows))) > 1
    return within > 1 - is_ragged or any(cells[:1] == [mark] for cells in rows)
