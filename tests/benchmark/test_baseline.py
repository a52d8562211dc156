"""The plain NumPy sampler is a second implementation of the same posterior."""

import numpy as np
import pytest
from scipy.stats import ttest_ind

import pllbm
from pllbm.benchmark.baseline import baseline_iteration

RANKED = np.array([[0, 1, 2], [0, 1, 2], [1, 0, 2], [4, 3, 2], [3, 4, 2], [4, 3, 0]])


def batch_means(w, x):
    w, x = np.array(w), np.array(x)
    values = np.c_[w.max(1), x.max(1), w[:, 0] == w[:, 3], x[:, 0] == x[:, 1]]
    return values.reshape(25, -1, 4).mean(axis=1)


@pytest.mark.parametrize(
    "moves",
    [
        {"assessor_proposals": 0, "item_proposals": 0},
        {"assessor_sweeps": 0, "item_sweeps": 0, "assessor_proposals": 2},
    ],
)
@pytest.mark.thorough
def test_both_implementations_agree(moves):
    data = pllbm.Rankings.from_orderings(RANKED, items=range(5))
    fit = pllbm.fit(
        data, sampler="paper", shape=1.0, iterations=25_100, burn_in=100, chains=1, **moves
    )
    rng, states = np.random.default_rng(0), [(np.arange(6), np.arange(5), np.ones((6, 5)))]
    for _ in range(2600):
        states.append(baseline_iteration(RANKED, *states[-1], fit.options, rng))
    w, x, _ = zip(*states[101:], strict=True)
    test = ttest_ind(batch_means(fit.w[0], fit.x[0]), batch_means(w, x), equal_var=False)
    assert test.pvalue.min() > 0.001
