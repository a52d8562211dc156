"""Running one chain, a segment of iterations at a time."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Ints
from pllbm.data.packed import Packed, pack
from pllbm.model.ties import reorder_ties
from pllbm.sampler.moves.split_merge.anchors import RULES, AnchorRule
from pllbm.sampler.moves.latent_times import Latent
from pllbm.sampler.margin import tabulate_prior
from pllbm.sampler.moves.split_merge.merge_pairs import MergeWeights
from pllbm.sampler.options import Options, make_options
from pllbm.sampler.position import Position, Step
from pllbm.sampler.schedule import Moves, Schedule, State, is_moving
from pllbm.sampler.search.steps import Hunt, Search, hunt_arrays, hunt_from
from pllbm.sampler.search.plan import plan_search
from pllbm.sampler.segment import advance
from pllbm.sampler.moves.split_merge.split_pairs import SplitWeights
from pllbm.sampler.start import Start, start_labels
from pllbm.sampler.threads import LEAST_POSITIONS, Team
from pllbm.sampler.tuning import choose_rounds, iteration_work

# Iterations that fit the strengths to the starting partitions before those may move.
_SETTLING = 20
# A segment visits about this many table cells: a second or so, and a few megabytes.
_SEGMENT_WORK = 3_000_000_000
_BIRTHS = 100
# The default sampler weighs all pairs for a merge only among this many groups.
_MOST_PAIRED = 48
# Clusters of so few items overlap, so a sweep is dear and gains little over a reallocation.
# Only this many assessors are then swept in the average iteration.
_FEW_ITEMS, _SWEPT = 64, 1500
# The search says where it stands after this many seconds.
_SEARCH_STEP = 0.5


def make_schedule(data: Packed, options: Options) -> Schedule:
    n_assessors = len(data.starts) - 1
    most_entities = max(n_assessors, data.n_items)
    prior = tabulate_prior(options.shape, options.gamma_w, len(data.ranked), most_entities)
    split = SplitWeights(options.kappa_s, options.split_cap)
    is_default = options.sampler == "default"
    merge = MergeWeights(options.kappa_m, _MOST_PAIRED if is_default else most_entities)
    rule = AnchorRule(RULES[options.anchors], split, merge)
    births = _BIRTHS * is_default
    assessors = Moves(prior, options.assessor_sweeps, options.assessor_proposals, rule, births)
    if is_default and data.n_items <= _FEW_ITEMS:
        assessors = assessors._replace(share=min(_SWEPT / n_assessors, 1.0))
    item_prior = prior._replace(gamma=options.gamma_x)
    items = Moves(item_prior, options.item_sweeps, options.item_proposals, rule, births)
    return Schedule(
        assessors if options.moves_assessors and n_assessors > 1 else _fixed(assessors),
        items if options.moves_items else _fixed(items),
        redraws_scales=is_default,
    )


def first_state(data: Packed, schedule: Schedule, start: Start, rng: Generator) -> State:
    w = start_labels(start[0], len(data.starts) - 1, rng)
    x = start_labels(start[1], data.n_items, rng)
    state = State(w, x, np.zeros((w.max() + 1, x.max() + 1)))
    if len(data.tied):
        reorder_ties(data, *state, rng)
    settling = schedule._replace(assessors=_fixed(schedule.assessors), items=_fixed(schedule.items))
    return advance(data, state, settling, _SETTLING, rng)[0]


def run_chain(
    data: Packed, options: Options, start: Start | Position, chain: int, threads: int = 1
) -> Iterator[Step]:
    """The remaining steps of a chain. No segment straddles the end of the burn-in.

    The draws depend on the seed and on `chain`; not on threads, other chains or where it stopped.
    """
    rng = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=(chain,)))
    schedule, burn_in = make_schedule(data, options), options.burn_in
    if len(data.tied):
        data = data._replace(ranked=data.ranked.copy())
    orders = data.ranked[: len(data.tied)]
    if isinstance(start, Position):
        done, state, rng.bit_generator.state, watched, rounds, seconds, orders[:], hunt = start
    else:
        state = first_state(data, schedule, start, rng)
        done, watched, rounds, seconds, hunt = 0, np.empty((2, 0), np.int32), 1, 0.0, ()
    pilot = options.search_start
    threads = max(min(threads, len(data.ranked) // LEAST_POSITIONS), 1)

    def position(hunt: tuple[Any, ...] = ()) -> Position:
        generator = rng.bit_generator.state
        return Position(done, state, generator, watched, rounds, seconds, orders.copy(), hunt)

    with ThreadPoolExecutor(threads) as helpers:
        team = Team(helpers, threads) if threads > 1 else None
        buffers: list[Latent] = []
        while done < options.iterations:
            began = time.perf_counter()
            if done == pilot > 0 and (is_moving(schedule.assessors) or is_moving(schedule.items)):
                search = Search(data, schedule, rng)
                if hunt:
                    latest = hunt_from(hunt, schedule.items.prior)
                else:
                    state, firmness = _with_firmness(data, state, schedule, rng)
                    latest = Hunt(plan_search(data, schedule, state, firmness, burn_in), state)
                for latest in search.steps(latest):  # noqa: B020
                    if (elapsed := time.perf_counter() - began) > _SEARCH_STEP:
                        seconds += elapsed
                        yield None, position(hunt_arrays(latest))
                        began = time.perf_counter()
                state = search.result(latest)
            work = iteration_work(data, state)
            if done == burn_in:
                watched, rounds = watched[:, :0], choose_rounds(watched, work)
            end = next(stop for stop in (pilot, burn_in, options.iterations) if stop > done)
            # Short at first, while the numbers of groups can still grow fast.
            length = min(max(_SEGMENT_WORK // work, 8), done + 8, 5000 // rounds, end - done)
            moves = schedule._replace(rounds=rounds)
            state, segment = advance(data, state, moves, length, rng, team, buffers)
            if 0 < pilot <= done < burn_in:
                watched = np.hstack([watched, [segment.n_clusters, segment.n_blocks]])
            done, seconds = done + length, seconds + time.perf_counter() - began
            yield segment, position()


def compile_sampler(sampler: str) -> None:
    """So that no chain's seconds include compiling."""
    data = pack(np.array([0, 1, 2, 2, 1, 0] * 2), np.full(4, 3), 3)
    list(run_chain(data, make_options(sampler=sampler, iterations=41, burn_in=40), (2, 2), 0))


def _with_firmness(
    data: Packed, state: State, schedule: Schedule, rng: Generator
) -> tuple[State, tuple[float, float]]:
    """Where entities change groups freely, the exact moves need little help."""
    later = advance(data, state, schedule, 1, rng)[0]
    return later, (_share_kept(state.w, later.w), _share_kept(state.x, later.x))


def _share_kept(before: Ints, after: Ints) -> float:
    """The share of the pairs in one group that are still in one group."""
    together = np.unique(before.astype(np.int64) * len(after) + after, return_counts=True)[1]
    return float(np.sum(together**2) / np.sum(np.bincount(before) ** 2))


def _fixed(moves: Moves) -> Moves:
    return moves._replace(sweeps=0, proposals=0, births=0)
