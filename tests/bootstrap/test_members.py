"""What a member is: its resample, its placing of everyone, and its predictions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp, softmax

import pllbm
from pllbm.bootstrap.member import _place_everyone
from pllbm.data.rankings import packed
from pllbm.diagnostics.recovery import ari
from pllbm.model.every_cluster import log_likelihoods_by_cluster
from pllbm.model.families.blocks import BlockState
from pllbm.model.simulate import simulate_rankings
from pllbm.sampler.options import checked_options
from support import planted, same_members

DATA, W, X, LOGS = planted()


def short(data=DATA, **options):
    return pllbm.ensemble(data, **{"members": 4, "iterations": 20} | options)


def test_a_member_depends_on_the_seed_and_its_number_alone():
    two, three = short(members=2, threads=1), short(members=3, threads=2)
    assert same_members(two._members, three._members[:2])
    samples = [member.sample for member in three._members + short(members=1, seed=2)._members]
    assert len({sample.tobytes() for sample in samples}) == 4


def test_members_draw_with_replacement_and_keep_about_twenty_draws(planted_ensemble):
    members = planted_ensemble._members
    assert {len(member.sample) for member in members} == {len(DATA)}
    share_drawn = np.mean([len(set(member.sample)) / len(DATA) for member in members])
    assert share_drawn == pytest.approx(1 - 1 / np.e, abs=0.04)
    assert [len(member.draws) for member in members] == [25] * 8
    assert len(short(members=1, chains=2, thin=2)._members[0].draws) == 10


def test_an_assessor_is_placed_by_its_cluster_probabilities():
    data = pllbm.Rankings.from_orderings([list("abc"), list("cab"), list("abc"), list("b")])
    draw = BlockState(
        np.array([0, 0, 0, 1]), np.arange(3), np.array([[1.0, 0, -1], [-1, 0.5, 0.5]])
    )
    rng = np.random.default_rng(0)
    placed, *_ = _place_everyone(data, [draw] * 2000, checked_options(), rng)
    fits = log_likelihoods_by_cluster(packed(data), draw.x, draw.log_strengths)
    exact = softmax(fits + np.log([[4], [2]]), axis=0)[1]
    np.testing.assert_allclose(placed.mean(axis=0), exact, atol=0.04)
    assert (placed[:, 0] == placed[:, 2]).all()


def test_an_outlier_is_placed_in_the_cluster_that_it_fits_least_badly():
    steps = np.linspace(3, -3, 100)
    data = simulate_rankings(
        np.zeros(1, int), np.arange(100), -steps[None], 100, np.random.default_rng(0)
    )
    draw = BlockState(np.array([0, 1]), np.arange(100), np.array([2 * steps, steps]))
    placed, *_ = _place_everyone(data, [draw], checked_options(), np.random.default_rng(0))
    assert placed.tolist() == [[1]]


def test_densities_are_the_members_means_and_out_of_bag_only_of_those_that_left_it_out():
    # With one cluster there is no unseen one, so a density has no random part.
    found = short(model="item-only")
    densities = np.array(
        [
            logsumexp(
                [
                    log_likelihoods_by_cluster(packed(DATA), d.x, d.log_strengths)[0]
                    for d in m.draws
                ],
                axis=0,
            )
            for m in found._members
        ]
    ) - np.log(10)
    predicted = found.predict(DATA)["log_density"]
    np.testing.assert_allclose(predicted, logsumexp(densities, axis=0) - np.log(4), atol=1e-4)
    table = found.summary().assessors
    for assessor, row in enumerate(table.itertuples()):
        out = [n for n, member in enumerate(found._members) if assessor not in member.sample]
        expected = np.log(np.exp(densities[out, assessor]).mean()) if out else np.nan
        assert (row.members, row.log_density) == pytest.approx((len(out), expected), nan_ok=True)
    assert table["log_density"].isna().any()


def test_new_assessors_are_placed_in_the_clusters_of_a_cut(planted_ensemble):
    new = simulate_rankings(W[:20], X, LOGS, 18, np.random.default_rng(5))
    table = planted_ensemble.predict(new)
    assert table["cluster"].tolist() == planted_ensemble.cut("assessors")[:20].tolist()
    np.testing.assert_allclose(table.filter(like="p_").sum(axis=1), 1)
    coarse = planted_ensemble.predict(new, n_clusters=2)
    assert list(coarse)[3:] == ["p_1", "p_2", "p_new"]
    np.testing.assert_allclose(coarse["log_density"], table["log_density"])


def test_an_ensemble_is_compared_by_held_out_rankings(planted_ensemble, planted_fit):
    fits = {"ensemble": planted_ensemble, "plain": short(model="fixed"), "fit": planted_fit}
    new = simulate_rankings(W[:20], X, LOGS, 18, np.random.default_rng(5))
    assert pllbm.compare(fits, new)["fit"].tolist()[-1] == "plain"
    with pytest.raises(pllbm.InputError, match="ensemble, which has no WAIC"):
        pllbm.compare(fits)


@pytest.mark.parametrize("model", ["joint", "assessor-only", "item-only", "fixed"])
@pytest.mark.parametrize("unranked", ["below", "absent"])
def test_every_model_and_kind_of_ranking_finds_what_it_can(model, unranked):
    rng = np.random.default_rng(0)
    orders = simulate_rankings(W, X, LOGS, 24, rng).orderings()
    if unranked == "absent":
        orders = [[item for item in order if rng.random() < 0.75] for order in orders]
    else:
        orders = [order[: rng.integers(12, 18)] for order in orders]
    tied = [[set(order[:2]), *order[2:]] for order in orders]
    found = short(pllbm.Rankings.from_orderings(tied, DATA.items, unranked), model=model)
    clusters, blocks = found.cut("assessors"), found.cut("items")
    if model in ("joint", "assessor-only"):
        assert ari(found.cut("assessors", 3), W) > 0.9
    else:
        assert set(clusters) == {1}
    if model in ("assessor-only", "fixed"):
        assert blocks.is_unique
        assert "The model holds the 24 items in 24 blocks" in repr(found.summary())
    assert found.similarity("assessors").shape == (60, 60)
    assert np.isfinite(found.summary().gain["saved"])


def test_groups_that_are_held_stay_as_given_even_if_tiny():
    given = pd.Series(["rare", *(f"kind {c}" for c in W[1:])], DATA.assessors)
    found = short(clusters=given, blocks=X)
    assert found.options == replace(short(members=1).options, model="fixed", assessor_proposals=1)
    assert (ari(found.cut("assessors"), given), ari(found.cut("items"), X)) == (1, 1)
    clusters = found.summary().clusters
    assert (clusters["support"].isna().all(), clusters["stable"].any()) == (True, False)
    assert "As asked, the 60 assessors are cut into 2 clusters." in repr(found.summary(2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"members": 0}, "members must be a whole number of at least 1"),
        ({"max_iterations": 900}, "max_iterations is not for an ensemble"),
        ({"shap": 2}, "no option called shap"),
        ({"burn_in": 20}, r"burn_in \(20\) must be less than iterations"),
        ({"init": (99, 2)}, "99 groups of only 60 assessors"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(pllbm.InputError, match=message):
        short(**options)
