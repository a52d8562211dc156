"""Clusters that are stored as counts, and spelt out as a label for each assessor when read.

`model/counted.py` explains kinds and runs. The deal follows from the chain's key and the iteration,
and is part of the stored format.
"""

from functools import cached_property

import h5py
import numpy as np

from pllbm.model.counted import CountedLabels, Kinds
from pllbm.numerics.arrays import Ints
from pllbm.numerics.compiled import inner_kernel
from pllbm.numerics.random_choices import uniform_at
from pllbm.storage.hdf5 import write_arrays

# Summaries work on the counts beyond this many assessors, if a kind has this many on average.
_MOST_DEALT, _LEAST_COPIES = 5000, 2


def write_kinds(content: h5py.File, kinds: Ints, seed: int, chain: int) -> None:
    write_arrays(content, {"kinds": kinds.astype(np.int32)})
    # No chain and no member of an ensemble has this stream.
    bits = np.random.SeedSequence(seed, spawn_key=(chain, 1)).generate_state(1, np.uint64)
    content["kinds"].attrs["key"] = int(bits[0]) >> 1


class Dealer:
    """Deals out the runs of one chain's file."""

    def __init__(self, content: h5py.File):
        self.kinds, self._key = Kinds(content["kinds"][:]), int(content["kinds"].attrs["key"])
        self.n_assessors = len(self.kinds.of_assessors)
        least = max(_MOST_DEALT, _LEAST_COPIES * len(self.kinds.sizes))
        self.are_counts_quicker = self.n_assessors > least

    def deal(self, runs: Ints, iteration: int, n_clusters: int) -> tuple[Ints, Ints]:
        """Labels in order of first appearance, and the stored cluster that each stands for."""
        w, numbers = np.empty(self.n_assessors, np.int32), np.full(n_clusters, -1, np.int32)
        labels, first = np.repeat(runs[:, 0], runs[:, 1]), int(iteration) * self.n_assessors
        _deal(labels, *self._places, self._key, first, w, numbers)
        return w, numbers.argsort()

    def counted(self, runs: Ints, iteration: int, n_clusters: int) -> CountedLabels:
        """The same labels, not yet dealt, and numbered as they are stored."""

        def deal() -> Ints:
            w, stored = self.deal(runs, iteration, n_clusters)
            return stored.astype(np.int32)[w]

        bits = np.random.SeedSequence([self._key, iteration]).generate_state(1, np.uint64)
        return CountedLabels(self.kinds, runs, int(bits[0]) >> 1, deal)

    @cached_property
    def _places(self) -> tuple[Ints, Ints]:
        """The assessors in order of their kinds, and for each place the first of its kind."""
        sizes = self.kinds.sizes
        by_kind = np.argsort(self.kinds.of_assessors, kind="stable")
        return by_kind, np.repeat(np.cumsum(sizes) - sizes, sizes)


@inner_kernel
def _deal(
    labels: Ints, by_kind: Ints, kind_starts: Ints, key: int, first: int, w: Ints, numbers: Ints
) -> None:
    for place in range(len(labels)):
        start = kind_starts[place]
        other = start + int(uniform_at(key, first + place) * (place + 1 - start))
        labels[place], labels[other] = labels[other], labels[place]
    for place in range(len(labels)):
        w[by_kind[place]] = labels[place]
    n_seen = 0
    for assessor in range(len(w)):
        if numbers[w[assessor]] < 0:
            numbers[w[assessor]], n_seen = n_seen, n_seen + 1
        w[assessor] = numbers[w[assessor]]
