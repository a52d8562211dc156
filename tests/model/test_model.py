import math
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import chisquare

from pllbm import Rankings
from pllbm.data.rankings import packed
from pllbm.model.likelihood import log_likelihoods
from pllbm.model.prior import log_gnedin, log_new_group_odds
from pllbm.model.simulate import simulate_rankings
from pllbm.numerics.exponential import vector_exp
from pllbm.numerics.logarithm import rough_log, sum_of_logs, vector_log
from support import all_partitions


def by_definition(ordering, log_strengths):
    available, total = list(range(len(log_strengths))), 0.0
    for item in ordering:
        total += log_strengths[item] - logsumexp(log_strengths[available])
        available.remove(item)
    return total


@pytest.mark.parametrize("spread", [1.0, 25.0])
def test_likelihood_matches_its_definition_at_every_depth(spread):
    rng = np.random.default_rng(0)
    w, x = np.arange(9, dtype=np.int32) % 2, np.arange(9, dtype=np.int32) % 4
    log_strengths = spread * rng.normal(size=(2, 4))
    orderings = [
        np.argsort(-log_strengths[c, x] - rng.gumbel(size=9))[: depth + 1]
        for depth, c in enumerate(w)
    ]
    data = packed(Rankings.from_orderings(orderings, items=range(9)))
    result = log_likelihoods(data, w, x, log_strengths)
    expected = [by_definition(o, log_strengths[c, x]) for o, c in zip(orderings, w, strict=True)]
    np.testing.assert_allclose(result, expected, atol=1e-9)


def test_simulated_rankings_follow_the_likelihood():
    log_strengths, n = np.array([[0.8, 0.0, -0.5, 0.2]]), 6000
    data = simulate_rankings(
        np.zeros(n, int), np.arange(4), log_strengths, 2, np.random.default_rng(0)
    )
    seen = Counter(map(tuple, packed(data).ranked.reshape(n, 2).tolist()))
    pairs = list(permutations(range(4), 2))
    expected = [n * math.exp(by_definition(pair, log_strengths[0])) for pair in pairs]
    assert chisquare([seen[pair] for pair in pairs], expected).pvalue > 0.001


@given(st.floats(2.3e-308, 1.7e308) | st.floats(0.5, 2.0))
def test_vector_log_is_within_its_error_bound(value):
    assert vector_log(value) == pytest.approx(math.log(value), rel=1e-15, abs=0)
    assert rough_log(value) == pytest.approx(math.log(value), abs=0.002)


@given(st.floats(-700, 700) | st.floats(-1, 1))
def test_vector_exp_is_within_its_error_bound(value):
    assert vector_exp(value) == pytest.approx(
        math.exp(value), rel=1e-15 * max(1, abs(value)), abs=0
    )
    assert vector_exp(-700.1) == vector_exp(-math.inf) == 0


@pytest.mark.parametrize(
    "values", [[1.414] * 5000, [0.7072] * 5000, np.geomspace(1e-300, 1e290, 3000)]
)
def test_sum_of_logs_is_within_its_error_bound(values):
    logs = np.log(values)
    assert sum_of_logs(np.array(values)) == pytest.approx(
        math.fsum(logs), rel=0, abs=1e-15 * np.maximum(abs(logs), 1).sum()
    )


@pytest.mark.parametrize("gamma", [0.05, 0.5, 0.99])
def test_gnedin_prior_sums_to_one(gamma):
    total = sum(math.exp(log_gnedin(np.array(labels), gamma)) for labels in all_partitions(6))
    assert total == pytest.approx(1)


def test_odds_of_a_new_group_match_the_prior():
    joined, alone = np.array([0, 0, 0, 1, 2, 2]), np.array([0, 0, 0, 1, 2, 3])
    expected = log_gnedin(alone, 0.3) - log_gnedin(joined, 0.3) + math.log(2)
    assert log_new_group_odds(6, 3, 0.3) == pytest.approx(expected)
