"""Summaries of counted clusters are those of the same draws, dealt out to the assessors."""

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.diagnostics.recovery import contingency
from pllbm.draws.overlaps import counted_partitions, distinct_partitions
from pllbm.draws.point_estimate import as_estimate, estimate_partition
from pllbm.model.counted import CountedLabels, Kinds, group_sizes
from pllbm.storage.chain_file import spaced_draws
from pllbm.storage.runs import Dealer

COPIES = {"abcd": 3000, "bacd": 900, "abdc": 300, "dcba": 1500, "cdba": 500, "dbca": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    data = pllbm.Rankings.from_orderings([list(o) for o, n in COPIES.items() for _ in range(n)])
    pllbm.fit(
        data, chains=2, iterations=400, burn_in=250, out=(out := tmp_path_factory.mktemp("f"))
    )
    return out


@pytest.fixture(scope="module")
def counted(stored):
    return pllbm.load(stored)


@pytest.fixture(scope="module")
def dealt(stored):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pllbm.storage.runs._MOST_DEALT", 10**9)
        return pllbm.load(stored)


def test_a_whole_report_deals_no_draw(stored, tmp_path, monkeypatch):
    monkeypatch.delattr(Dealer, "deal")
    summary = pllbm.load(stored).summary()
    summary.save(tmp_path)
    pllbm.write_report(summary, tmp_path / "report.html")
    assert len(pd.read_csv(tmp_path / "assessors.tsv", sep="\t")) == sum(COPIES.values())


def test_the_tables_are_those_of_dealt_draws(counted, dealt):
    assert [fit._chains[0].kinds is None for fit in (counted, dealt)] == [False, True]
    np.testing.assert_array_equal(counted.w, dealt.w)
    one, other = (fit.summary([0, 1]) for fit in (counted, dealt))
    for name in ("consensus", "strengths", "markers"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), atol=1e-6)
    pd.testing.assert_frame_equal(one.agreement(), other.agreement())
    for by in ("cluster", None):
        pd.testing.assert_frame_equal(one.worths(by=by), other.worths(by=by))
    assert one.assessors["cluster"].equals(other.assessors["cluster"])
    # Counts give each assessor the mean over its kind.
    kinds = np.repeat(np.arange(len(COPIES)), list(COPIES.values()))
    mean_support = other.assessors["support"].groupby(kinds).transform("mean")
    np.testing.assert_allclose(one.assessors["support"], mean_support)
    vi = [summary.to_dict()["clusters"]["expected_vi_bits"] for summary in (one, other)]
    assert vi[0] == pytest.approx(vi[1])
    assert one.waic["waic"] == pytest.approx(other.waic["waic"], rel=1e-3)
    assert one.waic["p_waic"] == pytest.approx(other.waic["p_waic"], rel=0.02)


def test_the_score_is_that_of_dealt_draws(counted, dealt):
    for one, other in zip(counted._draws.scores, dealt._draws.scores, strict=True):
        np.testing.assert_allclose(one, other, atol=5)


def test_predictions_and_cuts_are_those_of_dealt_draws(counted, dealt):
    new = [list("abcd"), list("cdab")]
    pd.testing.assert_frame_equal(counted.predict(new), dealt.predict(new))
    assert counted.cut("assessors", 1).nunique() == 1
    assert counted.summary(n_clusters=9).to_dict()["clusters"]["estimate"] == 9
    assert len(counted.predict(counted.data, same_assessors=True)) == sum(COPIES.values())


def test_a_sample_is_dealt_without_replacement(counted):
    for draw in spaced_draws(counted._chains, 5):
        kinds, everyone = draw.w.kinds.of_assessors, np.arange(len(draw.w))
        table = contingency(kinds, np.asarray(draw.w))
        np.testing.assert_array_equal(contingency(kinds, draw.w[everyone]), table)
        np.testing.assert_array_equal(contingency(kinds, draw.w), table)
        np.testing.assert_array_equal(group_sizes(draw.w), table.sum(axis=0))


def test_a_sampled_assessor_has_each_label_as_often_as_its_kind():
    kinds, runs = Kinds(np.array([1, 0, 1, 1, 1])), np.array([[2, 1], [0, 3], [1, 1]])
    pairs = np.array([CountedLabels(kinds, runs, key, None)[[3, 1]] for key in range(2000)])
    assert set(pairs[:, 1]) == {2}
    assert np.mean(pairs[:, 0]) == pytest.approx(0.25, abs=4 * (0.25 * 0.75 / 2000) ** 0.5)


def test_the_estimate_from_counts_is_the_best_that_parts_no_kind():
    rng, of_assessors = np.random.default_rng(0), np.repeat(np.arange(4), [9, 1, 5, 3])
    chances = np.array([[0.9, 0.1, 0], [0.3, 0.3, 0.4], [0, 0.9, 0.1], [0.1, 0.1, 0.8]])
    rows = [
        pd.factorize((chances[of_assessors].cumsum(1) < rng.random((18, 1))).sum(1))[0]
        for _ in range(40)
    ]
    tables = [contingency(of_assessors, row) for row in rows]
    runs = [np.column_stack([table.nonzero()[1], table[table > 0]]) for table in tables]
    draws = counted_partitions([CountedLabels(Kinds(of_assessors), r, 0, None) for r in runs])
    plain, every = distinct_partitions([np.array(rows)], 3), np.indices([3] * 4).reshape(4, -1).T
    best = min(as_estimate(plain, labels[of_assessors]).expected_vi for labels in every)
    assert estimate_partition(draws, rng).expected_vi == pytest.approx(best)
