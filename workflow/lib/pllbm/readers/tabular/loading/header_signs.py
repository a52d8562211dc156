"""The signs that one row is a header: its words, or how it differs from the rows under it."""

from collections import Counter

import numpy as np

from pllbm.readers.doubts import Cures
from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.items import Items
from pllbm.readers.numbers import MISSING, as_number
from pllbm.readers.tabular.bookkeeping import TOOL_FIELD
from pllbm.readers.tabular.cells import is_measure, is_time, is_value, numeric_share, share_of
from pllbm.readers.tabular.finding.contests import names_sides
from pllbm.readers.tabular.finding.long_tables import names_a_long_table
from pllbm.readers.tabular.headings import (
    ASSESSOR,
    COUNT,
    IDENTIFIER,
    ITEM,
    POSITION,
    RANK,
    SCORE,
    are_positions,
    as_place,
    bracketed_parts,
    is_numbered,
    plain,
)
from pllbm.readers.tabular.packing import find_packing, unpacked

# Where the average item is ranked this often, a row of items that nobody else ranks is suspect.
_SUSPECT_REPEATS = 3
_ASK: Cures = {"For a header, give": {"header": True}, "For a ranking, give": {"header": False}}


def texts_of(rows: list[Row]) -> set[str]:
    return {cell for cell in {c for row in rows for c in row.cells} if not is_value(cell)}


def has_heading_words(row: Row, body: list[Row], columns: set[str]) -> bool:
    named = row.filled
    if columns & {cell.casefold() for cell in named}:
        return True
    if len(named) < 2 or numeric_share(named) == 1:
        return False
    # A column of winners may name the others.
    if (
        numeric_share(named) == 0
        and names_sides(named[:200])
        and named != next((other.filled for other in body), None)
    ):
        return 2 * len(set(named) - texts_of(body)) >= len(named) - 1
    # Among many headings, one such as No may also be an answer.
    most_shared = int(len(named) > 5 and names_a_long_table(named[:200]))
    if len(texts_of(body).intersection(named)) > most_shared:
        return False
    has_values = any(RANK.fullmatch(cell) or SCORE.fullmatch(cell) for cell in named)
    is_wide = 2 * len(named) > max((len(other.filled) for other in body[:FIRST_ROWS]), default=0)
    questions = Counter(parts[0] for cell in named if (parts := bracketed_parts(cell)))
    is_of_a_tool = (
        sum(bool(as_place(cell)) for cell in named[:200]) > 1
        or max(questions.values(), default=0) > 1
        or (names_a_long_table(named[:200]) and _has_numbers(body))
        or any(TOOL_FIELD.fullmatch(plain(cell)) for cell in named[:20])
        or bool(IDENTIFIER.fullmatch(plain(named[0])) and len(plain(named[0])) > 3)
    )
    return (
        are_positions(named[1:])
        or bool(TOOL_FIELD.fullmatch(plain(named[0])) and is_wide and len(named) > 2)
        or bool(ASSESSOR.fullmatch(named[0]) and numeric_share(named) < 0.5)
        or (has_values and any(map(ITEM.fullmatch, named)))
        or (is_of_a_tool and is_wide and numeric_share(named) == 0 and not any(map(is_time, named)))
    )


def _has_numbers(rows: list[Row]) -> bool:
    return any(
        is_measure(cell) and cell != "0"
        for row in rows[:FIRST_ROWS]
        for cell in row.filled
        if cell.lower() not in MISSING
    )


def is_text_on_numbers(above: list[Row], row: Row, body: list[Row]) -> bool:
    # Below a full row of numbers, the data have begun.
    full = [other.cells[1:] for other in above if len(other.filled) >= len(row.filled)]
    if any(other.cells == row.cells for other in above):
        return False
    if any(map(is_measure, row.filled[1:])) or any(share_of(c, is_measure) == 1 for c in full):
        return False
    below = {cell for other in body for cell in other.cells[1:]}
    has_values = any(cell.lower() not in MISSING | {"0"} and cell[0] != "-" for cell in below)
    return len(row.filled) > 1 and share_of(below, is_measure) == 1 and has_values


