"""Rankings as flat arrays, for kernels."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pllbm.numerics.arrays import Floats, Ints, Mask


class PackedRankings(NamedTuple):
    """Rankings end to end, assessor by assessor. Ranking r is `ranked[starts[r]:starts[r + 1]]`."""

    ranked: Ints  # best first
    starts: Ints
    n_items: int
    tied: Mask  # whether each position ties with the one before; empty if none does
    absent: bool  # whether the items left out were unseen, and not worse
    firsts: Ints  # assessor l gave the rankings from `firsts[l]` up to `firsts[l + 1]`

    @property
    def n_assessors(self) -> int:
        return len(self.firsts) - 1

    @property
    def n_rankings(self) -> int:
        return len(self.starts) - 1

    @property
    def has_several(self) -> bool:
        """Whether any assessor gave more than one ranking."""
        return self.n_rankings > self.n_assessors


def pack(
    ranked: Ints, depths: Ints, n_items: int, tied: Mask | None = None, absent: bool = False
) -> PackedRankings:
    """Pack rankings, each by an assessor of its own, so that equal ones give equal arrays.

    Each tie is sorted, and a last tie of all the remaining items is dropped.
    """
    ranked, starts = ranked.astype(np.uint32).ravel(), _starts(depths)
    data = PackedRankings(
        ranked, starts, int(n_items), np.empty(0, bool), absent, np.arange(len(starts))
    )
    if tied is None or not tied.any():
        return data
    places, lasts = np.cumsum(~tied), starts[1:] - 1
    is_implied = (depths == n_items) & tied[lasts] & (places[lasts] > places[starts[:-1]])
    if is_implied.any() and not absent:
        kept = ~np.isin(places, places[lasts[is_implied]])
        return pack(ranked[kept], np.add.reduceat(kept, starts[:-1]), n_items, tied[kept])
    return data._replace(ranked=ranked[np.lexsort((ranked, places))], tied=tied)


def take_rankings(data: PackedRankings, rankings: Ints, each: Ints | None = None) -> PackedRankings:
    """These rankings, which may repeat. Their assessors give so many `each`, or else one."""
    positions, depths = _ranges(data.starts, rankings)
    tied = data.tied[positions] if len(data.tied) else None
    taken = pack(data.ranked[positions], depths, data.n_items, tied, data.absent)
    return taken if each is None else taken._replace(firsts=_starts(each))


def take_assessors(data: PackedRankings, assessors: Ints) -> PackedRankings:
    """All the rankings of these assessors, who may repeat."""
    return take_rankings(data, *_ranges(data.firsts, assessors))


def ranking_assessors(data: PackedRankings) -> Ints:
    """The assessor of each ranking."""
    return np.repeat(np.arange(data.n_assessors), np.diff(data.firsts))


def position_rankings(data: PackedRankings) -> Ints:
    """The ranking of each position."""
    return np.repeat(np.arange(data.n_rankings), np.diff(data.starts))


def position_assessors(data: PackedRankings) -> Ints:
    """The assessor of each position."""
    return np.repeat(np.arange(data.n_assessors), np.diff(data.starts[data.firsts]))


def midranks(data: PackedRankings) -> Floats:
    """The rank of each position, from 1. Those of a tie share their mean."""
    ranks = np.arange(1.0, len(data.ranked) + 1) - data.starts[position_rankings(data)]
    if len(data.tied) == 0:
        return ranks
    places = np.cumsum(~data.tied) - 1
    return np.asarray((np.bincount(places, ranks) / np.bincount(places))[places])


def distinct_rankings(data: PackedRankings) -> tuple[Ints, Ints]:
    """The first assessor with each distinct list of rankings, and which list each assessor has."""
    # A mark on the first position of each ranking tells where one ends and the next begins.
    marks = np.zeros(len(data.ranked), np.uint8)
    marks[: len(data.tied)], marks[data.starts[:-1]] = data.tied, 2
    numbers: dict[tuple[bytes, bytes], int] = {}
    copies = [
        numbers.setdefault((data.ranked[a:b].tobytes(), marks[a:b].tobytes()), len(numbers))
        for a, b in pairwise(data.starts[data.firsts].tolist())
    ]
    return np.unique(copies, return_index=True)[1], np.array(copies)


def _starts(lengths: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def _ranges(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """All the places in the chosen ranges between `starts`, and each range's length."""
    lengths = starts[1:][chosen] - starts[:-1][chosen]
    shifts = starts[chosen] - (np.cumsum(lengths) - lengths)
    return np.repeat(shifts, lengths) + np.arange(lengths.sum()), lengths
