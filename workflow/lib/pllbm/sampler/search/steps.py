"""The warm-up's search for the posterior's best mode: annealing, then hops from mode to mode.

A hop splits or closes a group and lets everything else adapt before it is judged, which no exact
move can afford. The search only decides where the burn-in goes on from.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import Packed
from pllbm.sampler.search.annealing import Annealer
from pllbm.sampler.search.joint_mode import Climber, JointMode
from pllbm.sampler.margin import Prior
from pllbm.sampler.search.relaxation import Mode, Points
from pllbm.sampler.schedule import Schedule, State
from pllbm.sampler.search.plan import BLOCK_HOP_COST, CLUSTER_HOP_COST, Plan

# The temperature is steered so that this share of a cycle's first hops is taken, and none of
# its last.
_FIRST_RATE = 0.25
_STEERING = 0.05
# The search stops when two cycles together have gained less than this many nats a ranking.
_LEAST_GAIN = 0.01
# The search works in single precision, which a small shape's strengths would leave.
_WIDEST_LOG = 20.0


class Cycle(NamedTuple):
    number: int = 0
    progress: float = 0.0
    temperature: float = 1.0
    first_score: float = -math.inf
    earlier_score: float = -math.inf  # at the start of the cycle before


class Hunt(NamedTuple):
    """Where a search stands."""

    plan: Plan
    state: State  # as annealing has left it
    rounds: int = 0
    cycle: Cycle = Cycle()
    modes: tuple[JointMode, ...] = ()  # the present one and the best, once hops have begun


class Search:
    def __init__(self, data: Packed, schedule: Schedule, rng: Generator):
        self._annealer, self._climber = Annealer(data, schedule, rng), Climber(data, schedule, rng)
        self._schedule, self._rng = schedule, rng

    def steps(self, hunt: Hunt) -> Iterator[Hunt]:
        """All that remain. A search can go on from any of them."""
        plan = hunt.plan
        while hunt.rounds < plan.rounds:
            heat = 1 - hunt.rounds / plan.rounds
            state = self._annealer.step(self._within_range(hunt.state), heat)
            yield (hunt := hunt._replace(state=state, rounds=hunt.rounds + 1))
        while hunt.cycle.number < plan.cycles:
            if not hunt.modes:
                mode = self._climber.climb(*self._within_range(hunt.state), -np.inf, False)
                hunt = hunt._replace(cycle=Cycle(first_score=mode.score), modes=(mode, mode))
            elif hunt.cycle.progress < 1.0:
                hunt = self._hop(hunt)
            else:
                hunt = _next_cycle(hunt)
            yield hunt

    def result(self, hunt: Hunt) -> State:
        if not hunt.modes:
            return hunt.state
        best = hunt.modes[1]
        return State(best.w, best.blocks.labels, self._climber.log_strengths(best))

    def _within_range(self, state: State) -> State:
        prior = self._schedule.items.prior
        typical = math.log(prior.shape / prior.rate)
        logs = state.log_strengths.clip(typical - _WIDEST_LOG, typical + _WIDEST_LOG)
        return state._replace(log_strengths=logs)

    def _hop(self, hunt: Hunt) -> Hunt:
        (mode, best), cycle, rng = hunt.modes, hunt.cycle, self._rng
        n_blocks, width = best.blocks.totals.shape
        of_clusters, of_blocks = hunt.plan.wanted_hops(self._schedule, width // 2, n_blocks)
        if of_clusters + of_blocks == 0:
            return hunt._replace(cycle=cycle._replace(progress=1.0))
        needed = mode.score - cycle.temperature * rng.standard_exponential()
        if rng.random() * (of_clusters + of_blocks) < of_clusters:
            found, cost = self._climber.change_clusters(mode, needed), CLUSTER_HOP_COST
        else:
            found, cost = self._climber.change_blocks(mode, needed), BLOCK_HOP_COST
        has_moved = found.score > needed and abs(found.score - mode.score) > 0.5
        if found.score > needed:
            mode, best = found, max(best, found, key=lambda candidate: candidate.score)
        wanted_rate = _FIRST_RATE * (1 - cycle.progress) ** 1.5
        step = max(1 / (of_clusters + of_blocks), cost / hunt.plan.cycle_budget)
        cycle = cycle._replace(
            progress=min(cycle.progress + step, 1.0),
            temperature=cycle.temperature * math.exp(_STEERING * (wanted_rate - has_moved)),
        )
        return hunt._replace(cycle=cycle, modes=(mode, best))


def _next_cycle(hunt: Hunt) -> Hunt:
    best, cycle = hunt.modes[1], hunt.cycle
    has_stalled = best.score - cycle.earlier_score < _LEAST_GAIN * len(best.w)
    number = hunt.plan.cycles if has_stalled else cycle.number + 1
    cycle = Cycle(number, first_score=best.score, earlier_score=cycle.first_score)
    return hunt._replace(cycle=cycle, modes=(best, best))


def hunt_arrays(hunt: Hunt) -> tuple[Any, ...]:
    """The first holds the share of the search that is done."""
    share = hunt.plan.share_done(hunt.rounds, hunt.cycle.number + hunt.cycle.progress)
    arrays = [np.array([share, hunt.rounds]), np.array(hunt.plan), np.array(hunt.cycle)]
    arrays += hunt.state
    for w, items, (bound, totals, x), rest in hunt.modes:
        arrays += [w, items.rows, totals, x, np.array([bound, rest])]
    return tuple(arrays)


def hunt_from(arrays: tuple[Any, ...], prior: Prior) -> Hunt:
    (_, rounds), planned, (number, *in_cycle) = (array.tolist() for array in arrays[:3])
    plan, modes = Plan(*planned), []
    for first in range(6, len(arrays), 5):
        w, rows, totals, x, (bound, rest) = arrays[first : first + 5]
        items = Points(rows, rows.T.copy(), prior)
        modes.append(JointMode(w, items, Mode(float(bound), totals, x), float(rest)))
    plan = plan._replace(rounds=int(plan.rounds), cycles=int(plan.cycles))
    return Hunt(plan, State(*arrays[3:6]), int(rounds), Cycle(int(number), *in_cycle), (*modes,))
