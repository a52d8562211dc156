"""The trees, the support of their branches, and what is called stable."""

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.bootstrap.draws import MemberDraws
from pllbm.bootstrap.trees import consensus_tree
from pllbm.bootstrap.trees.consensus_tree import EntityTree
from pllbm.bootstrap.trees.support import branch_support
from pllbm.diagnostics.recovery import ari
from pllbm.model.families.blocks import BlockState
from pllbm.model.simulate import simulate_rankings
from pllbm.numerics.linkage import ward_tree
from pllbm.simulation.design import structured_dataset
from pllbm.storage.member_file import Member
from support import SHARED, needs_shared, planted, shipped_config

DATA, W, X, LOGS = planted()
# Four runs of ten assessors: ((A, B), (C, D)).
RUNS = np.repeat(np.arange(4), 10)
SHAPE = EntityTree(ward_tree(np.array([[0.0], [1], [10], [12]]), np.ones(4)), RUNS)
A, B, C, D, AB, CD = range(6)


def member(w, places):
    """One whose clusters' strengths lie at these places on a line."""
    draw = BlockState(np.array(w), np.arange(2), np.outer(places, [1.0, -1]))
    return Member({}, "", np.arange(len(w)), [draw], draw.w[None], np.zeros(len(w)), {})


def found_by(one):
    return set(np.flatnonzero(branch_support(SHAPE, [one], "assessors")[:-1]))


