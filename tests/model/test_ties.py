"""Ties and absent items, against sums over every order."""

from collections import Counter
from itertools import chain, permutations, product

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

import pllbm
from pllbm import Rankings
from pllbm.data.rankings import packed
from pllbm.model.ties import (
    _gain_by_series,
    _log_all_before,
    _log_integral,
    _orders_are_alike,
    observed_log_likelihoods,
    reorder_ties,
)

W, X = np.zeros(1, np.int32), np.arange(7, dtype=np.int32)
PLACES = [[0, 1], [2], [3, 4, 5]]


def every_order(logs, unranked):
    rest = [6] if unranked == "below" else []
    orders = [tuple(chain(*places)) for places in product(*map(permutations, PLACES))]
    return {
        order: sum(logs[i] - logsumexp(logs[[*order[at:], *rest]]) for at, i in enumerate(order))
        for order in orders
    }


@pytest.mark.parametrize("unranked", ["below", "absent"])
@pytest.mark.parametrize("spread", [1, 50])
def test_the_likelihood_sums_over_the_orders(unranked, spread):
    logs = np.random.default_rng(0).normal(0, spread, 7)
    data = packed(Rankings.from_orderings([PLACES], range(7), unranked))
    expected = logsumexp(list(every_order(logs, unranked).values()))
    assert observed_log_likelihoods(data, W, X, logs[None])[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("spread", [0.1, 3, 20])
def test_the_integral_for_large_ties_is_the_sum(spread):
    strengths = np.random.default_rng(0).lognormal(0, spread, 8)
    assert _log_integral(strengths, 2.0) == pytest.approx(
        _log_all_before(strengths, 2.0), rel=1e-10
    )
    choices = gammaln(1001) - gammaln(301) - gammaln(701)
    assert _log_all_before(np.full(300, spread * 1.0), spread * 700.0) == pytest.approx(-choices)


@pytest.mark.parametrize("size", [2, 10, 60, 400])
@pytest.mark.parametrize("spread", [0.1, 1, 5])
def test_the_series_for_weak_ties_is_the_integral(size, spread):
    shares, work = np.random.default_rng(size).lognormal(0, spread, size), np.empty((2, 400))
    for total in (1e-9, 0.003, 0.05, 0.3, 0.69):
        strengths = 3 * total * shares / shares.sum()
        of_order = np.log(strengths / (3 + np.cumsum(strengths[::-1])[::-1])).sum()
        gain = _gain_by_series(strengths, 3.0, work)
        if gain >= 0 or size * total < 0.2:
            assert gain + of_order == pytest.approx(_log_integral(strengths, 3.0), rel=1e-11)


@pytest.mark.parametrize(("unranked", "rival"), [("below", 0), ("absent", 0), ("below", 1.4)])
@pytest.mark.parametrize("n_rankings", [1, 2])
def test_reordering_draws_each_order_with_its_probability(unranked, rival, n_rankings):
    """Under the strong rival, the tie of three gets Metropolis steps, near their limit."""
    rng = np.random.default_rng(0)
    logs, seen = rng.normal(0, 1.5, 7), Counter()
    if rival:
        logs[3:] = [0.7, -3, -1, rival]
        assert _orders_are_alike(np.exp(logs[3:6]), np.exp(rival))
    orderings, names = [PLACES] * n_rankings, ["ann"] * n_rankings
    data = packed(Rankings.from_orderings(orderings, range(7), unranked, assessors=names))
    for _ in range(20_000):
        reorder_ties(data, W, X, logs[None], rng)
        seen[tuple(data.ranked[:6].tolist())] += 1 / 20_000
    exact = every_order(logs, unranked)
    total = logsumexp(list(exact.values()))
    assert sum(abs(seen[order] - np.exp(log - total)) for order, log in exact.items()) / 2 < 0.02


@pytest.mark.parametrize("sampler", ["default", "paper"])
def test_a_fit_says_what_its_log_likelihood_is_of(sampler):
    """The first ranking is a tie of two items, above a third."""
    data = pllbm.Rankings.from_orderings([[{"a", "b"}, "c"], ["c", "a", "b"]], list("abc"))
    fit = pllbm.fit(data, "fixed", sampler=sampler, iterations=30, chains=1)
    a, b, c = np.array([fit.strengths(0, draw)[0] for draw in range(21)]).T
    orders = np.array([a * b / (b + c), b * a / (a + c)]) * c * a / (a + b) / (a + b + c) ** 2
    observed, traced, summary = np.log(orders.sum(axis=0)), fit.log_likelihood[0], fit.summary()
    is_drawn = sampler == "paper"
    wanted = np.log(orders) if is_drawn else observed[None]
    assert np.abs(wanted - traced).min(axis=0).max() < 1e-5
    assert ("each tie in the order that the chain drew" in str(summary)) == is_drawn
    assert summary.to_dict()["log_likelihood_of"].startswith("drawn") == is_drawn
    exported = fit.to_arviz()["log_likelihood"]["ranking"].sum("assessor")[0]
    np.testing.assert_allclose(exported, observed, atol=1e-5)
