"""The members' draws, as if each had fitted every assessor."""

import numpy as np

from pllbm.draws.overlaps import group_shares
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats, Ints
from pllbm.storage.member_file import Member


def placed_draws(member: Member) -> list[State]:
    """The draws with a cluster for every assessor, and rows that have mean zero over the items.

    A cluster that nobody was placed in is left out.
    """
    draws = []
    for at, (draw, labels) in enumerate(zip(member.draws, member.placed, strict=True)):
        occupied, w = np.unique(labels, return_inverse=True)
        _, x, logs = draw.as_block_model()
        means = (logs[occupied] @ (np.bincount(x) / len(x)).astype(logs.dtype))[:, None]
        changes = {"w": w.astype(np.int32)}
        for name, axes, is_log_strength, is_given in draw.family.parameters:
            if name in member.of_everyone:
                changes[name] = member.of_everyone[name][0 if is_given else at]
            if "clusters" in axes:
                changes[name] = getattr(draw, name)[occupied] - means * is_log_strength
        draws.append(draw._replace(**changes))
    return draws


def label_rows(members: list[Member], margin: str) -> Ints:
    """The labels of the assessors, or of the items, with a row for each draw."""
    if margin == "items":
        return np.array([draw.x for member in members for draw in member.draws])
    rows = [np.unique(row, return_inverse=True)[1] for member in members for row in member.placed]
    return np.array(rows, np.int32)


def usual_groups(members: list[Member], margin: str) -> int:
    """The median number of groups in a draw."""
    return int(np.median(label_rows(members, margin).max(axis=1))) + 1


def mean_log_strengths(members: list[Member], groups: Ints) -> Floats:
    """The log-strengths of groups by items, averaged over each group's assessors and all draws."""
    total, count = np.zeros(()), 0
    for member in members:
        for draw in placed_draws(member):
            w, x, logs = draw.as_block_model()
            total = total + (group_shares(groups, w) @ logs)[:, x]
            count += 1
    return total / count
