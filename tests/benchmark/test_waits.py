"""The benchmark of what a user waits for."""

from types import SimpleNamespace

import numpy as np
import pytest

import pllbm
from pllbm.benchmark import commands, waits
from pllbm.data.rankings import packed
from support import planted

DATA = planted()[0]


def test_the_command_is_given_the_same_rankings(tmp_path):
    data = pllbm.Rankings.from_orderings([["c", {"a", "b"}], ["b"]], list("abcde"))
    waits.write_preflib(data, tmp_path / "rankings.toi")
    np.testing.assert_equal(packed(pllbm.read_rankings(tmp_path / "rankings.toi")), packed(data))


def test_a_fit_gives_the_cost_of_a_prediction_and_a_state_to_time():
    fit = pllbm.fit(DATA, iterations=40, chains=1)
    assert waits.prediction_floors(fit) > 0
    np.testing.assert_equal(waits.settled_case("planted", fit).start, (fit.w[0, -1], fit.x[0, -1]))


def test_a_search_is_timed_without_the_iterations_around_it(monkeypatch):
    def run_chain(sampler, *_):
        """An iteration takes a second, and the search seven."""
        start = sampler.options.search_start
        for done, search, seconds in ((start, (), 0), (start, (1,), 4), (start + 8, (), 15)):
            yield None, SimpleNamespace(done=done, search=search, seconds=start + seconds)

    monkeypatch.setattr(waits, "run_chain", run_chain)
    monkeypatch.setattr(waits, "FloorClock", lambda _: SimpleNamespace(sample=int, floor=0.5))
    assert waits.assessor_only_search_floors(DATA, 1) == pytest.approx(14)


@pytest.mark.thorough
def test_the_command_is_timed_from_an_empty_cache(tmp_path):
    flags = ["--iterations", "20", "--chains", "1", "--sampler", "paper", "--model", "item-only"]
    fit, row = waits.measure_command(DATA, flags, tmp_path)
    assert row["cold_start_to_report_s"] > row["chain_s"] > 0
    assert row["blocks"] == np.median(fit.n_blocks)
    assert any((tmp_path / "kernels").iterdir())
    assert (tmp_path / "fit" / "report.html").exists()


def test_a_command_of_any_version_is_timed_with_its_children(tmp_path):
    (package := tmp_path / "workflow/lib/pllbm").mkdir(parents=True)
    (package / "__init__.py").write_text("print('Sampled by the version that was asked for')")
    bench = commands._Bench(tmp_path, tmp_path, None)
    cost = bench.python("-c", "import pllbm, sys; sys.stdout.flush(); sum(range(10**7))")
    assert 0 < cost.after_sampling_s < cost.waited_s
    assert float(str(cost).split()[0]) == pytest.approx(
        1e3 * cost.processor_s / cost.floor_ms, 1e-4
    )
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        bench.python("-c", "1 / 0")
