"""The exponential waiting times that make the strengths conjugate."""

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats
from pllbm.compiled import inner_kernel, kernel
from pllbm.data.rankings import Packed
from pllbm.model.logarithm import vector_log


@kernel
def draw_latent_times(data: Packed, rates: Floats, rng: Generator) -> Floats:
    """Draw Z ~ Exp(rate) for every stage, and return each assessor's running sums of Z.

    The result takes the place of `rates`. A running sum is how long the item chosen at that
    stage was available: its exposure.
    """
    high, low = np.uint64(rng.random() * 2.0**32), np.uint64(rng.random() * 2.0**32)
    key = (high << np.uint64(32)) | low
    for assessor in range(len(data.starts) - 1):
        start = data.starts[assessor]
        times = rates[start : data.starts[assessor + 1]]
        _divide_exponentials(times, key, start)
        elapsed = 0.0
        for stage in range(len(times)):
            elapsed += times[stage]
            times[stage] = elapsed
    return rates


@inner_kernel
def _divide_exponentials(rates: Floats, key: np.uint64, start: int) -> None:
    for stage in range(len(rates)):
        rates[stage] = -vector_log(uniform_at(key, start + stage)) / rates[stage]


@inner_kernel
def uniform_at(key: np.uint64, position: int) -> float:
    """That element of the SplitMix64 stream seeded by `key`, strictly between 0 and 1.

    No element waits for the one before it, so a loop over positions vectorises.
    """
    bits = key + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float((np.int64(bits >> np.uint64(12)) + 0.5) * 2.0**-52)
