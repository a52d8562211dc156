"""Each move keeps the joint distribution of the prior and its data, and a wrong one does not."""

import numpy as np
import pytest

from factor_model import draw_packed, draw_state, log_strengths
from geweke import Z_LIMIT
from pllbm.model.factor.passes import MEANS, scan
from pllbm.model.families.factor import prior_variances
from pllbm.sampler.factor import hamiltonian, partition, rows, stretch
from pllbm.sampler.factor.assessors import move_assessors
from pllbm.sampler.factor.items import move_item_effects, move_items
from pllbm.sampler.factor.iteration import Moves, make_round, move_partition
from pllbm.sampler.factor.shifts import shift_rows
from pllbm.sampler.factor.typical import draw_effect_sds, draw_typical
from support import thorough

ASSESSORS, ITEMS, GAMMA = 9, 7, 0.3
# Some reaches are above one, where they scale the curvature.
REACHES = np.append(np.resize([0.3, 1.0, 2.0], ASSESSORS + ITEMS), 0.5)
Z, T = (np.random.default_rng(n).normal(0.3, 1, (n, 2)) for n in (ASSESSORS, ITEMS))


def statistics(state, space, clusters, blocks):
    """Logs and other tame functions, as the prior has heavy tails."""
    logs = log_strengths(state).astype(np.float32)
    values = [np.log(1e-3 - scan(space.data, logs, MEANS, space.times, logs[:0]).sum())]
    effects = state.effects / state.effect_sds
    values += [np.mean(effects**2), effects.mean() ** 2, np.log(state.effect_sds).sum()]
    values += [np.mean(state.item_effects**2)]
    for labels, own, typical, design, normals in (
        (state.w, state.positions, state.cluster_covariance, Z, clusters),
        (state.x, state.item_rows, state.block_covariance, T, blocks),
    ):
        sizes = np.bincount(labels)
        values += [np.log(len(sizes)), sizes.max(), labels[0] == labels[1]]
        if own.size:
            white = own @ np.linalg.cholesky(np.linalg.inv(typical))
            together = (labels[:, None] == labels) * np.square(white[:, None] - white).sum(axis=2)
            parts = own.mean(axis=0), own - own.mean(axis=0), design.T @ own, white, typical
            values += [np.log(np.square(part).sum()) for part in parts]
            values += [np.linalg.slogdet(typical)[1], np.log1p(together.mean())]
        if normals:
            gaps = own - normals.means[labels]
            values += [np.log1p(np.einsum("ij,ijk,ik", gaps, normals.precisions[labels], gaps))]
    return np.array(values, float)


def largest_z(move, replicates, kind=(), n_factors=2):
    rng, changes = np.random.default_rng(0), []
    for _ in range(replicates):
        state, *normals = draw_state(Z, T, n_factors, rng, GAMMA)
        data = draw_packed(log_strengths(state), rng, *kind)
        space = rows.Workspace(data, np.empty(len(data.ranked)))
        given = normals if move in GIVEN_THE_NORMALS else (None, None)
        before = statistics(state, space, *given)
        changes.append(statistics(move(space, state, *normals, rng), space, *given) - before)
    changes = np.array(changes)[:, np.std(changes, axis=0) > 1e-4]
    largest = np.abs(changes.mean(axis=0) / changes.std(axis=0) * np.sqrt(replicates)).max()
    print(f"largest |z| {largest:.1f} of {changes.shape[1]} statistics")
    return largest


def positions(space, state, clusters, blocks, rng):
    moved = move_assessors(space, state, clusters, REACHES[:ASSESSORS], rng)[0]
    return state._replace(positions=moved)


def item_rows(space, state, clusters, blocks, rng):
    # With so short a reach, the positions stay, and only the latent times are drawn.
    sums = move_assessors(space, state, clusters, np.full(ASSESSORS, 1e-14), rng)[2]
    return move_items(space, state, blocks, sums, REACHES[ASSESSORS:-1], rng)[0]


