"""Worths, chances and leaderboards, against the draws themselves and against published studies."""

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.model.simulate import simulate_rankings
from pllbm.report.outputs import write_outputs
from support import SHARED, needs_shared, planted

DATA, W, X, LOGS = planted()


def pairs(*wins, items=None):
    """From entries such as ("ab", 3), for three wins of a over b."""
    orderings = [list(pair) for pair, count in wins for _ in range(count)]
    return pllbm.Rankings.from_orderings(orderings, items, "absent")


def plain(data, **options):
    return pllbm.fit(data, "fixed", **{"iterations": 1000, "chains": 2} | options)


def test_two_items_have_the_worths_and_the_chance_of_a_beta_posterior():
    """Under a Gamma(1) prior, the share of a is Beta(1 + 12, 1 + 4)."""
    fit = plain(pairs(("ab", 12), ("ba", 4)), shape=1, iterations=4000)
    a, b = fit.worths(reference="b").to_dict("records")
    # The mean and the SD of the log odds are by digamma and trigamma, and the rest are quantiles.
    wanted = {"mean": 1.020, "sd": 0.549, "lower": 0.004, "upper": 2.163, "p_best": 0.975}
    assert {name: a[name] for name in wanted} == pytest.approx(wanted, abs=0.08)
    assert (b["mean"], b["sd"], b["rank"], b["appearances"]) == (0, 0, 2, 16)
    assert fit.worths()["mean"].tolist() == pytest.approx([a["mean"] / 2, -a["mean"] / 2])
    np.testing.assert_allclose(fit.beats(), [[0.5, 13 / 18], [5 / 18, 0.5]], atol=0.01)


def test_worths_are_means_over_the_assessors_of_each_group():
    fit = pllbm.fit(DATA, iterations=60, chains=1)
    logs = np.log([fit.strengths(0, t)[fit.w[0, t]][:, fit.x[0, t]] for t in range(42)])
    logs -= logs[:, :, [4]]
    clusters = fit.cut("assessors").to_numpy()
    by_cluster = np.stack([logs[:, clusters == c].mean(axis=1) for c in np.unique(clusters)], 1)
    for by, wanted in ((None, logs.mean(axis=1)), ("cluster", by_cluster), ("assessor", logs)):
        table = fit.worths("item 5", by)
        np.testing.assert_allclose(table["mean"], wanted.mean(axis=0).ravel(), atol=1e-9)
        np.testing.assert_allclose(table["sd"], wanted.std(axis=0).ravel(), atol=1e-9)
        assert table.groupby("item")["appearances"].sum().sum() == 60 * 18
    assert table["assessor"].unique().tolist() == DATA.assessors


@pytest.mark.parametrize("kind", ["planted_fit", "planted_ensemble"])
def test_each_cluster_has_its_true_tiers_and_chances(kind, request):
    result = request.getfixturevalue(kind)
    first = result.cut("assessors").iloc[0]
    rows, truth = result.worths(by="cluster").query(f"cluster == {first}"), LOGS[W[0], X]
    assert np.corrcoef(rows["mean"], truth)[0, 1] > 0.99
    if kind == "planted_fit":
        assert rows["tier"].tolist() == pd.Series(-truth).rank(method="dense").tolist()
        assert (rows["rank_high"] - rows["rank_low"] >= 5).all()
    chances = result.beats("cluster").loc[first].to_numpy()
    np.testing.assert_allclose(chances, 1 / (1 + np.exp(truth - truth[:, None])), atol=0.12)
    np.testing.assert_allclose(result.beats() + result.beats().T.to_numpy(), 1)


def test_the_chance_of_beating_is_a_new_assessors_predicted_choice():
    fit = pllbm.fit(pairs(("ab", 9), ("bc", 7), ("ca", 5), ("cb", 1)), iterations=700, chains=1)
    predicted = np.exp(fit.predict([["a", "b"], ["c", "b"]])["log_density"])
    assert fit.beats().loc[["a", "c"], "b"].tolist() == pytest.approx(predicted.tolist())


