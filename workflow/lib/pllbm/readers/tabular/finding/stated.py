"""The layout as far as the user's options state it."""

from pllbm.readers.doubts import Doubt
from pllbm.readers.grid.columns import named_columns, one_column
from pllbm.readers.options import NO_COLUMN, Column, Reading
from pllbm.readers.tabular.bookkeeping import tool_of
from pllbm.readers.tabular.layout import BEST_WORST, WINS, Columns, Layout
from pllbm.readers.tabular.table import Table
from pllbm.system.errors import InputError


def stated_layout(table: Table, reading: Reading) -> Layout:
    def several(columns: tuple[Column, ...]) -> Columns:
        return tuple(named_columns(columns, table.first, table.width, table.codes))

    def single(column: Column | None) -> int | None:
        found = () if column is None else several((column,))
        if len(found) > 1:
            raise table.error(f"{column!r} must name one column, not {table.described(found)}")
        return found[0] if found else None

    def role(column: Column | None) -> Columns | None:
        if column is None or column == NO_COLUMN:
            return None if column is None else ()
        is_code = column in table.codes
        return several((column,)) if is_code else (one_column(column, table.first, table.width),)

    groups, named = several(reading.group_column), role(reading.assessor_column)
    if groups and named is not None and set(named).isdisjoint(groups):
        raise InputError("group_column takes the place of assessor_column; give only one of them")
    # Transposing has already picked and dropped.
    picked = () if reading.transpose else several(reading.columns)
    dropped = set(() if reading.transpose else several(reading.drop_columns))
    picked = tuple(at for at in picked if at not in dropped)
    layout = Layout(
        kept=tuple(at for at in range(table.margin, table.width) if at not in dropped),
        picked=picked or None,
        form=_form(reading),
        tool=tool_of(table),
        assessor=groups or named,
        task=several(reading.task_column),
        count=role(reading.count_column),
        item=single(reading.item_column),
        rank=single(reading.rank_column),
        scores=several(reading.score_column),
        winner=single(reading.winner_column),
        loser=single(reading.loser_column),
        lower_is_better=reading.lower_is_better,
        has_non_finishers=reading.non_finishers is not None,
        insists=bool(reading.insist),
    )
    if set(layout.task) & set(layout.assessor or ()):
        raise table.error("one column cannot name both the assessors and their tasks")
    # A column that `where` made constant holds no rankings.
    filters = {several((one.partition("=")[0].strip(),))[0] for one in reading.where}
    filters = {at for at in filters if len({row.cell(at).casefold() for row in table.rows}) == 1}
    return layout.but(kept=tuple(at for at in layout.kept if at not in filters or at in picked))


def _form(reading: Reading) -> str | None:
    """The form that is stated, or that is implied by options which belong to one form."""
    if reading.form in (BEST_WORST, WINS):
        return reading.form
    is_contest = reading.winner_column or reading.loser_column or len(reading.score_column) > 1
    is_long = reading.item_column or reading.rank_column or reading.group_column
    if is_contest and is_long:
        raise InputError("the options name columns both of contests and of a long table")
    implied = "contests" if is_contest else "long" if is_long or reading.score_column else None
    if implied and reading.form not in (None, implied):
        cause = f"the columns that are named are not for the form {reading.form!r}"
        raise Doubt(cause, {"Give": {"form": implied}})
    return reading.form or implied
