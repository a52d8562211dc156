"""Whether a reading looks like rankings at all. These checks hold whatever the options say."""

from pllbm.readers.doubts import INSIST, Cures
from pllbm.readers.grid.row import UNCALCULATED, UNCALCULATED_CAUSE
from pllbm.readers.items import Items
from pllbm.readers.options import Reading
from pllbm.readers.tabular.cells import is_value
from pllbm.readers.tabular.finding.best_worst import misreads_tasks
from pllbm.readers.tabular.finding.contests import names_the_worst
from pllbm.readers.tabular.layout import BEST_WORST, WINS, Layout
from pllbm.readers.tabular.plausibility.places import series_of_places
from pllbm.readers.tabular.plausibility.strays import ENOUGH_ROWS, MOST_SEARCHED
from pllbm.readers.tabular.table import Table


def check_likeness(table: Table, layout: Layout, reading: Reading, items: Items) -> None:
    _check_are_calculated(table, layout)
    if reading.insist:
        return
    if misreads_tasks(table, layout):
        cause = "these are best-worst tasks, and this reading would not put each worst item last"
        raise table.error(cause, {"To read them so, give": {"form": BEST_WORST}} | INSIST)
    columns = layout.ranked or ()
    if layout.form == "orderings" and 1 < len(columns) < MOST_SEARCHED and not items.is_declared:
        _check_are_of_one_kind(table, layout)
        # Stating both has always been a way to insist on columns of one kind.
        if not (reading.form and layout.picked):
            _check_items_move(table, layout)


def _check_are_calculated(table: Table, layout: Layout) -> None:
    roles = layout.roles
    for row in table.rows if ", sheet " in table.first.source else ():
        for at, cell in enumerate(row.cells):
            if cell is UNCALCULATED and at in roles:
                cures: Cures = {
                    "If it is in a footer, give": {"skip_footer": 1},
                    "If its column is not needed, give": {"drop_columns": [table.name(at)]},
                }
                raise row.error(f"the cell in {table.described([at])} {UNCALCULATED_CAUSE}", cures)


def _check_are_of_one_kind(table: Table, layout: Layout) -> None:
    """Refuse columns of numbers beside columns of names, where neither holds the other's."""
    columns = layout.ranked or ()
    texts = list(filter(table.is_text, columns))
    numbers = [at for at in columns if table.share(at, is_value) == 1]
    values = {cell for at in numbers for cell in table.cells(at)} - {"0", "-1", "-99"}
    n_cells = sum(len(table.cells(at)) for at in numbers)
    is_apart = values.isdisjoint(cell for at in texts for cell in table.cells(at))
    if texts and is_apart and len(values) * len(numbers) > 1 and n_cells >= ENOUGH_ROWS:
        cures: Cures = {
            "If a row counts each side's wins, give": {"form": WINS},
            "If a row is for one item of one assessor, give": {"form": "long"},
            "If the numbers are no part of it, give": {"drop_columns": table.names(numbers)},
        }
        cause = f"the numbers in {table.described(numbers)} would be items, among names"
        raise table.error(cause, cures | INSIST)


def _check_items_move(table: Table, layout: Layout) -> None:
    """Refuse varied columns that share no value, since orderings that differ move some item."""
    columns = layout.ranked or ()
    varied = [at for at in columns if 1 < len(set(table.cells(at))) <= len(table.cells(at)) / 2]
    # The better of two may always come from one set, where nothing says otherwise.
    are_places = series_of_places(table, columns) or (
        len(columns) == 2 and (not table.header or names_the_worst(table.heading(columns[1])))
    )
    # Under a header, one column that repeats its values is enough, if the others vary at all.
    all_vary = len(table.rows) >= ENOUGH_ROWS and all(len({*table.cells(at)}) > 1 for at in columns)
    is_varied = len(varied) > (0 if table.header and all_vary else 1)
    if is_varied and not are_places and not any(table.shared_shares(columns).values()):
        raise table.error(
            "no two columns share a value, so these are no orderings",
            {"If a row is for one item of one assessor, give": {"form": "long"}} | INSIST,
        )
