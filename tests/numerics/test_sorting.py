import numpy as np
import pytest
from scipy.stats import rankdata

from pllbm.numerics.sorting import shared_places, stable_order


@pytest.mark.parametrize("size", [0, 1, 2, 7, 64, 100])
def test_the_order_is_numpys_stable_one(size):
    values = np.random.default_rng(size).integers(9, size=size).astype(float)
    np.testing.assert_array_equal(stable_order(values), np.argsort(values, kind="stable"))


@pytest.mark.parametrize("size", [1, 2, 12])
def test_equal_values_share_their_places(size):
    rows = np.random.default_rng(size).integers(5, size=(20, size)).astype(float)
    expected = [rankdata(rows, end, axis=1) for end in ("min", "max")]
    np.testing.assert_array_equal(shared_places(rows), expected)
