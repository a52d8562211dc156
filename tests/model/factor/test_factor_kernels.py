"""The factor model's kernels, against plain formulas."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import kstest, multivariate_t

from factor_model import draw_packed, draw_rankings, log_strengths, ordinary_state
from pllbm.data.packed import take_assessors
from pllbm.data.rankings import packed
from pllbm.model.factor.clouds import fit_clouds, log_densities_of_new, log_evidences, tally_rows
from pllbm.model.factor.newton import Curvature, triangles
from pllbm.model.factor.passes import MEANS, count_choices, draw_waits, observed_fits, scan
from pllbm.model.factor.placing import Placer
from pllbm.model.likelihood import log_likelihoods
from pllbm.model.prior import gnedin_weights
from support import thorough

KINDS = [(False, False, False), (False, True, True), (False, False, True)]


def in_double(data, logs):
    return log_likelihoods(data, *(np.arange(n, dtype=np.int32) for n in logs.shape), logs)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spread", [1, 60])
def test_a_scan_gives_the_likelihood_and_its_slopes(kind, spread):
    rng = np.random.default_rng(0)
    single = rng.normal(0, spread, (12, 9)).astype(np.float32)
    data, logs, loads = draw_packed(single, rng, *kind), single.astype(float), np.empty_like(single)
    fits = scan(data, single, MEANS, np.empty(len(data.ranked)), loads)
    np.testing.assert_allclose(fits, in_double(data, logs), atol=2e-5)
    slopes = [
        (in_double(data, logs + step) - in_double(data, logs - step)) / 2e-4
        for step in 1e-4 * np.eye(9)
    ]
    np.testing.assert_allclose(count_choices(data) - loads, np.transpose(slopes), atol=2e-5)


def test_waits_are_exponential():
    assert kstest(draw_waits(200_001, np.random.default_rng(0)), "expon").pvalue > 0.01


def test_a_curvature_solves_as_its_matrices_do():
    rng = np.random.default_rng(0)
    roots, (more, slopes) = rng.normal(size=(11, 7, 20)), rng.normal(size=(2, 11, 7))
    matrices = roots @ roots.mT + 0.75 * more[:, :, None] * more[:, None]
    curvature = Curvature(triangles(roots @ roots.mT).T, more.T, more.T / 2)
    moves = curvature.coloured(curvature.whitened(slopes))
    np.testing.assert_allclose(
        moves, np.linalg.solve(matrices, slopes[..., None])[..., 0], atol=1e-4
    )
    np.testing.assert_allclose(curvature.squared_lengths(moves), (moves * slopes).sum(1), 1e-6)
    np.testing.assert_allclose(2 * curvature.log_dets(7), np.linalg.slogdet(matrices)[1], 1e-4)


def test_a_clouds_evidence_is_the_product_of_its_student_densities():
    rng, typical = np.random.default_rng(0), np.array([[2, 0.5], [0.5, 1]])
    rows, labels = rng.normal(size=(6, 2)), np.zeros(6, np.int32)
    clouds = (fit_clouds(tally_rows(rows[:n], labels[:n], 1), typical) for n in range(6))
    each = [log_densities_of_new(one, rows[n : n + 1])[0, 0] for n, one in enumerate(clouds)]
    assert each[0] == pytest.approx(multivariate_t([0, 0], 5 * typical * 11 / 7, 7).logpdf(rows[0]))
    assert sum(each) == pytest.approx(log_evidences(tally_rows(rows, labels, 0), typical)[0])


@pytest.mark.parametrize("kind", [thorough((True, True, True)), (False, False, False)])
def test_placing_sums_a_position_out_as_a_fine_grid_does(kind):
    rng = np.random.default_rng(1)
    state = ordinary_state(rng.normal(size=(30, 1)), np.empty((12, 0)), 2, rng)[0]
    state = state._replace(cluster_covariance=np.eye(2) / 4)
    data = take_assessors(draw_packed(log_strengths(state), rng, *kind), np.arange(8))
    odds, design = gnedin_weights(np.bincount(state.w), 0.5), state.assessor_design[:8]
    grid = np.mgrid[-7:7:0.2, -7:7:0.2].reshape(2, -1).T
    clouds = fit_clouds(tally_rows(state.positions, state.w), state.cluster_covariance)
    prior = log_densities_of_new(clouds, grid) + np.log(0.04 * odds / odds.sum())[:, None]
    exact = []
    for assessor, row in enumerate(design):
        terms = np.column_stack([np.ones(len(grid)), grid, np.tile(row, (len(grid), 1))])
        fits = observed_fits(
            take_assessors(data, np.full(len(grid), assessor)), terms, state.item_terms
        )
        exact.append(logsumexp(prior + fits, axis=1))
    found = logsumexp(
        [Placer(state, odds, rng).place(data, design).log_joint for _ in range(500)], 0
    )
    found, exact = found.T - np.log(500), np.array(exact)
    np.testing.assert_allclose(logsumexp(found, axis=1), logsumexp(exact, axis=1), atol=0.05)
    shares = [np.exp(one - logsumexp(one, axis=1, keepdims=True)) for one in (found, exact)]
    np.testing.assert_allclose(*shares, atol=0.03)


@pytest.mark.parametrize(("n_items", "stretch"), [(40, 1), (40, 6), (200, 3)])
def test_placing_finds_the_positions_however_strong_the_signal(n_items, stretch):
    rng = np.random.default_rng(0)
    state = ordinary_state(np.empty((200, 0)), np.empty((n_items, 0)), 4, rng)[0]
    state = state._replace(item_rows=stretch * state.item_rows, cluster_covariance=np.eye(4) / 4)
    data = packed(draw_rankings(log_strengths(state), rng))
    placer = Placer(state, gnedin_weights(np.bincount(state.w), 0.5), rng, independent=True)
    terms = state._replace(
        positions=placer.place(data, state.assessor_design).positions
    ).assessor_terms
    # The true position is itself a draw from the posterior, so it fits no better on average.
    losses = np.subtract(
        *(observed_fits(data, t, state.item_terms) for t in (state.assessor_terms, terms))
    )
    assert abs(losses.mean()) < 4 * losses.std() / np.sqrt(len(losses))
    assert losses.max() < 15
