"""Whether a table is read the right way round, and from its best end."""

import re
from collections.abc import Sequence

from pllbm.readers.doubts import Cures, either
from pllbm.readers.options import Reading
from pllbm.readers.tabular.cells import BLANKS, as_rank, asks_largest_for_best
from pllbm.readers.tabular.headings import plain
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.rank_rows import first_gap, given_ranks, sampled_ranks, strict_share
from pllbm.readers.tabular.table import Table
from pllbm.system.advice import by_place

_ITEMS_IN_ROWS = re.compile(
    r"(model|method|algorithm|system|classifier|item|candidate|gene|product|option)s?( name| id)?"
)
_JUDGES = {"judge", "rater", "assessor", "voter", "taster", "reviewer", "annotator", "evaluator"}
_LEAST_ROWS, _MOST_COMPARED = 4, 200


def advice_to_transpose(table: Table, layout: Layout, reading: Reading) -> Cures:
    """Advice to transpose a refused table, if its columns would be sound as rankings."""
    columns = (layout.ranked or ())[:_MOST_COMPARED]
    if reading.transpose is not None or layout.form not in ("ranks", "orderings"):
        return {}
    if len(table.rows) >= _LEAST_ROWS and _are_rankings(table, columns):
        return {"But the columns look like rankings; if they are, give": {"transpose": True}}
    return {}


def _are_rankings(table: Table, columns: Sequence[int]) -> bool:
    texts = list(filter(table.is_text, columns))
    lists = [table.cells(at) for at in texts or columns]
    if len(lists) < 2 or any(len(set(cells)) < len(cells) for cells in lists):
        return False
    if texts:
        rows = [
            [cell for at in texts if (cell := row.cell(at)).lower() not in BLANKS]
            for row in table.sample
        ]
        n_faulty = sum(len(set(row)) < len(row) for row in rows)
        return n_faulty > 1 and min(map(len, lists)) >= _LEAST_ROWS
    are_strict = strict_share([as_rank(cell) or 0 for cell in cells] for cells in lists) == 1
    return are_strict and any(first_gap(given_ranks(row)) for row in sampled_ranks(table, columns))


def warn_if_items_are_rows(table: Table, layout: Layout, reading: Reading) -> None:
    """Warn if the headings suggest that the rows are items. The values alone cannot tell."""
    if layout.form not in ("ranks", "scores") or reading.transpose is not None:
        return
    names = () if reading.assessor_column else layout.assessor or ()
    headings = table.headings((layout.ranked or ())[:_MOST_COMPARED])
    stems = {re.sub(r" ?\b(\d+|[a-z])$", "", plain(heading)) for heading in headings}
    are_people = bool(stems) and stems <= _JUDGES
    if are_people or any(_ITEMS_IN_ROWS.fullmatch(plain(table.heading(at))) for at in names):
        are_genes = any(plain(table.heading(at)).startswith("gene") for at in names)
        ranker = by_place(python="rank_expression", shell="--expression", cohort="expression")
        table.warn(
            f"each {' '.join(table.headings(names)) or 'row'} is read as an assessor, who ranks "
            "the columns" + f". For an expression matrix, use {ranker}" * are_genes,
            {"If the rows are the items, give": {"transpose": True}},
        )


def check_one_is_best(table: Table, layout: Layout, reading: Reading) -> None:
    """Refuse or warn if ranks are read with 1 as best, but the question says the largest is."""
    first = (layout.ranked or ())[:1]
    if not any(map(asks_largest_for_best, table.headings(first))):
        return
    cause = "the question says that the largest number is best"
    if layout.form == "ranks" and reading.form is None:
        raise table.error(cause, either({"form": "scores"}, {"form": "ranks"}))
    if layout.form in ("ranks", "orderings"):
        table.warn(f"{cause}, but 1 is read as best")
