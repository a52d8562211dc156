from itertools import permutations

import numpy as np
import pytest

import pllbm
from pllbm.diagnostics.recovery import ari
from pllbm.model.prior import log_gnedin
from support import all_partitions, planted

SHAPE, GAMMA = 1.5, 0.4


def evidence(orderings, n_items):
    """p(orderings), summed over all partitions, with strengths drawn from their prior."""
    strengths = np.random.default_rng(0).gamma(SHAPE, size=(n_items, 300_000))
    total = 0.0
    for x in map(np.array, all_partitions(n_items)):
        by_item, fits = strengths[x], []
        for ordering in orderings:
            left = by_item.sum(axis=0) - np.cumsum(by_item[ordering], axis=0) + by_item[ordering]
            fits.append((by_item[ordering] / left).prod(axis=0))
        for w in map(np.array, all_partitions(len(orderings))):
            clusters = [np.array(fits)[w == c].prod(axis=0).mean() for c in set(w)]
            total += np.exp(log_gnedin(w, GAMMA) + log_gnedin(x, GAMMA)) * np.prod(clusters)
    return total


def test_the_density_is_the_ratio_of_evidences():
    seen, new = [[0, 1], [0, 1], [2]], [[0, 1], [1, 2], [2]]
    data = pllbm.Rankings.from_orderings(seen, range(3))
    fit = pllbm.fit(data, shape=SHAPE, gamma_w=GAMMA, gamma_x=GAMMA, chains=1)
    exact = [evidence([*seen, ordering], 3) / evidence(seen, 3) for ordering in new]
    np.testing.assert_allclose(np.exp(fit.predict(new)["log_density"]), exact, atol=0.01)


@pytest.mark.parametrize("model", ["joint", "assessor-only", "item-only"])
def test_the_densities_of_all_rankings_add_up_to_one(model):
    data = pllbm.Rankings.from_orderings([["a", "b"], ["d", "c"]])
    table = pllbm.fit(data, model, iterations=100).predict(permutations("abcd", 2))
    assert np.exp(table["log_density"]).sum() == pytest.approx(1)
    assert (table["p_new"] == 0).all() == (model == "item-only")


def test_new_assessors_join_their_clusters_whatever_the_order_of_the_items(planted_fit):
    data, w, *_ = planted()
    table = planted_fit.predict(pllbm.Rankings.from_orderings(data.orderings(), data.items[::-1]))
    assert ari(table["cluster"], w) == 1
    assert table["cluster"].equals(planted_fit.summary().assessors["cluster"])
    np.testing.assert_allclose(table.filter(like="p_").sum(axis=1), 1)


def test_an_unknown_item_is_named(planted_fit):
    with pytest.raises(pllbm.InputError, match="no item called 'z'"):
        planted_fit.predict(pllbm.Rankings.from_orderings([["z", "item 1"]]))
