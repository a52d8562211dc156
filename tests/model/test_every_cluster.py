"""All clusters at once give what each gives alone."""

import numpy as np
import pytest

from pllbm.data.packed import pack
from pllbm.model.every_cluster import log_likelihoods_by_cluster
from pllbm.model.ties import observed_log_likelihoods


@pytest.mark.parametrize("kind", ["top", "absent", "ties"])
@pytest.mark.parametrize("n_clusters", [1, 7])
# Wide strengths cancel in a subtraction, and the widest would overflow in a product.
@pytest.mark.parametrize("spread", [0.5, 8.0, 100.0])
def test_the_likelihoods_are_those_of_one_cluster_at_a_time(kind, n_clusters, spread):
    rng, depths = np.random.default_rng(0), np.arange(1, 41)
    x, logs = np.arange(40, dtype=np.int32) % 25, rng.normal(0, spread, (n_clusters, 25))
    ranked = np.concatenate([np.argsort(-logs[0, x] - rng.gumbel(size=40))[:m] for m in depths])
    tied = np.concatenate([np.arange(m) == 1 for m in depths]) if kind == "ties" else None
    data = pack(ranked, depths, 40, tied, kind == "absent")
    logs -= logs.max(axis=1, keepdims=True)
    expected = [
        observed_log_likelihoods(data, np.full(40, c, np.int32), x, logs) for c in range(n_clusters)
    ]
    np.testing.assert_allclose(log_likelihoods_by_cluster(data, x, logs), expected, 1e-9, 1e-9)
