"""The warm-up's search for the posterior's best mode, by annealed hops from mode to mode.

A hop splits or closes a group and lets everything else adapt before it is judged, which no exact
move can afford. The search only decides where the burn-in goes on from.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import Packed
from pllbm.sampler.joint_mode import Climber, JointMode
from pllbm.sampler.schedule import Schedule, State, is_moving

# A margin with H groups gets this many times H^2 hops, unless the budget is spent first.
_CLUSTER_HOPS, _BLOCK_HOPS = 36, 24
# About how many iterations a hop costs.
_CLUSTER_COST, _BLOCK_COST = 3.0, 0.2
# The temperature is steered so that this share of the first hops is taken, and none of the last.
_FIRST_RATE = 0.25
_STEERING = 0.05


def search(
    data: Packed,
    state: State,
    schedule: Schedule,
    firmness: tuple[float, float],
    budget: float,
    rng: Generator,
    check_in: Callable[[], None],
) -> State:
    """The best mode found for the cost of `budget` iterations. `check_in` may raise, to stop.

    A margin gets fewer hops the less firm it is, from 1 down to 0.
    """
    if not (is_moving(schedule.assessors) or is_moving(schedule.items)):
        return state
    climber = Climber(data, schedule, rng)
    best = mode = climber.climb(*state, -np.inf, False)
    progress, temperature = 0.0, 1.0
    while progress < 1.0:
        check_in()
        of_clusters, of_blocks = _hops(best, schedule, firmness)
        needed = mode.score - temperature * rng.standard_exponential()
        if rng.random() * (of_clusters + of_blocks) < of_clusters:
            found, cost = climber.change_clusters(mode, needed), _CLUSTER_COST
        else:
            found, cost = climber.change_blocks(mode, needed), _BLOCK_COST
        has_moved = found.score > needed and abs(found.score - mode.score) > 0.5
        if found.score > needed:
            mode = found
            best = max(best, mode, key=lambda own: own.score)
        temperature *= math.exp(_STEERING * (_FIRST_RATE * (1 - progress) ** 1.5 - has_moved))
        progress += max(1 / (of_clusters + of_blocks), cost / budget)
    return State(best.w, best.blocks.labels, climber.log_strengths(best))


def _hops(
    mode: JointMode, schedule: Schedule, firmness: tuple[float, float]
) -> tuple[float, float]:
    n_blocks, width = mode.blocks.totals.shape
    return (
        is_moving(schedule.assessors) * _CLUSTER_HOPS * (width // 2 * firmness[0] ** 2) ** 2,
        is_moving(schedule.items) * _BLOCK_HOPS * (n_blocks * firmness[1]) ** 2,
    )
