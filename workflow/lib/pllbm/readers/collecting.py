"""Gathering the rankings that a reader finds, with the checks that every form shares."""

from array import array
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from pllbm.data.account import Lines, Origin
from pllbm.data.packed import pack, take_rankings
from pllbm.data.rankings import Rankings, by_assessor
from pllbm.readers.ballots import Places, Policies
from pllbm.readers.doubts import Cures, Doubt, warn
from pllbm.readers.grid.row import Row
from pllbm.readers.items import Items, warn_of_lookalikes
from pllbm.readers.limits import MOST_ASSESSORS, MOST_POSITIONS
from pllbm.readers.options import UNSTATED, Reading
from pllbm.system.errors import InputError
from pllbm.system.phrases import pluralised

# If more than this share of the rows is left out, a note is not enough.
MANY_LEFT_OUT = 0.1


class Ranking(NamedTuple):
    row: Row
    items: list[int]  # best first
    tied: list[bool]  # whether each ties with the item before
    times: int = 1
    assessor: str | None = None


class Collector:
    """The rankings read so far. Counts are not expanded until `finish`, after the limits' check."""

    def __init__(self, items: Items, top: int | None, reading: Reading = UNSTATED):
        self.items, self.reading, self.policies = items, reading, Policies(reading)
        self.total, self._top = 0, top
        # What a refusal advises if assessors' names are blank or repeat.
        self.cures_of_names: Cures = {}
        # A counted ranking stands for so many assessors, unless its assessor gives several.
        self.may_names_repeat = self.has_several = False
        self.rows: list[Row] = []
        self._ranked, self._tied, self._depths = array("I"), bytearray(), array("q")
        self._times, self._blanks_before = array("q"), array("q")
        self._assessors: dict[str, None] = {}
        self._ranked_by: list[str] = []
        self._positions = self._n_blank = 0

    def add_places(
        self,
        row: Row,
        places: Places,
        times: int = 1,
        assessor: str | None = None,
        causes: dict[str, Doubt] | None = None,
    ) -> None:
        """Add a ranking given by its items' names, applying the user's policies to its faults."""
        names, tied = self.policies.settle(places, row, times, causes)
        self.add(Ranking(row, self.items.positions(names, row), tied, times, assessor))

    def add(self, ranking: Ranking) -> None:
        row, items, tied, times, assessor = ranking
        if len(set(items)) < len(items):
            repeated = self.items.names[Counter(items).most_common(1)[0][0]]
            raise row.error(f"item {repeated!r} is ranked twice")
        depth = len(items)
        if self._top and self._top < depth:
            # A tie at the cut is kept whole.
            depth = next((at for at in range(self._top, depth) if not tied[at]), depth)
            items, tied = items[:depth], tied[:depth]
        self.total += times
        self._positions += times * depth
        if self.total > MOST_ASSESSORS or self._positions > MOST_POSITIONS:
            raise row.error(
                f"the counts pass the limit of {MOST_ASSESSORS:,} assessors "
                f"or {MOST_POSITIONS:,} ranked positions"
            )
        if not items:
            self._n_blank += times
            return
        if assessor is not None:
            self._name(assessor, times, row)
        self.rows.append(row)
        self._ranked.extend(items)
        self._tied.extend(tied)
        self._depths.append(depth)
        self._times.append(times)
        self._blanks_before.append(self._n_blank)

    @property
    def n_places(self) -> int:
        """The number of items in all the rankings, with a counted ranking taken once."""
        return len(self._ranked)

    @property
    def row_of_each(self) -> np.ndarray:
        """For each ranking, the place of its row in `rows`."""
        return np.repeat(np.arange(len(self._times)), self._times)

    def finish(
        self,
        source: str,
        notes: list[str],
        absent: bool,
        join_spellings: bool = False,
        left_out: pd.DataFrame | None = None,
    ) -> Rankings:
        """Build the rankings. The first of `notes` says what the source was read as."""
        notes = [*notes, *self.policies.finish()]
        notes += [f"Left out {pluralised(self._n_blank, 'blank ranking')}."] * bool(self._n_blank)
        notes += [f"Only the top {self._top:,} are kept."] if self._top else []
        if self.total == self._n_blank:
            raise InputError(f"{source}: it holds no rankings")
        if self._n_blank > max(MANY_LEFT_OUT * self.total, 1):
            warn(Doubt(f"{source}: left out {self._n_blank:,} of {self.total:,} rankings as blank"))
        ranked, depths = np.array(self._ranked), np.array(self._depths)
        ranked = self.items.with_spellings_joined(ranked, depths) if join_spellings else ranked
        once = pack(ranked, depths, len(self.items.names), np.array(self._tied, bool), absent)
        arrays = take_rankings(once, self.row_of_each)
        numbers = np.array([row.number for row in self.rows])[self.row_of_each]
        lines = Lines(self.rows[0].source, numbers)
        origin = Origin([f"Read {source} as {' '.join(notes)}"], {})
        try:
            data = by_assessor(
                arrays, self.items.names, self._names(), origin, left_out=left_out, lines=lines
            )
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        warn_of_lookalikes(self.items, source)
        return data

    def _names(self) -> list[str] | None:
        if self.has_several and self._ranked_by:
            return [self._ranked_by[at] for at in self.row_of_each.tolist()]
        if self._assessors or not self._n_blank:
            return list(self._assessors) or None
        # Each assessor keeps the number of its row, so that labels for the rows still match.
        blanks = np.array(self._blanks_before)[self.row_of_each]
        return list(map(str, (np.arange(1, len(blanks) + 1) + blanks).tolist()))

    def _name(self, assessor: str, times: int, row: Row) -> None:
        if not assessor:
            raise row.error("the assessor has no name", self.cures_of_names)
        self._ranked_by.append(assessor)
        for number in () if self.has_several else range(1, times + 1):
            name = f"{assessor} ({number})" if times > 1 else assessor
            if name in self._assessors and self.may_names_repeat:
                self.has_several = True
                return
            if name in self._assessors:
                raise row.error(f"assessor {assessor!r} appears twice", self.cures_of_names)
            self._assessors[name] = None


def without_braces(cells: list[str], row: Row) -> tuple[list[str], list[bool]]:
    """The names in cells such as `a`, `{b`, `c}`, and whether each ties with the one before."""
    if "{" not in (whole := "".join(cells)) and "}" not in whole:
        return cells, [False] * len(cells)
    names, tied, is_open = [], [], False
    for cell in cells:
        opens, closes = cell.startswith("{"), cell.endswith("}")
        if (opens and is_open) or (closes and not (opens or is_open)):
            raise row.error(f"the braces of a tie do not match at {cell[:40]!r}")
        inside = cell.removeprefix("{").removesuffix("}")
        for at, name in enumerate(inside.split(",") if opens and closes else [inside]):
            if not name.strip() and (is_open or cell):
                raise row.error("a tie has an empty place")
            names.append(name.strip())
            tied.append(is_open or at > 0)
        is_open = (is_open or opens) and not closes
    if is_open:
        raise row.error("the braces of a tie are never closed")
    return names, tied
