"""Finding a table's layout. A new kind of export is one more recogniser in the list."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pllbm.readers.items import Items, as_id
from pllbm.readers.options import Reading
from pllbm.readers.tabular.finding.ballot_grids import ballot_grid
from pllbm.readers.tabular.finding.best_worst import best_worst, is_best_worst
from pllbm.readers.tabular.finding.contests import contests, winners_and_losers, with_draws
from pllbm.readers.tabular.finding.form import evident_form
from pllbm.readers.tabular.finding.long_tables import long_table
from pllbm.readers.tabular.finding.questions import question_of_an_export
from pllbm.readers.tabular.finding.roles import with_guessed_roles
from pllbm.readers.tabular.finding.stated import stated_layout
from pllbm.readers.tabular.finding.summaries import without_summary_columns, without_summary_rows
from pllbm.readers.tabular.finding.tasks import evident_task, with_owner_of_tasks
from pllbm.readers.tabular.finding.wins import counts_of_wins, has_counts_of_wins
from pllbm.readers.tabular.headings import RANK, as_place, bracketed_parts, numbers_of_series
from pllbm.readers.tabular.layout import BEST_WORST, MARKS, WINS, Layout
from pllbm.readers.tabular.loading.ballot_lines import COUNTED_BALLOTS
from pllbm.readers.tabular.packing import find_packing
from pllbm.readers.tabular.plausibility.columns import (
    check_columns,
    check_counts_are_no_depths,
    check_kinds_of_columns,
)
from pllbm.readers.tabular.plausibility.direction import check_one_is_best, warn_if_items_are_rows
from pllbm.readers.tabular.plausibility.groups import check_groups, check_tasks
from pllbm.readers.tabular.plausibility.likeness import check_likeness
from pllbm.readers.tabular.plausibility.places import check_names_are_whole
from pllbm.readers.tabular.table import Table, picker
from pllbm.system.advice import option

_SAMPLE = _MOST_COLUMNS = 2000
# A recogniser gives None, or fills in the columns of the rankings. The first that does is taken.
RECOGNISERS: list[Callable[[Table, Layout], Layout | None]] = [
    best_worst,
    counts_of_wins,
    ballot_grid,
    winners_and_losers,
    contests,
    question_of_an_export,
    long_table,
]


def implied_options(table: Table, reading: Reading) -> dict[str, Any]:
    """The options that a table's headings and cells call for: a form of tasks, or their column."""
    if not table.header or table.width > _MOST_COLUMNS or reading.form in (BEST_WORST, WINS):
        return {}
    stated = stated_layout(table, reading)
    if reading.form in (None, "long", "contests") and stated.rank is None and not stated.scores:
        if reading.form != "long" and has_counts_of_wins(table, stated):
            return {"form": WINS}
        if is_best_worst(table, stated):
            return {"form": BEST_WORST}
    task = () if stated.task or reading.group_column else evident_task(table, stated)
    return {"task_column": table.names(task)} if task else {}


def find_layout(table: Table, reading: Reading, items: Items) -> tuple[Table, Layout]:
    """The table without its summary rows, and its layout."""
    stated = stated_layout(table, reading)
    stated = with_owner_of_tasks(table, stated) if stated.task else stated
    recognised = next(filter(None, (recognise(table, stated) for recognise in RECOGNISERS)), None)
    layout = with_guessed_roles(table, with_draws(table, recognised) if recognised else stated)
    table = _with_blanks(table, layout, reading) if reading.blank else table
    table = without_summary_rows(table, layout, reading)
    if layout.item is not None:
        check_groups(table, layout)
    elif not layout.ranked:
        raise table.error(
            f"no column is left to hold the rankings; name them with {option('columns')}"
        )
    elif not recognised:
        # Columns that the user picked need only look like rankings.
        is_guessed = not (layout.picked or layout.insists)
        layout = without_summary_columns(table, layout)
        if is_guessed:
            check_kinds_of_columns(table, layout, items)
        layout = layout.but(form=layout.form or evident_form(table, layout))
        if is_guessed:
            check_columns(table, layout, items)
            warn_if_items_are_rows(table, layout, reading)
    if layout.task and layout.item is None and layout.form != WINS:
        check_tasks(table, layout, reading)
    check_one_is_best(table, layout, reading)
    if reading.count_column is None and layout.form in ("orderings", "ranks"):
        check_counts_are_no_depths(table, layout)
    _check_options_are_used(table, layout, reading)
    if layout.form == "orderings":
        layout = _with_order_and_packing(table, layout, items)
        check_names_are_whole(table, layout, items)
    check_likeness(table, layout, reading, items)
    return table, _with_item_names(table, layout, items)


