"""Ranking each row of scores, with equal ones in a random order."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pllbm.numerics.arrays import Floats, Ints

# A run of equal scores is long if it spans more than this share of its ranking.
_LONG_RUN = 0.1
# The order is largely noise if more than this share of the positions lie in long runs.
_MUCH_NOISE = 0.2


class Ordered(NamedTuple):
    ranked: Ints  # the rows' items end to end, best first
    depths: Ints
    shuffled: float  # the share of the positions whose score another item of the row has too
    in_long_runs: float

    @property
    def is_noisy(self) -> bool:
        return self.in_long_runs > _MUCH_NOISE

    @property
    def noise_in_words(self) -> str:
        return (
            f"{self.in_long_runs:.0%} of the positions lie in long runs of equal scores. Those "
            "were ordered at random, so that much of the rankings is noise."
        )


def order_rows(
    rows: Iterable[tuple[Ints, Floats]], n_items: int, top: int, seed: int, places: Iterable[int]
) -> Ordered:
    """The `top` best of each row's items by their scores, of which none may be missing.

    Equal scores are parted by the random numbers at the row's place in the seed's stream, so no
    row's order depends on another row.
    """
    stream, ranked = np.random.PCG64(seed), []
    rng, at, n_shuffled, n_in_long = np.random.Generator(stream), 0, 0, 0
    for (items, scores), place in zip(rows, places, strict=True):
        stream.advance((place - at) * n_items % 2**128)
        order, at = np.lexsort((rng.random(n_items)[items], -scores)), place + 1
        ranked.append(items[order[:top]].astype(np.uint32))
        rising = -scores[order]
        runs = rising.searchsorted(rising[:top], "right") - rising.searchsorted(rising[:top])
        n_shuffled += int(np.count_nonzero(runs > 1))
        n_in_long += int(np.count_nonzero(runs > max(_LONG_RUN * len(runs), 1)))
    depths = np.array(list(map(len, ranked)), int)
    total, every = max(int(depths.sum()), 1), np.concatenate([np.empty(0, np.uint32), *ranked])
    return Ordered(every, depths, n_shuffled / total, n_in_long / total)


def known_scores(table: Floats) -> Iterator[tuple[Ints, Floats]]:
    """The items that have a score in each row, and those scores."""
    return ((items := np.flatnonzero(~np.isnan(row)), row[items]) for row in table)


def place_by_name(name: object) -> int:
    """A place in the stream of random numbers that follows from a row's name alone."""
    return int.from_bytes(hashlib.sha256(str(name).encode(errors="replace")).digest()[:8])
