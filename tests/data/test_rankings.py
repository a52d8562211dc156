import numpy as np
import pandas as pd
import pytest

from pllbm import InputError, Rankings


def test_orderings_keep_names_depths_and_unranked_items():
    data = Rankings.from_orderings([["a", "b"], ["c"]], items=["a", "b", "c", "d"])
    assert data.orderings() == [["a", "b"], ["c"]]
    assert (data.items, data.assessors) == (["a", "b", "c", "d"], ["1", "2"])


def test_scores_rank_larger_first_and_missing_last():
    frame = pd.DataFrame([[1, 3, 2], [np.nan, -5, np.nan]], ["p", "q"], ["a", "b", "c"])
    data = Rankings.from_scores(frame, top=2)
    assert (data.orderings(), data.assessors) == ([["b", "c"], ["b"]], ["p", "q"])


def test_equal_scores_are_ordered_by_the_seed_and_not_by_column():
    def winners(seed):
        return [o[0] for o in Rankings.from_scores(np.zeros((900, 3)), 1, seed).orderings()]

    assert winners(0) == winners(0) != winners(1)
    assert np.bincount(winners(0)).min() > 250


@pytest.mark.parametrize(
    ("orderings", "message"),
    [
        ([["a", "b"], ["a", "a"]], "ordering 2: item 'a' appears more than once"),
        ([["a"], []], "ordering 2: it ranks no item"),
        ([["z"]], "'z' is not among the declared items"),
        (["ab"], "must be a list, not str"),
        ([], "there are no rankings"),
    ],
)
def test_bad_orderings_are_named(orderings, message):
    with pytest.raises(InputError, match=message):
        Rankings.from_orderings(orderings, items=["a", "b"])


@pytest.mark.parametrize(
    ("scores", "top", "message"),
    [([[1, 2]], 3, "only 2 items"), ([[1, "x"]], 1, "numbers"), ([[np.nan] * 2], 1, "no score")],
)
def test_bad_scores_are_named(scores, top, message):
    with pytest.raises(InputError, match=message):
        Rankings.from_scores(pd.DataFrame(scores), top)
