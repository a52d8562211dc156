"""The bound on a cluster's likelihood drops no term that matters, and changes none."""

import numpy as np
import pytest

from pllbm.data.packed import pack
from pllbm.model.every_cluster import NEGLIGIBLE_NATS, log_joint_by_cluster
from pllbm.model.ties import observed_log_likelihoods

N_ITEMS = 150


def terms_beside_exact_ones(kind, n_clusters, spread):
    rng, depths = np.random.default_rng(0), np.arange(1, N_ITEMS + 1)
    x, logs = np.arange(N_ITEMS, dtype=np.int32) % 90, rng.normal(0, spread, (n_clusters, 90))
    orders = [np.argsort(-logs[m % n_clusters, x] - rng.gumbel(size=N_ITEMS))[:m] for m in depths]
    tied = np.concatenate([np.arange(m) == 1 for m in depths]) if kind == "ties" else None
    data = pack(np.concatenate(orders), depths, N_ITEMS, tied, kind == "absent")
    logs -= logs.max(axis=1, keepdims=True)
    weights = rng.normal(0, 5, n_clusters)
    exact = [
        weights[c] + observed_log_likelihoods(data, np.full(N_ITEMS, c, np.int32), x, logs)
        for c in range(n_clusters)
    ]
    return log_joint_by_cluster(data, x, logs, weights), np.array(exact)


@pytest.mark.parametrize("kind", ["top", "absent", "ties"])
@pytest.mark.parametrize("n_clusters", [1, 7, 20])
# Wide strengths cancel in a subtraction, and the widest vanish in single precision.
@pytest.mark.parametrize("spread", [0.5, 1.0, 8.0, 100.0])
def test_a_term_is_exact_or_negligible(kind, n_clusters, spread):
    terms, exact = terms_beside_exact_ones(kind, n_clusters, spread)
    is_kept = terms > -np.inf
    np.testing.assert_allclose(terms[is_kept], exact[is_kept], 1e-9, 1e-9)
    assert is_kept[exact > exact.max(axis=0) - NEGLIGIBLE_NATS].all()


def test_most_clusters_are_ruled_out_for_long_rankings():
    terms, _ = terms_beside_exact_ones("top", 20, 1.5)
    assert np.isneginf(terms[:, 60:120]).mean() > 0.8