def is_header(first: Row, body: list[Row], form: str | None, items: Items) -> bool:
    cells = first.cells
    if not body:
        return bool(ASSESSOR.fullmatch(cells[0]) or POSITION.fullmatch(cells[-1]))
    if not cells[0] and any(cells[1:]) and all(row.cell(0) for row in body):
        return all(cells[1:]) or not all(map(is_value, cells))
    if form in ("ranks", "scores") and all(len(row.cells) == len(cells) + 1 for row in body):
        return True
    seen = Counter(cell for row in body for cell in row.cells)
    seen = Counter({cell: n for cell, n in seen.items() if cell.lower() not in MISSING})
    named = first.filled
    fresh = [cell for cell in named if cell not in seen and not is_value(cell.strip("{}"))]
    unknown = [cell for cell in fresh if cell not in items]
    if any(ASSESSOR.fullmatch(cell) or COUNT.fullmatch(cell) for cell in unknown):
        return True
    if form == "long":
        return not is_measure(first.cell(2))
    rest = share_of(
        (cell for row in body for cell in row.cells[len(row.cells) > 1 :] if cell != "0"),
        is_measure,
    )
    if form in ("ranks", "scores") or rest > 0.9:
        has_names = share_of((row.cell(0) for row in body), is_measure) < 0.5
        if {cell for cell in fresh if not is_measure(cell)} & {*cells[has_names:]}:
            is_title = len(named) == 1 and form is None and len(body[0].filled) > 1
            return not is_title and (form != "orderings" or len(fresh) == len(named))
        if has_names and len(named) > 2 and all(map(str.isdecimal, named[1:])):
            first, *body = (row._replace(cells=row.cells[1:]) for row in (first, *body))
            return form == "scores" and _are_ids_over_scores(first, body)
        return _is_header_of_numbers(first, body, form)
    if any(cell in items for cell in named):
        return False
    if is_numbered(named) and named[0].isdecimal():
        return True
    if is_numbered(named[1:]) and named[1] == "1" and seen.keys().isdisjoint(named):
        return True
    if len(fresh) < len(named):
        return False
    repeats = seen.total() / len(seen)
    if any(POSITION.fullmatch(cell) or ITEM.fullmatch(cell) for cell in named):
        return True
    if is_numbered(named) or is_numbered(named[1:]):
        return repeats >= 2 or items.is_declared or bool({"V1", "X1"} & {*named})
    is_widest = len(named) >= max(len(row.filled) for row in body)
    if is_widest and len(named) <= 200 and _differs_in_kind(first, body):
        return True
    # A comment is passed over just as a header is.
    if named[0].startswith("#") and not any(cell.startswith("#") for cell in seen):
        return True
    if repeats >= _SUSPECT_REPEATS and is_widest and len(named) > 1:
        raise first.error("this may be a header, or a ranking of rare items", _ASK)
    return False


def _differs_in_kind(first: Row, body: list[Row]) -> bool:
    """Whether a word of the first row stands over a column of times, numbers or whole rankings."""
    for at, heading in enumerate(first.cells):
        below = [row.cell(at) for row in body if row.cell(at)]
        if len(below) < 2 or is_time(heading) or is_measure(heading):
            continue
        if all(map(is_time, below)) or (len(below) > 3 and all(map(is_measure, below))):
            return True
        if packing := find_packing(below):
            names = {name.strip("{}") for cell in below for name in unpacked(cell, packing)}
            if names.isdisjoint(name.strip("{}") for name in unpacked(heading, packing)):
                return packing == " " or len(unpacked(heading, packing)) == 1 or at > 0
    return False


def _are_ids_over_scores(first: Row, body: list[Row]) -> bool:
    """Whether the first row has distinct whole numbers, and no other row has any."""
    below = [cell for row in body for cell in row.filled]
    are_distinct = len(set(first.filled)) == len(first.filled)
    return are_distinct and len(body) > 2 and not any(map(str.isdecimal, below))


def _is_header_of_numbers(first: Row, body: list[Row], form: str | None) -> bool:
    cells, below = first.filled, {cell for row in body for cell in row.cells}
    doubt = first.error("these numbers may name the items, or be the first ranking", _ASK)
    if is_numbered(cells) and cells[0] == "0":
        # pandas numbers its columns from 0, and some people number their items so.
        filled = [row.filled for row in body]
        if form in ("ranks", "scores") or "0" not in below or any(c.count("0") > 1 for c in filled):
            return True
        if any("0" in row_cells[:-1] for row_cells in filled):
            return False
        raise doubt
    if is_numbered(cells) and form in ("ranks", "scores") and cells[0].isdecimal():
        raise doubt
    if (
        form == "orderings"
        or not cells
        or not all(cell.isdecimal() and len(cell) < 30 for cell in cells)
        or len({*cells}) < len(first.cells)
    ):
        return False
    if form == "ranks":
        return max(map(float, cells)) > len(cells)
    values = np.nan_to_num([as_number(cell) or 0.0 for cell in below])
    if (values % 1).any() or min(map(float, cells)) / 10 > values.max():
        raise doubt
    return False
