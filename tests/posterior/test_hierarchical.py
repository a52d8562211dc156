"""The hierarchical model as a user meets it, on rankings whose items depart from their blocks."""

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.data.rankings import packed
from pllbm.diagnostics.anchor_acceptance import matched_state_acceptance
from pllbm.diagnostics.pooling import chain_scores
from pllbm.diagnostics.recovery import ari
from pllbm.draws.departures import variation_shares
from pllbm.draws.individuals import log_likelihoods_of
from pllbm.draws.summary import view_of
from pllbm.genomics.midranks import gene_scores
from pllbm.model.families.hierarchical import HierarchicalState
from pllbm.model.simulate import departures, simulate_rankings
from pllbm.sampler.options import checked_options
from pllbm.storage.appending import item_thin
from pllbm.storage.chain_file import whole_draws
from support import same_draws, same_members

pytestmark = pytest.mark.xdist_group("hierarchical")

RNG = np.random.default_rng(0)
W, X = np.arange(150) % 3, np.arange(64) % 4
LOGS = RNG.permuted(np.tile([-1.8, -0.6, 0.6, 1.8], (3, 1)), axis=1)[:, X]
LOGS += departures(X, 0.2, 1, RNG) + departures(X, 0.25, 3, RNG)
LOGS[0, 0] -= 1.2
DATA, NEW = (simulate_rankings(W, np.arange(64), LOGS, 48, RNG) for _ in range(2))


def short(data=DATA, **options):
    defaults = {"model": "hierarchical", "iterations": 60, "burn_in": 20, "chains": 1}
    return pllbm.fit(data, **defaults | options)


@pytest.fixture(scope="module")
def fit():
    return short(iterations=600, burn_in=200, chains=2, init=[(1, 1), (12, 30)])


def test_it_finds_the_blocks_that_the_papers_model_shatters_and_predicts_better(fit):
    joint = short(model="joint", iterations=600, burn_in=200)
    found, shattered = (ari(f.summary().items["block"], X) for f in (fit, joint))
    assert ari(fit.summary().assessors["cluster"], W) == 1
    assert found > 0.9 > shattered
    assert pllbm.compare({"joint": joint, "new": fit}, NEW)["fit"].tolist() == ["new", "joint"]


def test_the_shares_of_the_variation_are_near_the_true_ones(fit):
    truth = variation_shares([HierarchicalState(W, X, None, None, None, LOGS)])
    assert fit.summary().variation == pytest.approx(truth, abs=0.02)
    assert f"blocks explain {fit.summary().variation['blocks']:.0%} of" in str(fit.summary())


def test_the_shares_of_a_small_case_are_those_found_by_hand():
    logs = np.array([[3.0, -1, -1, -1], [1, 1, -1, -1]])
    draw = HierarchicalState(np.array([0, 1]), np.array([0, 0, 1, 1]), None, None, None, logs)
    assert variation_shares([draw]) == pytest.approx({"blocks": 0.5, "shared": 0.25, "local": 0.25})


def test_the_item_that_departs_most_is_named(fit, tmp_path):
    summary = fit.summary()
    of_its_cluster = summary.departures["cluster"] == summary.assessors["cluster"][0]
    first = summary.departures[of_its_cluster].iloc[0]
    assert (first["item"], first["block"]) == ("item 1", summary.items["block"][0])
    assert first["ratio_to_block"] < 0.6
    assert first["p_above_block"] < 0.01
    pllbm.write_report(fit, tmp_path / "page.html")
    for words in (str(summary), (tmp_path / "page.html").read_text()):
        assert "Furthest from their blocks: item 1 (x0." in words


def test_a_block_model_has_no_departures(planted_fit):
    assert planted_fit.summary().departures.empty
    assert planted_fit.summary().variation == {}
    assert "Furthest" not in str(planted_fit.summary())


def test_consensus_and_gene_scores_follow_each_items_own_strength(fit):
    summary = fit.summary()
    clusters = summary.assessors["cluster"].to_numpy() - 1
    worths = summary.consensus.pivot(index="cluster", columns="item")["worth"][DATA.items]
    midranks = gene_scores(clusters, whole_draws(fit._chains)).midrank
    for truth, cluster in zip(LOGS, clusters[:3], strict=True):
        for scores in (worths.iloc[cluster].to_numpy(), midranks[cluster]):
            assert len({f"{score:.10g}" for score in scores}) == len(X)
            within = pd.DataFrame({"true": truth, "found": scores}).groupby(X).rank().corr()
            assert within.iloc[0, 1] > 0.5


