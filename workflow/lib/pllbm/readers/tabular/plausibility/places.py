"""Columns that were taken for places in orderings, and are not."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from pllbm.readers.doubts import INSIST
from pllbm.readers.items import Items
from pllbm.readers.tabular.headings import as_place, bracketed_parts, is_numbered, numbered_parts
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.packing import inseparable_name
from pllbm.readers.tabular.plausibility.strays import ENOUGH_ROWS, stray_refusal
from pllbm.readers.tabular.table import Table
from pllbm.system.advice import option

# A column of rare items is refused only where chance explains it less often than this.
_CHANCE = 1e-3
_GRADE = re.compile("[A-FS][+-]?")


def check_places(table: Table, layout: Layout, items: Items) -> None:
    columns = layout.ranked or ()
    series = series_of_places(table, columns)
    _check_cells_are_items(table, series or columns)
    if series and (strays := _outside_series(table, columns, series)):
        raise stray_refusal(table, layout, strays, _no_place(strays))
    headings = table.headings(columns)
    if len(headings) == 2 and all(headings) and not series:
        table.warn(
            f"{headings[0]!r} is read as better than {headings[1]!r}",
            {"If not, give": {"columns": table.names(columns[::-1])}},
        )
    if series:
        return
    apart = _with_values_of_their_own(table, columns, items)
    # All may agree on the winner, but a column that varies should share its values.
    if strays := [at for at in apart if not _is_nearly_constant(table.cells(at))]:
        cause = f"{_no_place(strays)}, as no other column has such values"
        raise stray_refusal(table, layout, strays, cause)
    _warn_if_headings_may_be_items(table, columns)
    if apart:
        table.warn(
            f"{table.cells(apart[0])[0][:40]!r} has the same place in all rankings",
            {"If it is no item, give": {"drop_columns": table.names(apart)}},
        )


def check_names_are_whole(table: Table, layout: Layout, items: Items) -> None:
    if not (layout.packing and layout.ranked) or items.is_declared or layout.insists:
        return
    if name := inseparable_name(table.cells(layout.ranked[0]), layout.packing):
        raise table.error(
            f"{name[:60]!r} always comes together, so it may be one item; "
            f"list the items' whole names with {option('items')}",
            INSIST,
        )


def _warn_if_headings_may_be_items(table: Table, columns: Sequence[int]) -> None:
    """Warn if the cells read as items may be grades such as A to E, and the headings the items."""
    headings = table.headings(columns)
    if len(headings) < 3 or not all(headings) or any(map(as_place, headings)):
        return
    cells = {cell for at in columns for cell in table.cells(at)}
    if not all(map(numbered_parts, headings)) and all(map(_GRADE.fullmatch, cells or [""])):
        table.warn(
            f"the columns are read as places, with {headings[0][:40]!r} best, "
            f"and cells such as {min(cells)[:40]!r} as items. If the headings are the items, "
            "write their ranks or scores as numbers"
        )


def _outside_series(table: Table, columns: Sequence[int], series: set[int]) -> list[int]:
    others = [at for at in columns if at not in series and table.heading(at)]
    if any(map(as_place, table.headings(series))) and 2 * len(others) < len(columns):
        return others
    if len(table.rows) < 3 or not any(table.shared_shares(sorted(series)).values()):
        return []
    names = {cell for at in series for cell in table.cells(at)}
    return [at for at in others if table.share(at, names.__contains__) < 0.5]


def _with_values_of_their_own(table: Table, columns: Sequence[int], items: Items) -> list[int]:
    """The well-filled columns that share no value, where the others share too many for chance."""
    shared = table.shared_shares(columns)
    sizes = {at: len(table.cells(at)) for at in shared}
    n_shared = sum(shared[at] * sizes[at] for at in shared)
    chance_of_rare = 1 - n_shared / (sum(sizes[at] for at in shared if shared[at]) + 1)
    return [
        at
        for at in shared
        if shared[at] == 0
        and not any(cell in items for cell in table.cells(at)[:3])
        and len(shared) * chance_of_rare ** sizes[at] < _CHANCE
        and 2 * sizes[at] >= len(table.sample) >= ENOUGH_ROWS - 1
    ]


def _no_place(strays: list[int]) -> str:
    return "is no place in a ranking" if len(strays) < 2 else "are no places in a ranking"


def series_of_places(table: Table, columns: Sequence[int]) -> set[int]:
    """The columns whose headings are places, or else are numbered in turn, if there are several."""
    places = {at for at in columns if as_place(table.heading(at))} if table.header else set()
    stems = defaultdict(list)
    for at in columns if table.header else ():
        if parts := numbered_parts(table.heading(at).removesuffix("]")):
            stems[parts[0]].append(at)
    longest = max(stems.values(), key=len, default=[])
    is_series = is_numbered([table.heading(at).removesuffix("]") for at in longest])
    return places if len(places) > 1 else set(longest if is_series else ())


def _check_cells_are_items(table: Table, columns: Sequence[int] | set[int]) -> None:
    parts = [bracketed_parts(table.heading(at)) for at in columns]
    names = [
        part[1] for part in parts if part and not as_place(part[1]) and not part[1][:1].isdecimal()
    ]
    if len(names) == len(parts) > 1 and len({part[0] for part in parts if part}) == 1:
        example = next((cell for at in sorted(columns) for cell in table.cells(at)), "")
        raise table.error(
            f"the headings name items, and cells such as {example!r} are not plainly ranks, "
            "as 1 and 1st are",
            {
                "If they are ranks, give": {"form": "ranks"},
                "If they are scores, give": {"form": "scores"},
                "If they are the items, give": {"columns": table.names(sorted(columns))},
            },
        )


def _is_nearly_constant(cells: list[str]) -> bool:
    return Counter(cells).most_common(1)[0][1] > 0.9 * len(cells)
