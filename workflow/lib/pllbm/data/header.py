"""Finding where a table of rankings begins, and whether it has a header."""

import logging
import re
from collections import Counter

from pllbm.data.headings import (
    ASSESSOR,
    COUNT,
    ITEM,
    POSITION,
    is_numbered,
    is_value,
    numeric_share,
)
from pllbm.data.items import Items
from pllbm.data.numbers import MISSING
from pllbm.data.table import FIRST_ROWS, Row, with_corner

logger = logging.getLogger(__name__)

# The header is judged against this many rows.
_SAMPLE = 2000
# Where the average item is ranked this often, a row of items that nobody else ranks is suspect.
_SUSPECT = 5
_ASK = "say which with --header or --no-header (header=True or False in Python)"


def find_header(
    rows: list[Row], form: str | None, items: Items, stated: bool | None
) -> tuple[list[Row], Row | None, list[Row]]:
    """The titles, the header and the body."""
    widths = [sum(map(bool, row.cells)) for row in rows[:FIRST_ROWS]]
    least = max(max(widths) - 1, min(max(widths), 2))
    wide = next(at for at, width in enumerate(widths) if width >= least)
    comments = next((at for at, row in enumerate(rows) if not row.cell(0).startswith("# ")), 0)
    for at in dict.fromkeys((wide, comments) if wide > comments else (comments,)):
        first, body = rows[at], rows[at + 1 :]
        if stated or (stated is None and _is_header(first, body[:_SAMPLE], form, items)):
            if not body:
                raise first.error("there is nothing under this header")
            # Were one of them a ranking, its items would turn up again.
            below = {cell for row in body[:_SAMPLE] for cell in row.cells if not is_value(cell)}
            if not any(row.cell(0) in below for row in rows[:at]):
                return rows[:at], with_corner(first, body), body
    while widths[comments : comments + 1] == [1] and _is_title(rows[comments:], items):
        comments += 1
    return rows[:comments], None, rows[comments:]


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
    if items.is_declared or any(POSITION.fullmatch(cell) or ITEM.fullmatch(cell) for cell in named):
        return True
    if is_numbered(named) and (repeats >= 2 or named[0] in ("V1", "X1")):
        return True
    if repeats >= _SUSPECT and len(named) >= max(2, *(sum(map(bool, r.cells)) for r in body)):
        raise first.error(f"this may be a header, or a ranking of rare items; {_ASK}")
    return False


def _is_header_of_numbers(first: Row, body: list[Row], form: str | None) -> bool:
    cells = list(filter(None, first.cells))
    if not is_numbered(cells):
        is_whole = all(map(str.isdecimal, cells)) and len(set(cells)) == len(first.cells)
        if form == "ranks":
            return is_whole and max(map(float, cells)) > len(cells)
        has_fractions = any(re.search(r"[.,]0*[1-9]", cell) for row in body for cell in row.cells)
        return form != "orderings" and is_whole and has_fractions
    if form in ("ranks", "scores") and cells[0] == "1":
        raise first.error(f"these numbers may name the items, or be the first ranking; {_ASK}")
    # pandas numbers its columns from 0.
    is_an_id = any(
        row.cell(0) == "0" or "0" in row.cells[:-1] for row in body if row.cells[-1] != "0"
    )
    return cells[0] == "0" and (form in ("ranks", "scores") or not is_an_id)
