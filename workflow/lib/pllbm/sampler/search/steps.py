"""The search for the posterior's best mode: annealing, then hops from mode to mode.

A hop splits or closes a group and lets everything else adapt before it is judged, which no exact
move can afford. The search only decides where the burn-in goes on from.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.blocks import BlockState
from pllbm.sampler.general.segment import run_segment
from pllbm.sampler.margin_prior import Prior
from pllbm.sampler.schedule import Schedule
from pllbm.sampler.search.annealing import Annealer
from pllbm.sampler.search.joint_mode import JointMode, ModeFinder
from pllbm.sampler.search.plan import (
    BLOCK_HOP_COST,
    CLUSTER_HOP_COST,
    Plan,
    pair_retention,
    plan_search,
)
from pllbm.sampler.search.relaxation import Mode, Points

# The temperature is adjusted so that the share of accepted hops falls from this to 0 in a cycle.
_FIRST_RATE = 0.25
_STEERING = 0.05
# The search stops when two cycles together have gained less than this many nats a ranking.
_LEAST_GAIN = 0.01
# Log-strengths are clipped to this range, as a small shape's would overflow single precision.
_WIDEST_LOG = 20.0


class Cycle(NamedTuple):
    number: int = 0
    progress: float = 0.0
    temperature: float = 1.0
    first_score: float = -math.inf
    earlier_score: float = -math.inf  # at the start of the cycle before


class SearchState(NamedTuple):
    """Where a search stands."""

    plan: Plan
    state: BlockState  # as annealing has left it
    rounds: int = 0
    cycle: Cycle = Cycle()
    modes: tuple[JointMode, ...] = ()  # the present one and the best, once hops have begun


class Search:
    def __init__(self, data: PackedRankings, schedule: Schedule, rng: Generator):
        self._annealer, self._mode_finder = (
            Annealer(data, schedule, rng),
            ModeFinder(data, schedule, rng),
        )
        self._data, self._schedule, self._rng = data, schedule, rng

    def begin(self, state: BlockState, burn_in: int) -> SearchState:
        """Plan the search from one more iteration, which shows how freely entities move."""
        later: BlockState = run_segment(self._data, state, self._schedule, 1, self._rng)[0]
        retention = pair_retention(state.w, later.w), pair_retention(state.x, later.x)
        plan = plan_search(self._data, self._schedule, later, retention, burn_in)
        return SearchState(plan, later)

    def steps(self, current: SearchState) -> Iterator[SearchState]:
        """The remaining steps of the search, which can go on from any of them."""
        plan = current.plan
        while current.rounds < plan.rounds:
            heat = 1 - current.rounds / plan.rounds
            state = self._annealer.step(self._within_range(current.state), heat)
            yield (current := current._replace(state=state, rounds=current.rounds + 1))
        while current.cycle.number < plan.cycles:
            if not current.modes:
                start = self._within_range(current.state).as_block_model()
                mode = self._mode_finder.climb(*start, -np.inf, False)
                current = current._replace(cycle=Cycle(first_score=mode.score), modes=(mode, mode))
            elif current.cycle.progress < 1.0:
                current = self._hop(current)
            else:
                current = _next_cycle(current)
            yield current

    def result(self, current: SearchState) -> BlockState:
        if not current.modes:
            return current.state
        best = current.modes[1]
        return BlockState(best.w, best.blocks.labels, self._mode_finder.log_strengths(best))

    def _within_range(self, state: BlockState) -> BlockState:
        prior = self._schedule.items.prior
        typical = math.log(prior.shape / prior.rate)
        logs = state.log_strengths.clip(typical - _WIDEST_LOG, typical + _WIDEST_LOG)
        return state._replace(log_strengths=logs)

    def _hop(self, current: SearchState) -> SearchState:
        (mode, best), cycle, rng = current.modes, current.cycle, self._rng
        n_blocks, width = best.blocks.totals.shape
        of_clusters, of_blocks = current.plan.wanted_hops(self._schedule, width // 2, n_blocks)
        if of_clusters + of_blocks == 0:
            return current._replace(cycle=cycle._replace(progress=1.0))
        needed = mode.score - cycle.temperature * rng.standard_exponential()
        if rng.random() * (of_clusters + of_blocks) < of_clusters:
            found, cost = self._mode_finder.change_clusters(mode, needed), CLUSTER_HOP_COST
        else:
            found, cost = self._mode_finder.change_blocks(mode, needed), BLOCK_HOP_COST
        has_moved = found.score > needed and abs(found.score - mode.score) > 0.5
        if found.score > needed:
            mode, best = found, max(best, found, key=lambda candidate: candidate.score)
        wanted_rate = _FIRST_RATE * (1 - cycle.progress) ** 1.5
        step = max(1 / (of_clusters + of_blocks), cost / current.plan.cycle_budget)
        cycle = cycle._replace(
            progress=min(cycle.progress + step, 1.0),
            temperature=cycle.temperature * math.exp(_STEERING * (wanted_rate - has_moved)),
        )
        return current._replace(cycle=cycle, modes=(mode, best))


def _next_cycle(current: SearchState) -> SearchState:
    best, cycle = current.modes[1], current.cycle
    has_stalled = best.score - cycle.earlier_score < _LEAST_GAIN * len(best.w)
    number = current.plan.cycles if has_stalled else cycle.number + 1
    cycle = Cycle(number, first_score=best.score, earlier_score=cycle.first_score)
    return current._replace(cycle=cycle, modes=(best, best))


def encode_search(current: SearchState) -> tuple[Any, ...]:
    """A search as arrays, of which the first begins with the share that is done."""
    share = current.plan.share_done(current.rounds, current.cycle.number + current.cycle.progress)
    arrays = [np.array([share, current.rounds]), np.array(current.plan), np.array(current.cycle)]
    arrays += current.state.as_block_model()
    for w, items, (bound, totals, x), rest in current.modes:
        arrays += [w, items.rows, totals, x, np.array([bound, rest])]
    return tuple(arrays)


def decode_search(arrays: tuple[Any, ...], prior: Prior) -> SearchState:
    (_, rounds), planned, (number, *in_cycle) = (array.tolist() for array in arrays[:3])
    plan, modes = Plan(*planned), []
    for first in range(6, len(arrays), 5):
        w, rows, totals, x, (bound, rest) = arrays[first : first + 5]
        items = Points(rows, rows.T.copy(), prior)
        modes.append(JointMode(w, items, Mode(float(bound), totals, x), float(rest)))
    plan = plan._replace(rounds=int(plan.rounds), cycles=int(plan.cycles))
    return SearchState(
        plan, BlockState(*arrays[3:6]), int(rounds), Cycle(int(number), *in_cycle), (*modes,)
    )
