"""From one assessor's ranks or scores to a ranking, for matrices and long tables alike."""

import math
from itertools import groupby
from typing import Any

from pllbm.readers.collecting import Collector, Ranking
from pllbm.readers.doubts import INSIST, Cures, Doubt
from pllbm.readers.grid.row import Row
from pllbm.readers.numbers import as_number
from pllbm.readers.tabular.cells import NON_FINISHER
from pllbm.readers.tabular.headings import PLAIN_RANKS, plain
from pllbm.readers.tabular.rank_rows import are_strict, first_gap, is_unranked

# So many rows with a single 0 each are likelier to count from 0 than to leave out one item each.
_SUSPECT_ROWS, _SUSPECT_SHARE = 10, 0.8


class ValueRankings:
    """A converter of ranks or scores to rankings. The options `as_scores` read ranks as scores."""

    def __init__(
        self, found: Collector, are_ranks: bool, lower_is_better: bool, as_scores: dict[str, Any]
    ):
        self._found, self._are_ranks = found, are_ranks
        self._as_scores: Cures = {
            "If these are scores, give": as_scores,
            "If the smallest score is best, give": as_scores | {"lower_is_better": True},
        }
        self._sign = 1.0 if are_ranks or lower_is_better else -1.0
        self._shift = int(are_ranks and found.reading.first_rank == 0)
        self._first_row: Row | None = None
        self._with_gaps: list[tuple[float, float]] = []  # the best and the worst rank of each
        self._zeros = [0, 0, 0]  # the rows with no 0, with one and with more

    def add(
        self,
        row: Row,
        names: list[str],
        values: list[float],
        times: int,
        assessor: str | None,
        causes: dict[str, Doubt] | None = None,
    ) -> None:
        """Add one assessor's ranking to the collector. `values` may be shorter than `names`."""
        found, self._first_row = self._found, self._first_row or row
        if self._are_ranks:
            if any(value == value for value in values):
                self._zeros[min(values.count(0), 2)] += 1
            values = [value + self._shift for value in values] if self._shift else values
            given = [at for at, value in enumerate(values) if not is_unranked(value)]
        else:
            given = [at for at, value in enumerate(values) if value == value]
        unplaced = []
        if NON_FINISHER in values:
            unplaced = [names[at] for at in given if values[at] == NON_FINISHER]
            given = [at for at in given if values[at] != NON_FINISHER]
            cause = Doubt(f"{unplaced[0]!r} has no result, as with DNF")
            if found.policies.choose("non_finishers", row, cause, times) != "last":
                unplaced = []
        given.sort(key=values.__getitem__, reverse=self._sign < 0)
        keys = [values[at] for at in given]
        if keys and self._sign * keys[0] == -math.inf and not found.reading.insist:
            fault = f"{names[given[0]]!r} would be best with {keys[0]}, which may be a failed run"
            marks = {cell for cell in row.cells if as_number(cell) == keys[0]} or {str(keys[0])}
            raise row.error(fault, {"To leave it out, give": {"blank": [*marks]}} | INSIST)
        is_plain = are_strict(keys) if self._are_ranks else len(set(keys)) == len(keys)
        if is_plain and not unplaced and not causes:
            items = found.items.positions([names[at] for at in given], row)
            found.add(Ranking(row, items, [False] * len(items), times, assessor))
            return
        ties = [(key, [names[at] for at in tie]) for key, tie in groupby(given, values.__getitem__)]
        places, gap = [tie for _, tie in ties], first_gap(keys) if self._are_ranks else None
        places = found.policies.with_overvotes(places) if self._are_ranks else places
        if gap:
            self._with_gaps.append((keys[0], keys[-1]))
            if gap[0] < 1 or (gap[0] % 0.5 and found.reading.skipped_ranks is None):
                raise row.error(f"{gap[0]:g} is no rank", self._as_scores)
            places.insert([key for key, _ in ties].index(gap[0]), [])
            cause = Doubt(f"there is a gap in the ranks: {gap[0]:g} stands where {gap[1]} is due")
            # If a mark is already blank, these are likelier ages or scores, with no end of marks.
            if gap[0] > len(names) and gap[0] % 1 == 0 and not found.reading.blank:
                cause.cures["If it stands for no rank, give"] = {"blank": [int(gap[0])]}
            causes = (causes or {}) | {"skipped_ranks": cause}
        found.add_places(row, [*places, unplaced], times, assessor, causes)

    def finish(self, are_stated: bool, headings: list[str]) -> None:
        """Refuse ranks that look like scores, or that may count from 0.

        Ranks within a larger field can pass the number of items. So it takes more to doubt those
        that the user has stated, and those that are headed as ranks are not doubted.
        """
        if not self._first_row:
            return
        n_items, n_rankings = len(self._found.items.names), sum(self._zeros)
        far = [(best, worst) for best, worst in self._with_gaps if worst > n_items]
        # One large value, such as 99, is a mark for no rank.
        are_unlike = 2 * len(far) > n_rankings and len({worst for _, worst in far}) > 1
        if are_stated:
            are_unlike = are_unlike and len(far) == n_rankings and min(far)[0] > n_items
        is_headed = any(PLAIN_RANKS.fullmatch(w) for one in headings for w in plain(one).split())
        if are_unlike and not (is_headed or self._found.reading.insist):
            cause = f"numbers such as {far[0][1]:g} are no ranks of {n_items:,} items"
            if self._found.reading.rank_column is None:
                raise self._first_row.error(cause, self._as_scores | INSIST)
            self._first_row.warn(f"{cause}, unless of a larger field", self._as_scores)
        self._check_zeros(self._first_row)

    def _check_zeros(self, first: Row) -> None:
        without, with_one, with_more = self._zeros
        n_rows = with_one + with_more
        if self._found.reading.first_rank is not None or without:
            return
        doubt = "every ranking has one 0, which may be its best item or an unranked one"
        cures: Cures = {"If 0 is best, give": {"first_rank": 0}, "If not, give": {"first_rank": 1}}
        is_usual = n_rows >= _SUSPECT_ROWS and with_one >= _SUSPECT_SHARE * n_rows
        if is_usual or (self._with_gaps and with_one > with_more):
            raise first.error(doubt, cures)
        if n_rows > 1 and with_one >= with_more:
            first.warn(f"0 is read as unranked, but {doubt}", cures)
