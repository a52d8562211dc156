import numpy as np
import pytest

import pllbm
from pllbm.data.rankings import packed
from pllbm.diagnostics.recovery import ari
from pllbm.model.likelihood import log_likelihoods
from support import planted, thorough

DATA, W, X, _ = planted()


def short(data=DATA, **options):
    return pllbm.fit(data, **{"iterations": 60, "burn_in": 20, "chains": 2} | options)


def test_draws_are_shaped_by_chain_draw_and_entity():
    fit = short()
    assert (fit.w.shape, fit.x.shape) == ((2, 40, 60), (2, 40, 24))
    assert (fit.n_clusters == fit.w.max(axis=2) + 1).all()
    assert fit.strengths(1, -1).shape == (fit.n_clusters[1, -1], fit.n_blocks[1, -1])
    np.testing.assert_allclose(np.log(fit.strengths(0, 3)).mean(axis=1), 0, atol=1e-6)


def test_the_seed_alone_decides_the_draws():
    one, two, more = short(threads=1), short(threads=2), short(chains=3, threads=3)
    assert (one.log_likelihood == two.log_likelihood).all()
    assert (one.log_likelihood == more.log_likelihood[:2]).all()
    assert (one.w == two.w).all()
    assert (one.log_likelihood != short(seed=2).log_likelihood).all()
    assert (one.log_likelihood[0] != one.log_likelihood[1]).all()


@pytest.mark.parametrize("model", ["joint", "assessor-only", "item-only", thorough("hierarchical")])
def test_threads_within_a_chain_change_no_draw(model, monkeypatch):
    monkeypatch.setattr("pllbm.sampler.general.threads.LEAST_POSITIONS", 1)
    one, three = (short(model=model, chains=1, threads=n, init=(20, 9), burn_in=0) for n in (1, 3))
    assert (one.log_likelihood == three.log_likelihood).all()
    assert (one.strengths(0, -1) == three.strengths(0, -1)).all()


def test_the_trace_holds_each_draws_own_log_likelihood():
    fit = short()
    for draw in (0, 17, 39):
        state = fit.w[1, draw], fit.x[1, draw], np.log(fit.strengths(1, draw))
        assert fit.log_likelihood[1, draw] == pytest.approx(
            log_likelihoods(packed(DATA), *state).sum()
        )


def test_an_extended_fit_has_the_draws_of_a_longer_run(tmp_path):
    short(iterations=500, burn_in=400).save(tmp_path)
    extended = pllbm.load(tmp_path).extend(70)
    extended.save(tmp_path)
    whole, stored = short(iterations=570, burn_in=400), pllbm.load(tmp_path)
    assert (stored.log_likelihood == whole.log_likelihood).all()
    assert stored.summary().to_dict()["acceptance"] == whole.summary().to_dict()["acceptance"]
    with pytest.raises(pllbm.InputError, match="holds other results"):
        short(iterations=500, burn_in=400).save(tmp_path)


def test_more_iterations_in_the_same_folder_extend_the_fit(tmp_path):
    first, longer = (short(iterations=n, burn_in=None, out=tmp_path) for n in (60, 90))
    assert (longer.log_likelihood[:, :-30] == first.log_likelihood).all()
    for _ in range(2):
        again = short(iterations=95, burn_in=None, max_iterations=99, target_ess=1e6, out=tmp_path)
        assert (again.options.burn_in, again.options.iterations) == (18, 99)


def test_a_run_to_target_stops_there_or_at_its_budget(caplog):
    fit = short(target_ess=300, max_iterations=50_000)
    assert 60 < fit.options.iterations < 50_000
    assert fit.summary().verdict == "agree"
    assert fit.summary().diagnostics["ess_bulk"].min() >= 300
    assert "not met" not in caplog.text
    assert short(target_ess=1e6).options.iterations == 600
    assert "not met within 600 iterations" in caplog.text


def test_the_simpler_models_hold_a_margin_fixed():
    assert (short(model="item-only").w == 0).all()
    assert (short(model="assessor-only").x == np.arange(24)).all()


def test_a_chain_can_start_from_labels_or_from_every_entity_alone():
    fit = short(init=[(W + 5, X), (60, 24)], iterations=1, burn_in=0)
    assert ari(fit.w[0, 0], W) > 0.9
    assert fit.n_clusters[1, 0] > fit.n_clusters[0, 0]


