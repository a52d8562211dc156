"""The hierarchical sampler: the general one, with its own iteration, search and score."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.hierarchical import Shapes
from pllbm.sampler.general.sampler import GeneralSampler
from pllbm.sampler.hierarchical.groups import Groups
from pllbm.sampler.hierarchical.iteration import iterate_hierarchical
from pllbm.sampler.hierarchical.score import score
from pllbm.sampler.hierarchical.search import HierarchicalAnnealer, hierarchical_rounds
from pllbm.sampler.hierarchical.split_merge import Evidence, damped, split_merge_groups
from pllbm.sampler.interface import Sampler
from pllbm.sampler.position import Position
from pllbm.sampler.schedule import Moves


class HierarchicalSampler(GeneralSampler):
    name = "hierarchical"
    iterate = staticmethod(iterate_hierarchical)
    score = staticmethod(score)
    compile_search = Sampler.compile_search

    @classmethod
    def makes_search(cls, data: PackedRankings) -> bool:
        return True

    def search_steps(
        self, at: Position, rng: Generator, is_due: Callable[[], bool]
    ) -> Iterator[Position]:
        annealer, state = HierarchicalAnnealer(self.data, self.schedule, rng), at.state
        n_rounds = hierarchical_rounds(self.options.burn_in)
        for number in range(int(at.search[0][1]) if at.search else 0, n_rounds):
            state = annealer.step(state, 1 - number / n_rounds)
            if is_due():
                progress = np.array([(number + 1) / n_rounds, number + 1])
                yield at._replace(state=state, search=(progress,))
        yield at._replace(state=state, search=())

    def work(self, at: Position) -> int:
        # The moves visit each item in each cluster many times.
        cells = len(at.state.log_strengths) * len(at.state.x)
        return super().work(at) + (min(len(at.state.w), 500) + 500) * cells

    def proposer(self, draw: Any, rng: Generator) -> tuple[Moves, Callable[..., object]]:
        """The moves of the blocks, which every cohort's fit of this family infers."""
        log_scales = -self.draw_log_scales(draw, -draw.log_strengths, rng)
        shapes = Shapes(*draw.shapes)
        items, moves = self.table_at(draw, log_scales, rng)
        evidence = Evidence(items, draw.x[:0], np.exp(draw.log_effects), shapes)
        blocks = Groups(draw.x, -(draw.log_strengths + log_scales).T.copy())
        return moves, partial(split_merge_groups, blocks, evidence, damped(items, shapes.alpha))


SAMPLER = HierarchicalSampler
