"""The default sampler's warm-up."""

import numpy as np
import pytest

import pllbm
from pllbm.data.rankings import packed
from pllbm.posterior.recovery import ari
from pllbm.sampler.chain import first_state, make_schedule
from pllbm.sampler.options import make_options
from pllbm.sampler.search import Search
from pllbm.sampler.tuning import choose_rounds
from support import SHARED, needs_shared, planted

DATA, W, X, _ = planted()


@pytest.mark.parametrize("start", [(1, 2), (2, 12), (15, 2)])
def test_the_search_alone_finds_what_was_planted(start):
    rng, schedule = np.random.default_rng(0), make_schedule(packed(DATA), make_options())
    state = first_state(packed(DATA), schedule, start, rng)
    search = Search(packed(DATA), schedule, rng)
    *_, last = search.hops(search.begin(state, (1, 1)), 1200)
    found = search.result(last)
    assert ari(found.w, W) == ari(found.x, X) == 1


def test_a_longer_burn_in_gives_a_longer_search():
    def hops(burn_in):
        rng, schedule = np.random.default_rng(0), make_schedule(packed(DATA), make_options())
        search = Search(packed(DATA), schedule, rng)
        hunt = search.begin(first_state(packed(DATA), schedule, (W, X), rng), (1, 1))
        return len(list(search.hops(hunt, burn_in)))

    assert hops(2400) == pytest.approx(2 * hops(1200), rel=0.1)


def test_a_slow_chain_gets_more_rounds_if_they_are_cheap():
    quick = np.random.default_rng(0).integers(3, 6, (2, 1000))
    slow = np.repeat(quick[:, :50], 20, axis=1)
    assert choose_rounds(quick, 1000) == choose_rounds(slow, 10**7) == 1
    assert choose_rounds(slow, 1000) > 4


@needs_shared
@pytest.mark.thorough
def test_on_real_tumours_the_default_finds_better_modes():
    data = pllbm.read_rankings(SHARED / "tcga" / "top500.soi")
    options = {"shape": 50, "gamma_x": 0.99, "iterations": 300, "burn_in": 200, "chains": 2}
    default, paper = (
        pllbm.fit(data, sampler=sampler, **options).summary().chains["score"]
        for sampler in ("default", "paper")
    )
    assert default.min() > paper.max()
