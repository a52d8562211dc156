"""Real files of rankings, against answers from elsewhere."""

from collections import Counter

import pandas as pd
import pytest

import pllbm
from support import SHARED, needs_shared

pytestmark = needs_shared
FILES = SHARED / "rankings"


def plain_consensus(data):
    return pllbm.fit(data, "fixed", shape=0.1).summary().consensus.set_index("item")


def test_the_two_dublin_files_hold_the_same_rankings():
    # The ninth of nine is implied.
    one, other = (
        Counter(tuple(ordering[:8]) for ordering in pllbm.read_rankings(FILES / name).orderings())
        for name in ("dublin_west.soi", "dublin_west.toc")
    )
    assert one == other
    assert one.total() == 29_988


def test_netflix_has_the_published_worths():
    data = pllbm.read_rankings(FILES / "netflix.soc")
    worths = plain_consensus(data)["worth"][data.items].tolist()
    print(worths)
    assert worths == pytest.approx([0.2306, 0.4511, 0.1685, 0.1498], abs=0.005)


def test_six_nascar_drivers_come_in_the_published_order():
    drivers = FILES / "nascar_drivers.csv"
    data = pllbm.read_rankings(FILES / "nascar.csv", unranked="absent", items=drivers)
    six = ["PJ Jones", "Scott Pruett", "Mark Martin", "Dave Marcis", "Joe Varde", "Dick Trickle"]
    consensus = plain_consensus(data).loc[six]
    print(consensus)
    assert consensus["rank"].is_monotonic_increasing


def test_the_potatoes_come_in_the_weighed_order():
    with pytest.raises(pllbm.InputError, match="form="):
        pllbm.read_rankings(FILES / "potato_visual.csv")
    data = pllbm.read_rankings(FILES / "potato_visual.csv", "ranks")
    weighed = pd.read_csv(FILES / "potato_true_ranking.csv", index_col="item")["true_rank"]
    for consensus in (plain_consensus(data), pllbm.fit(data).summary().consensus.set_index("item")):
        print(correlation := consensus.query("cluster == 1")["rank"].corr(weighed, "spearman"))
        assert correlation > 0.95


def test_the_car_data_reach_their_greatest_likelihood():
    fit = pllbm.fit(pllbm.read_rankings(FILES / "carconf.csv"), "fixed", shape=1, chains=1)
    assert -2639.4 < fit.log_likelihood.max() < -2639.175
