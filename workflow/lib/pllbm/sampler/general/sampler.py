"""The general sampler, which visits each assessor in every iteration."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.blocks import BlockState
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.parameters import State
from pllbm.model.prior import strength_rate
from pllbm.model.ties import reorder_ties
from pllbm.numerics.arrays import Floats
from pllbm.numerics.compiled import compile_as_callee
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.general.iteration import iterate, move_margin
from pllbm.sampler.general.score import score
from pllbm.sampler.general.segment import compiled_loop, run_segment
from pllbm.sampler.general.threads import threaded_loop
from pllbm.sampler.interface import Sampler
from pllbm.sampler.margin import build_margin
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times, empty_latent, with_columns
from pllbm.sampler.moves.split_merge.proposal import split_merge_proposals
from pllbm.sampler.position import Position, Segment
from pllbm.sampler.schedule import (
    FEW_ITEMS,
    Moves,
    Schedule,
    assessor_turns,
    held_fixed,
    is_moving,
    make_schedule,
)
from pllbm.sampler.search.joint_mode import ModeFinder
from pllbm.sampler.search.plan import pair_retention
from pllbm.sampler.search.steps import Search, decode_search, encode_search
from pllbm.sampler.start import SETTLING_ITERATIONS, Start, leading_iterations, start_labels
from pllbm.sampler.tables import Table, item_table, zero_table
from pllbm.sampler.tuning import affordable_rounds, choose_rounds, iteration_work

# Beginning a ranking costs as much as this many table cells, which counts when they are short.
_CELLS_A_RANKING = 150


class GeneralSampler(Sampler):
    """The sampler for any rankings. Another family's replaces `iterate`, and what else differs."""

    name = "general"
    iterate: Callable[..., Any] = staticmethod(iterate)
    score = staticmethod(score)

    def prepare(self, at: Position | None, helpers: Executor, threads: int) -> None:
        if len(self.data.tied):
            # The chain reorders the ties in place, so it needs the rankings to itself.
            ranked = (
                self.data.ranked if at is None else at.notes.get("tie_orders", self.data.ranked)
            )
            self.data = self.data._replace(ranked=ranked.copy())
        self.schedule = make_schedule(self.data, self.options)
        self._loop = threaded_loop(self.iterate, self.data, helpers, threads)
        self._buffers: list[Latent] = []

    @classmethod
    def makes_search(cls, data: PackedRankings) -> bool:
        """Whether chains search. With several rankings of few items, `start` does better."""
        return not (data.has_several and data.n_items <= FEW_ITEMS)

    def start(self, start: Start, rng: Generator) -> Position:
        data, moves = self.data, self.schedule
        may_lead = is_moving(moves.assessors) and not self.makes_search(data)
        lead = leading_iterations(self.options, start) if may_lead else 0
        w = start_labels(start[0], data.n_assessors, rng)
        x = start_labels(data.n_items if lead else start[1], data.n_items, rng)
        if len(data.tied):
            reorder_ties(data, w, x, np.zeros((w.max() + 1, x.max() + 1)), rng)
        state = self.options.family.flat_state(w, x, self.options.first_shapes)
        held = Schedule(held_fixed(moves.assessors), held_fixed(moves.items))
        state = run_segment(data, state, held, SETTLING_ITERATIONS, rng, self.main_kernel)[0]
        if lead:
            leading = held._replace(assessors=moves.assessors, rounds=lead)
            state = run_segment(data, state, leading, 1, rng, self.main_kernel)[0]
        return Position(0, state)

    def advance(self, at: Position, length: int, rng: Generator) -> tuple[Position, Segment]:
        turns = float(at.notes.get("assessor_turns", 1.0))
        schedule = self.schedule._replace(rounds=at.rounds, assessor_turns=turns)
        state, segment = run_segment(
            self.data, at.state, schedule, length, rng, self._loop, self._buffers
        )
        return self._with_ties(at._replace(state=state)), segment

    def search(
        self, at: Position, rng: Generator, is_due: Callable[[], bool]
    ) -> Iterator[Position]:
        can_move = is_moving(self.schedule.assessors) or is_moving(self.schedule.items)
        if can_move and self.makes_search(self.data):
            yield from map(self._with_ties, self.search_steps(at, rng, is_due))

    def search_steps(
        self, at: Position, rng: Generator, is_due: Callable[[], bool]
    ) -> Iterator[Position]:
        """Search the partitions by the paper's model. Learned shapes stay where they stand."""
        schedule = make_schedule(self.data, self.options, self.options.shape_in(at.state))
        search = Search(self.data, schedule, rng)
        if at.search:
            current = decode_search(at.search, schedule.items.prior)
        else:
            blocks = BlockState(at.state.w, at.state.x, at.state.log_strengths)
            current = search.begin(blocks, self.options.burn_in)
        for current in search.steps(current):  # noqa: B020
            if is_due():
                yield at._replace(search=encode_search(current))
        w, x, logs = search.result(current).as_block_model()
        state = self.options.family.flat_state(w, x, at.state.shapes)._replace(log_strengths=logs)
        later = run_segment(self.data, state, schedule, 1, rng, self.main_kernel)[0]
        turns = assessor_turns(len(w) * logs.shape[1], pair_retention(w, later.w))
        yield at._replace(state=later, search=(), notes={"assessor_turns": turns})

    def work(self, at: Position) -> int:
        further_rankings = self.data.n_rankings - self.data.n_assessors
        return iteration_work(self.data, at.state) + _CELLS_A_RANKING * further_rankings

    def tuned(self, at: Position) -> Position:
        return at._replace(rounds=choose_rounds(at.watched, affordable_rounds(self.work(at))))

    @property
    def main_kernel(self) -> Any:
        return compiled_loop(self.iterate)

    def compile_last_moves(self, state: State, rng: Generator) -> None:
        moves, tally = make_schedule(self.data, self.options).items, np.zeros((2, 2), np.int64)
        margin = build_margin(zero_table(len(state.x), 1), state.x, moves.prior)
        compile_as_callee(split_merge_proposals, margin, moves.proposals, moves.anchors, tally, rng)

    def compile_search(self, state: State, rng: Generator) -> None:
        finder = ModeFinder(self.data, make_schedule(self.data, self.options), rng)
        finder.climb(*state.as_block_model(), -np.inf, True)

    def proposer(self, draw: Any, rng: Generator) -> tuple[Moves, Callable[..., object]]:
        """The moves of the blocks, or else of the clusters, and a call that makes any from a draw.

        The call takes moves, a tally and a generator. It always starts from the same latent times.
        """
        table, moves = self.table_at(draw, self.draw_log_scales(draw, draw.log_strengths, rng), rng)
        return moves, partial(move_margin, table, draw.x if self.options.moves_items else draw.w)

    def draw_log_scales(self, draw: State, logs: Floats, rng: Generator) -> Floats:
        """Log factors that give these rows of Gamma variables sums from their prior.

        A stored draw lacks the sums, of which the rankings say nothing.
        """
        shape, cells = self.options.shape_in(draw), np.exp(logs)
        sums = rng.gamma(cells.shape[1] * shape, 1 / strength_rate(shape), len(cells))
        return np.asarray(np.log(sums / cells.sum(axis=1))[:, None])

    def table_at(self, draw: State, log_scales: Floats, rng: Generator) -> tuple[Table, Moves]:
        """The table and the moves of the items, or else of the assessors, at new latent times."""
        data, (w, x, logs) = self.data, draw.as_block_model()
        schedule = make_schedule(data, self.options, self.options.shape_in(draw))
        latent = with_columns(empty_latent(data), logs.shape[1])
        strengths = tabulate_strengths(x, logs + log_scales)
        draw_latent_times(data, w, x, strengths, draw_key(rng), latent, 0, len(w))
        if self.options.moves_items:
            return item_table(data, latent.times, w), schedule.items
        return latent.assessors, schedule.assessors

    def _with_ties(self, at: Position) -> Position:
        orders = self.data.ranked[: len(self.data.tied)].copy()
        return at._replace(notes={**at.notes, "tie_orders": orders})


SAMPLER = GeneralSampler
