"""Gathering the rankings that a reader finds, with the checks that every form shares."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings, pack, take_assessors
from pllbm.readers.items import Items
from pllbm.readers.table import Row
from pllbm.system.errors import InputError

MOST_ASSESSORS = 10_000_000
MOST_ITEMS = 10_000_000
MOST_POSITIONS = 500_000_000


class Ranking(NamedTuple):
    row: Row
    items: list[int]  # best first
    tied: list[bool]  # with the item before
    times: int = 1
    assessor: str | None = None


class Collector:
    """Counts are only added up until `finish`, so one beyond the limits allocates nothing."""

    def __init__(self, items: Items, top: int | None):
        self.items, self.total, self._top = items, 0, top
        self._rankings: list[Ranking] = []
        self._assessors: dict[str, None] = {}
        self._positions = 0

    def add(self, ranking: Ranking) -> None:
        row, items, tied, times, assessor = ranking
        if not items:
            raise row.error("this assessor ranks no item; remove the row")
        if len(set(items)) < len(items):
            repeated = self.items.names[Counter(items).most_common(1)[0][0]]
            raise row.error(f"item {repeated!r} is ranked twice")
        # A tie at the cut is kept whole.
        depth = min(self._top or len(items), len(items))
        while depth < len(items) and tied[depth]:
            depth += 1
        self.total += times
        self._positions += times * depth
        if self.total > MOST_ASSESSORS or self._positions > MOST_POSITIONS:
            raise row.error(
                f"the counts pass the limit of {MOST_ASSESSORS:,} assessors "
                f"or {MOST_POSITIONS:,} ranked positions"
            )
        if assessor == "":
            raise row.error("the assessor has no name")
        for number in range(1, times + 1) if assessor else ():
            name = f"{assessor} ({number})" if times > 1 else str(assessor)
            if name in self._assessors:
                raise row.error(
                    f"assessor {assessor!r} appears twice; to number the rows instead, "
                    "remove the column of names"
                )
            self._assessors[name] = None
        self._rankings.append(ranking._replace(items=items[:depth], tied=tied[:depth]))

    def finish(self, absent: bool) -> tuple[PackedRankings, list[str] | None]:
        """The rankings, and the assessors' names if they have any."""
        if self.total == 0:
            raise InputError("it holds no rankings")
        once = pack(
            np.array([item for ranking in self._rankings for item in ranking.items]),
            np.array([len(ranking.items) for ranking in self._rankings]),
            len(self.items.names),
            np.array([tied for ranking in self._rankings for tied in ranking.tied]),
            absent,
        )
        rows = np.repeat(
            np.arange(len(self._rankings)), [ranking.times for ranking in self._rankings]
        )
        return take_assessors(once, rows), list(self._assessors) or None


def without_braces(cells: list[str], row: Row) -> tuple[list[str], list[bool]]:
    """The names in cells such as `a`, `{b`, `c}`, and whether each ties with the one before."""
    if not any(cell.startswith("{") or cell.endswith("}") for cell in cells):
        return cells, [False] * len(cells)
    names, tied, is_open = [], [], False
    for cell in cells:
        opens, closes = cell.startswith("{"), cell.endswith("}")
        if (opens and is_open) or (closes and not (opens or is_open)):
            raise row.error(f"the braces of a tie do not match at {cell[:40]!r}")
        inside = cell.removeprefix("{").removesuffix("}")
        for at, name in enumerate(inside.split(",") if opens and closes else [inside]):
            if not name.strip():
                raise row.error("a tie has an empty place")
            names.append(name.strip())
            tied.append(is_open or at > 0)
        is_open = (is_open or opens) and not closes
    if is_open:
        raise row.error("the braces of a tie are never closed")
    return names, tied
