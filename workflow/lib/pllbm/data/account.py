"""What a set of rankings holds, in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings, position_rankings
from pllbm.numerics.arrays import Ints
from pllbm.system.phrases import pluralised

_SHOWN = 12


class Preparation(NamedTuple):
    """How an expression matrix became rankings, so that new samples can be ranked the same way."""

    kind: str  # of its values: "counts", "linear", "logged" or "scaled"
    transform: str
    layer: str | None
    zeros: str  # "ranked" or "unranked"
    depth: int
    seed: int
    # For each gene: what is subtracted from it, or with unranked zeros, what it is divided by.
    centres: list[float]
    # The root mean square of the values about their centres, where those are subtracted.
    spread: float = 0.0
    base: float = 1.0  # of the logs that were undone for unranked zeros, or 1 if there were none


class Origin(NamedTuple):
    notes: list[str]  # how the source was read
    sha256: dict[str, str]  # of each file
    shuffled: float = 0.0  # the share of the positions that were ordered at random
    preparation: Preparation | None = None


class Lines(NamedTuple):
    """Where each assessor was read, for messages. It is not stored."""

    source: str  # such as "ballots.csv, line"
    numbers: Ints


def describe_size(data: PackedRankings) -> str:
    who = pluralised(data.n_assessors, "assessor")
    if data.has_several:
        who += f" with {data.n_rankings:,} rankings ({_span(np.diff(data.firsts))} each)"
    return f"{who}, {data.n_items:,} items, depth {_span(np.diff(data.starts))}"


def _span(counts: Ints) -> str:
    least, most = counts.min(), counts.max()
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def account(
    data: PackedRankings, items: Sequence[object], assessors: Sequence[object], shuffled: float
) -> list[str]:
    n_tied = len(np.unique(position_rankings(data)[data.tied])) if len(data.tied) else 0
    ties = f"ties in {pluralised(n_tied, 'ranking')}" if n_tied else "no ties"
    if shuffled:
        share = f"{shuffled:.0%}" if shuffled >= 0.005 else "under 1%"
        ties = f"with {share} of the positions ordered at random among equal scores"
    unused = data.n_items - len(np.flatnonzero(np.bincount(data.ranked)))
    nobody = f" Nobody ranks {pluralised(unused, 'item')}." if unused else ""
    meaning = "was absent: the assessor never saw it" if data.absent else "ranks below the others"
    return [
        f"{describe_size(data)}, {ties}.{nobody}",
        f"An unranked item {meaning}.",
        f"The first ranking, of assessor {assessors[0]}: {first_ranking(data, items, _SHOWN)}",
    ]


def first_ranking(data: PackedRankings, items: Sequence[object], most: int) -> str:
    words = str(items[data.ranked[0]])
    for at in range(1, min(data.starts[1], most)):
        words += f" {'=' if len(data.tied) and data.tied[at] else '>'} {items[data.ranked[at]]}"
    return words + " ..." * bool(data.starts[1] > most)
