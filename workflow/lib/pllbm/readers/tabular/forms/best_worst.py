"""Best-worst tasks: the best item, then the others that were shown, tied, and then the worst."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pllbm.readers.collecting import Collector, Ranking
from pllbm.readers.doubts import either
from pllbm.readers.grid.row import Row
from pllbm.readers.items import as_id
from pllbm.readers.tabular.cells import BLANKS, as_flag, as_pick, listed_items, position_in_set
from pllbm.readers.tabular.forms.contests import NO_RESULT
from pllbm.readers.tabular.forms.long import Key, merged_rows, ranking_keys, unused_columns
from pllbm.readers.tabular.forms.rows import counted_rows
from pllbm.readers.tabular.layout import Layout, Screen
from pllbm.readers.tabular.table import Table
from pllbm.system.advice import option
from pllbm.system.phrases import abbreviated_list, pluralised

_NO_PICK = NO_RESULT | BLANKS | {"-99"}


class _Task(NamedTuple):
    row: Row
    times: int
    assessor: str | None
    shown: list[str]
    best: list[str]
    worst: list[str]


def read_best_worst(table: Table, layout: Layout, found: Collector) -> list[str]:
    notes: list[str] = []
    partial: list[Row] = []
    for task in (_wide_tasks if layout.screens else _long_tasks)(table, layout, notes):
        places = _places(task) if task.best or task.worst else []
        partial += [task.row] * (len(task.best) + len(task.worst) == 1)
        items = found.items.positions([name for place in places for name in place], task.row)
        tied = [at > 0 for place in places for at in range(len(place))]
        found.add(Ranking(task.row, items, tied, task.times, task.assessor))
    if partial:
        notes.append(f"In {pluralised(len(partial), 'task')} with one pick, the other items tie.")
        partial[0].warn(f"the task has no best or no worst. {notes[-1]}")
    return notes


def _places(task: _Task) -> list[list[str]]:
    row, shown = task.row, task.shown
    if len(set(shown)) < len(shown):
        again = next(name for name in shown if shown.count(name) > 1)
        raise row.error(f"item {again!r} is shown twice in one task")
    for pole, picks in (("best", task.best), ("worst", task.worst)):
        if len(picks) > 1:
            raise row.error(
                f"the task has {len(picks)} {pole} items ({abbreviated_list(picks)}), and may "
                "have only one"
            )
        if picks and picks[0] not in shown:
            raise row.error(
                f"the {pole} item, {picks[0][:40]!r}, was not shown; the task has "
                f"{abbreviated_list(shown) or 'no items'}"
            )
    if task.best == task.worst:
        raise row.error(f"{task.best[0]!r} is both the best and the worst of its task")
    if len(shown) < 2:
        raise row.error(f"the task shows only one item, {shown[0]!r}")
    return [task.best, [name for name in shown if name not in task.best + task.worst], task.worst]


def _poles(table: Table, layout: Layout, columns: Sequence[int], notes: list[str]) -> list[float]:
    """The marks of the best and of the worst, as `as_pick` gives them."""
    marks = {as_pick(row.cell(at)) for row in table.rows for at in columns}
    poles: list[float] = [2, 1] if 2 in marks and -1 not in marks else [1, -1]
    if poles[0] == 2 and layout.lower_is_better is None:
        cause = "the best and the worst are coded 1 and 2, and 1 may be the best"
        raise table.error(cause, either({"lower_is_better": True}, {"lower_is_better": False}))
    if any(map(table.is_text, columns)):
        return poles
    poles = poles[::-1] if layout.lower_is_better else poles
    notes.append(f"{poles[0]} marks the best, and {poles[1]} the worst.")
    return poles


def _mark(table: Table, row: Row, column: int, poles: list[float]) -> tuple[bool, bool]:
    """Whether the cell marks the best, and whether it marks the worst."""
    if (pick := as_pick(row.cell(column))) not in (0, *poles):
        raise row.error(
            f"{row.cell(column)[:40]!r}, in {table.described([column])}, marks neither the best "
            f"({poles[0]}), the worst ({poles[1]}) nor another item (0 or a blank)"
        )
    return pick == poles[0], pick == poles[1]


def _flag(table: Table, row: Row, column: int) -> bool:
    if (flag := as_flag(row.cell(column))) is None:
        raise row.error(f"{row.cell(column)[:40]!r}, in {table.described([column])}, is not 1 or 0")
    return flag


def _picked(names: Sequence[str], marks: list[tuple[bool, ...]]) -> list[list[str]]:
    return [[name for name, mark in zip(names, marks, strict=True) if mark[at]] for at in (0, 1)]


def _long_tasks(table: Table, layout: Layout, notes: list[str]) -> Iterator[_Task]:
    item, columns, unused = layout.item or 0, layout.scores, unused_columns(table, layout)
    notes.append(
        f"Items are in {table.described([item])}, and picks in {table.described(columns)}."
    )
    poles = _poles(table, layout, columns, notes) if len(columns) == 1 else []
    keys, merged = ranking_keys(table, layout)
    notes += merged
    tasks: dict[Key, list[Row]] = defaultdict(list)
    for row, key in zip(table.rows, keys, strict=True):
        if not (row.cell(item) and key[0]):
            raise row.error(f"the {'item' if key[0] else 'assessor'} has no name")
        tasks[key].append(row)
    for key, rows in tasks.items():
        shown = [as_id(row.cell(item)) for row in rows]
        marks: list[tuple[bool, ...]] = [
            _mark(table, row, columns[0], poles)
            if poles
            else tuple(_flag(table, row, at) for at in columns)
            for row in rows
        ]
        first, times = merged_rows(rows, key, unused, layout)
        best, worst = _picked(shown, marks)
        if not (best or worst) and any(rows[0].cell(at).lower() not in _NO_PICK for at in columns):
            raise first.error(
                "the task has no best and no worst",
                {"To leave out such tasks, give": {"blank": [rows[0].cell(columns[0])]}},
            )
        if len(best) > 1 < len(worst) and not layout.task:
            raise first.error(
                "the rows have several best and worst items; name the column of tasks with "
                f"{option('task_column')}, or one of scores with {option('score_column')}"
            )
        yield _Task(first, times, key[0] if layout.assessor else None, shown, best, worst)


def _wide_tasks(table: Table, layout: Layout, notes: list[str]) -> Iterator[_Task]:
    screens, first = layout.screens, layout.screens[0]
    where = f"the items shown in {table.described(first.shown)}" if first.shown else ""
    notes.append(
        f"A row has {pluralised(len(screens), 'task')}, as with picks in "
        f"{table.described(first.picks)}, and {where or 'all its items taken as shown'}."
    )
    marked = [at for screen in screens if screen.is_marked for at in screen.picks]
    poles = _poles(table, layout, marked, notes) if marked else []
    by_position = not marked and _are_positions(table, screens)
    notes += ["A pick is a position among the items shown."] * by_position
    for number, (row, times, name) in enumerate(counted_rows(table, layout), start=1):
        # The tasks of a row are one assessor's, named or not.
        assessor = str(number) if name is None and len(screens) > 1 else name
        for screen in screens:
            own = (
                row._replace(about=f", {table.described(screen.picks[:1])}") if screens[1:] else row
            )
            if screen.is_marked:
                shown, names = _shown_beside_marks(row, screen)
                picks = _picked(names, [_mark(table, row, at, poles) for at in screen.picks])
            else:
                shown = _shown(row, screen)
                picks = [_named(row.cell(at), shown, by_position) for at in screen.picks]
                shown += [] if screen.lists_picks else [*{*picks[0], *picks[1]}]
            yield _Task(own, times, assessor, list(filter(None, shown)), *picks)


def _shown(row: Row, screen: Screen) -> list[str]:
    return listed_items([row.cell(at) for at in screen.shown])


def _shown_beside_marks(row: Row, screen: Screen) -> tuple[list[str], Sequence[str]]:
    """The items that were shown, and the item of each column of marks."""
    cells = _shown(row, screen)
    if not screen.items or not screen.shown:
        return [*(screen.items or cells)], screen.items or cells
    if len(screen.shown) > 1:
        places = zip(screen.items, cells, strict=True)
        return [item for item, place in places if place not in ("", "0", "-99")], screen.items
    by_code = dict(zip(screen.codes, screen.items, strict=True))
    listed = [cell.strip() for cell in row.cell(screen.shown[0]).split("|") if cell]
    shown = [cell if cell in screen.items else by_code.get(cell, "") for cell in listed]
    if not all(shown):
        raise row.error(f"the display order has {listed[shown.index('')][:40]!r}, which is no item")
    return shown, screen.items


def _named(cell: str, shown: list[str], by_position: bool) -> list[str]:
    """The item that a pick stands for, in a list that is empty if nothing was picked."""
    if by_position and (at := position_in_set(cell, len(shown))) is not None and shown[at]:
        return [shown[at]]
    if by_position:
        return [] if cell.lower() in _NO_PICK else [f"position {cell}"]
    if (name := as_id(cell)) in shown:
        return [name]
    alike = [one for one in shown if one and one.casefold() == name.casefold()]
    return alike[:1] or ([] if cell.lower() in _NO_PICK else [name])


def _are_positions(table: Table, screens: Sequence[Screen]) -> bool:
    """Whether the picks are positions, and not names. Items may be numbers, so all rows decide."""
    n_named = n_placed = n_differing = 0
    for row in table.rows:
        for screen in screens:
            shown = _shown(row, screen)
            for cell in filter(None, map(row.cell, screen.picks)):
                at = position_in_set(cell, len(shown))
                n_named += as_id(cell) in shown or not screen.lists_picks
                n_placed += at is not None
                n_differing += at is not None and shown[at] != as_id(cell)
    if n_named == n_placed and n_differing:
        raise table.error(
            "the picks may be items, or their positions among those shown; write names for the "
            "items that are no numbers and no single letters"
        )
    return n_placed > n_named