def _check_options_are_used(table: Table, layout: Layout, reading: Reading) -> None:
    if reading.lower_is_better and layout.form in ("orderings", MARKS):
        raise table.error("lower_is_better is for scores, and the table lists items in order")
    if reading.first_rank == 0 and layout.form != "ranks" and layout.rank is None:
        raise table.error("first_rank is for ranks", {"If these are, give": {"form": "ranks"}})


def _with_blanks(table: Table, layout: Layout, reading: Reading) -> Table:
    marks = {str(mark).casefold() for mark in reading.blank}
    answers = {*(layout.ranked or ()), *layout.scores, layout.rank, layout.winner, layout.loser}

    def cleared(cells: list[str]) -> list[str]:
        return [
            "" if at in answers and as_id(c).casefold() in marks else c
            for at, c in enumerate(cells)
        ]

    return replace(table, rows=[row._replace(cells=cleared(row.cells)) for row in table.rows])


def _with_order_and_packing(table: Table, layout: Layout, items: Items) -> Layout:
    """The layout with its packing, and its places sorted by headings such as Rank_10, Rank_2."""
    columns = layout.ranked or ()
    headings = table.headings(columns)
    positions = [place.position for heading in headings if (place := as_place(heading))]
    positions = positions if len(positions) == len(columns) else [*numbers_of_series(headings)]
    # Points count down, but a game may be won with the fewest.
    are_points = min(positions, default=0) < 0
    if positions and not (are_points and layout.picked):
        in_order = tuple(at for _, at in sorted(zip(positions, columns, strict=True)))
        if are_points and in_order != columns:
            own_order = {"For the columns' own order, give": {"columns": table.names(columns)}}
            table.warn("the most points are read as best", own_order)
        layout = layout.but(ranked=in_order)
    return layout if layout.packing else _with_packing(table, layout, items)


def _with_packing(table: Table, layout: Layout, items: Items) -> Layout:
    """The layout with the separator of the items, if a lone column holds whole rankings."""
    columns = layout.ranked or ()
    filled = [at for at in columns if table.cells(at)]
    if len(filled) != 1 or any(any(cells[1:]) for cells in map(picker(columns), table.rows)):
        return layout
    cells = [row.cell(filled[0]) for row in table.rows[:: len(table.rows) // _SAMPLE + 1]]
    if all(cell in items for cell in cells if cell):
        return layout
    packing = find_packing(cells)
    if not packing and RANK.fullmatch(table.heading(filled[0])):
        packing = _evident_mark(cells, table.tool == COUNTED_BALLOTS)
    return layout.but(packing=packing, ranked=tuple(filled)) if packing else layout


def _evident_mark(cells: list[str], are_ballots: bool) -> str | None:
    """The items' separator in a column headed as rankings, if a first item is also a whole cell."""
    for mark in ">;,":
        firsts = {cell.partition(mark)[0].strip() for cell in cells if mark in cell}
        if firsts and (are_ballots or not firsts.isdisjoint(cells)):
            return mark
    return ">" if are_ballots else None


def _with_item_names(table: Table, layout: Layout, items: Items) -> Layout:
    """The layout with items named without the question that all share, unless declared with it."""
    headings = table.headings(layout.ranked or ())
    if layout.form not in ("ranks", "scores") or not headings:
        return layout
    if all(heading in items for heading in headings):
        return layout.but(item_names=None)
    parts = [found for heading in headings if (found := bracketed_parts(heading))]
    if len(parts) == len(headings) and len({question for question, _ in parts}) == 1:
        return layout.but(item_names=tuple(part for _, part in parts))
    return layout
