"""Which columns of a table hold what."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

# The form of a ballot grid. Its headings always show it, so no option names it.
MARKS = "marks"
BEST_WORST, WINS = "best-worst", "wins"

Columns = tuple[int, ...]


class Mark(NamedTuple):
    """What a tick in a column of a ballot grid means."""

    rank: int
    item: str


class Screen(NamedTuple):
    """The columns of one best-worst task, in a row that holds all of it."""

    # The best and the worst, or else a column of marks for each item.
    picks: Columns
    # Columns that name the items shown, or one that lists them. Beside `items`, a display order.
    shown: Columns
    is_marked: bool = False
    items: tuple[str, ...] = ()  # of the marks, where their headings name them
    codes: tuple[str, ...] = ()  # of those items, in a display order
    lists_picks: bool = True  # whether `shown` has the best and the worst, or only the others


@dataclass(frozen=True)
class Layout:
    """The roles of a table's columns, which count from 0. A field that is None is undecided."""

    # The columns that are not dropped, and those of them that the user picked for the rankings.
    kept: Columns
    picked: Columns | None = None
    form: str | None = None
    tool: str = ""

    # The places of orderings, the items of a matrix, the sides of a contest, or a grid's marks.
    ranked: Columns | None = None
    assessor: Columns | None = None
    task: Columns = ()
    count: Columns | None = None

    item_names: tuple[str, ...] | None = None  # a matrix's items, if not its headings
    packing: str | None = None  # the separator of orderings that are packed in one column
    marks: tuple[Mark, ...] = ()
    screens: tuple[Screen, ...] = ()

    # A long table has an item, and a rank or a score. A contest has scores or a winner.
    # A long table's marks of best and worst are its scores, and so are counts of wins and ties.
    item: int | None = None
    rank: int | None = None
    scores: Columns = ()
    winner: int | None = None
    loser: int | None = None
    draws: int | None = None  # marks the contests that were drawn, whoever is named the winner
    goals: Columns = ()  # the sides' scores, which show a draw where no winner is named
    lower_is_better: bool | None = None
    has_non_finishers: bool = False  # whether the user has chosen a non-finisher policy
    insists: bool = False

    def but(self, **fields: Any) -> "Layout":
        return replace(self, **fields)

    @property
    def roles(self) -> dict[int, str]:
        single = {
            "items": self.item,
            "ranks": self.rank,
            "winners": self.winner,
            "losers": self.loser,
            "draws": self.draws,
        }
        several = {"rankings": self.ranked, "assessors": self.assessor, "counts": self.count}
        roles = {at: role for role, columns in several.items() for at in columns or ()}
        scores = {BEST_WORST: "best and worst", WINS: "counts"}.get(str(self.form), "scores")
        roles |= dict.fromkeys(self.scores, scores) | dict.fromkeys(self.task, "tasks")
        return roles | {at: role for role, at in single.items() if at is not None}

    @property
    def free(self) -> list[int]:
        """The columns that are kept, and have no role."""
        roles = self.roles
        return [at for at in self.kept if at not in roles]

    @property
    def candidates(self) -> list[int]:
        """The columns in which the rankings may yet be found."""
        roles = self.roles
        return [at for at in self.picked or self.kept if at not in roles]
