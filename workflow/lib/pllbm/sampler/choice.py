"""Discrete random choices for kernels."""

import math

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel

# A weight this many nats below the largest is lost in the rounding of their sum.
_NEGLIGIBLE = 40.0


@kernel
def draw_below(count: int, rng: Generator) -> int:
    return int(rng.random() * count)


@kernel
def draw_distinct_pair(count: int, rng: Generator) -> tuple[int, int]:
    first = draw_below(count, rng)
    return first, (first + 1 + draw_below(count - 1, rng)) % count


@kernel
def shuffle(values: Ints, rng: Generator) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = draw_below(last + 1, rng)
        values[last], values[other] = values[other], values[last]


@inner_kernel
def pick(weights: Floats, count: int, uniform: float) -> int:
    """One of the first `count` indices, in proportion to its weight."""
    total = 0.0
    for index in range(count):
        total += weights[index]
    remaining, chosen = uniform * total, 0
    for index in range(count):
        if weights[index] > 0.0:
            chosen = index
            remaining -= weights[index]
            if remaining < 0.0:
                break
    return chosen


@inner_kernel
def exponentiate(log_weights: Floats, count: int) -> float:
    """Turn the first `count` log weights into relative weights, and return their log total."""
    largest = -np.inf
    for index in range(count):
        largest = max(largest, log_weights[index])
    total = 0.0
    for index in range(count):
        gap = log_weights[index] - largest
        log_weights[index] = math.exp(gap) if gap > -_NEGLIGIBLE else 0.0
        total += log_weights[index]
    return largest + math.log(total)
