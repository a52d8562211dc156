"""Whether the columns that were taken for the rankings are one question's, and of one kind."""

import re
from collections import defaultdict
from collections.abc import Sequence

from pllbm.readers.doubts import Cures, Doubt, either
from pllbm.readers.items import Items
from pllbm.readers.tabular.cells import BLANKS, as_rank, as_score, is_measure
from pllbm.readers.tabular.headings import as_place, bracketed_parts, numbered_parts
from pllbm.readers.tabular.layout import WINS, Layout
from pllbm.readers.tabular.packing import holds_rankings
from pllbm.readers.tabular.plausibility.places import check_places
from pllbm.readers.tabular.plausibility.strays import ENOUGH_ROWS, MOST_SEARCHED, stray_refusal
from pllbm.readers.tabular.plausibility.values import check_scores, strays_among_ranks
from pllbm.readers.tabular.rank_rows import sampled_ranks, strict_share
from pllbm.readers.tabular.table import Table, picker


def check_kinds_of_columns(table: Table, layout: Layout, items: Items) -> None:
    """Refuse columns that cannot be one ranking's, by checks that need no known form."""
    columns = layout.ranked or ()
    _check_one_question(table, columns)
    _check_packed_is_alone(table, columns)
    if layout.form == "orderings" or any(map(as_place, table.headings(columns))):
        return
    texts = [
        at
        for at in columns
        if table.share(at, lambda cell: as_rank(cell) is None and as_score(cell) is None) > 0.5
        or (table.is_text(at) and table.share(at, lambda cell: len(cell) == 1) == 1)
    ]
    numbers = [
        at
        for at in columns
        if set(table.cells(at)[:50]) - {"0"} and at not in texts[:MOST_SEARCHED]
    ]
    is_matrix = layout.form or (table.header and len(table.rows) > 1)
    if texts and is_matrix and len(texts) <= MOST_SEARCHED and len(numbers) > 1:
        are_numbers = all(table.share(at, is_measure) == 1 for at in numbers[:MOST_SEARCHED])
        is_mixed = max(table.shared_shares(texts).values()) < 0.5 or len(numbers) >= len(texts)
        is_item = any(cell in items for cell in table.cells(texts[0]))
        if layout.form or (is_mixed and are_numbers and not is_item):
            raise _text_among_numbers(table, texts, numbers)
    may_be_ranks = layout.form == "ranks" or not (layout.form or any(map(table.is_text, columns)))
    if may_be_ranks and (strays := strays_among_ranks(table, layout)):
        doubt = stray_refusal(table, layout, strays, "would spoil the ranks in the other columns")
        if len(strays) == 1 and layout.count == ():
            doubt.cures |= _as_counts(table, strays)
        raise doubt


def _as_counts(table: Table, columns: list[int]) -> Cures:
    """The cure that reads the first of these columns of numbers as counts, if there is one."""
    return {
        f"If {table.described([at])} counts the rankings, give": {"count_column": table.name(at)}
        for at in columns[:1]
    }


def _text_among_numbers(table: Table, texts: list[int], numbers: list[int]) -> Doubt:
    scored = {"columns": table.names(texts), "score_column": table.names(numbers)}
    match = {"form": "contests", **(scored if len(texts) == len(numbers) else {})}
    cures: Cures = {
        "Leave it out with": {"drop_columns": table.names(texts)},
        "If a row is for one item of one assessor, give": {"form": "long"},
        "If a row is a match, give": match,
    }
    if not any(table.shared_shares(texts).values()):
        # The sides of matches would share names.
        del cures["If a row is a match, give"]
    elif len(texts) == len(numbers) == 2:
        cures["If a row counts each side's wins, give"] = {"form": WINS}
    elif (len(texts), len(numbers)) == (2, 3):
        counted = {"form": WINS, "score_column": table.names(numbers)}
        cures["If a row counts each side's wins, and then ties, give"] = counted
    cause = f"there is text in {table.described(texts)}, where ranks or scores are numbers"
    return table.error(cause, cures)


def _check_one_question(table: Table, columns: Sequence[int]) -> None:
    questions = defaultdict(list)
    for at in columns if table.header else ():
        heading = table.heading(at)
        place, numbered = as_place(heading), numbered_parts(heading)
        coded = numbered if numbered and re.fullmatch(r"Q\d+[_.]", numbered[0]) else None
        if parts := place or bracketed_parts(heading) or coded:
            questions[parts[0]].append(at)
    several = [found for found in questions.values() if len(found) > 1]
    if len(several) > 1 and all(_is_a_ranking(table, found) for found in several):
        choices: Cures = {
            f"For that from {table.described(found[:1])}, give": {"columns": table.names(found)}
            for found in several[:8]
        }
        raise table.error(f"there are {len(several)} rankings in a row", choices)


def _is_a_ranking(table: Table, columns: list[int]) -> bool:
    return table.is_text(columns[0]) or strict_share(sampled_ranks(table, columns)) > 0.5


def check_columns(table: Table, layout: Layout, items: Items) -> None:
    if layout.form == "orderings":
        check_places(table, layout, items)
    elif layout.form == "scores":
        check_scores(table, layout)


def check_counts_are_no_depths(table: Table, layout: Layout) -> None:
    """Refuse counts that are each ballot's number of choices, as some election offices give."""
    if not layout.count or layout.packing or len(table.sample) < ENOUGH_ROWS:
        return
    unranked = BLANKS | {"0"}
    pick, column = picker(layout.ranked or ()), layout.count[0]
    depths = [sum(cell.lower() not in unranked for cell in pick(row)) for row in table.sample]
    counts = [row.cell(column) for row in table.sample]
    n_equal = sum(str(depth) == count for depth, count in zip(depths, counts, strict=True))
    # A table of counts lists each ranking once, and names nobody.
    is_by_ballot = layout.assessor or len({tuple(pick(row)) for row in table.sample}) < len(depths)
    if is_by_ballot and len(set(depths)) > 1 and n_equal > 0.9 * len(depths):
        raise table.error(
            f"{table.described([column])} seems to count a ballot's choices, and not its copies",
            either({"drop_columns": [table.name(column)]}, {"count_column": table.name(column)}),
        )


def _check_packed_is_alone(table: Table, columns: Sequence[int]) -> None:
    filled = [at for at in columns if table.cells(at)]
    if 1 < len(filled) < MOST_SEARCHED and (
        packed := [at for at in filled if holds_rankings(table.cells(at))]
    ):
        others = [at for at in filled if at != packed[0]]
        cures: Cures = {
            f"To read {table.described([at])}, give": {"columns": [table.name(at)]}
            for at in packed[:8]
        }
        numeric = [at for at in others if not table.is_text(at)]
        raise table.error(
            f"{table.described(packed[:1])} holds whole rankings, with no place for "
            f"{table.described(others)}",
            cures | _as_counts(table, numeric),
        )
