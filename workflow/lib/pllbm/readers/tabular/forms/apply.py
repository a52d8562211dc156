"""Applying a layout to its table, and saying what was done."""

from collections.abc import Callable

import pandas as pd

from pllbm.readers.collecting import Collector
from pllbm.readers.doubts import Cures
from pllbm.readers.options import FORMS, NO_COLUMN, Reading
from pllbm.readers.tabular.forms.best_worst import read_best_worst
from pllbm.readers.tabular.forms.contests import read_contests, read_wins
from pllbm.readers.tabular.forms.long import read_long
from pllbm.readers.tabular.forms.marks import read_marks
from pllbm.readers.tabular.forms.matrix import read_matrix
from pllbm.readers.tabular.forms.orderings import read_orderings
from pllbm.readers.tabular.layout import BEST_WORST, MARKS, WINS, Layout
from pllbm.readers.tabular.table import Table, picker

_READERS: dict[str | None, Callable[[Table, Layout, Collector], list[str]]] = {
    "orderings": read_orderings,
    "ranks": read_matrix,
    "scores": read_matrix,
    "long": read_long,
    "contests": read_contests,
    MARKS: read_marks,
    BEST_WORST: read_best_worst,
    WINS: read_wins,
}
# Only so many columns that were left out are kept as labels.
_MOST_LABELS = 500


def apply_layout(table: Table, layout: Layout, found: Collector) -> list[str]:
    """Add the table's rankings to the collector, and return notes on how the rows were read."""
    found.has_several = bool(layout.task) or layout.form in (BEST_WORST, WINS)
    if layout.assessor and layout.item is None:
        found.cures_of_names = _cures_of_names(table, layout, found.reading)
    notes = _READERS[layout.form](table, layout, found)
    roles = {"Assessors' names are in": layout.assessor, "Tasks are in": layout.task}
    roles["Counts are in"] = layout.count
    roles["Left out"] = tuple(left_out_columns(table, layout))
    placed = [f"{role} {table.described(columns)}." for role, columns in roles.items() if columns]
    _warn_of_items_left_out(table, layout, found)
    return [*table.notes, *placed, *notes, *_cells_left_out(table, layout, found)]


def form_in_words(layout: Layout) -> str:
    words = FORMS.get(str(layout.form), "a ballot grid (a column for each candidate and rank)")
    if layout.lower_is_better and layout.form in ("ranks", "scores"):
        words = FORMS["scores"].replace("largest", "smallest")
    return f"{words}, from {layout.tool}" if layout.tool else words


def left_out_columns(table: Table, layout: Layout) -> list[int]:
    roles = layout.roles
    unused = (at for at in range(table.margin, table.width) if at not in roles)
    return [at for at in unused if table.heading(at) or table.cells(at)]


def left_out_table(table: Table, layout: Layout, found: Collector) -> pd.DataFrame | None:
    """The columns that were left out, with a row for each ranking."""
    columns: dict[str, pd.Series] = {}
    for at in left_out_columns(table, layout)[:_MOST_LABELS]:
        name = table.heading(at) if table.heading(at) not in ("", *columns) else f"column {at + 1}"
        columns[name] = pd.Series([row.cell(at) or None for row in found.rows], dtype=object)
    return pd.DataFrame(columns).take(found.row_of_each) if columns else None


def _cures_of_names(table: Table, layout: Layout, reading: Reading) -> Cures:
    columns = layout.assessor or ()
    # A column that an option names is used even if it is dropped.
    unnamed = {"assessor_column": NO_COLUMN} if reading.assessor_column else {}
    return {
        "If an assessor gave several rankings, give": {"assessor_column": table.name(columns[0])},
        "To read each row as an assessor of its own, give": {
            **unnamed,
            "drop_columns": table.names(columns),
        },
    }


def _cells_left_out(table: Table, layout: Layout, found: Collector) -> list[str]:
    """A note on the cells that are not empty and gave no item, where each cell could give one."""
    if layout.form not in ("orderings", "ranks", "scores", "long") or layout.packing:
        return []
    pick = picker(layout.ranked or (layout.item or 0,))
    n_filled = sum(len(cells) - cells.count("") for cells in map(pick, table.rows))
    count = n_filled - found.n_places
    return [f"Of {n_filled:,} filled cells, {count:,} gave no place."] if count > 0 else []


def _warn_of_items_left_out(table: Table, layout: Layout, found: Collector) -> None:
    """Warn of columns that the reader left out of its own accord, although they name the items."""
    if layout.picked or layout.form not in ("orderings", "contests"):
        return
    texts = filter(table.is_text, layout.free[:_MOST_LABELS])
    names = set(found.items.names)
    if columns := [at for at in texts if table.share(at, names.__contains__) > 0.5]:
        table.warn(f"left out {table.described(columns)}, in which there are items too")
