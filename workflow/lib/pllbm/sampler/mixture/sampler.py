"""The mixture sampler, and the fits that it suits."""

from concurrent.futures import Executor
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.blocks import BlockState
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Ints
from pllbm.numerics.compiled import compile_as_callee
from pllbm.sampler.interface import Sampler
from pllbm.sampler.mixture.allocation import CLUSTER, LENGTH, Allocation
from pllbm.sampler.mixture.circuit import circuit_size
from pllbm.sampler.mixture.components import Mixture, MixturePrior
from pllbm.sampler.mixture.hamiltonian import leapfrog
from pllbm.sampler.mixture.iteration import MixtureState
from pllbm.sampler.mixture.jumps import jump
from pllbm.sampler.mixture.plan import TooLargeError, plan_mixture
from pllbm.sampler.mixture.score import score_by_kind
from pllbm.sampler.mixture.segment import iterate_many_mixtures, run_mixture_segment
from pllbm.sampler.mixture.tuning import choose_effort
from pllbm.sampler.options import OPTION_TABLE, Options, checked_options
from pllbm.sampler.position import Position, Segment
from pllbm.sampler.start import (
    SETTLING_ITERATIONS,
    Start,
    count_groups,
    leading_iterations,
    start_labels,
)
from pllbm.sampler.tuning import affordable_rounds

MOST_ITEMS = 12


class MixtureSampler(Sampler):
    """The sampler for few items. In its position, a kind's assessors follow its runs in order."""

    name = "mixture"
    visits_assessors = is_large = False
    kinds: Ints
    score = staticmethod(score_by_kind)

    def __init__(self, data: PackedRankings, options: Options, clusters: int | Ints = 1):
        super().__init__(data, options)
        self.circuit, self.schedule, self.kinds = plan_mixture(data, options, clusters)

    @classmethod
    def if_suited(cls, data: PackedRankings, options: Options, clusters: int | Ints) -> Self | None:
        # The options of the moves describe the general sampler. Whoever sets one gets that.
        usual = checked_options(model=options.model)
        of_moves = [name for name, option in OPTION_TABLE.items() if option.topic == "Moves"]
        if data.n_items > MOST_ITEMS or any(vars(options)[n] != vars(usual)[n] for n in of_moves):
            return None
        # Assessors with several rankings seldom repeat each other, so counting them saves nothing.
        if data.has_several:
            return None
        try:
            sampler = cls(data, options, clusters)
        except TooLargeError:
            return None
        # Far more components than this would hardly ever move.
        return sampler if count_groups(clusters) <= sampler.schedule.most_components // 2 else None

    def prepare(self, at: Position | None, helpers: Executor, threads: int) -> None:
        self._by_kind = np.argsort(self.kinds, kind="stable")
        if at is not None:
            self._state = self._counted(at.state)

    def start(self, start: Start, rng: Generator) -> Position:
        schedule, options = self.schedule, self.options
        lead = leading_iterations(options, start) if schedule.moves_assessors else 0
        w = start_labels(start[0], schedule.n_assessors, rng)
        x = start_labels(schedule.n_items if lead else start[1], schedule.n_items, rng)
        self._state = self._counted(options.family.flat_state(w, x, options.first_shapes))
        for rounds, moves in ((SETTLING_ITERATIONS, False), (lead, True)):
            held = schedule._replace(item_sweeps=0, item_proposals=0, moves_assessors=moves)
            self._state = run_mixture_segment(self.circuit, self._state, held, rounds, 1, rng)[0]
        return Position(0, self._spelt_out(), notes={"trajectory_share": 1.0})

    def advance(self, at: Position, length: int, rng: Generator) -> tuple[Position, Segment]:
        trajectory = self.schedule.trajectory._replace(share=float(at.notes["trajectory_share"]))
        schedule = self.schedule._replace(trajectory=trajectory)
        self._state, segment = run_mixture_segment(
            self.circuit, self._state, schedule, at.rounds, length, rng
        )
        return at._replace(state=self._spelt_out()), segment

    def work(self, at: Position) -> int:
        trajectory, n_clusters = self.schedule.trajectory, len(at.state.log_strengths)
        steps = trajectory.legs * trajectory.steps * min(n_clusters, trajectory.affordable)
        return self._plain_work() + int(2 * steps * circuit_size(self.circuit))

    def watched(self, segment: Segment) -> list[Any]:
        return [*super().watched(segment), 1 - 2 * segment.arrays["log_likelihood"]]

    def tuned(self, at: Position) -> Position:
        trajectory, affordable = self.schedule.trajectory, affordable_rounds(self._plain_work())
        rounds, share = choose_effort(at.watched.astype(float), trajectory, affordable)
        return at._replace(rounds=rounds, notes={"trajectory_share": share})

    @property
    def main_kernel(self) -> Any:
        return iterate_many_mixtures

    def compile_last_moves(self, state: State, rng: Generator) -> None:
        mixture = Mixture(np.ones(1), np.zeros((1, 1)), np.zeros((1, 3)), np.ones(2))
        start = self.circuit, state.x, mixture, 1, MixturePrior(1.0, 1.0, 0.5, 4, 4)
        compile_as_callee(leapfrog, *start, 1.0, 1.0, 1, rng)
        compile_as_callee(jump, *start, 1, rng)

    def cluster_bytes(self, n_clusters: int) -> float:
        # A kind seldom has copies in more than about half of the clusters.
        n_runs = self.circuit.copies.clip(max=n_clusters / 2 + 0.5).sum()
        return float(1.2 * n_runs) if n_clusters > 1 else 0.0

    def _plain_work(self) -> int:
        """The cost of one round that follows no trajectory."""
        runs, log_strengths = self._state.allocation
        return 3 * circuit_size(self.circuit) * (len(log_strengths) + 4) + 100 * len(runs)

    def _counted(self, state: State) -> MixtureState:
        allocation = Allocation(count_runs(self.kinds, state.w), state.log_strengths)
        return MixtureState(allocation, state.x, state.shapes)

    def _spelt_out(self) -> State:
        (runs, log_strengths), x, shapes = self._state
        w = np.empty(len(self._by_kind), np.int32)
        w[self._by_kind] = np.repeat(runs[:, CLUSTER], runs[:, LENGTH])
        return BlockState(w, x, log_strengths, shapes)


def count_runs(kinds: Ints, w: Ints) -> Ints:
    """A row for each kind and cluster that share an assessor, as in `Allocation`."""
    width = int(w.max()) + 1
    cells, lengths = np.unique(kinds.astype(np.int64) * width + w, return_counts=True)
    return np.column_stack([*np.divmod(cells, width), lengths]).astype(np.uint32)


SAMPLER = MixtureSampler
