"""The hierarchical model's search: rounds of local hops on both margins, which cool.

Its exact moves open groups slowly and close them hardly ever, so a chain would otherwise keep
about as many blocks as it started with.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.hierarchical import HierarchicalState, Shapes
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.parameters import State
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.general.segment import compiled_loop, run_segment
from pllbm.sampler.hierarchical.assessors import by_blocks
from pllbm.sampler.hierarchical.cells import fit_cells, propose_rates
from pllbm.sampler.hierarchical.given_locals import draw_log_locals
from pllbm.sampler.hierarchical.groups import Groups
from pllbm.sampler.hierarchical.iteration import finish_state, iterate_hierarchical
from pllbm.sampler.hierarchical.search_parts import AssessorPart, ItemPart
from pllbm.sampler.hierarchical.split_merge import Evidence, damped
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times, empty_latent, with_columns
from pllbm.sampler.schedule import Schedule, is_moving
from pllbm.sampler.search.local_hops import cooled, draw_visits, hop_locally
from pllbm.sampler.tables import item_table

# Neighbourhoods visited in a round for each group, and the loss in nats that hot hops often take.
# The clusters must settle while the blocks are still hot, or the blocks fit outdated ones.
_CLUSTER_VISITS, _BLOCK_VISITS = 0.6, 0.5
_CLUSTER_TOLERANCE, _BLOCK_TOLERANCE = 100.0, 30.0
# A round costs about this many iterations. Beyond the usual number, rounds are added more slowly.
_ROUND_COST, _USUAL_ROUNDS = 3, 400


def hierarchical_rounds(burn_in: int) -> int:
    affordable = burn_in // _ROUND_COST
    return min(affordable, math.isqrt(affordable * _USUAL_ROUNDS))


class HierarchicalAnnealer:
    def __init__(self, data: PackedRankings, schedule: Schedule, rng: Generator):
        self._data, self._schedule, self._rng = data, schedule, rng
        self._buffers = [empty_latent(data)]

    def step(self, state: Any, heat: float) -> HierarchicalState:
        """Hop, draw rates to suit, and iterate once. Over the rounds, `heat` falls to 0."""
        rng, shapes, latent = self._rng, Shapes(*state.shapes), self._latent_times(state)
        w, x, effects = state.w, state.x, np.exp(state.log_effects)
        of_w, of_x = self._schedule.assessors, self._schedule.items
        if is_moving(of_w):
            evidence = Evidence(latent.assessors, x, effects, shapes)
            effort = draw_visits(w, _CLUSTER_VISITS, rng), cooled(_CLUSTER_TOLERANCE, heat)
            part = partial(AssessorPart, evidence)
            w = hop_locally(by_blocks(evidence), w, of_w.prior, *effort, rng, part)
        items = item_table(self._data, latent.times, w)
        if is_moving(of_x):
            effort = draw_visits(x, _BLOCK_VISITS, rng), cooled(_BLOCK_TOLERANCE, heat)
            of_items = partial(ItemPart, items, state.log_effects, shapes)
            x = hop_locally(damped(items, shapes.alpha), x, of_x.prior, *effort, rng, of_items)
        cells = fit_cells(items, effects, x, True, shapes.a, shapes.alpha)
        blocks = Groups(x, propose_rates(cells, rng).reshape(x.max() + 1, -1))
        log_locals = draw_log_locals(items, blocks, effects, shapes.alpha, rng)
        state = finish_state(w, blocks, log_locals, state.log_effects.copy(), shapes, rng)
        loop = compiled_loop(iterate_hierarchical)
        state, _ = run_segment(self._data, state, self._schedule, 1, rng, loop, self._buffers)
        return HierarchicalState(*state)

    def _latent_times(self, state: State) -> Latent:
        (w, alone, logs), key = state.as_block_model(), draw_key(self._rng)
        n_columns = len(alone) * is_moving(self._schedule.assessors)
        latent = self._buffers[0] = with_columns(self._buffers[0], n_columns)
        draw_latent_times(
            self._data, w, alone, tabulate_strengths(alone, logs), key, latent, 0, len(w)
        )
        return latent
