"""The chains against a posterior that is found without the sampler, and against known truths."""

import numpy as np
import pytest

import pllbm
from factor_model import covered, draw_rankings
from pllbm.diagnostics.recovery import ari
from pllbm.model.prior import log_gnedin
from pllbm.model.simulate import simulate_rankings
from support import all_partitions, planted, total_variation

# Two assessors of one taste and two of the opposite one. Only each one's first two items are seen.
ORDERINGS = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [3, 2, 1, 0], [3, 2, 1, 0]])
PARTITIONS = np.array(list(all_partitions(4)))
# The number of blocks forgets its past only in about fifty iterations. A quarter of this length
# would leave an error of 0.02 in the chance of one block.
ITERATIONS = 40_000


def wishart_roots(freedom, shape, size, rng):
    """Square roots of standard Wishart matrices, from sums of outer products."""
    normals = rng.standard_normal((*shape, size, freedom))
    return np.linalg.cholesky(normals @ normals.mT)


def draw_margins(variances, rng):
    """For each row of variances, a partition of four entities and their rows, from the prior."""
    (count, size), priors = variances.shape, np.exp([log_gnedin(one, 0.5) for one in PARTITIONS])
    chosen = rng.choice(len(priors), count, p=priors / priors.sum())
    typical = np.sqrt(variances / (size + 2))[:, :, None] * wishart_roots(
        size + 2, [count], size, rng
    )
    inverses = np.linalg.inv(wishart_roots(size + 6, (count, 4), size, rng)).mT
    means = rng.standard_normal((count, 4, size, 1)) / np.sqrt(0.1)
    own = np.arange(count)[:, None], PARTITIONS[chosen]
    units = inverses[own] @ (means[own] + rng.standard_normal(means.shape))
    return chosen, np.sqrt(5) * (typical[:, None] @ units)[..., 0]


def weighted_prior(n_batches, rng):
    """Both partitions' posteriors and the effective draws, by weighing draws of the prior."""
    totals, squares = np.zeros((2, len(PARTITIONS))), 0.0
    for _ in range(n_batches):
        variances = np.array([1, 0.25, 1]) / rng.gamma([2, 1, 2], size=(200_000, 3))
        (w, u), (x, rows) = draw_margins(variances[:, :1], rng), draw_margins(variances[:, 1:], rng)
        logs = (rows[:, None, :, 0] + u * rows[:, None, :, 1])[:, np.arange(4)[:, None], ORDERINGS]
        left = np.logaddexp.accumulate(logs[..., ::-1], axis=2)[..., ::-1]
        weights = np.exp((logs - left)[..., :2].sum(axis=(1, 2)))
        totals += [np.bincount(labels, weights, len(PARTITIONS)) for labels in (w, x)]
        squares += np.square(weights).sum()
    return totals / totals[0].sum(), totals[0].sum() ** 2 / squares


@pytest.fixture(scope="module")
def distances():
    """For each margin, the total variation from the posterior of the chains and of the prior."""
    exact, n_effective = weighted_prior(80, np.random.default_rng(0))
    assert n_effective > 10_000
    data = pllbm.Rankings.from_orderings(ORDERINGS[:, :2], range(4))
    fit = pllbm.fit(data, "factor", factors=1, iterations=ITERATIONS, burn_in=500, progress=False)
    prior = np.exp([log_gnedin(one, 0.5) for one in PARTITIONS])
    keys = ["".join(map(str, one)) for one in PARTITIONS]
    return [
        (total_variation(draws, dict(zip(keys, p, strict=True))), np.abs(prior - p).sum() / 2)
        for draws, p in zip((fit.w, fit.x), exact, strict=True)
    ]


@pytest.mark.thorough
@pytest.mark.xdist_group("tiny factor posterior")
@pytest.mark.parametrize("margin", [0, 1])
def test_each_partition_matches_a_posterior_from_draws_of_the_prior(distances, margin):
    of_chains, of_prior = distances[margin]
    assert of_chains < 0.03 < of_prior


@pytest.mark.thorough
def test_intervals_of_effects_and_worths_cover_the_truth():
    shares = covered(25, 0, chains=1).groupby("kind")["covered"]
    assert (abs(shares.mean() - 0.95) < 3 * shares.sem()).all()
    assert (shares.sem() < 0.02).all()


def short(data, **options):
    return pllbm.fit(data, "factor", iterations=60, chains=1, progress=False, **options)


@pytest.mark.parametrize("tie", [1, 6])
def test_planted_clusters_are_found_with_one_factor_fewer(tie):
    data, w, *_ = planted()
    orderings = [[row[at : at + tie] for at in range(0, 18, tie)] for row in data.orderings()]
    data = pllbm.Rankings.from_orderings(orderings, data.items)
    fit = short(data)
    assert ari(fit.cut("assessors"), w) == 1
    assert fit.positions("items").shape == (24, 2)


@pytest.mark.parametrize("spread", [0, 1])
def test_one_population_and_random_rankings_have_no_factors_and_one_cluster(spread):
    rng = np.random.default_rng(spread)
    logs = rng.normal(0, spread, (1, 15))
    fit = short(simulate_rankings(np.zeros(80, int), np.arange(15), logs, 10, rng))
    assert (fit.n_clusters == 1).all()
    assert "differ no more than they would by chance" in str(fit.summary())


def test_a_batch_makes_the_clusters_unless_it_is_a_covariate():
    rng, (batch, kind) = np.random.default_rng(0), np.indices((2, 2, 25)).reshape(3, -1)[:2]
    of_batch, of_kind = rng.normal(0, 1.5, (2, 30))
    data = draw_rankings(np.outer(batch, of_batch) + np.outer(kind, of_kind), rng, each=2)
    assert ari(short(data).cut("assessors"), 2 * batch + kind) > 0.9
    fit = short(data, assessor_covariates={"batch": np.array(["a", "b"])[batch]})
    assert ari(fit.cut("assessors"), kind) == 1
    assert np.corrcoef(fit.effects()["mean"], of_batch)[0, 1] > 0.95
