"""Telling which form a table of rankings has, where only one can be meant."""

import math
import re
from collections import Counter

from pllbm.readers.doubts import Doubt
from pllbm.readers.options import FORMS
from pllbm.readers.tabular.cells import (
    NON_FINISHER,
    OVERVOTE,
    as_rank,
    as_score,
    is_measure,
    is_rank_in_words,
    numeric_share,
    says_largest_is_best,
    share_of,
)
from pllbm.readers.tabular.forms.matrix import matrix_rows
from pllbm.readers.tabular.headings import are_positions, as_place, bracketed_parts, is_numbered
from pllbm.readers.tabular.layout import BEST_WORST, Layout
from pllbm.readers.tabular.rank_rows import first_gap, given_ranks, is_unranked
from pllbm.readers.tabular.table import Table, picker


def evident_form(table: Table, layout: Layout) -> str:
    columns = layout.ranked or ()
    rows, headings = list(map(picker(columns), table.sample)), table.headings(columns)
    if len(columns) in (2, 3) and len(rows) > 3:
        shares = [numeric_share(table.cells(at)) for at in columns[-2:]]
        if shares == [0, 1] and all(row.cell(columns[-1])[:1].isdecimal() for row in table.sample):
            raise _ambiguous(table, "long", BEST_WORST if layout.task else "orderings")
    cells = [cell for row in rows for cell in row]
    places = [at for at in columns[:100] if as_place(table.heading(at))]
    if len(places) > 1 and all(map(table.is_text, places[:2])):
        return "orderings"
    if len(places) > 1 and any(map(OVERVOTE.fullmatch, set(cells))):
        return "orderings"
    if any(cell.startswith("{") for cell in cells) or share_of(cells, is_measure) < 0.5:
        return "orderings"
    if layout.lower_is_better is not None or any(map(says_largest_is_best, set(cells))):
        return "scores"
    if share_of(cells, is_rank_in_words) > 0.5 and not are_positions(headings):
        return "ranks"
    if are_positions(headings) and all(re.search("choice|pick|pref", h, re.I) for h in headings):
        return "orderings"
    return _form_of_numbers(table, layout, headings)


def _form_of_numbers(table: Table, layout: Layout, headings: list[str]) -> str:
    seen: Counter[str] = Counter()
    most_zeros = 0
    for _, values in matrix_rows(table, layout, _as_either):
        ranks = given_ranks(values)
        fractions = [rank % 1 for rank in ranks if math.isfinite(rank) and rank % 1]
        last = max((at for at, value in enumerate(values) if not is_unranked(value)), default=-1)
        seen["gaps"] += bool(first_gap(ranks))
        seen["fractions"] += bool(fractions)
        seen["fine fractions"] += any(fraction != 0.5 for fraction in fractions)
        seen["repeats"] += len(set(ranks)) < len(ranks)
        seen["holes"] += len(ranks) <= last or NON_FINISHER in values
        seen["short"] += last + 1 < len(layout.ranked or ())
        seen["negative"] += any(rank < 0 for rank in ranks[:1])
        most_zeros = max(most_zeros, values.count(0))
    if seen["gaps"] and seen["fractions"]:
        # Halves may be the mean ranks of ties, and a rare fraction may be a typing error.
        if 2 * seen["fine fractions"] > len(table.rows):
            return "scores"
        raise _ambiguous(table, "scores", "ranks")
    names_items = bool(headings) and not are_positions(headings)
    is_named = names_items and not is_numbered(headings)
    if not seen["gaps"] and not seen["repeats"]:
        is_grid = is_named and all(map(bracketed_parts, headings))
        if is_grid or (seen["holes"] and (most_zeros != 1 or is_named)):
            return "ranks"
        raise _ambiguous(table, "ranks", "orderings")
    # A few faulty ballots leave the rest plainly ranks, which have holes that orderings lack.
    has_few_faults = 4 * (seen["gaps"] + seen["repeats"]) < len(table.rows)
    if has_few_faults and is_named and 2 * seen["holes"] > len(table.rows):
        return "ranks"
    looks_listed = bool(headings) or seen["short"]
    if seen["gaps"] and looks_listed and not (names_items or seen["holes"] or seen["negative"]):
        return "orderings"
    raise _ambiguous(table, "ranks", "scores", "orderings")


def _as_either(cell: str) -> float | None:
    return as_score(cell) if (rank := as_rank(cell)) is None else rank


def _ambiguous(table: Table, *forms: str) -> Doubt:
    cause = f"the table may hold {', or '.join(FORMS[form] for form in forms)}"
    cures = {f"For {FORMS[form].partition(' (')[0]}, give": {"form": form} for form in forms}
    return table.error(cause, cures, table.rows[0])
