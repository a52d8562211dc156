"""A table of rankings, with its columns of assessors and of counts set apart."""

import logging
import re
from typing import NamedTuple

import numpy as np

from pllbm.readers.collecting import Ranking
from pllbm.readers.items import as_id
from pllbm.readers.numbers import as_number
from pllbm.readers.table import TOTALS, Row
from pllbm.readers.tabular.headings import (
    ASSESSOR,
    COUNT,
    LOOSE_COUNT,
    are_positions,
    is_numbered,
    numeric_share,
)

logger = logging.getLogger(__name__)

# A column is taken for names, with no heading to say so, only if it is this long.
_ENOUGH_ROWS = 8
NO_COLUMN = "none"

Column = str | int | None


class Sheet(NamedTuple):
    """The header and the rows hold only the columns that are left."""

    header: Row | None
    rows: list[Row]
    assessors: list[str] | None
    counts: list[int] | None
    notes: list[str]

    def ranking(self, at: int, items: list[int], tied: list[bool]) -> Ranking:
        name = self.assessors[at] if self.assessors else None
        return Ranking(self.rows[at], items, tied, self.counts[at] if self.counts else 1, name)

    @property
    def headings(self) -> list[str]:
        return self.header.cells if self.header else []


def make_sheet(
    header: Row | None, body: list[Row], form: str | None, assessor: Column, count: Column
) -> Sheet:
    width = max(_filled_width(row) for row in ([header] if header else []) + body)
    headings = [header.cell(at) if header else "" for at in range(width)]
    first = header or body[0]
    counted = _stated(count, first, width) if count else _count_columns(header, body, form)
    others = [at for at in range(width) if at not in counted]
    if assessor:
        named = _stated(assessor, first, width)
    else:
        named = _name_columns(header, body, others, form)
    if named and len(body) > 1 and body[-1].cell(named[-1]).lower() in TOTALS:
        logger.warning(f"{body[-1].place}: left out, as it is a summary and no assessor")
        body = body[:-1]
    kept = [at for at in others if at not in named]
    notes = [
        f"{what} are in column {headings[columns[-1]] or columns[-1] + 1!r}."
        for what, columns in (("Assessors' names", named), ("Counts", counted))
        if columns
    ]
    return Sheet(
        header and header._replace(cells=[headings[at] for at in kept]),
        [row._replace(cells=[row.cell(at) for at in kept]) for row in body],
        [row.cell(named[-1]) for row in body] if named else None,
        [_count(row, counted[0]) for row in body] if counted else None,
        notes,
    )


def _filled_width(row: Row) -> int:
    return next((at for at in range(len(row.cells), 0, -1) if row.cells[at - 1]), 0)


def _stated(column: str | int, first: Row, width: int) -> list[int]:
    if column == NO_COLUMN:
        return []
    is_number = str(column) in map(str, range(1, width + 1))
    return [int(column) - 1 if is_number else first.column(str(column))]


def _count_columns(header: Row | None, body: list[Row], form: str | None) -> list[int]:
    sample = [list(filter(None, row.cells)) for row in body[:100]]
    has_names = numeric_share(cell for cells in sample for cell in cells[1:-1]) < 0.5
    lasts = [cells[-1] for cells in sample if len(cells) > 1]
    if header is None:
        if (
            form != "long"
            and has_names
            and len(lasts) == len(sample) > 2
            and all(map(_is_whole, lasts))
        ):
            raise body[0].error(f"the last column may hold counts; {_ask('count_column')}")
        return []
    is_listed = form == "orderings" or (
        form is None and (has_names or are_positions(header.cells[1:-1]))
    )
    for at, heading in enumerate(header.cells):
        is_no_rank = form == "ranks" and any(
            _is_whole(row.cell(at)) and int(row.cell(at)) > len(header.cells) for row in body[:100]
        )
        is_at_an_edge = at < 2 or not any(header.cells[at + 1 :]) or form == "long"
        if (COUNT.fullmatch(heading) and is_at_an_edge) or (
            (is_listed or is_no_rank) and LOOSE_COUNT.fullmatch(heading)
        ):
            return [at]
    firsts = [row.cell(0) for row in body[:100]]
    if (
        header.cell(0).lower() in ("voters", "ballots")
        and all(map(_is_whole, firsts))
        and not is_numbered(firsts)
    ):
        raise header.error(f"column 1 may hold counts or names; {_ask('count_column')}")
    return []


