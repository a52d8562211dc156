"""Guessing the column of assessors' names."""

import re

import numpy as np

from pllbm.readers.numbers import as_number
from pllbm.readers.options import NO_COLUMN
from pllbm.readers.tabular.cells import as_score, is_measure, numeric_share, share_of
from pllbm.readers.tabular.finding.counts import is_count, role_doubt
from pllbm.readers.tabular.headings import (
    ASSESSOR,
    IDENTIFIER,
    PERSON,
    are_positions,
    is_numbered,
    plain,
)
from pllbm.readers.tabular.layout import Columns, Layout
from pllbm.readers.tabular.packing import find_packing, holds_rankings
from pllbm.readers.tabular.rank_rows import are_needed_as_ranks
from pllbm.readers.tabular.table import Table, picker

# A column is taken for names, with no heading to say so, only if it is this long.
_ENOUGH_ROWS = 8
_OWN_ID = re.compile("id|(ballot|response|sample|race|match|game)s?( id| name| no)?")


def usable_names(table: Table, columns: list[int]) -> Columns:
    """The first column with no blank or repeat that is headed as names, or else is leftmost."""

    def is_headed(at: int) -> bool:
        words = plain(table.heading(at))
        return bool(
            ASSESSOR.fullmatch(table.heading(at))
            or IDENTIFIER.fullmatch(words)
            or PERSON.fullmatch(words)
        )

    ordered = [*filter(is_headed, columns[:200]), *(at for at in columns[:1] if at == table.margin)]
    return next(((at,) for at in ordered if table.can_name_rows(at)), ())


def guess_name_columns(table: Table, layout: Layout, aside: list[int], rest: list[int]) -> Columns:
    """The column of assessors' names, after any column of row numbers from R or pandas."""
    headed = {at for at in aside if ASSESSOR.fullmatch(table.heading(at))}
    columns = sorted([*rest, *headed])
    if len(columns) + len(aside) < 2 or not columns:
        return ()
    if found := _headed_names(table, columns, headed):
        # People share a name or a batch. Their own id that repeats is a fault.
        words = plain(table.heading(found[-1]))
        is_loose = layout.tool or not (PERSON.fullmatch(words) or _OWN_ID.fullmatch(words))
        is_loose = is_loose or not any(row.cell(found[-1]) for row in table.rows)
        if is_loose and not table.can_name_rows(found[-1]) and found[-1] in headed:
            return usable_names(table, aside)
        return found
    named = usable_names(table, aside)
    if named and IDENTIFIER.fullmatch(plain(table.heading(named[0]))):
        return named
    if aside and len(rest) > 1 and not table.can_name_rows(rest[0]):
        return named
    return (_unheaded_names(table, layout.form, rest) if len(rest) > 1 else ()) or named


def _headed_names(table: Table, columns: list[int], aside: set[int]) -> Columns:
    if table.header is None or (len(columns) < 2 and not aside):
        return ()
    first, *others = columns
    if not table.heading(first):
        return (first, others[0]) if ASSESSOR.fullmatch(table.heading(others[0])) else (first,)
    if ASSESSOR.fullmatch(table.heading(first)):
        numeric = [at for at in columns if not table.is_text(at)]
        is_item = first not in aside and " " in table.heading(first) and len(table.rows) > 2
        if not (is_item and are_needed_as_ranks(table, numeric, [first])):
            return (first,)
    after_places = are_positions([table.heading(first)])
    for later in others:
        if ASSESSOR.fullmatch(table.heading(later)) and (later in aside or after_places):
            return (later,)
    return ()


def _unheaded_names(table: Table, form: str | None, columns: list[int]) -> Columns:
    (at, *rest), is_matrix = columns, form in ("ranks", "scores")
    headings = table.headings(columns)
    if are_positions(headings[:1]) or holds_rankings(table.cells(at)):
        return ()
    is_series = is_numbered(headings[1:]) and not is_numbered(headings)
    if (is_series and form == "orderings") or (not is_matrix and are_positions(headings[1:])):
        return (at,)
    cells = [row.cell(at) for row in table.rows]
    others = {cell for picked in map(picker(rest), table.sample) for cell in picked}
    is_numeric = is_matrix or share_of(others, is_measure) > 0.9
    # Scores may be worded, such as 1:02.5 or 3 points.
    are_worded = is_matrix and share_of(others, is_measure) < 0.5
    if are_worded and share_of([*cells, *others], lambda cell: as_score(cell) is not None) == 1:
        return ()
    if is_numeric and share_of(cells, is_measure) < 0.5:
        return (at,) if is_matrix or table.header or others.isdisjoint(cells) else ()
    if len(cells) >= _ENOUGH_ROWS and is_numbered(cells) and (is_numeric or not others >= {*cells}):
        return (at,)
    if is_numeric and form != "ranks" and _may_be_ids(cells, others):
        cause = f"column {at + 1} may number the assessors"
        raise role_doubt(table, cause, "assessor_column", at, table.rows[0])
    is_apart = others.isdisjoint(cells) and all(row.cell(rest[0]) for row in table.rows)
    is_packed = len(rest) == 1 and find_packing(table.cells(rest[0]))
    if is_packed and numeric_share(cells) == 0 and not find_packing(table.cells(at)):
        return (at,)
    if is_numeric or not is_apart or len(cells) < 3:
        return ()
    if is_series or is_numbered(cells):
        return (at,)
    is_telling = len(cells) >= min(_ENOUGH_ROWS, max(len(others), 4))
    if numeric_share(cells) == 1 or (is_telling and len(set(cells)) == len(cells)):
        raise table.error(
            f"column {at + 1} may hold assessors, counts or first choices",
            {
                "For assessors, give": {"assessor_column": at + 1},
                "For counts, give": {"count_column": at + 1},
                "For first choices, give": {"assessor_column": NO_COLUMN},
                "To leave it out, give": {"drop_columns": [table.name(at)]},
            },
            table.rows[0],
        )
    return ()


def _may_be_ids(cells: list[str], others: set[str]) -> bool:
    """Whether the cells are distinct whole numbers that rise, or are unlike those beside them."""
    if not all(map(is_count, cells)) or len(set(cells)) < max(len(cells), 2):
        return False
    ids = list(map(int, cells))
    values = np.nan_to_num([as_number(cell) or 0.0 for cell in others | {""}])
    is_long = len(ids) >= _ENOUGH_ROWS
    return bool(
        min(ids) / 10 > values.max() or (is_long and (ids == sorted(ids) or (values % 1).any()))
    )
