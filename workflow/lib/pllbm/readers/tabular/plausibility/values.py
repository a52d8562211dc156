"""Columns of numbers that were taken for items, and are not."""

import re

from pllbm.readers.tabular.cells import as_score
from pllbm.readers.tabular.headings import plain
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.plausibility.strays import ENOUGH_ROWS, MOST_SEARCHED, stray_refusal
from pllbm.readers.tabular.rank_rows import given_ranks, sampled_ranks, strict_share
from pllbm.readers.tabular.table import Table

_MOST_STRAYS = 12
_ABOUT_ASSESSORS = re.compile(
    r"(.* )?(age|year|gender|sex|income|zip|postcode|weight|duration|rlh|fit statistic|wave|group)"
)


def strays_among_ranks(table: Table, layout: Layout) -> list[int]:
    """Columns such as an age, or a sex coded 1 and 2, which spoil otherwise plain ranks."""
    columns = layout.ranked or ()
    if len(columns) > MOST_SEARCHED or len(columns) < 3 or len(table.rows) < 3:
        return []
    rows = sampled_ranks(table, columns)[:60]
    if strict_share(rows) > 0.7:
        return []
    size = len(columns)
    too_large = {at for at in range(size) if 2 * sum(row[at] > size for row in rows) > len(rows)}
    ends = [(a, b) for a in range(_MOST_STRAYS) for b in range(_MOST_STRAYS) if 0 < a + b < size]
    trials = [too_large] if too_large else []
    if len(rows) >= ENOUGH_ROWS:
        trials += [too_large | {at} for at in range(size)]
        trials += [
            too_large | {*range(a), *range(size - b, size)} for a, b in sorted(ends, key=sum)
        ]
    for strays in trials:
        rest = [[value for at, value in enumerate(row) if at not in strays] for row in rows]
        depth = sum(len(given_ranks(row)) for row in rest)
        # Short rows are plain ranks by chance, so it takes many of them.
        is_telling = strays == too_large or depth - len(rest) >= 10
        is_filled = all(2 * sum(row[at] == row[at] for row in rows) > len(rows) for at in strays)
        if size - len(strays) > 1 and is_telling and is_filled and strict_share(rest) >= 0.95:
            return [columns[at] for at in sorted(strays)]
    return []


def check_scores(table: Table, layout: Layout) -> None:
    """Warn of a column unlike the other scores, and refuse it if its heading is suspect too."""
    columns = layout.ranked or ()
    if not 2 < len(columns) <= MOST_SEARCHED or len(table.rows) < 3:
        return
    values = {
        at: [v for c in table.cells(at) if (v := as_score(c)) is not None and v == v]
        for at in columns
    }
    for at in (at for at in columns if values[at]):
        others = [value for other in columns if other != at for value in values[other]] or [0.0]
        distance = max(min(values[at]) - max(others), min(others) - max(values[at]))
        is_apart = distance > max(others) - min(others)
        have_fractions = 2 * sum(v % 1 > 0 for v in others) > len(others)
        is_whole = have_fractions and not any(v % 1 for v in values[at])
        words = plain(table.heading(at))
        is_named = bool(_ABOUT_ASSESSORS.fullmatch(words))
        if is_named and (is_apart or is_whole or words in ("rlh", "fit statistic")):
            cause = "seems to describe the assessors, and to be no item"
            raise stray_refusal(table, layout, [at], cause)
        if is_named or (len(table.rows) >= ENOUGH_ROWS and (is_apart or is_whole)):
            table.warn(
                f"{table.described([at])} is read as an item, but is unlike the others",
                {"If it is none, give": {"drop_columns": [table.name(at)]}},
            )