@pytest.mark.parametrize(
    ("wins", "words"),
    [(40, "a is ahead: it is the best"), (11, "a leads, but is not surely ahead of b: ")],
)
def test_the_leaderboard_says_whether_the_leader_is_ahead(wins, words, tmp_path):
    summary = plain(
        pairs(("ab", wins), ("ba", 9), ("bc", 30), ("cb", 9), ("ac", 9)), shape=1
    ).summary()
    assert words in write_outputs(summary, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert page.index(words) < page.index(">Leaderboard<") < page.index("<nav>")
    stored = pd.read_table(tmp_path / "worths.tsv")
    assert stored[["group", "item", "rank"]].to_numpy().tolist() == [
        ["all", item, at + 1] for at, item in enumerate("abc")
    ]
    beats = pd.read_table(tmp_path / "beats.tsv").pivot(
        index="item", columns="other", values="probability"
    )
    np.testing.assert_allclose(beats, summary.beats(), atol=1e-9)


def test_profiles_have_leaderboards_too(tmp_path):
    logs = 0.4 * np.array([[1.5, 0.5, -0.5, -1.5], [-1.5, -0.5, 0.5, 1.5]])
    w = (np.arange(3000) % 10 < 3).astype(int)
    data = simulate_rankings(w, np.arange(4), logs, 4, np.random.default_rng(0))
    fit = pllbm.fit(data, iterations=600, chains=2, shape=2)
    table = fit.worths(by="profile")
    assert table.query("rank == 1")["item"].tolist() == ["item 1", "item 4"]
    assert (table["lower"] < logs.ravel()).mean() > 0.8 < (logs.ravel() < table["upper"]).mean()
    assert (
        fit.beats("profile").loc[(1, "item 1"), "item 4"]
        > 0.7
        > 0.4
        > fit.beats("profile").loc[(2, "item 1"), "item 4"]
    )
    write_outputs(fit.summary(), tmp_path)
    assert "Profile 2, best first: item 4" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("wins", "shape", "is_pulled"),
    [((19, 1), 5, True), ((19, 1), "learn", False), ((1900, 100), 5, False), ((11, 9), 5, False)],
)
def test_a_prior_that_pulls_the_worths_together_is_noticed(wins, shape, is_pulled):
    data = pairs(*zip(("ab", "ba", "bc", "cb"), wins * 2, strict=True))
    assert ("shape='learn'" in str(plain(data, shape=shape).summary())) == is_pulled


def test_items_that_were_never_compared_are_named():
    linked = [["a", "b"], ["c", "b"], ["d", "e"], [{"a", "d"}]]
    data = pllbm.Rankings.from_orderings(linked, list("abcdef"), "absent")
    (caution,) = plain(data, iterations=20, shape="learn").summary().to_dict()["cautions"]
    assert "3 groups that were never compared" in caution
    assert "(f), (d, e), (a, b, c)" in caution
    below = pllbm.Rankings.from_orderings(linked, list("abcdef"))
    assert not plain(below, iterations=20, shape="learn").summary().to_dict()["cautions"]


@pytest.mark.parametrize("make", [pllbm.fit, pllbm.ensemble])
def test_held_groups_keep_their_names(make, tmp_path):
    wards = ["north"] * 10 + ["south"] * 50
    kinds = dict(zip(DATA.items, np.array(["w", "x", "y", "z"])[X], strict=True))
    make(DATA, clusters=wards, blocks=kinds, iterations=20, out=tmp_path)
    stored = pllbm.load(tmp_path)
    summary = (stored.extend(1) if make is pllbm.fit else stored).summary()
    assert summary.assessors["cluster_name"].tolist() == wards
    assert summary.assessors["cluster"].tolist() == [2] * 10 + [1] * 50
    assert dict(summary.items[["item", "block_name"]].to_numpy()) == kinds
    assert summary.worths(by="cluster")["cluster_name"].unique().tolist() == ["south", "north"]
    assert summary.beats("cluster").index.unique("cluster").tolist() == ["south", "north"]
    assert "Cluster 2: north (10 assessors)" in write_outputs(summary, tmp_path)
    assert "Cluster 2: north" in (tmp_path / "report.html").read_text()
    assert stored.summary(n_clusters=1).assessors["cluster_name"].isna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: result.worths("nobody"), "no item called 'nobody'"),
        (lambda result: result.worths(by="profile"), "by must be"),
        (lambda result: result.beats("assessor"), "by must be"),
    ],
)
def test_a_wrong_argument_is_refused(planted_ensemble, call, message):
    with pytest.raises(pllbm.InputError, match=message):
        call(planted_ensemble)


@needs_shared
def test_the_beans_have_their_maximum_likelihood_worths():
    data = pllbm.read_rankings(SHARED / "studies" / "beans.csv", unranked="absent")
    table = plain(data, shape=0.5).worths("Local").set_index("item")
    published = {"INTA Sequia": -0.002, "BRT 103-182": -0.320, "INTA Precoz": -0.560}
    assert table["mean"][list(published)].to_dict() == pytest.approx(published, abs=0.025)
    assert table["sd"].drop("Local").between(0.07, 0.097).all()
