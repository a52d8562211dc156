"""Guessing the column that says how many gave each ranking."""

import re

from pllbm.readers.doubts import Doubt, either
from pllbm.readers.grid.row import Row
from pllbm.readers.options import NO_COLUMN
from pllbm.readers.tabular.cells import numeric_share
from pllbm.readers.tabular.headings import (
    COUNT,
    LOOSE_COUNT,
    PERSON,
    are_positions,
    is_numbered,
    plain,
)
from pllbm.readers.tabular.layout import Columns, Layout
from pllbm.readers.tabular.packing import find_packing
from pllbm.readers.tabular.rank_rows import are_needed_as_ranks
from pllbm.readers.tabular.table import Table, picker


def guess_count_column(table: Table, layout: Layout, rest: list[int]) -> Columns:
    columns = sorted(
        [*rest, *(layout.assessor or ()), *(at for at in layout.free[:1] if at not in rest)]
    )
    sample = [list(filter(None, cells)) for cells in map(picker(columns), table.sample[:100])]
    has_names = numeric_share(cell for cells in sample for cell in cells[1:-1]) < 0.5
    if table.header is None:
        lasts = [cells[-1] for cells in sample if len(cells) > 1]
        is_packed = len(columns) == 2 and find_packing(table.cells(columns[0]))
        if (has_names or is_packed) and len(lasts) == len(sample) > 2 and all(map(is_count, lasts)):
            raise role_doubt(table, "the last column may hold counts", "count_column", columns[-1])
        return ()
    is_listed = layout.form == "orderings" or (
        layout.form is None
        and (has_names or are_positions(table.headings(columns[1:-1])) or _has_packed(table, rest))
    )
    for place, at in enumerate(columns):
        heading = table.heading(at)
        is_at_an_edge = place < 2 or not any(table.headings(columns[place + 1 : place + 9]))
        if at in (layout.assessor or ()):
            continue
        if COUNT.fullmatch(heading) and is_at_an_edge:
            _check_is_no_item(table, layout, at, rest)
            return (at,)
        if LOOSE_COUNT.fullmatch(plain(heading)):
            is_no_rank = layout.form == "ranks" and any(
                is_count(cell) and int(cell) > table.width for cell in table.cells(at)[:100]
            )
            if is_listed or is_no_rank or " " in plain(heading):
                return (at,)
    for at in {columns[0], columns[-1]} if columns and layout.assessor is None else ():
        if _may_count_people(table, at):
            raise role_doubt(table, f"column {at + 1} may hold counts", "count_column", at)
    return ()


def _may_count_people(table: Table, column: int) -> bool:
    """Whether whole numbers under a heading such as `voters` are as likely counts as names."""
    words, cells = plain(table.heading(column)), [row.cell(column) for row in table.sample[:100]]
    is_plural = words in ("ballots", "people") or (words[-1:] == "s" and PERSON.fullmatch(words))
    if not is_plural or not all(map(is_count, cells)) or is_numbered(cells):
        return False
    numbers = list(map(int, cells))
    is_run = sorted(numbers) == list(range(min(numbers), min(numbers) + len(numbers)))
    are_names = numbers == sorted(set(numbers)) or (is_run and len(numbers) > 4)
    # Counts include small ones, and names seldom fall from row to row.
    are_counts = min(numbers) < 10 or numbers == sorted(numbers, reverse=True)
    return words in ("voters", "ballots") or (are_counts and not are_names)


def _has_packed(table: Table, columns: list[int]) -> bool:
    return len(columns) < 4 and any(
        find_packing(table.cells(at)) for at in columns if table.is_text(at)
    )


def _check_is_no_item(table: Table, layout: Layout, column: int, rest: list[int]) -> None:
    """Refuse or warn if the column of counts may be an item, such as the frequency of buses."""
    numeric = [at for at in rest if not table.is_text(at)]
    is_rank = len(table.rows) > 2 and layout.form != "orderings"
    if is_rank and len(numeric) > 2 and are_needed_as_ranks(table, numeric, [column]):
        cause = f"{table.described([column])} may hold counts"
        raise role_doubt(table, cause, "count_column", column)
    if layout.form == "scores":
        as_item = {"If it is an item, give": {"count_column": NO_COLUMN}}
        table.warn(f"{table.described([column])} is read as counts", as_item)


def is_count(cell: str) -> bool:
    return re.fullmatch("[1-9][0-9]{0,17}", cell) is not None


def role_doubt(table: Table, cause: str, option: str, column: int, row: Row | None = None) -> Doubt:
    return table.error(cause, either({option: column + 1}, {option: NO_COLUMN}), row)
