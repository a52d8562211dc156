"""Matrices of ranks or of scores: a row for each assessor, and a column for each item."""

from collections import Counter
from collections.abc import Callable, Iterator

from pllbm.readers.collecting import Collector
from pllbm.readers.grid.row import Row
from pllbm.readers.numbers import NumberReader
from pllbm.readers.options import Column
from pllbm.readers.tabular.cells import as_rank, as_score
from pllbm.readers.tabular.forms.rows import counted_rows
from pllbm.readers.tabular.forms.values import ValueRankings
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table, picker


def read_matrix(table: Table, layout: Layout, found: Collector) -> list[str]:
    names = item_names(table, layout)
    if unnamed := [at for at, name in zip(layout.ranked or (), names, strict=True) if not name]:
        raise table.error(
            f"item {names.index('') + 1} of {len(names)} has no name in the header",
            {"Name it, or give": {"drop_columns": table.names(unnamed)}},
        )
    if len(set(names)) < len(names):
        raise table.error(f"two columns are called {Counter(names).most_common(1)[0][0]!r}")
    found.items.positions(names, table.first)
    are_ranks = layout.form == "ranks" and not layout.lower_is_better
    if layout.form == "ranks" and layout.lower_is_better is False:
        raise table.error("in ranks, 1 is best", {"If the largest is, give": {"form": "scores"}})
    rankings = ValueRankings(found, are_ranks, bool(layout.lower_is_better), {"form": "scores"})
    rows = matrix_rows(table, layout, as_rank if layout.form == "ranks" else as_score)
    for (row, values), (_, times, assessor) in zip(rows, counted_rows(table, layout), strict=True):
        rankings.add(row, names, values, times, assessor)
    rankings.finish(True, names[:1])
    has_zeros = are_ranks and found.reading.first_rank != 0
    return ["Blank, NA and 0 are unranked." if has_zeros else "Blank and NA are unranked."]


def item_names(table: Table, layout: Layout) -> list[str]:
    columns = layout.ranked or ()
    numbers = [str(number) for number in range(1, len(columns) + 1)]
    return list(layout.item_names or table.headings(columns) or numbers)


def matrix_rows(
    table: Table, layout: Layout, parse: Callable[[str], float | None]
) -> Iterator[tuple[Row, list[float]]]:
    columns = layout.ranked or ()

    def texts(_: int) -> list[Column]:
        found = list(filter(table.is_text, columns))
        return table.names(found) if len(found) < len(columns) - 1 else []

    numbers, names, pick = NumberReader(parse, texts), item_names(table, layout), picker(columns)
    for row in table.rows:
        yield row, numbers.read(row, pick(row), names)
    numbers.finish()
