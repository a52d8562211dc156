"""The benchmark of what a user waits for."""

import numpy as np
import pytest

import pllbm
from pllbm.benchmark import waits
from pllbm.data.rankings import packed
from support import planted

DATA = planted()[0]


def test_the_command_is_given_the_same_rankings(tmp_path):
    data = pllbm.Rankings.from_orderings([["c", {"a", "b"}], ["b"]], list("abcde"))
    waits._write_preflib(data, tmp_path / "rankings.toi")
    np.testing.assert_equal(packed(pllbm.read_rankings(tmp_path / "rankings.toi")), packed(data))


def test_a_fit_gives_the_cost_of_a_prediction_and_a_state_to_time():
    fit = pllbm.fit(DATA, iterations=40, chains=1)
    assert waits.prediction_floors(fit) > 0
    np.testing.assert_equal(waits.settled_case("planted", fit).start, (fit.w[0, -1], fit.x[0, -1]))
    assert waits.assessor_only_search_floors(DATA, 1) > 0


@pytest.mark.thorough
def test_the_command_is_timed_from_an_empty_cache(tmp_path):
    flags = ["--iterations", "20", "--chains", "1", "--sampler", "paper", "--model", "item-only"]
    fit, row = waits.measure_command(DATA, flags, tmp_path)
    assert row["cold_start_to_report_s"] > row["chain_s"] > 0
    assert row["blocks"] == np.median(fit.n_blocks)
    assert any((tmp_path / "kernels").iterdir())
    assert (tmp_path / "fit" / "report.html").exists()