def test_a_member_finds_the_branches_of_its_own_tree():
    assert found_by(member(RUNS, [0, 1, 10, 12])) == {A, B, C, D, AB, CD}
    assert found_by(member(RUNS, [0, 10, 1, 12])) == {A, B, C, D}
    assert found_by(member(RUNS // 2, [0, 10])) == {AB, CD}


def test_a_few_assessors_may_be_out_of_place():
    nearly, hardly = (np.where(np.arange(40) < n, B, RUNS) for n in (3, 4))
    assert {A, B} <= found_by(member(nearly, [0, 1, 10, 12]))
    assert not {A, B} & found_by(member(hardly, [0, 1, 10, 12]))


def test_clusters_that_link_two_halves_find_their_branch_wherever_their_strengths_lie():
    linked = np.where((np.arange(40) >= 8) & (np.arange(40) < 12), 4, RUNS)
    assert found_by(member(linked, [0, 10, 1, 12, 30])) >= {AB}


def test_an_entitys_support_is_the_share_of_its_company_in_its_group():
    members = [member([0, 0, 0, 1, 2], [0, 1, 2]), member([0, 0, 1, 1, 1], [0, 1])]
    support = MemberDraws(None, None, members).support_in_cut(
        "assessors", np.array([0, 0, 1, 1, 2])
    )
    assert support.tolist() == [0.75, 0.75, 0.25, 0.5, 0.5]


@pytest.mark.parametrize("balance", ["balanced", "unbalanced"])
def test_on_the_papers_data_with_strong_signal_the_proposed_levels_are_the_true_ones(balance):
    sizes = shipped_config()["simulation"]["sizes"][balance]
    data, w, x, _ = structured_dataset({"delta": 1.1, "depth": 64, "within_sd": 0} | sizes, 0, 1)
    found = pllbm.ensemble(data)
    assert (ari(found.cut("assessors"), w), ari(found.cut("items"), x)) == (1, 1)
    summary = found.summary()
    assert summary.levels.query("proposed")["groups"].tolist() == [3, 4]
    assert summary.verdict == "enough"
    assert "120 assessors fall into 3 clusters, all of them stable" in repr(summary)


@pytest.mark.parametrize(
    ("n_assessors", "n_items", "depth"), [(12, 20, 20), (60, 40, 10), (50, 4, 4)]
)
def test_on_random_rankings_no_group_is_stable(n_assessors, n_items, depth):
    nothing = np.zeros(n_assessors, int), np.zeros(n_items, int), np.zeros((1, 1))
    data = simulate_rankings(*nothing, depth, np.random.default_rng(0))
    summary = pllbm.ensemble(data, members=8, iterations=60).summary()
    assert not summary.branches["stable"].any()
    assert (len(summary.clusters), len(summary.blocks)) == (1, 1)
    assert "not shown to predict new assessors better than chance" in summary.notes[0]


def test_assessors_with_one_taste_are_not_divided():
    data = simulate_rankings(np.zeros(60, int), X, LOGS, 18, np.random.default_rng(0))
    summary = pllbm.ensemble(data, members=8, iterations=60).summary()
    assert summary.gain["saved"] > 5
    assert summary.stable_groups("assessors").empty
    assert len(summary.stable_groups("items"))


def test_too_few_members_call_nothing_stable(planted_ensemble):
    summary = pllbm.Ensemble(
        DATA, planted_ensemble.options, planted_ensemble._members[:3]
    ).summary()
    assert (summary.verdict, summary.branches["stable"].any()) == ("unchecked", False)


def test_halves_that_cut_differently_ask_for_more_members(planted_ensemble):
    assert planted_ensemble.summary().halves["ari"].tolist() == [1, 1]
    # Every second member is of the same assessors with their tastes shuffled.
    shuffled = simulate_rankings(W[::-1], X, LOGS, 18, np.random.default_rng(0))
    members = planted_ensemble._members.copy()
    members[1::2] = pllbm.ensemble(shuffled, 4, iterations=100)._members
    summary = pllbm.Ensemble(DATA, planted_ensemble.options, members).summary(3, 4)
    assert (summary.verdict, summary.halves["status"].tolist()) == ("too few", ["failed", "passed"])
    assert "the cuts of the assessors have an adjusted Rand index" in summary.notes[0]
    assert "Run it again with 16" in summary.notes[0]


def test_the_tables_describe_one_tree(planted_ensemble):
    summary = planted_ensemble.summary()
    tree = summary.branches.query("margin == 'assessors'").set_index("branch")
    assert (tree.groupby("parent")["size"].sum()[1:] == tree["size"][:59]).all()
    for row in summary.assessors.itertuples():
        branch, wanted = row.branch, summary.clusters["branch"][row.cluster - 1]
        while branch > wanted:
            branch = tree["parent"][branch]
        assert branch == wanted
    listed = summary.stable_groups("items")["names"].map(frozenset)
    assert {frozenset(np.array(DATA.items)[block == X]) for block in range(4)} <= set(listed)


def test_cuts_are_nested_named_and_numbered_by_size(planted_ensemble):
    coarse, fine = (planted_ensemble.cut("assessors", n) for n in (2, 3))
    assert (fine.index.tolist(), fine.name) == (DATA.assessors, "cluster")
    assert coarse.value_counts().to_dict() == {1: 40, 2: 20}
    assert (coarse.groupby(fine).nunique() == 1).all()
    similarity = planted_ensemble.similarity("items")
    assert similarity.index.tolist() == similarity.columns.tolist() == DATA.items
    assert np.abs(similarity.to_numpy() - (X[:, None] == X)).mean() < 0.1


def test_a_cut_that_is_impossible_is_refused_and_an_arbitrary_one_is_flagged(
    planted_ensemble, caplog
):
    with pytest.raises(pllbm.InputError, match="n_blocks can be at most 24 here, not 25"):
        planted_ensemble.cut("items", 25)
    with pytest.raises(pllbm.InputError, match="margin must be 'assessors' or 'items'"):
        planted_ensemble.cut("clusters", 2)
    assert planted_ensemble.cut("assessors", 59).nunique() == 59
    assert "fewer than 59 groups of assessors, so this cut is arbitrary" in caplog.text
    summary = planted_ensemble.summary(59)
    assert np.isnan(summary.halves["ari"][0])
    assert "The cut of the assessors is arbitrary" in summary.notes[0]


def test_a_groups_consensus_is_its_planted_order(planted_ensemble):
    cluster = planted_ensemble.cut("assessors").iloc[0]
    table = planted_ensemble.summary().consensus.query(f"cluster == {cluster}").set_index("item")
    first = 1 + 6 * np.argsort(np.argsort(-LOGS[W[0]]))[X]
    assert (table["rank"][DATA.items] - first).between(0, 5).all()
    assert table["rank"].between(table["rank_low"], table["rank_high"]).all()


def test_the_worths_of_a_group_with_two_tastes_are_its_shares_of_first_places():
    logs = np.outer([1, -1], [4.0, 0, 0, 0, 0, -4])
    data = simulate_rankings(np.arange(200) % 2, np.arange(6), logs, 6, np.random.default_rng(0))
    table = pllbm.ensemble(data, 4, shape=1, iterations=40).summary(1).consensus.set_index("item")
    np.testing.assert_allclose(table["worth"][data.items], (data.to_frame() == 1).mean(), atol=0.05)


def test_assessors_beyond_the_trees_leaves_join_their_most_similar(planted_ensemble, monkeypatch):
    monkeypatch.setattr(consensus_tree, "MOST_LEAVES", 15)
    found = pllbm.Ensemble(DATA, planted_ensemble.options, planted_ensemble._members)
    assert ari(found.cut("assessors"), W) == 1
    assert found.summary().assessors["branch"].nunique() == 15


@needs_shared
@pytest.mark.thorough
def test_on_real_tumours_the_cut_follows_the_cancer_types_whatever_the_seed():
    data = pllbm.read_rankings(SHARED / "tcga" / "top500.soi")
    types = pd.read_table(SHARED / "tcga" / "samples.tsv").iloc[:, 1]
    cuts = [pllbm.ensemble(data, seed=seed).cut("assessors", 7) for seed in (1, 2)]
    assert min(ari(cut, types) for cut in cuts) > 0.7
    assert ari(*cuts) > 0.8


def test_one_block_gives_every_item_the_same_support(planted_ensemble):
    assert set(planted_ensemble.summary(n_blocks=1).items["support"]) == {1}


def test_sure_pairs_that_do_not_come_back_ask_for_more_members(planted_ensemble):
    rng, members = np.random.default_rng(0), list(planted_ensemble._members)
    for at in range(1, len(members), 2):
        draws = [draw._replace(x=rng.permutation(draw.x)) for draw in members[at].draws]
        members[at] = members[at]._replace(draws=draws)
    summary = pllbm.Ensemble(planted_ensemble.data, planted_ensemble.options, members).summary(
        None, 1
    )
    assert summary.verdict == "too few"
    assert "sure pairs of items keep a similarity of 0." in summary.notes[0]


def test_two_halves_bring_back_what_is_planted_and_nothing_of_noise():
    data = planted()[0]
    found = pllbm.replicate(data, 4, iterations=60)
    assert (found["ari"] > 0.8).all()
    assert (found["in_other_half"] > 0.8).all()
    rng = np.random.default_rng(0)
    noise = pllbm.Rankings.from_orderings([rng.permutation(8).tolist() for _ in range(40)])
    assert pllbm.replicate(noise, 4, iterations=60)["ari"].isna().all()
