"""The factor model's sampler. Its work is BLAS's and a few kernels', so Python leads each round."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.random import Generator

from pllbm.data.covariates import Designs
from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.model.factor.clouds import log_evidences, tally_rows
from pllbm.model.factor.passes import observed_fits, scan
from pllbm.model.families.factor import FAMILY, FactorState
from pllbm.model.parameters import LOG_STRENGTHS, W, X
from pllbm.model.prior import log_gnedin
from pllbm.numerics.arrays import Ints
from pllbm.sampler.factor.climbing import state_with
from pllbm.sampler.factor.dimension import MOST_CHOSEN, fewest_factors
from pllbm.sampler.factor.iteration import Moves, adapted, make_round, move_partition
from pllbm.sampler.factor.rows import Workspace
from pllbm.sampler.factor.start import first_guess, first_state
from pllbm.sampler.interface import Sampler
from pllbm.sampler.options import Options
from pllbm.sampler.position import Position, Segment, centred_strengths
from pllbm.sampler.start import Start, count_groups
from pllbm.system.cores import blas_on_one_thread

_ADAPTING_RATE = 0.1
# In the units of `work`: what a pass costs for a cell, a position and a ranking, and in Python.
_WORK_A_CELL, _WORK_A_POSITION, _WORK_A_RANKING, _WORK_A_PASS = 8, 12, 120, 400_000
# A round costs about so many passes, beside its trajectory.
_PASSES_A_ROUND = 8
# A trajectory has as many steps as this much work buys, if that is worth making one.
_WORK_A_TRAJECTORY, _FEWEST_LEAPFROGS, _MOST_LEAPFROGS = 100_000_000, 8, 20
_MANY_CHOICES = 150


class FactorSampler(Sampler):
    name, is_large = "factor", False

    def __init__(self, data: PackedRankings, options: Options, clusters: int | Ints = 1):
        super().__init__(data, options)
        held = 1 if options.moves_assessors else count_groups(clusters)
        self._fewest_factors = fewest_factors(held, data.n_items)
        self._guess: FactorState | None = None

    def resampled(self, sample: Ints) -> "FactorSampler":
        """One who is drawn twice has its rankings twice, as two alike would pass for a cluster.

        A repeated ranking would pass for a factor too, so the first guess is that of all the data.
        """
        distinct, firsts = np.unique(sample, return_index=True)
        drawn = take_assessors(self.data, sample)
        drawn = drawn._replace(firsts=drawn.firsts[np.append(firsts, len(sample))])
        with blas_on_one_thread():
            guess = self._first_guess(self._workspace(self.data.ranked))
        sampler = FactorSampler(drawn, self.options)
        sampler.designs = self._designs._replace(assessors=self._designs.assessors[distinct])
        rows = {
            name: getattr(guess, name)[distinct] for name in ("w", "positions", "assessor_design")
        }
        sampler._guess = guess._replace(**rows)
        return sampler

    def prepare(self, at: Position | None, helpers: Executor, threads: int) -> None:
        ranked = at.notes["tie_orders"] if at and len(self.data.tied) else self.data.ranked
        self._space = self._workspace(ranked)._replace(each=helpers.map if threads > 1 else map)

    def start(self, start: Start, rng: Generator) -> Position:
        with blas_on_one_thread():
            guess = self._guess or self._first_guess(self._space)
            state, reaches = first_state(
                self._space, guess, start, self._moves, self._n_leapfrogs, rng
            )
        return Position(0, state, notes=self._notes(reaches))

    def advance(self, at: Position, length: int, rng: Generator) -> tuple[Position, Segment]:
        state: Any = at.state
        reaches, tally, draws, fits = at.notes["reaches"], np.zeros((2, 2, 2), np.int64), [], []
        with blas_on_one_thread():
            for done in range(at.done, at.done + length):
                made = make_round(
                    self._space, state, self._moves, reaches, done, tally, rng, self._n_leapfrogs
                )
                state = made.state
                if done < self.options.burn_in:
                    reaches = adapted(reaches, made.accepted, _ADAPTING_RATE)
                draws.append(made.draw.with_cell_means())
                fits.append(made.log_likelihood)
        at = at._replace(state=state.with_cell_means(), notes=self._notes(reaches))
        return at, Segment(_arrays(draws) | {"log_likelihood": np.array(fits)}, tally)

    def work(self, at: Position) -> int:
        return self._work_a_pass * (_PASSES_A_ROUND + self._n_leapfrogs)

    def tuned(self, at: Position) -> Position:
        return at

    @staticmethod
    def score(data: PackedRankings, options: Options, draw: Any, rng: Generator) -> float:
        """The log-likelihood, and what each partition gains over one cloud of the same rows.

        The rows' own density would not do, as it depends on their arbitrary scale.
        """
        total = float(observed_fits(data, draw.assessor_terms, draw.item_terms).sum())
        for rows, labels, typical, gamma in (
            (draw.positions, draw.w, draw.cluster_covariance, options.gamma_w),
            (draw.item_rows, draw.x, draw.block_covariance, options.gamma_x),
        ):
            apart, as_one = (
                log_evidences(tally_rows(rows, g), typical) for g in (labels, 0 * labels)
            )
            total += apart.sum() - as_one.sum() + log_gnedin(labels, gamma)
        return total

    @property
    def main_kernel(self) -> Any:
        return scan

    def flat_state(self) -> FactorState:
        return state_with(np.zeros((self.data.n_items, 1)), self._designs)

    def compile_last_moves(self, state: Any, rng: Generator) -> None:
        tally, moves = np.zeros((2, 2), np.int64), Moves(0.5, 1, 1)
        move_partition(state.item_rows, state.x, state.block_covariance, moves, tally, rng)

    def axis_lengths(self) -> dict[str, int]:
        n_factors = self.options.factors
        n_factors = min(MOST_CHOSEN, self.data.n_items - 1) if n_factors is None else n_factors
        of_assessors, of_items = (design.shape[1] for design in self._designs)
        columns = {"assessor_columns": of_assessors, "item_columns": of_items}
        return {"factors": n_factors, "level_and_factors": n_factors + 1} | columns

    @property
    def _designs(self) -> Designs:
        sizes = self.data.n_assessors, self.data.n_items
        return self.designs or Designs(*(np.empty((size, 0)) for size in sizes))

    @property
    def _moves(self) -> tuple[Moves, Moves]:
        given = self.options
        clusters = given.assessor_sweeps, given.assessor_proposals
        blocks = given.item_sweeps, given.item_proposals
        return (
            Moves(given.gamma_w, *clusters * (given.moves_assessors and self.data.n_assessors > 1)),
            Moves(given.gamma_x, *blocks * given.moves_items),
        )

    @property
    def _work_a_pass(self) -> int:
        data = self.data
        of_rankings = _WORK_A_POSITION * len(data.ranked) + _WORK_A_RANKING * data.n_rankings
        return _WORK_A_CELL * data.n_assessors * data.n_items + of_rankings + _WORK_A_PASS

    @property
    def _n_leapfrogs(self) -> int:
        """Assessors who make hundreds of choices are each well known, and need no trajectory."""
        count = min(_WORK_A_TRAJECTORY // self._work_a_pass, _MOST_LEAPFROGS)
        are_known = len(self.data.ranked) > _MANY_CHOICES * self.data.n_assessors
        return 0 if count < _FEWEST_LEAPFROGS or are_known else count

    def _first_guess(self, space: Workspace) -> FactorState:
        return first_guess(space, self._designs, self.options.factors, self._fewest_factors)

    def _workspace(self, ranked: Ints) -> Workspace:
        # Ties are reordered in place, so a chain needs such rankings to itself.
        data = self.data._replace(ranked=ranked.copy() if len(self.data.tied) else ranked)
        return Workspace(data, np.empty(len(ranked)))

    def _notes(self, reaches: Any) -> dict[str, Any]:
        orders = self._space.data.ranked[: len(self.data.tied)].copy()
        return {"reaches": reaches, "tie_orders": orders}


def _arrays(draws: list[FactorState]) -> dict[str, Any]:
    arrays = FAMILY.stack(draws)
    arrays |= {
        one.name: arrays[one.name].astype(np.float32)
        for one in FAMILY.own
        if one.axes[0] in ("assessors", "items") and not one.is_given
    }
    counts = {
        "n_clusters": arrays[W.name].max(axis=1) + 1,
        "n_blocks": arrays[X.name].max(axis=1) + 1,
    }
    strengths = centred_strengths(arrays[LOG_STRENGTHS.name], **counts)
    return arrays | counts | strengths | {"shapes": np.empty((len(draws), 0))}


SAMPLER = FactorSampler