def _is_whole(cell: str) -> bool:
    return re.fullmatch("[1-9][0-9]{0,17}", cell) is not None


def _ask(option: str) -> str:
    return f"give its number as {option}, or set that to {NO_COLUMN!r}"


def _may_be_ids(cells: list[str], others: set[str]) -> bool:
    """Distinct whole numbers that rise, or are unlike the numbers beside them."""
    if not all(map(_is_whole, cells)) or len(set(cells)) < max(len(cells), 2):
        return False
    ids, values = list(map(int, cells)), np.nan_to_num([as_number(cell) or 0.0 for cell in others])
    is_long = len(ids) >= _ENOUGH_ROWS
    return bool(
        min(ids) > 10 * values.max() or (is_long and (ids == sorted(ids) or (values % 1).any()))
    )


def _name_columns(
    header: Row | None, body: list[Row], columns: list[int], form: str | None
) -> list[int]:
    """R's and pandas's row numbers may stand before a column of names."""
    if len(columns) < 2:
        return []
    at, rest, is_matrix = columns[0], columns[1:], form in ("ranks", "scores")
    if header and (not header.cell(at) or ASSESSOR.fullmatch(header.cell(at))):
        has_names = not header.cell(at) and ASSESSOR.fullmatch(header.cell(rest[0]))
        return [at, rest[0]] if has_names else [at]
    for later in rest:
        if header and ASSESSOR.fullmatch(header.cell(later)):
            is_text = numeric_share(row.cell(later) for row in body[:100]) < 0.5
            if (
                is_text
                or are_positions([header.cell(at)])
                or header.cell(later).lower()[-2:] == "id"
            ):
                return [later]
    if header and are_positions([header.cell(at)]):
        return []
    headings = [header.cell(other) for other in columns] if header else []
    is_series = is_numbered(headings[1:]) and not is_numbered(headings) and form == "orderings"
    if is_series or (not is_matrix and are_positions(headings[1:])):
        return [at]
    cells = [row.cell(at) for row in body]
    others = {row.cell(other) for row in body[:2000] for other in rest}
    is_numeric = is_matrix or numeric_share(others) > 0.9
    if is_numeric and numeric_share(cells) < 0.5:
        return [at] if is_matrix or header or others.isdisjoint(cells) else []
    if len(cells) >= _ENOUGH_ROWS and is_numbered(cells) and (is_numeric or not others >= {*cells}):
        return [at]
    if is_numeric and form != "ranks" and _may_be_ids(cells, others):
        raise body[0].error(f"column {at + 1} may number the assessors; {_ask('assessor_column')}")
    is_apart = others.isdisjoint(cells) and all(row.cell(rest[0]) for row in body)
    if is_numeric or not is_apart or len(cells) < 3:
        return []
    if is_numbered(cells) or (is_numbered(headings[1:]) and not is_numbered(headings)):
        return [at]
    is_telling = len(cells) >= min(_ENOUGH_ROWS, max(len(others), 4))
    if numeric_share(cells) == 1 or (is_telling and len(set(cells)) == len(cells)):
        raise body[0].error(
            f"column {at + 1} may hold assessors, counts or first choices; give its number as "
            f"assessor_column or count_column, or set assessor_column to {NO_COLUMN!r}"
        )
    return []


def _count(row: Row, column: int) -> int:
    cell = as_id(row.cell(column))
    # R writes 100000 as 1e+05.
    if not re.fullmatch(r"[0-9]{1,30}([eE]\+?[0-9]{1,2})?", cell):
        raise row.error(f"the count must be a whole number, not {cell[:40]!r}")
    return int(float(cell))
