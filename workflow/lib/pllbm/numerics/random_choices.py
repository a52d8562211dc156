"""Discrete random choices for kernels."""

import math

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel, plain_kernel
from pllbm.numerics.exponential import vector_exp

_FEW_SUCCESSES = 20.0
_BITS_OF_ONE = np.float64(1).view(np.uint64)


@inner_kernel
def draw_below(count: int, rng: Generator) -> int:
    return int(rng.random() * count)


@inner_kernel
def draw_distinct_pair(count: int, rng: Generator) -> tuple[int, int]:
    first = draw_below(count, rng)
    return first, (first + 1 + draw_below(count - 1, rng)) % count


@kernel
def draw_binomial(trials: int, chance: float, rng: Generator) -> int:
    """Draw a binomial count, in code that compiles faster than NumPy's.

    It counts the uniforms below `chance`. That of a given rank is Beta, and settles all on one
    side of it. Once few are expected, the rest is by inversion (Devroye, 1986, chapter 10.4).
    """
    count, sign = 0, 1
    while True:
        if chance > 0.5:
            count, sign, chance = count + sign * trials, -sign, 1.0 - chance
        if not trials * chance > _FEW_SUCCESSES:
            break
        rank = int(trials * chance)
        before = rng.standard_gamma(float(rank))
        point = before / (before + rng.standard_gamma(trials + 1.0 - rank))
        if point <= chance:
            count, trials = count + sign * rank, trials - rank
            chance = (chance - point) / (1.0 - point)
        else:
            trials, chance = rank - 1, chance / point
    probability, odds = math.exp(trials * math.log1p(-chance)), chance / (1.0 - chance)
    remaining, successes = rng.random() - probability, 0
    while remaining > 0.0 and successes < trials:
        probability *= odds * (trials - successes) / (successes + 1)
        remaining, successes = remaining - probability, successes + 1
    return count + sign * successes


@inner_kernel
def shuffle(values: Ints, rng: Generator) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = draw_below(last + 1, rng)
        values[last], values[other] = values[other], values[last]


@inner_kernel
def pick(weights: Floats, count: int, uniform: float) -> int:
    """Choose one of the first `count` indices, in proportion to its weight."""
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
        log_weights[index] = vector_exp(log_weights[index] - largest)
        total += log_weights[index]
    return largest + math.log(total)


@plain_kernel
def draw_key(rng: Generator) -> int:
    """63 random bits, for `uniform_at`."""
    return (int(rng.random() * 2.0**31) << 32) | int(rng.random() * 2.0**32)


@inner_kernel
def uniform_at(key: int, position: int) -> float:
    """The uniform number at `position` in the stream of `key`, never 0 or 1."""
    return float((np.int64(bits_at(key, position) >> np.uint64(12)) + 0.5) * 2.0**-52)


@inner_kernel
def fill_uniforms(uniforms: Floats, key: int, first: int) -> None:
    """Fill in `uniform_at` from position `first` on, with no slow conversion of whole numbers."""
    for index in range(len(uniforms)):
        bits = bits_at(key, first + index) >> np.uint64(12) | _BITS_OF_ONE
        uniforms[index] = np.uint64(bits).view(np.float64) - (1 - 2.0**-53)


@inner_kernel
def bits_at(key: int, position: int) -> np.uint64:
    """The 64 bits at `position` in the SplitMix64 stream of `key`.

    No element waits for the one before it, so a loop over positions vectorises.
    """
    bits = np.uint64(key) + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
