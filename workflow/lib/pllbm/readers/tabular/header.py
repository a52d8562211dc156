"""Finding where a table of rankings begins, and whether it has a header."""

import logging
from collections import Counter

import numpy as np

from pllbm.readers.items import Items
from pllbm.readers.numbers import MISSING, as_number
from pllbm.readers.table import FIRST_ROWS, Row, with_corner
from pllbm.readers.tabular.headings import (
    ASSESSOR,
    COUNT,
    ITEM,
    POSITION,
    RANK,
    SCORE,
    are_positions,
    is_numbered,
    is_value,
    numeric_share,
)

logger = logging.getLogger(__name__)

# The header is judged against this many rows.
_SAMPLE = 2000
_MOST_TITLES = 8
# Where the average item is ranked this often, a row of items that nobody else ranks is suspect.
_SUSPECT_REPEATS = 3
_ASK = "say which with --header or --no-header (header=True or False in Python)"


def find_header(
    rows: list[Row], form: str | None, items: Items, stated: bool | None, columns: set[str]
) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the header and the body. `columns` are headings that the user has named."""
    widths = [sum(map(bool, row.cells)) for row in rows[:FIRST_ROWS]]
    least = max(max(widths) - 1, min(max(widths), 2))
    wide = next(at for at, width in enumerate(widths) if width >= least)
    comments = next((at for at, row in enumerate(rows) if not row.cell(0).startswith("# ")), 0)
    leading = range(min(len(rows), _MOST_TITLES))
    evident = [at for at in leading if _has_heading_words(rows, at, columns)][:1]
    if not evident and form != "orderings":
        evident = [at for at in leading[1:] if _is_text_on_numbers(rows, at)][-1:]
    for at in dict.fromkeys([*evident, max(wide, comments), comments] * (stated is not False)):
        first, body = rows[at], rows[at + 1 :]
        if stated or at in evident or _is_header(first, body[:_SAMPLE], form, items):
            if not body:
                raise first.error("there is nothing under this header")
            # If one of these rows were a ranking, its items would also appear in later rows.
            below = {cell for row in body[:_SAMPLE] for cell in row.cells if not is_value(cell)}
            if not any(row.cell(0) in below for row in rows[:at]):
                return rows[:at], with_corner(first, body), body
    while widths[comments : comments + 1] == [1] and _is_title(rows[comments:], items):
        comments += 1
    return rows[:comments], None, rows[comments:]


def _has_heading_words(rows: list[Row], at: int, columns: set[str]) -> bool:
    named = list(filter(None, rows[at].cells))
    if columns & {cell.casefold() for cell in named}:
        return True
    below = {cell for row in rows[at + 1 : _SAMPLE] for cell in row.cells if not is_value(cell)}
    if len(named) < 2 or not below.isdisjoint(named):
        return False
    has_values = any(RANK.fullmatch(cell) or SCORE.fullmatch(cell) for cell in named)
    return (
        are_positions(named[1:])
        or bool(ASSESSOR.fullmatch(named[0]) and numeric_share(named) < 0.5)
        or (has_values and any(map(ITEM.fullmatch, named)))
    )


def _is_text_on_numbers(rows: list[Row], at: int) -> bool:
    named = list(filter(None, rows[at].cells))
    # Below a full row of numbers, the data have begun.
    above = [row.cells[1:] for row in rows[:at] if sum(map(bool, row.cells)) >= len(named)]
    if numeric_share(named[1:]) > 0 or any(numeric_share(cells) == 1 for cells in above):
        return False
    below = {cell for row in rows[at + 1 : _SAMPLE] for cell in row.cells[1:]}
    return numeric_share(below) == 1 and any(cell.lower() not in MISSING | {"0"} for cell in below)


def _is_title(rows: list[Row], items: Items) -> bool:
    text, others = rows[0].cell(0), [cell for row in rows[1:_SAMPLE] for cell in row.cells]
    if is_value(text) or text in items or text in others or not others:
        return False
    if numeric_share(others) > 0.9:
        return True
    if " " in text:
        logger.warning(f"{rows[0].place}: {text[:40]!r} is read as a ranking; delete it if a title")
    return False


def _is_header(first: Row, body: list[Row], form: str | None, items: Items) -> bool:
    cells = first.cells
    if not body:
        return bool(ASSESSOR.fullmatch(cells[0]) or POSITION.fullmatch(cells[-1]))
    if not cells[0] and any(cells[1:]) and all(row.cell(0) for row in body):
        return all(cells[1:]) or not all(map(is_value, cells))
    if form in ("ranks", "scores") and all(len(row.cells) == len(cells) + 1 for row in body):
        return True
    seen = Counter(cell for row in body for cell in row.cells if cell.lower() not in MISSING)
    named = list(filter(None, cells))
    fresh = [cell for cell in named if cell not in seen and not is_value(cell.strip("{}"))]
    if any(
        ASSESSOR.fullmatch(cell) or COUNT.fullmatch(cell) for cell in fresh if cell not in items
    ):
        return True
    if form == "long":
        return not is_value(first.cell(2))
    rest = numeric_share(cell for row in body for cell in row.cells[len(row.cells) > 1 :])
    if form in ("ranks", "scores") or rest > 0.9:
        has_names = numeric_share(row.cell(0) for row in body) < 0.5
        if any(cell in fresh for cell in cells[has_names:]):
            return form != "orderings" or len(fresh) == len(named)
        return _is_header_of_numbers(first, body, form)
    if any(cell in items for cell in named):
        return False
    if is_numbered(named) and named[0].isdecimal():
        return True
    if len(fresh) < len(named):
        return False
    repeats = seen.total() / len(seen)
    if any(POSITION.fullmatch(cell) or ITEM.fullmatch(cell) for cell in named):
        return True
    if is_numbered(named) or is_numbered(named[1:]):
        return repeats >= 2 or items.is_declared or bool({"V1", "X1"} & {*named})
    if repeats >= _SUSPECT_REPEATS and len(named) >= max(
        2, *(sum(map(bool, r.cells)) for r in body)
    ):
        raise first.error(f"this may be a header, or a ranking of rare items; {_ASK}")
    return False


def _is_header_of_numbers(first: Row, body: list[Row], form: str | None) -> bool:
    cells, below = list(filter(None, first.cells)), {cell for row in body for cell in row.cells}
    doubt = first.error(f"these numbers may name the items, or be the first ranking; {_ASK}")
    if is_numbered(cells) and cells[0] == "0":
        # pandas numbers its columns from 0, and some people number their items so.
        filled = [list(filter(None, row.cells)) for row in body]
        if form in ("ranks", "scores") or "0" not in below or any(c.count("0") > 1 for c in filled):
            return True
        if any("0" in row_cells[:-1] for row_cells in filled):
            return False
        raise doubt
    if is_numbered(cells) and form in ("ranks", "scores"):
        raise doubt
    if (
        form == "orderings"
        or not all(map(str.isdecimal, cells))
        or len({*cells}) < len(first.cells)
    ):
        return False
    if form == "ranks":
        return max(map(float, cells)) > len(cells)
    values = np.nan_to_num([as_number(cell) or 0.0 for cell in below])
    if (values % 1).any() or min(map(float, cells)) > 10 * values.max():
        raise doubt
    return False