@pytest.mark.parametrize(("thin", "every"), [(1, 4), (2, 2), (5, 1)])
def test_items_strengths_are_stored_thinned_and_belong_to_their_draws(thin, every, tmp_path):
    short(thin=thin, iterations=43).save(tmp_path)
    stored = pllbm.load(tmp_path).extend(17)
    assert same_draws(stored, short(thin=thin))
    found = [log_likelihoods_of(packed(DATA), d).sum() for d in whole_draws(stored._chains)]
    np.testing.assert_allclose(found, stored.log_likelihood[0, ::every], rtol=1e-6)
    assert stored.to_arviz()["posterior"]["local_shape"].shape == (1, len(found))


@pytest.mark.parametrize("unranked", ["below", "absent"])
def test_the_chances_of_all_rankings_sum_to_one_with_ties_in_the_data(unranked):
    orderings = [["a", {"b", "c"}], ["c", "a"], ["b", "a", "c"], [{"a", "b"}, "c"]]
    small = short(pllbm.Rankings.from_orderings(orderings, list("abc"), unranked))
    predicted = small.predict(list(map(list, ["abc", "acb", "bac", "bca", "cab", "cba"])))
    assert np.exp(predicted["log_density"]).sum() == pytest.approx(1)
    assert (predicted["p_new"] > 0).all()


@pytest.mark.parametrize("held", [{"clusters": W}, {"blocks": X}, {"clusters": W, "blocks": X}])
def test_known_groups_are_held(held):
    found = short(**held)
    assert found.options.model.startswith("hierarchical-")
    for name, truth in held.items():
        assert all(ari(row, truth) == 1 for row in (found.w if name == "clusters" else found.x)[0])
    assert found.summary().variation["local"] > 0


@pytest.mark.parametrize(
    "wrong", [(W % 2, X), (W, X // 2), (W + 3 * (np.arange(150) % 2), X), (W, np.arange(64))]
)
def test_the_score_prefers_the_true_groups(fit, wrong):
    def mean_score(w, x):
        chain = short(clusters=w, blocks=x, iterations=300, burn_in=200)._chains[0]
        return chain_scores(packed(DATA), fit.options, chain).mean()

    assert mean_score(W, X) > mean_score(*wrong) + 10


def test_a_shape_that_is_not_used_gets_a_warning(caplog):
    short(shape="learn")
    assert "not used" not in caplog.text
    assert short(shape=50).options.shape == "learn"
    assert "shape=50 is not used" in caplog.text


def test_a_learned_shape_is_reported_and_checked():
    summary = short(model="joint", shape="learn", chains=2).summary()
    assert f"{summary.to_dict()['shapes']['shape']:,.3g} for the blocks" in str(summary)
    assert "shape" in summary.diagnostics["quantity"].tolist()
    assert summary.traces["shape"].nunique() == 120


def test_an_ensemble_finds_the_groups_and_is_stored_whole(tmp_path):
    found = pllbm.ensemble(DATA, 4, model="hierarchical", iterations=100, out=tmp_path)
    assert same_members(pllbm.load(tmp_path)._members, found._members)
    summary = found.summary(n_clusters=3)
    assert ari(summary.assessors["cluster"], W) == 1
    assert summary.consensus.groupby("cluster")["worth"].nunique().eq(len(X)).all()
    assert "The blocks explain" in str(summary)
    pllbm.write_report(summary, tmp_path / "page.html")
    assert "Furthest from their blocks" in (tmp_path / "page.html").read_text()


def test_the_anchor_rules_can_be_compared():
    data = pllbm.Rankings.from_orderings([[0, 1, 2], [2, 1], [3, 0, 1]])
    small = short(data)
    table = matched_state_acceptance(packed(data), small.options, small._chains)
    assert table["informed"].between(1, table["attempts"]).all()


def test_the_report_shows_each_items_own_strength(fit):
    summary = fit.summary()
    shown = view_of(summary).outline().log_strengths[summary.assessors["cluster"][0] - 1]
    assert shown == pytest.approx(LOGS[0] - LOGS[0].mean(), abs=0.7)
    assert len(np.unique(shown)) == len(X)


def test_the_summary_says_how_few_draws_keep_the_items_strengths():
    assert "rest on the 10 draws in which each item's own" in short().summary().notes[1]


def test_thinning_never_stores_the_items_strengths_more_often():
    gaps = [
        thin * item_thin(checked_options(model="hierarchical", thin=thin), 1, 1000)
        for thin in range(1, 30)
    ]
    assert min(gaps) == gaps[0] == 10


def test_a_sampler_that_could_never_change_the_number_of_clusters_is_refused():
    with pytest.raises(pllbm.InputError, match="number of clusters would never change"):
        short(assessor_proposals=0)
