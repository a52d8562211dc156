import json

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.diagnostics.pooling import choose_chains
from pllbm.diagnostics.recovery import ari
from pllbm.diagnostics.traces import Diagnosis
from pllbm.posterior.alignment import Alignment
from pllbm.sampler.options import checked_options
from support import planted

DATA, W, X, LOG_STRENGTHS = planted()


def test_the_summary_recovers_what_was_planted(planted_fit):
    summary = planted_fit.summary(chains=[0, 1])
    w, x = summary.assessors["cluster"].to_numpy() - 1, summary.items["block"].to_numpy() - 1
    assert ari(w, W) == ari(x, X) == 1
    table = summary.strengths.pivot(index="cluster", columns="block")
    truth = LOG_STRENGTHS[W][:, X]
    assert np.abs(np.log(table["strength"].to_numpy()[w][:, x]) - truth).mean() < 0.5
    assert ((table["p_above_one"].to_numpy()[w][:, x] > 0.5) == (truth > 0)).all()
    assert summary.counts["probability"].sum() == pytest.approx(1)
    assert summary.acceptance["proposed"].sum() == summary.chains["rounds"].sum() * 1050 * (2 + 2)
    assert summary.similarity("items").loc["item 1"].round().tolist() == (X[0] == X).tolist()
    first_members = np.unique(w, return_index=True)[1]
    expected = np.corrcoef(LOG_STRENGTHS[W[first_members]])
    np.testing.assert_allclose(summary.correlations("clusters"), expected, atol=0.15)


def test_without_a_draw_of_the_frame_strengths_are_averaged_in_its_cells(planted_fit):
    frame = Alignment(np.arange(60), X, planted_fit._chains[:1])
    assert frame.n_exact == 0
    w, x = planted_fit.w[0], planted_fit.x[0]
    expanded = np.mean([planted_fit.strengths(0, t)[w[t]][:, x[t]] for t in range(len(w))], axis=0)
    means = frame.summary[0]
    np.testing.assert_allclose(means, expanded @ np.eye(4)[X] / 6)


def test_chains_that_disagree_are_not_pooled():
    crawling = {
        "assessor_sweeps": 0,
        "item_sweeps": 0,
        "assessor_proposals": 1,
        "anchors": "uniform",
    }
    fit = pllbm.fit(
        DATA,
        sampler="paper",
        iterations=20,
        burn_in=0,
        chains=2,
        init=[(60, 24), (W, X)],
        **crawling,
    )
    summary = fit.summary()
    assert (summary.verdict, summary.chains_used) == ("disagree", [1])
    assert "uses only chain 1" in repr(summary)
    assert "Next: use the default sampler" in repr(summary)
    assert "use pllbm.ensemble" in summary.notes[0]
    assert summary.partition_diagnostics["status"].tolist() == ["failed", "failed"]
    support = summary.agreement()
    assert (support["chain_0"] < 0.5).all()
    assert (support["chain_1"] > 0.9).all()
    assert not support["every_chain"].any()
    assert summary.to_dict()["draws_used"] == 20
    assert "The chains disagree" in repr(fit.summary(chains=[0, 1]))
    with pytest.raises(pllbm.InputError, match="from 0 to 1"):
        fit.summary(chains=[2])


def test_chains_that_agree_are_pooled():
    summary = pllbm.fit(DATA, "item-only", iterations=20_000, chains=2).summary()
    assert (summary.verdict, summary.chains_used) == ("agree", [0, 1])


def test_every_chain_supports_clear_clusters(planted_fit):
    assert planted_fit.summary().agreement()["every_chain"].tolist() == [True] * 3


def test_chains_in_equal_modes_are_pooled_and_the_summary_says_how():
    stuck = Diagnosis(2.0, 5.0, "failed")
    scores = [np.array([-10.0, -12.0]), np.array([-50.0, -52.0]), np.array([-11.0, -13.0])]
    pooling = choose_chains({"n_blocks": stuck}, {}, scores, checked_options(), None)
    assert (pooling.verdict, pooling.chains) == ("disagree", [0, 2])
    assert "weighs them equally" in pooling.message
    assert "raise burn_in" in pooling.advice
    unsearched = choose_chains({"n_blocks": stuck}, {}, scores, checked_options(), None, False)
    assert "set max_iterations" in unsearched.advice


def test_one_chain_is_called_unchecked():
    assert pllbm.fit(DATA, iterations=30, chains=1).summary().verdict == "unchecked"


def test_saved_tables_and_strict_json(planted_fit, tmp_path):
    planted_fit.summary().save(tmp_path)
    content = json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    assert (content["clusters"]["estimate"], content["blocks"]["estimate"]) == (3, 4)
    assert pd.read_table(tmp_path / "items.tsv")["item"].tolist() == DATA.items
