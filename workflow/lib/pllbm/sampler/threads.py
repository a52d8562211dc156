"""One chain on several threads, with the very draws that one thread gives."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Ints
from pllbm.data.packed import Packed
from pllbm.model.likelihood import tabulate_strengths
from pllbm.sampler.moves.birth_death import birth_death, reallocate
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times, with_columns
from pllbm.sampler.margin import Margin, gather
from pllbm.sampler.schedule import Moves, Schedule, State, finish, is_moving, propose
from pllbm.sampler.tables import Table, tally_clusters, transposed, zero_table
from pllbm.sampler.moves.sweep.gibbs import plan_sweep, sweep, visit

Result = TypeVar("Result")

# With fewer ranked positions than this for each thread, waking it costs more than it saves.
LEAST_POSITIONS = 100_000


class Team(NamedTuple):
    """The calling thread and `size - 1` helpers. They share all but split-merge."""

    helpers: Executor
    size: int

    def iterate(
        self,
        data: Packed,
        state: State,
        latent: Latent,
        schedule: Schedule,
        tally: Ints,
        rng: Generator,
    ) -> tuple[State, Latent]:
        """The steps of `schedule.iterate`."""
        strengths = tabulate_strengths(state.x, state.log_strengths)
        latent = with_columns(latent, len(strengths.block_sizes) * is_moving(schedule.assessors))
        draw = partial(draw_latent_times, data, state.w, state.x, strengths, draw_key(rng), latent)
        self._share(draw, data.starts)
        w = self._move_margin(latent.assessors, state.w, schedule.assessors, tally[0], rng)
        by_cluster = zero_table(int(w.max()) + 1, data.n_items)
        members = np.concatenate([[0], np.cumsum(np.bincount(w))])
        self._share(partial(tally_clusters, data, latent.times, w, by_cluster), members)
        items = transposed(by_cluster)
        x = self._move_margin(items, state.x, schedule.items, tally[1], rng)
        return finish(data, items, w, x, schedule, rng), latent

    def _move_margin(
        self, entities: Table, labels: Ints, moves: Moves, tally: Ints, rng: Generator
    ) -> Ints:
        if not is_moving(moves):
            return labels
        if moves.share < 1.0 and rng.random() >= moves.share:
            return reallocate(entities, labels, moves.prior, 0, rng)
        labels = birth_death(entities, labels, moves.prior, moves.births, rng)
        margin = gather(entities, labels.copy(), moves.prior)
        for _ in range(moves.sweeps):
            order, key = plan_sweep(len(labels), rng)
            # Until some entity moves, no draw depends on another. From there on, one thread sweeps.
            stops = self._share(
                partial(_first_mover, margin, order, key), np.arange(len(order) + 1)
            )
            margin = sweep(margin, order[min(stops) :], key)
        return propose(margin, moves, tally, rng)

    def _share(self, task: Callable[[int, int], Result], work_before: Ints) -> list[Result]:
        """Run `task(first, end)` over ranges of about equal work."""
        shares = [work_before[-1] * part // self.size for part in range(self.size + 1)]
        cuts = work_before.searchsorted(shares).tolist()
        own, *others = pairwise(cuts)
        running = [self.helpers.submit(task, *part) for part in others]
        return [task(*own), *(helper.result() for helper in running)]


def _first_mover(margin: Margin, order: Ints, key: int, first: int, end: int) -> int:
    # A visit may write in a spare row of the totals.
    totals = Table(margin.totals.counts.copy(), margin.totals.exposures.copy())
    own = margin._replace(totals=totals, surprise=margin.surprise.copy())
    stop = first + visit(own, order[first:end], key, np.False_)
    return stop if stop < end else len(order)
