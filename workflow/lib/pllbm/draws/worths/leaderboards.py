"""The leaderboard of each group: its items in order, and whether the leader is really ahead."""

import math
from collections.abc import Callable

import pandas as pd

from pllbm.draws.protocol import Draws
from pllbm.draws.view import Board
from pllbm.draws.wording import cluster_title, equal_to_the_last, n_equal_beyond
from pllbm.draws.worths.beats import beats_for_a_new_assessor, beats_in_groups
from pllbm.draws.worths.intervals import Grouping
from pllbm.system.phrases import abbreviated_list

_SURE = 0.95
# The boards together compare at most about this many pairs of their best items.
_MOST_PAIRS, _LEAST_COMPARED = 100_000, 12


def leaderboards(
    source: Draws, tables: dict[str | None, pd.DataFrame], grouping: Callable[[str], Grouping]
) -> list[Board]:
    """The boards of all assessors and of each group, from the worths by each kind of group."""
    n_items, boards = len(source.data.items), []
    n_boards = sum(map(len, tables.values())) // n_items
    n_compared = max(math.isqrt(_MOST_PAIRS // n_boards), _LEAST_COMPARED)
    for by, table in tables.items():
        firsts = range(0, len(table), n_items)
        in_order = [table[first : first + n_items].sort_values("rank") for first in firsts]
        best = [rows.index.to_numpy()[:n_compared] % n_items for rows in in_order]
        if by is None:
            chances = [beats_for_a_new_assessor(source, best[0])]
        else:
            chances = beats_in_groups(source, grouping(by), best)
        for number, (rows, matrix) in enumerate(zip(in_order, chances, strict=True), start=1):
            group, names = f"{by} {number}" if by else "all", rows["item"].tolist()[:n_compared]
            title = (
                cluster_title(rows) if by == "cluster" else group.title() if by else "All assessors"
            )
            rows = rows.drop(columns=by or []).reset_index(drop=True)
            beats = pd.DataFrame(matrix, names, names)
            boards.append(Board(group, title, rows, beats, leader_in_words(rows)))
    return boards


def leader_in_words(worths: pd.DataFrame, most: int = 5) -> str:
    in_order = worths.sort_values("rank").astype({"item": object})
    leader, others = in_order.iloc[0], in_order[1:]
    # Rounded down, so that a doubt never shows as certainty.
    chance = min(math.floor(100 * leader["p_best"]) / 100, 0.99)
    if leader["p_best"] >= _SURE:
        at_least = "at least " * bool(chance == 0.99)
        return f"{leader['item']} is ahead: it is the best with probability {at_least}{chance:.2f}."
    if n_equal := n_equal_beyond(equal_to_the_last(in_order["mean"]), 1):
        leaders = abbreviated_list(in_order["item"][: n_equal + 1], most)
        return f"{leaders} lead, and are equal in strength."
    rivals = others["item"][others["p_below_leader"] < _SURE].tolist() or [others["item"].iloc[0]]
    return (
        f"{leader['item']} leads, but is not surely ahead of {abbreviated_list(rivals, most)}: "
        f"it is the single best with probability {chance:.2f}."
    )


def _worths_table(boards: list[Board]) -> pd.DataFrame:
    table = pd.concat({board.group: board.worths for board in boards}, names=["group"])
    return table.reset_index(0).reset_index(drop=True)


def _beats_table(boards: list[Board]) -> pd.DataFrame:
    chances = {board.group: board.beats.stack() for board in boards}
    return pd.concat(chances, names=["group", "item", "other"]).reset_index(name="probability")


# The files that hold every board.
BOARD_TABLES = {"worths": _worths_table, "beats": _beats_table}
