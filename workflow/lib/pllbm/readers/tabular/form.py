"""Telling which form a table of rankings has, where only one can be meant."""

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.readers.tabular.headings import are_positions, is_numbered, numeric_share
from pllbm.readers.tabular.matrix import matrix_values, ordered
from pllbm.readers.tabular.sheet import Sheet
from pllbm.system.errors import InputError

FORMS = {
    "orderings": "orderings (a row lists items, best first)",
    "ranks": "ranks (a column for each item; 1 is best)",
    "scores": "scores (a column for each item; the largest is best, and equal ones tie)",
    "long": "a long table (a row for each assessor and item)",
}


def evident_form(sheet: Sheet) -> str:
    rows, first = sheet.rows[:2000], sheet.header or sheet.rows[0]
    if len(first.cells) in (2, 3) and len(rows) > 3:
        shares = [numeric_share(row.cells[at] for row in rows) for at in (-2, -1)]
        if shares == [0, 1] and all(row.cells[-1][:1].isdecimal() for row in rows):
            raise _ambiguous(sheet, "long", "orderings")
    has_braces = any(cell.startswith("{") for row in rows for cell in row.cells)
    if has_braces or numeric_share(cell for row in rows for cell in row.cells) < 0.5:
        return "orderings"
    values = matrix_values(sheet)
    fault = _fails_as_ranks(sheet, values)
    used = np.where(values == 0, np.nan, values)
    has_repeats = (np.diff(np.sort(used), axis=1) == 0).any()
    fractions = np.nan_to_num(values, posinf=0, neginf=0) % 1
    if fault and fractions.any():
        # Halves may be the mean ranks of ties, and a rare fraction may be a typing error.
        if (fractions % 0.5).any(axis=1).mean() > 0.5:
            return "scores"
        raise _ambiguous(sheet, "scores", "ranks")
    has_holes = (np.isnan(used[:, :-1]) & ~np.isnan(used[:, 1:])).any()
    names_items = bool(sheet.headings) and not are_positions(sheet.headings)
    if not fault and not has_repeats:
        if has_holes and (values == 0).sum(axis=1).max() != 1:
            return "ranks"
        if has_holes and names_items and not is_numbered(sheet.headings):
            return "ranks"
        raise _ambiguous(sheet, "ranks", "orderings")
    looks_listed = bool(sheet.headings) or np.isnan(used[:, -1]).any()
    if fault and looks_listed and not (names_items or has_holes or (values < 0).any()):
        return "orderings"
    raise _ambiguous(sheet, "ranks", "scores", "orderings")


def _fails_as_ranks(sheet: Sheet, values: Floats) -> bool:
    try:
        for row, ranks in zip(sheet.rows, values, strict=True):
            ordered(ranks, "ranks", row)
    except InputError:
        return True
    return False


def _ambiguous(sheet: Sheet, *forms: str) -> InputError:
    return sheet.rows[0].error(
        f"the table may hold {', or '.join(FORMS[form] for form in forms)}; "
        f"say which with --form {forms[0]} (form={forms[0]!r} in Python), or the like"
    )
