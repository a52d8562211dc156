"""Contests: a row names the sides, and says who won or what each scored, or counts wins."""

import re

from pllbm.readers.collecting import Collector, Ranking
from pllbm.readers.grid.row import Row
from pllbm.readers.items import as_id
from pllbm.readers.numbers import MISSING, NumberReader, as_number
from pllbm.readers.tabular.cells import BLANKS, as_flag, as_score, scoreline
from pllbm.readers.tabular.finding.contests import says_draw, side_of
from pllbm.readers.tabular.forms.rows import counted_rows, whole_count
from pllbm.readers.tabular.forms.values import ValueRankings
from pllbm.readers.tabular.headings import plain
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table
from pllbm.system.phrases import abbreviated_list, pluralised

NO_RESULT = MISSING | {
    "-",
    "*",
    "not observed",
    "no result",
    "abandoned",
    "cancelled",
    "postponed",
}


def read_contests(table: Table, layout: Layout, found: Collector) -> list[str]:
    sides = layout.ranked or ()
    rankings = ValueRankings(found, False, bool(layout.lower_is_better), {})
    numbers, headings = NumberReader(as_score), [str(table.name(at)) for at in layout.scores]
    outcomes = None if layout.scores else _Outcomes(table, layout)
    for row, times, assessor in counted_rows(table, layout):
        names = [cell if cell in found.items else as_id(cell) for cell in map(row.cell, sides)]
        if outcomes:
            found.add_places(row, outcomes.places(row, names), times, assessor)
            continue
        scores = numbers.read(row, list(map(row.cell, layout.scores)), headings)
        given = [(name, score) for name, score in zip(names, scores, strict=True) if score == score]
        if not all(name for name, _ in given):
            raise row.error("a side has a score, and no name")
        if len(dict(given)) < len(given):
            raise row.error(f"{given[0][0]!r} is on both sides")
        given = given if len(given) > 1 else []
        rankings.add(row, [name for name, _ in given], [s for _, s in given], times, assessor)
    numbers.finish()
    outcome = layout.scores or [at for at in (layout.winner, layout.loser) if at is not None]
    winning = "smallest" if layout.lower_is_better else "largest"
    best = f", where the {winning} wins" if layout.scores else ""
    n_open = outcomes.n_without_worst if outcomes else 0
    return [
        f"The sides are in {table.described(sides)}, and the outcome in {table.described(outcome)}"
        f"{best}. A draw is a tie."
    ] + [f"In {pluralised(n_open, 'row')} with no worst, all but the best tie."] * bool(n_open)


def read_wins(table: Table, layout: Layout, found: Collector) -> list[str]:
    sides, n_empty = layout.ranked or (), 0
    for row, times, assessor in counted_rows(table, layout):
        names = [cell if cell in found.items else as_id(cell) for cell in map(row.cell, sides)]
        counts = [_games(table, row, at) for at in layout.scores]
        if not any(counts):
            n_empty += 1
            continue
        if not all(names):
            total = {"If the row is a total, give": {"skip_footer": 1}}
            raise row.error("a side has no name", total if row is table.rows[-1] else None)
        if names[0] == names[1]:
            raise row.error(f"{names[0]!r} is on both sides")
        pair = found.items.positions(names, row)
        outcomes = [(pair, False), (pair[::-1], False), (pair, True)]
        for count, (items, is_tie) in zip(counts, outcomes, strict=False):
            if count:
                found.add(Ranking(row, items, [False, is_tie], count * times, assessor))
    ties = f", and ties in {table.described(layout.scores[2:])}" if layout.scores[2:] else ""
    return [
        f"The sides are in {table.described(sides)}, their wins in "
        f"{table.described(layout.scores[:2])}{ties}. Each game is a ranking."
    ] + [f"Left out {pluralised(n_empty, 'row')} with no game."] * bool(n_empty)


def _games(table: Table, row: Row, column: int) -> int:
    cell = row.cell(column)
    if (count := 0 if cell.lower() in NO_RESULT else whole_count(cell)) is None:
        raise row.error(
            f"the count in {table.described([column])} must be a whole number, 0 or more, not "
            f"{cell[:40]!r}" + "; count draws in a column headed ties" * cell.endswith(".5")
        )
    return count


