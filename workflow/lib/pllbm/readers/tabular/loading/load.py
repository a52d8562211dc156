"""From a source to a `Table`: its rows without decorations, under one header or none."""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

from pllbm.readers.grid.columns import named_columns
from pllbm.readers.grid.frames import table_as_rows
from pllbm.readers.grid.row import FIRST_ROWS, Row, with_corner
from pllbm.readers.grid.streams import is_path
from pllbm.readers.grid.table import split_lines
from pllbm.readers.grid.text import emptiness, read_lines
from pllbm.readers.grid.workbook import is_workbook, read_sheet
from pllbm.readers.items import Items
from pllbm.readers.limits import MOST_COLUMNS, MOST_POSITIONS
from pllbm.readers.options import Reading
from pllbm.readers.tabular.cells import is_value
from pllbm.readers.tabular.loading.ballot_lines import counted_ballots
from pllbm.readers.tabular.loading.decorations import (
    count_footers,
    count_titles,
    without_comments,
    without_repeats_of,
)
from pllbm.readers.tabular.loading.header import MOST_TITLES, find_header
from pllbm.readers.tabular.loading.records import printed_table
from pllbm.readers.tabular.loading.stacked_headers import find_stack
from pllbm.readers.tabular.table import Table, sampled
from pllbm.system.phrases import abbreviated_list, pluralised

_TREC = ["query", "Q0", "document", "rank", "score", "run"]


def load_table(source: Any, reading: Reading, items: Items) -> Table:
    if not is_path(source):
        header, rows = table_as_rows(source, reading)
        grid = [header, *rows] if header else rows
        if reading.transpose:
            table = _under_header(_transposed(grid, reading), reading, items)
        elif header and find_stack(sampled(grid[:FIRST_ROWS])):
            table = _under_header(grid, reading, items)
        else:
            table = Table(header, rows)
    else:
        special = printed_table(source, reading) or counted_ballots(source, reading)
        table = special or _table_of_file(source, reading, items)
    return _where(table, reading.where) if reading.where else table


def _table_of_file(path: Any, reading: Reading, items: Items) -> Table:
    if is_workbook(path):
        rows = read_sheet(path, reading)
    else:
        rows = list(split_lines(path, read_lines(path, reading), reading, ragged=True))
    margin = 0
    while not reading.transpose and not any(row.cell(margin) for row in rows):
        margin += 1
    rows = [row._replace(cells=row.cells[margin:]) for row in rows] if margin else rows
    if not (kept := without_comments(rows, items)):
        raise emptiness(path, reading)
    notes, rows = _skipped("comments and rules", len(rows) - len(kept)), kept
    rows = _transposed(rows, reading) if reading.transpose else rows
    table = _trec_run(rows) or _under_header(rows, reading, items)
    table = replace(table, notes=[*notes, *table.notes])
    return _with_margin(table, margin) if margin else table


def _skipped(kind: str, count: int) -> list[str]:
    return [f"Skipped {pluralised(count, 'line')} of {kind}."] if count else []


def _with_margin(table: Table, margin: int) -> Table:
    """The table with its blank left columns restored, so that their numbers match the file's."""
    blanks = [""] * margin

    def moved(row: Row) -> Row:
        return row._replace(cells=blanks + row.cells)

    header, codes = table.header and moved(table.header), table.codes and blanks + table.codes
    return replace(table, header=header, rows=list(map(moved, table.rows)), codes=codes)


def _trec_run(rows: list[Row]) -> Table | None:
    def is_result(cells: list[str]) -> bool:
        if len(cells) != len(_TREC):
            return False
        has_result = cells[3].isdecimal() and is_value(cells[4]) and not is_value(cells[5])
        return cells[1].upper() == "Q0" or (cells[1] == "0" and has_result)

    is_run = all(is_result(row.cells) for row in rows[:FIRST_ROWS])
    return Table(rows[0]._replace(cells=_TREC), rows, tool="TREC") if is_run else None


def _under_header(rows: list[Row], reading: Reading, items: Items) -> Table:
    head, stack, start = None, None, 0
    for start in range(MOST_TITLES if reading.header is not False else 0):
        if stack := find_stack(sampled(rows[start : start + FIRST_ROWS])):
            head, end = rows[start]._replace(cells=stack.headings), start + stack.n_rows
            break
    else:
        at = find_header(rows, reading, items)
        if at is None:
            start = end = count_titles(rows, items) if reading.skip_rows is None else 0
        else:
            head, start, end = rows[at], at, at + 1
    if head and end == len(rows):
        raise head.error("there is nothing under this header")
    body = without_repeats_of(rows[:end], rows[end:]) if end else rows
    n_footers = count_footers(body, items) if reading.skip_footer is None else 0
    counts = {"title": start, "repeated header": len(rows) - end - len(body), "footer": n_footers}
    body = body[: len(body) - n_footers]
    notes = [note for kind, count in counts.items() for note in _skipped(kind, count)]
    notes.append("There is a header." if head else "There is no header.")
    if stack:
        return Table(head, body, notes, stack.tool, stack.codes)
    return Table(head and with_corner(head, body), body, notes)


def _transposed(rows: list[Row], reading: Reading) -> list[Row]:
    """The rows transposed, after `columns` and `drop_columns` are applied to the file's columns."""
    full = [at for at, row in enumerate(rows) if len(row.filled) > 1] or [0]
    # A lone cell at the top is a title. At the end, it may be the last place of a long ordering.
    is_even = len({len(rows[at].filled) for at in full[1:]}) == 1
    rows = rows[full[0] : full[-1] + 1 if is_even else None]
    rows = [with_corner(rows[0], rows[1:] or rows), *without_repeats_of(rows[:1], rows[1:])]
    width = max(len(row.cells) for row in rows)
    if len(rows) > MOST_COLUMNS or len(rows) * width > MOST_POSITIONS:
        raise rows[0].error(
            f"transposed, it passes the limit of {MOST_COLUMNS:,} columns "
            f"or {MOST_POSITIONS:,} cells"
        )
    picked = named_columns(reading.columns, rows[0], width)
    kept = {0, *picked} if picked else set(range(width))
    kept -= set(named_columns(reading.drop_columns, rows[0], width))
    source = f"{rows[0].source.rpartition(',')[0]}, column"
    columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=""))
    turned = [
        Row(source, list(cells), at + 1) for at, cells in columns if at in kept and any(cells)
    ]
    if not turned:
        raise rows[0].error("no column is left to hold the rankings")
    return turned


def _where(table: Table, conditions: tuple[str, ...]) -> Table:
    """The table with only the rows that match. Several values for one column are alternatives."""
    wanted: dict[int, set[str]] = {}
    for condition in conditions:
        name, _, value = condition.partition("=")
        column = named_columns([name.strip()], table.first, table.width, table.codes)[0]
        wanted.setdefault(column, set()).add(value.strip().casefold())
    rows = table.rows
    for column, values in wanted.items():
        present = dict.fromkeys(row.cell(column) for row in rows)
        if absent := values - set(map(str.casefold, present)):
            raise table.error(
                f"no row has {min(absent)!r} in {table.described([column])}; "
                f"it has {abbreviated_list(present, 12)}"
            )
        rows = [row for row in rows if row.cell(column).casefold() in values]
    note = f"Kept {len(rows):,} of {pluralised(len(table.rows), 'row')}: {', '.join(conditions)}."
    return replace(table, rows=rows, notes=[*table.notes, note])
