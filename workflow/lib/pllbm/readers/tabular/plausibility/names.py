"""Names that were read as items, and are none."""

import re

import numpy as np

from pllbm.data.packed import position_rankings
from pllbm.data.rankings import Rankings, given_order, packed
from pllbm.readers.collecting import Collector
from pllbm.readers.doubts import INSIST
from pllbm.readers.grid.separators import GENE_PIPE
from pllbm.readers.tabular.cells import is_address, is_time
from pllbm.readers.tabular.plausibility.strays import ENOUGH_ROWS

_R_INDEX = re.compile(r"\[1,?\]")
_WITH_NUMBER = re.compile(r'[^\W\d]"?: [0-9.]+$')
_OTHER_SEPARATORS = re.compile(r"[;,|\t]|\S [<>] \S")


def check_item_names(found: Collector, rankings: Rankings) -> None:
    """Refuse or warn of names in orderings that seem to be no items, unless they are declared."""
    if found.items.is_declared or found.reading.insist:
        return
    data, row_of_each = packed(rankings), found.row_of_each
    # The packed rankings are gathered by assessor, and so may not be in the rows' order.
    row_of_each[given_order(rankings)] = found.row_of_each
    names, rows = list(map(str, found.items.names)), row_of_each[position_rankings(data)]
    rows, items = np.divmod(np.unique(rows * len(names) + data.ranked), len(names))
    is_rare = np.bincount(items, minlength=len(names))[items] == 1
    # The row of each item that only one row has.
    rare = {names[item]: row for item, row in zip(items[is_rare], rows[is_rare], strict=True)}
    common = [name for name in names if name not in rare]
    first = found.rows[0]
    if all(_WITH_NUMBER.search(name) for name in names):
        raise first.error(
            f"{names[0]!r} pairs an item with a number; give each item a column of its own, or "
            f"list the items in order",
            INSIST,
        )
    if index := next(filter(_R_INDEX.fullmatch, names), None):
        raise first.error(f"{index!r} is how R prints a position; write the file as CSV", INSIST)
    if common and not any(map(_is_stamp, common)):
        _check_stamps(found, rare)
    if len(data.ranked) - np.count_nonzero(data.tied) == len(data.starts) - 1 and len(data.tied):
        first.warn("braces mark a tie, so no ranking has any order")
    if len(found.rows) < ENOUGH_ROWS:
        return
    _check_are_divided(found, rare)
    depths = np.bincount(rows)
    loners = [name for name, row in rare.items() if depths[row] == 1 and " " in name]
    if not common:
        first.warn("no item is in two rankings; are these rankings?")
    elif loners and len(loners) == np.count_nonzero(depths == 1):
        found.rows[rare[loners[0]]].warn(
            f"{loners[0][:40]!r} is read as a ranking of one "
            "item, which nobody else ranks. If it is a note, start it with #"
        )


def _is_stamp(name: str) -> bool:
    return is_time(name) or is_address(name)


def _check_stamps(found: Collector, rare: dict[str, int]) -> None:
    for name in filter(_is_stamp, rare):
        row = found.rows[rare[name]]
        column = [row.cells.index(name) + 1] if name in row.cells else []
        cures = {"To leave its column out, give": {"drop_columns": column}} if column else {}
        raise row.error(
            f"{name!r} looks like a time or an address, and nobody else ranks it", cures | INSIST
        )


def _check_are_divided(found: Collector, rare: dict[str, int]) -> None:
    joined = [name for name in rare if _OTHER_SEPARATORS.search(GENE_PIPE.sub("", name))]
    if 2 * len(joined) > max(len(found.rows), len(found.items.names)):
        marks = sorted({mark for mark in ";,|\t" if mark in joined[0]})
        cures = {f"If {mark!r} parts them, give": {"separator": mark} for mark in marks}
        raise found.rows[rare[joined[0]]].error(
            f"{joined[0][:60]!r} looks like several items; list them best first, as a > b",
            cures | INSIST,
        )