def _codes(table: Table, column: int, n_sides: int) -> dict[str, int | None]:
    """The side that each outcome code means, judged by the whole column. None is a draw."""
    used = {plain(as_id(row.cell(column))) for row in table.rows}
    if n_sides == 2 and used & {"l", "loss", "lost", "lose"}:
        return {"w": 0, "win": 0, "won": 0, "l": 1, "loss": 1, "lost": 1, "lose": 1, "t": None}
    if "0" not in used or "2" in used:
        numbered: dict[str, int | None] = {str(side + 1): side for side in range(n_sides)}
        return {"0": None, **numbered} if n_sides == 2 or "0" not in used else {}
    # With only 0 and 1, the 1 could be the first side's point, or the second side's index.
    is_points = "0 5" in used or plain(table.heading(column)) in ("result", "score")
    return {"1": 0, "0": 1, "0 5": None} if is_points and n_sides == 2 else {}


class _Outcomes:
    """A reader of outcomes, which name a contestant or a side such as `model_a`, `left` or `H`."""

    def __init__(self, table: Table, layout: Layout):
        self._winner, self._loser = layout.winner or 0, layout.loser
        self._draws, self._goals, self.n_without_worst = layout.draws, layout.goals, 0
        self._are_flags = table.share(layout.draws or 0, lambda c: as_flag(c) is not None) == 1
        self._sign = -1 if layout.lower_is_better else 1
        sides = layout.ranked or ()
        labels = [parts[1] if (parts := side_of(table.heading(at))) else "" for at in sides]
        self._sides: dict[str, int | None] = {
            plain(table.heading(at)): place for place, at in enumerate(sides)
        }
        self._sides |= {label: place for place, label in enumerate(labels) if label}
        have_own_initials = len({label[:1] for label in labels}) == len(sides)
        if have_own_initials and all(len(label) > 1 for label in labels):
            self._sides |= {label[0]: place for place, label in enumerate(labels)}
        elif not set(labels) <= set("abcdefgh"):
            self._sides |= {letter: place for place, letter in enumerate("abcdefgh"[: len(sides)])}
        self._sides = {label: at for label, at in self._sides.items() if not label.isdecimal()}
        self._sides |= _codes(table, self._winner, len(sides))
        # Contestants may be called A and B, or 1 and 2, so the whole column decides what it names.
        cells = [(as_id(row.cell(self._winner)), row) for row in table.rows]
        named = [cell in map(as_id, map(row.cell, sides)) for cell, row in cells if cell]
        coded = [plain(cell) in self._sides for cell, _ in cells if cell]
        self._by_name = sum(named) >= sum(coded)

    def places(self, row: Row, names: list[str]) -> list[list[str]]:
        cell, present = row.cell(self._winner), list(filter(None, names))
        if len(present) > 1 and self._is_drawn(row, cell):
            return [present]
        if len(present) < 2 or (cell.lower() in NO_RESULT and cell not in names):
            return []
        if len(names) == 2 and (points := scoreline(cell)):
            first, second = (self._sign * one for one in points)
            return (
                [names] if first == second else [[n] for n in names[:: 1 if first > second else -1]]
            )
        best = self._contestant(row, cell, names)
        if best is None:
            return [present]
        last = "" if self._loser is None else row.cell(self._loser)
        worst = None if last.lower() in NO_RESULT else self._contestant(row, last, names)
        self.n_without_worst += self._loser is not None and worst is None and len(present) > 2
        middle = [at for at, name in enumerate(names) if name and at not in (best, worst)]
        places = [[best], middle, [] if worst is None else [worst]]
        return [[names[at] for at in place] for place in places if place]

    def _is_drawn(self, row: Row, winner: str) -> bool:
        """Whether another column shows a draw, as equal scores do where no winner is named."""
        mark = "" if self._draws is None else row.cell(self._draws)
        goals = [as_number(row.cell(at)) for at in self._goals]
        are_level = bool(goals) and None not in goals and all(one == goals[0] for one in goals)
        is_marked = as_flag(mark) if self._are_flags else says_draw(mark)
        return bool(is_marked) or (are_level and winner.lower() in BLANKS)

    def _contestant(self, row: Row, cell: str, names: list[str]) -> int | None:
        """The index of the side that the cell names, or None for a draw."""
        words = re.sub(r" (wins?|won|is better|better)$", "", plain(as_id(cell)))
        spellings = [name.casefold() for name in names]
        if self._by_name and as_id(cell).casefold() in spellings:
            return spellings.index(as_id(cell).casefold())
        side = self._sides.get(words)
        if not self._by_name and words in self._sides and (side is None or names[side]):
            return side
        if says_draw(cell):
            return None
        raise row.error(
            f"{cell[:40]!r} is none of the sides ({abbreviated_list(names)}), and no draw; write "
            "the winner's name, or the heading of its column"
        )
