"""One chain on several threads, with the very draws that one thread gives.

The iteration's own source runs as Python, with three of its steps replaced by versions that
share out their work. So a new move or a new family needs no change here.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import Strengths
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import interpreted, with_steps_replaced
from pllbm.sampler.general.segment import compiled_loop, iterate_many
from pllbm.sampler.margin import Margin
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times
from pllbm.sampler.moves.sweep.gibbs import gibbs_sweeps, sweep, visit
from pllbm.sampler.tables import Table, item_table, tally_clusters, transposed, zero_table

Result = TypeVar("Result")

# A thread with fewer ranked positions than this costs more time to wake than it saves.
LEAST_POSITIONS = 100_000


def threaded_loop(
    iterate: Callable[..., Any], data: PackedRankings, helpers: Executor, threads: int
) -> Callable[..., Any]:
    """The loop of a segment, on the calling thread and as many of the helpers as are worth it."""
    if (threads := min(threads, len(data.ranked) // LEAST_POSITIONS)) < 2:
        return compiled_loop(iterate)
    step = with_steps_replaced(iterate, _SharedSteps(helpers, threads).replacements)
    return interpreted(iterate_many, iterate=step)


class _SharedSteps:
    def __init__(self, helpers: Executor, n_threads: int):
        self._helpers, self._n_threads = helpers, n_threads

    @property
    def replacements(self) -> dict[Any, Any]:
        return {
            draw_latent_times: self._draw_latent_times,
            item_table: self._item_table,
            sweep: self._sweep,
            gibbs_sweeps: interpreted(gibbs_sweeps, sweep=self._sweep),
        }

    def _draw_latent_times(
        self,
        data: PackedRankings,
        w: Ints,
        x: Ints,
        strengths: Strengths,
        key: int,
        latent: Latent,
        *_all_assessors: int,
    ) -> None:
        task = partial(draw_latent_times, data, w, x, strengths, key, latent)
        self._share(task, data.starts[data.firsts])

    def _item_table(self, data: PackedRankings, times: Floats, w: Ints) -> Table:
        by_cluster = zero_table(int(w.max()) + 1, data.n_items)
        members_before = np.concatenate([[0], np.cumsum(np.bincount(w))])
        self._share(partial(tally_clusters, data, times, w, by_cluster), members_before)
        return transposed(by_cluster)

    def _sweep(self, margin: Margin, order: Ints, key: int) -> Margin:
        """Sweep on all threads until an entity moves, and from there on one."""
        stops = self._share(partial(_first_mover, margin, order, key), np.arange(len(order) + 1))
        return sweep(margin, order[min(stops) :], key)

    def _share(self, task: Callable[[int, int], Result], work_before: Ints) -> list[Result]:
        """Run `task(first, end)` over ranges of about equal work."""
        ends = [work_before[-1] * part // self._n_threads for part in range(self._n_threads + 1)]
        first_range, *other_ranges = pairwise(work_before.searchsorted(ends).tolist())
        running = [self._helpers.submit(task, *part) for part in other_ranges]
        return [task(*first_range), *(helper.result() for helper in running)]


def _first_mover(margin: Margin, order: Ints, key: int, first: int, end: int) -> int:
    """The place in `order` of the range's first entity to change groups, or else its length."""
    # A visit may write in a spare row of the totals, so each thread has a copy.
    totals = Table(margin.totals.counts.copy(), margin.totals.exposures.copy())
    private = margin._replace(totals=totals, surprise=margin.surprise.copy())
    stop = first + visit(private, order[first:end], key, False)
    return stop if stop < end else len(order)
