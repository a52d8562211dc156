"""The warm-up's search for the posterior's best mode, by annealed hops from mode to mode.

A hop splits or closes a group and lets everything else adapt before it is judged, which no exact
move can afford. The search only decides where the burn-in goes on from.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import Packed
from pllbm.sampler.joint_mode import Climber, JointMode
from pllbm.sampler.margin import Prior
from pllbm.sampler.relaxation import Mode, Points
from pllbm.sampler.schedule import Schedule, State, is_moving

# A search costs at most this many burn-ins.
_BUDGET = 10
# Within that, a margin with H groups gets this many times H^2 hops for each usual burn-in or less.
_CLUSTER_HOPS, _BLOCK_HOPS = 36, 24
_USUAL_BURN_IN = 1200
# About how many iterations a hop costs.
_CLUSTER_COST, _BLOCK_COST = 3.0, 0.2
# The temperature is steered so that this share of the first hops is taken, and none of the last.
_FIRST_RATE = 0.25
_STEERING = 0.05
# The search works in single precision, which a small shape's strengths would leave.
_WIDEST_LOG = 20.0


class Hunt(NamedTuple):
    """Where a search stands. A margin gets fewer hops the less firm it is, from 1 down to 0."""

    firmness: tuple[float, float]
    progress: float
    temperature: float
    mode: JointMode
    best: JointMode


class Search:
    def __init__(self, data: Packed, schedule: Schedule, rng: Generator):
        self._climber, self._schedule, self._rng = Climber(data, schedule, rng), schedule, rng

    def begin(self, state: State, firmness: tuple[float, float]) -> Hunt:
        prior = self._schedule.items.prior
        typical = math.log(prior.shape / prior.rate)
        logs = state.log_strengths.clip(typical - _WIDEST_LOG, typical + _WIDEST_LOG)
        mode = self._climber.climb(state.w, state.x, logs, -np.inf, False)
        return Hunt(firmness, 0.0, 1.0, mode, mode)

    def hops(self, hunt: Hunt, burn_in: int) -> Iterator[Hunt]:
        """The remaining hops of a search, which is longer for a longer burn-in."""
        effort, budget = max(burn_in / _USUAL_BURN_IN, 1), _BUDGET * burn_in
        (firmness, progress, temperature, mode, best), rng = hunt, self._rng
        while progress < 1.0:
            of_clusters, of_blocks = _hops(best, self._schedule, firmness)
            if of_clusters + of_blocks == 0:
                return
            needed = mode.score - temperature * rng.standard_exponential()
            if rng.random() * (of_clusters + of_blocks) < of_clusters:
                found, cost = self._climber.change_clusters(mode, needed), _CLUSTER_COST
            else:
                found, cost = self._climber.change_blocks(mode, needed), _BLOCK_COST
            has_moved = found.score > needed and abs(found.score - mode.score) > 0.5
            if found.score > needed:
                mode = found
                best = max(best, mode, key=lambda own: own.score)
            temperature *= math.exp(_STEERING * (_FIRST_RATE * (1 - progress) ** 1.5 - has_moved))
            progress += max(1 / (effort * (of_clusters + of_blocks)), cost / budget)
            yield Hunt(firmness, progress, temperature, mode, best)

    def result(self, hunt: Hunt) -> State:
        return State(hunt.best.w, hunt.best.blocks.labels, self._climber.log_strengths(hunt.best))


def hunt_arrays(hunt: Hunt) -> tuple[Any, ...]:
    arrays = [np.array([*hunt.firmness, hunt.progress, hunt.temperature])]
    for w, items, (bound, totals, x), rest in (hunt.mode, hunt.best):
        arrays += [w, items.rows, totals, x, np.array([bound, rest])]
    return tuple(arrays)


def hunt_from(arrays: tuple[Any, ...], prior: Prior) -> Hunt:
    firm_w, firm_x, progress, temperature = arrays[0].tolist()
    modes = [
        JointMode(w, Points(rows, rows.T.copy(), prior), Mode(float(bound), totals, x), float(rest))
        for w, rows, totals, x, (bound, rest) in (arrays[1:6], arrays[6:])
    ]
    return Hunt((firm_w, firm_x), progress, temperature, *modes)


def _hops(
    mode: JointMode, schedule: Schedule, firmness: tuple[float, float]
) -> tuple[float, float]:
    n_blocks, width = mode.blocks.totals.shape
    # A hop sweeps the assessors, so where sweeps are rationed, hops are too.
    share = is_moving(schedule.assessors) * schedule.assessors.share
    return (
        share * _CLUSTER_HOPS * (width // 2 * firmness[0] ** 2) ** 2,
        is_moving(schedule.items) * _BLOCK_HOPS * (n_blocks * firmness[1]) ** 2,
    )
