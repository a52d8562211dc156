"""How many rounds of its moves the default sampler makes in an iteration after the burn-in."""

import math

import numpy as np

from pllbm.data.packed import PackedRankings
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats, Ints

MOST_ROUNDS = 12
# All rounds of an iteration visit at most about this many table cells: a few milliseconds.
_MOST_WORK = 2_000_000
# Rounds are added until about this many iterations make one independent draw. None is added up to
# the second figure, at which a default fit has several times the effective draws that it needs.
_WANTED_TIME, _AMPLE_TIME = 2.0, 6.0
LEAST_ITERATIONS = 100


def iteration_work(data: PackedRankings, state: State) -> int:
    """About how many table cells one round of moves visits. Unlike a time, it can be repeated."""
    return 32 * len(data.ranked) + (len(state.w) + len(state.x)) * state.log_strengths.size


def affordable_rounds(work: int) -> int:
    return _MOST_WORK // work


def choose_rounds(counts: Ints, affordable: int) -> int:
    """The rounds an iteration, from the burn-in's numbers of groups, a row for each margin."""
    if counts.shape[1] < LEAST_ITERATIONS:
        return 1
    time = max(map(autocorrelation_time, counts))
    wanted = math.ceil(time / _WANTED_TIME) if time > _AMPLE_TIME else 1
    return max(min(wanted, MOST_ROUNDS, affordable), 1)


def autocorrelation_time(counts: Ints | Floats) -> float:
    """The autocorrelation time of the logs of positive numbers, by batch means."""
    if counts.min() == counts.max():
        return 1.0
    logs, length = np.log(counts), math.isqrt(len(counts))
    means = logs[len(logs) % length :].reshape(-1, length).mean(axis=1)
    return float(length * means.var() / logs.var())