@pytest.mark.parametrize("orderings", [[["a"]], [["a", "b"]] * 5, [["a"], ["b"]]])
@pytest.mark.parametrize("model", ["joint", "assessor-only", "item-only"])
def test_the_smallest_data_fit_and_summarise(orderings, model):
    fit = short(pllbm.Rankings.from_orderings(orderings, items=["a", "b"]), model=model)
    assert np.isfinite(fit.log_likelihood).all()
    assert "WAIC" in repr(fit.summary())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "both"}, "model must be 'joint' or"),
        ({"gamma_w": 1}, "gamma_w must be a number strictly between 0 and 1"),
        ({"shape": float("nan")}, "shape must be a number"),
        ({"burn_in": 60}, r"burn_in \(60\) must be less than iterations"),
        ({"thin": 0}, "thin must be a whole number of at least 1"),
        ({"thin": 41}, r"thin \(41\) must be at most the 40 iterations after the burn-in"),
        ({"chains": 2.5}, "chains must be a whole number"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"init": (61, 2)}, "61 groups of only 60 assessors"),
        ({"init": [(1, 1)] * 3}, "init lists 3 starts, but chains is 2"),
        ({"init": (W[1:], X)}, "one whole-number label for each of 60"),
        ({"item_sweeps": 0, "item_proposals": 0}, "would never move"),
        ({"max_iterations": 59}, "max_iterations must be a whole number of at least 60"),
        ({"target_rhat": 0.99}, "target_rhat must be a number strictly between 1"),
        ({"data": [["a", "b"]]}, "data must be Rankings"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(pllbm.InputError, match=message):
        short(**options)


@pytest.mark.parametrize("unranked", ["below", "absent"])
def test_ties_change_no_data_and_survive_threads_and_extension(unranked, monkeypatch, tmp_path):
    monkeypatch.setattr("pllbm.sampler.general.threads.LEAST_POSITIONS", 1)
    orderings = [[set(ordering[:3]), *ordering[3:]] for ordering in DATA.orderings()]
    data = pllbm.Rankings.from_orderings(orderings, DATA.items, unranked)
    short(data, threads=4).extend(9).save(tmp_path)
    stored = pllbm.load(tmp_path)
    assert (stored.log_likelihood == short(data, iterations=69, threads=1).log_likelihood).all()
    assert stored.data == data == pllbm.Rankings.from_orderings(orderings, DATA.items, unranked)


def test_a_margin_can_be_held_at_known_groups(tmp_path):
    fit = short(clusters=W + 7)
    assert (fit.options.model, ari(fit.w[1, -1], W)) == ("item-only", 1)
    lines = [f"{item},b{block}" for item, block in zip(DATA.items, X, strict=True)]
    (tmp_path / "b.csv").write_text("\n".join(["item,block", *reversed(lines)]))
    fit = short(clusters=W, blocks=tmp_path / "b.csv")
    assert (fit.options.model, ari(fit.x[1, -1], X)) == ("fixed", 1)
    with pytest.raises(pllbm.InputError, match="no label for item 2"):
        short(blocks={"item 1": "a"})


def test_pairwise_comparisons_give_the_bradley_terry_odds():
    pairs = [["a", "b"]] * 300 + [["b", "a"]] * 100 + [["b", "c"], ["c", "b"]] * 200
    data = pllbm.Rankings.from_orderings(pairs, unranked="absent")
    worths = short(data, model="fixed", shape=1, iterations=900).summary().consensus["worth"]
    assert worths.tolist() == pytest.approx([0.6, 0.2, 0.2], abs=0.015)


def test_a_fit_becomes_a_labelled_tree(planted_fit):
    tree = planted_fit.to_arviz()
    assert tree.posterior["item"].values.tolist() == DATA.items
    assert set(tree.posterior.data_vars) == {"n_clusters", "n_blocks", "worth"}
    assert (tree.posterior["w"].values == planted_fit.w).all()
    assert (tree.posterior["x"].values == planted_fit.x).all()
    totals = tree.log_likelihood["ranking"].sum("assessor")
    np.testing.assert_allclose(totals, planted_fit.log_likelihood, rtol=1e-6)


@pytest.mark.thorough
def test_arviz_reads_a_fit(planted_fit):
    from arviz_base import dataset_to_dataframe
    from arviz_stats import ess, loo

    posterior = planted_fit.to_arviz().posterior
    flat = dataset_to_dataframe(getattr(posterior, "dataset", posterior))
    assert flat.shape == (planted_fit.n_blocks.size, 2 + len(DATA.items))

    tree, summary = planted_fit.to_arviz(), planted_fit.summary()
    assert ess(tree, var_names="n_blocks")["n_blocks"] == pytest.approx(
        summary.diagnostics["ess_bulk"][1]
    )
    assert -2 * loo(planted_fit.to_arviz(300), reff=1).elpd == pytest.approx(
        summary.waic["waic"], rel=0.005
    )


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore")
def test_the_arviz_that_this_python_installs_summarises_and_plots_a_fit(planted_fit):
    import arviz

    converted = planted_fit.to_arviz(100)
    assert len(arviz.summary(converted)) == 2 + len(DATA.items)
    assert arviz.loo(converted, reff=1) is not None
    assert arviz.plot_trace(converted, var_names=["n_blocks"]) is not None
    if arviz.__version__.startswith("0."):
        assert arviz.from_datatree(converted).posterior.equals(converted.posterior)


def test_a_result_never_replaces_an_input(tmp_path):
    (tmp_path / "counts.tsv").write_text("a\tb\nb\ta\n")
    with pytest.raises(pllbm.InputError, match="is an input"):
        short(pllbm.read_rankings(tmp_path / "counts.tsv"), out=tmp_path, overwrite=True)


def test_a_number_and_its_text_name_the_same_item_in_a_prediction():
    as_text = pllbm.read_rankings([[1, 2, 3], [2, 3, 1]], "orderings")
    fit = short(as_text)
    assert fit.predict([[2, 1]]).equals(fit.predict([["2", "1"]]))
    assert len(short(pllbm.Rankings.from_orderings([[1, 2, 3]])).predict(as_text)) == 2
