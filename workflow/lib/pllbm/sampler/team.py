"""One chain on several threads, with the very draws that one thread gives."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.data.rankings import Packed
from pllbm.model.likelihood import tabulate_strengths
from pllbm.sampler.choice import draw_key
from pllbm.sampler.latent_times import Latent, draw_latent_times, with_columns
from pllbm.sampler.schedule import Schedule, State, is_moving, move_items, move_margin
from pllbm.sampler.statistics import tally_clusters, transposed, zero_table

# With fewer ranked positions than this for each thread, waking it costs more than it saves.
LEAST_POSITIONS = 100_000


class Team(NamedTuple):
    """The calling thread and `size - 1` helpers. They share the passes over the rankings."""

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
        w = move_margin(latent.assessors, state.w, schedule.assessors, tally[0], rng)
        by_cluster = zero_table(int(w.max()) + 1, data.n_items)
        members = np.concatenate([[0], np.cumsum(np.bincount(w))])
        self._share(partial(tally_clusters, data, latent.times, w, by_cluster), members)
        return move_items(transposed(by_cluster), w, state.x, schedule.items, tally[1], rng), latent

    def _share(self, task: Callable[[int, int], None], work_before: Ints | Floats) -> None:
        """Run `task(first, end)` over ranges of about equal work."""
        cuts = np.searchsorted(work_before, np.linspace(0, work_before[-1], self.size + 1)).tolist()
        own, *others = pairwise(cuts)
        running = [self.helpers.submit(task, *part) for part in others]
        task(*own)
        for helper in running:
            helper.result()
