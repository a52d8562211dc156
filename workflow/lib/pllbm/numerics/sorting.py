"""Sorting and ranking, where a library's code is slow to compile or to import."""

import numpy as np

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel


def shared_places(rows: Floats) -> tuple[Ints, Ints]:
    """The first and the last place, from 1, that each value shares with its equals in its row."""
    order, size = np.argsort(rows, axis=1), rows.shape[1]
    are_apart = np.diff(np.take_along_axis(rows, order, axis=1), axis=1) != 0
    firsts, from_end = (
        np.maximum.accumulate(np.insert(gaps, 0, True, axis=1) * np.arange(1, size + 1), axis=1)
        for gaps in (are_apart, are_apart[:, ::-1])
    )
    places = np.empty((2, *rows.shape), np.int64)
    np.put_along_axis(places, order[None], [firsts, size + 1 - from_end[:, ::-1]], axis=2)
    return places[0], places[1]


@kernel
def stable_order(values: Floats) -> Ints:
    """The indices of the values from the least to the greatest, by a merge sort."""
    size, width = len(values), 1
    order, merged = np.arange(size), np.empty(size, np.int64)
    while width < size:
        for first in range(0, size, 2 * width):
            middle, end = min(first + width, size), min(first + 2 * width, size)
            left, right = first, middle
            for place in range(first, end):
                if left < middle and (right == end or values[order[left]] <= values[order[right]]):
                    merged[place], left = order[left], left + 1
                else:
                    merged[place], right = order[right], right + 1
        order, merged, width = merged, order, 2 * width
    return order
