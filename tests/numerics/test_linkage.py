import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from pllbm.diagnostics.recovery import ari
from pllbm.numerics.linkage import average_tree, ward_tree

RNG = np.random.default_rng(0)
POINTS, WEIGHTS = RNG.normal(size=(30, 4)), RNG.integers(1, 5, 30)


def test_a_weight_counts_as_that_many_copies_of_the_point():
    tree, joins = ward_tree(POINTS, WEIGHTS), linkage(POINTS.repeat(WEIGHTS, axis=0), "ward")
    np.testing.assert_allclose(tree.heights * np.sqrt(2), joins[-29:, 2])
    for n_groups in (1, 2, 7, 30):
        assert ari(tree.cut(n_groups).repeat(WEIGHTS), fcluster(joins, n_groups, "maxclust")) == 1


def test_with_no_small_size_it_is_average_linkage():
    tree, joins = average_tree(squareform(pdist(POINTS)), 1e-12), linkage(POINTS, "average")
    np.testing.assert_allclose(tree.heights, joins[:, 2])
    assert ari(tree.cut(6), fcluster(joins, 6, "maxclust")) == 1


def test_an_outlier_joins_its_nearest_group_before_two_groups_join():
    places = np.concatenate([RNG.normal(0, 0.05, 50), RNG.normal(2, 0.05, 50), [5]])[:, None]
    plain, weighed = (average_tree(squareform(pdist(places)), size).cut(2) for size in (1e-12, 3))
    assert ari(plain, [0] * 100 + [1]) == 1
    assert ari(weighed, [0] * 50 + [1] * 51) == 1


@pytest.mark.parametrize("n_points", [1, 2, 9])
def test_equal_points_make_a_whole_tree(n_points):
    tree = ward_tree(np.ones((n_points, 3)), np.ones(n_points))
    assert tree.totals(np.ones(n_points))[-1] == n_points
    assert not tree.heights.any()


def test_each_group_of_a_cut_is_one_run_of_the_leaves_and_a_leaf_of_the_top():
    tree = ward_tree(POINTS, WEIGHTS)
    in_order = tree.cut(6)[np.argsort(tree.starts(WEIGHTS)[:30])]
    assert np.count_nonzero(np.diff(in_order)) == 5
    top, nodes = tree.top(6)
    sizes = tree.totals(WEIGHTS)[nodes]
    assert (top.totals(sizes[:6]) == sizes).all()
    assert (top.starts(sizes[:6]) == tree.starts(WEIGHTS)[nodes]).all()
