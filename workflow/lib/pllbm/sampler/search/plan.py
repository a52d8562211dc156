"""How much work the search gets, and how it spends it. Work is counted in iterations."""

import math
from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings
from pllbm.model.families.blocks import BlockState
from pllbm.numerics.arrays import Ints
from pllbm.sampler.options import SEARCH_BUDGET
from pllbm.sampler.schedule import Schedule, is_moving
from pllbm.sampler.tuning import iteration_work

# A cheap chain's search may cost up to this many burn-ins, if it visits at most this many table
# cells. That takes about half a minute.
_MOST_BURN_INS, _CHEAP_WORK = 10, 6e10
# A margin with H groups wants this many times H^2 hops, for each usual burn-in or less.
_CLUSTER_HOPS, _BLOCK_HOPS = 36, 24
_USUAL_BURN_IN = 1200
# About how many iterations each step costs.
CLUSTER_HOP_COST, BLOCK_HOP_COST, _ROUND_COST = 3.0, 0.2, 3.0
# Annealing gets this share of a usual burn-in, or of half the budget if that is less.
_ANNEALING_SHARE = 0.5
# With no blocks to adapt, annealing needs this share of the rounds, and nothing needs to follow.
_SHARE_WITHOUT_BLOCKS = 0.5
# Below this retention, assessors change clusters freely, and need no annealing.
_LEAST_RETENTION_TO_ANNEAL = 0.8
_CYCLES = 4
# Annealing seldom leaves hops much to gain, so one cycle follows, on this share of the budget.
_SHARE_AFTER_ANNEALING = 1 / 16


class Plan(NamedTuple):
    """How a search spends its budget. A margin's retention is its `pair_retention`."""

    assessor_retention: float
    item_retention: float
    effort: float  # in usual burn-ins
    rounds: int  # of annealing
    cycles: int  # of hops, each of which cools anew
    cycle_budget: float

    def share_done(self, rounds: int, cycles: float) -> float:
        whole = _ROUND_COST * self.rounds + self.cycles * self.cycle_budget
        return (_ROUND_COST * rounds + cycles * self.cycle_budget) / whole

    def wanted_hops(
        self, schedule: Schedule, n_clusters: int, n_blocks: int
    ) -> tuple[float, float]:
        """How many hops the clusters and the blocks need: few, where entities move freely."""
        # A hop sweeps the assessors. Where only a share of iterations sweep, hops get that share.
        share = is_moving(schedule.assessors) * schedule.assessors.share
        of_clusters = share * _CLUSTER_HOPS * (n_clusters * self.assessor_retention**2) ** 2
        of_blocks = is_moving(schedule.items) * _BLOCK_HOPS * (n_blocks * self.item_retention) ** 2
        return self.effort * of_clusters, self.effort * of_blocks


def plan_search(
    data: PackedRankings,
    schedule: Schedule,
    state: BlockState,
    retention: tuple[float, float],
    burn_in: int,
) -> Plan:
    """Plan one cycle of all the hops that are wanted, if the budget allows it.

    If not, it anneals. Where that does not apply, short cycles follow each other while they gain.
    """
    cheap = min(_CHEAP_WORK / iteration_work(data, state), _MOST_BURN_INS * burn_in)
    budget = max(SEARCH_BUDGET * burn_in, cheap)
    whole = Plan(*retention, max(burn_in / _USUAL_BURN_IN, 1), 0, 1, budget)
    of_clusters, of_blocks = whole.wanted_hops(schedule, *state.log_strengths.shape)
    if CLUSTER_HOP_COST * of_clusters + BLOCK_HOP_COST * of_blocks <= budget:
        return whole
    is_annealed = (
        of_clusters > 0
        and schedule.assessors.share == 1
        and retention[0] >= _LEAST_RETENTION_TO_ANNEAL
    )
    work = is_annealed * min(whole.effort * _USUAL_BURN_IN, budget / 2)
    rounds = math.ceil(_ANNEALING_SHARE * int(work / _ROUND_COST))
    if rounds == 0:
        return whole._replace(cycles=_CYCLES, cycle_budget=budget / _CYCLES)
    if not is_moving(schedule.items):
        return whole._replace(rounds=max(int(_SHARE_WITHOUT_BLOCKS * rounds), 1), cycles=0)
    return whole._replace(rounds=rounds, cycle_budget=_SHARE_AFTER_ANNEALING * budget)


def pair_retention(before: Ints, after: Ints) -> float:
    """The share of the pairs of entities in one group that are still together an iteration on."""
    together = np.unique(before.astype(np.int64) * len(after) + after, return_counts=True)[1]
    return float(np.sum(together**2) / np.sum(np.bincount(before) ** 2))
