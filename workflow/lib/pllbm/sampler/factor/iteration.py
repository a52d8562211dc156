"""One round of the factor model's moves."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from pllbm.model.factor.clouds import Normals, draw_normals, fit_clouds, tally_rows
from pllbm.model.families.factor import FactorState, Variances, prior_variances
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.factor.assessors import move_assessors
from pllbm.sampler.factor.hamiltonian import follow_trajectory
from pllbm.sampler.factor.items import move_item_effects, move_items
from pllbm.sampler.factor.partition import split_or_merge, sweep
from pllbm.sampler.factor.rows import Workspace
from pllbm.sampler.factor.shifts import shift_rows
from pllbm.sampler.factor.stretch import stretch
from pllbm.sampler.factor.typical import draw_effect_sds, draw_typical

# A sweep visits this many entities at random, or this share of them if that is more.
_LEAST_SWEPT, _SHARE_SWEPT = 150, 0.1
# This share of the rounds take short steps, which free a row that long ones would leave stuck.
_SHARE_CAUTIOUS, _CAUTION = 0.1, 0.2
_WANTED_ACCEPTANCE, _LEAST_REACH, _MOST_REACH = 0.65, 1e-3, 4.0


class Moves(NamedTuple):
    """What one margin's partition gets in a round."""

    gamma: float
    sweeps: int = 0
    proposals: int = 0

    @property
    def is_moving(self) -> bool:
        return self.sweeps + self.proposals > 0


class Round(NamedTuple):
    state: FactorState
    draw: FactorState  # the state as it stood when its likelihood was found
    log_likelihood: float
    accepted: Floats  # 1 or 0 for each reach, or NaN if it had no proposal


def make_round(
    space: Workspace,
    state: FactorState,
    moves: tuple[Moves, Moves],
    reaches: Floats,
    turn: int,
    tally: Ints,
    rng: Generator,
    n_leapfrogs: int = 0,
) -> Round:
    """Move the partitions, their priors, the positions, the items' rows, and then make the shifts.

    The clouds' means and covariances are summed out at first. They are then drawn for the rest.
    `reaches` are those of the assessors and of the items, and last the step of any trajectory.
    Data whose passes are cheap get one, and a stretch too.
    """
    n_assessors, variances = len(state.w), prior_variances(state.positions.shape[1])
    state = state._replace(effect_sds=draw_effect_sds(state.effects, rng))
    if n_leapfrogs:
        state = stretch(space, state, turn % 2 == 0 or state.positions.size == 0, rng)
    w, clusters, of_clusters = _move_margin(
        state.positions, state.w, state.cluster_covariance, moves[0], variances[0], tally[0], rng
    )
    x, blocks, of_blocks = _move_margin(
        state.item_rows, state.x, state.block_covariance, moves[1], variances[1], tally[1], rng
    )
    state = state._replace(w=w, x=x, cluster_covariance=of_clusters, block_covariance=of_blocks)
    reaches = reaches * (_CAUTION if rng.random() < _SHARE_CAUTIOUS else 1.0)
    has_travelled = np.nan
    if n_leapfrogs:
        state, has_travelled = follow_trajectory(
            space, state, clusters, blocks, reaches[-1], n_leapfrogs, rng
        )
    positions, have_moved, sums = move_assessors(
        space, state, clusters, reaches[:n_assessors], rng, turn
    )
    draw = state._replace(positions=positions)
    state, items_moved, loads = move_items(space, draw, blocks, sums, reaches[n_assessors:-1], rng)
    if state.item_effects.size:
        state = move_item_effects(state, sums.chosen[:, 0], loads, rng)
    state = shift_rows(state, clusters.precisions, blocks.precisions, rng)
    return Round(
        state, draw, sums.log_likelihood, np.hstack([have_moved, items_moved, has_travelled])
    )


def adapted(reaches: Floats, accepted: Floats, rate: float) -> Floats:
    """Reaches that are a step nearer to the wanted acceptance. Only a burn-in may change them."""
    changes = np.exp(rate * np.nan_to_num(accepted - _WANTED_ACCEPTANCE))
    return np.asarray(np.clip(reaches * changes, _LEAST_REACH, _MOST_REACH))


def _move_margin(
    rows: Floats,
    labels: Ints,
    typical: Floats,
    moves: Moves,
    variances: Variances,
    tally: Ints,
    rng: Generator,
) -> tuple[Ints, Normals, Floats]:
    if rows.size == 0:
        n_groups = labels.max() + 1
        return labels, Normals(np.empty((n_groups, 0)), np.empty((n_groups, 0, 0))), typical
    labels = move_partition(rows, labels, typical, moves, tally, rng)
    normals = draw_normals(fit_clouds(tally_rows(rows, labels), typical), rng)
    return labels, normals, draw_typical(typical, normals.precisions, variances, rng)


def move_partition(
    rows: Floats, labels: Ints, typical: Floats, moves: Moves, tally: Ints, rng: Generator
) -> Ints:
    for _ in range(moves.sweeps):
        entities = rng.permutation(len(rows))[: max(_LEAST_SWEPT, int(_SHARE_SWEPT * len(rows)))]
        labels = sweep(rows, labels, typical, moves.gamma, entities, rng.random(len(entities)))
    for _ in range(moves.proposals):
        labels = split_or_merge(rows, labels, typical, moves.gamma, tally, rng)
    # In order of first appearance, as every model stores them.
    return np.asarray(pd.factorize(labels)[0], np.int32)