def item_effects(space, state, clusters, blocks, rng):
    sums = move_assessors(space, state, clusters, np.full(ASSESSORS, 1e-14), rng)[2]
    return move_item_effects(state, sums.chosen[:, 0], sums.loads[:, 0], rng)


def trajectory(space, state, clusters, blocks, rng):
    return hamiltonian.follow_trajectory(space, state, clusters, blocks, 0.5, 4, rng)[0]


def shifts(space, state, clusters, blocks, rng):
    return shift_rows(state, clusters.precisions, blocks.precisions, rng)


def stretches(space, state, clusters, blocks, rng):
    return stretch.stretch(space, stretch.stretch(space, state, True, rng), False, rng)


def typical(space, state, clusters, blocks, rng):
    of_clusters, of_blocks = prior_variances(2)
    return state._replace(
        effect_sds=draw_effect_sds(state.effects, rng),
        cluster_covariance=draw_typical(
            state.cluster_covariance, clusters.precisions, of_clusters, rng
        ),
        block_covariance=draw_typical(state.block_covariance, blocks.precisions, of_blocks, rng),
    )


def partitions(state, moves, rng):
    tally = np.zeros((2, 2), int)
    return state._replace(
        w=move_partition(state.positions, state.w, state.cluster_covariance, moves, tally, rng),
        x=move_partition(state.item_rows, state.x, state.block_covariance, moves, tally, rng),
    )


def sweep(space, state, clusters, blocks, rng):
    return partitions(state, Moves(GAMMA, sweeps=1), rng)


def split_merge(space, state, clusters, blocks, rng):
    return partitions(state, Moves(GAMMA, proposals=3), rng)


def whole_round(space, state, clusters, blocks, rng):
    moves, tally = (Moves(GAMMA, 1, 1),) * 2, np.zeros((2, 2, 2), int)
    return make_round(space, state, moves, REACHES, rng.integers(6), tally, rng, 3).state


GIVEN_THE_NORMALS = (positions, item_rows, item_effects, trajectory)
MOVES = (*GIVEN_THE_NORMALS, shifts, stretches, typical, sweep, split_merge)


@pytest.mark.thorough
@pytest.mark.parametrize("move", MOVES)
def test_each_move_alone_keeps_the_prior(move):
    assert largest_z(move, 4000) < Z_LIMIT


@pytest.mark.parametrize(
    ("kind", "n_factors", "replicates"),
    [
        ((True, True, True), 2, 500),
        thorough((), 2, 4000),
        thorough((True, False, True), 2, 4000),
        thorough((True, True, True), 1, 4000),
        thorough((False, True, False), 0, 4000),
    ],
)
def test_a_round_keeps_the_prior_for_every_kind_of_ranking(kind, n_factors, replicates):
    assert largest_z(whole_round, replicates, kind, n_factors) < Z_LIMIT


@pytest.mark.thorough
def test_a_round_keeps_the_prior_when_chunks_take_turns(monkeypatch):
    monkeypatch.setattr("pllbm.model.factor.passes._MOST_ROWS", 1)
    assert largest_z(whole_round, 3000, (True, False, True)) < Z_LIMIT


def without_its_chance(*arguments, allocate=partition.allocate):
    return 0 * allocate(*arguments)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("move", "module", "term", "dropped"),
    [
        (positions, rows, "log_proposal_ratio", lambda there, back: 0.0),
        (item_rows, rows, "log_proposal_ratio", lambda there, back: 0.0),
        (item_effects, rows, "log_proposal_ratio", lambda there, back: 0.0),
        (trajectory, hamiltonian, "kinetic_energy", lambda momenta: 0.0),
        (stretches, stretch, "log_jacobian", lambda state, log_factor: 0.0),
        (split_merge, partition, "allocate", without_its_chance),
    ],
)
def test_a_move_that_drops_a_proposal_term_fails(move, module, term, dropped, monkeypatch):
    monkeypatch.setattr(module, term, dropped)
    assert largest_z(move, 4000) > Z_LIMIT
