"""The members' draws, as if each had fitted every assessor."""

from typing import NamedTuple

import numpy as np

from pllbm.numerics.arrays import Floats, Ints
from pllbm.posterior.alignment import group_shares
from pllbm.posterior.overlaps import Partitions, distinct_partitions
from pllbm.storage.chain_file import Draw
from pllbm.storage.member_file import Member


class MarginNames(NamedTuple):
    entity: str
    group: str
    labels: str  # in a draw


MARGINS = {
    "assessors": MarginNames("assessor", "cluster", "w"),
    "items": MarginNames("item", "block", "x"),
}


def placed_draws(member: Member) -> list[Draw]:
    """A cluster that nobody was placed in is left out. Each row has mean zero over the items."""
    draws = []
    for draw, labels in zip(member.draws, member.placed, strict=True):
        occupied, w = np.unique(labels, return_inverse=True)
        logs = draw.log_strengths[occupied]
        means = logs @ (np.bincount(draw.x) / len(draw.x)).astype(logs.dtype)
        draws.append(Draw(w.astype(np.int32), draw.x, logs - means[:, None]))
    return draws


def label_rows(members: list[Member], margin: str) -> Ints:
    """Draws by assessors, or by items."""
    labels = MARGINS[margin].labels
    return np.array([getattr(draw, labels) for member in members for draw in placed_draws(member)])


def partitions(members: list[Member], margin: str, among: Ints | slice = slice(None)) -> Partitions:
    rows = label_rows(members, margin)[:, among]
    return distinct_partitions([rows], int(rows.max()) + 1)


def usual_groups(members: list[Member], margin: str) -> int:
    """The median number of groups in a draw."""
    return int(np.median(label_rows(members, margin).max(axis=1))) + 1


def mean_log_strengths(members: list[Member], groups: Ints) -> Floats:
    """Groups of assessors by items, over each group's assessors and all members' draws."""
    total, count = np.zeros(()), 0
    for member in members:
        for draw in placed_draws(member):
            total = total + (group_shares(groups, draw.w) @ draw.log_strengths)[:, draw.x]
            count += 1
    return total / count
