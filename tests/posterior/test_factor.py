"""A fit of the factor model, as a user meets it."""

import json

import numpy as np
import pandas as pd
import pytest

import pllbm
from factor_model import draw_rankings, log_strengths, names, ordinary_state
from pllbm.commands.app import app
from pllbm.data.rankings import packed
from pllbm.data.selection import subset
from pllbm.diagnostics.pooling import advice_on_the_model
from pllbm.sampler.options import checked_options
from support import SHARED, planted, same_draws

pytestmark = pytest.mark.xdist_group("factor")

RNG = np.random.default_rng(0)
Z, T = RNG.normal(size=(80, 1)), RNG.normal(size=(12, 1))
TRUTH = ordinary_state(Z, T, 2, RNG)[0]
DATA = draw_rankings(log_strengths(TRUTH), RNG, each=3)
PEOPLE = pd.DataFrame({"age": 40 + 10 * Z[:, 0], "site": ["x", "y", "z", "y"] * 20}, names("a", 80))
THINGS = pd.DataFrame({"dose": T[:, 0]}, names("i", 12))
GIVEN = {"assessor_covariates": PEOPLE, "item_covariates": THINGS}


def short(data=DATA, **options):
    return pllbm.fit(data, "factor", **{"iterations": 20, "chains": 1, "progress": False} | options)


@pytest.fixture(scope="module")
def fit():
    return short(iterations=150, chains=2, **GIVEN)


def test_the_number_of_factors_is_chosen_and_explained(fit):
    assert "Factors: 2. The assessors differ in 2 directions" in str(fit.summary())
    assert "site (3 categories, against x)" in str(fit.summary())
    assert checked_options(model="factor").iterations == 1000


def test_positions_multiply_to_the_tastes_that_the_covariates_leave(fit):
    assessors, items = fit.positions("assessors"), fit.positions("items")
    assert (list(assessors.index), list(items)) == (DATA.assessors, ["factor_1", "factor_2"])
    np.testing.assert_allclose(np.cov(assessors.T, bias=True), np.eye(2), atol=1e-8)
    assert items["factor_1"].var() > items["factor_2"].var()
    u, v = (rows - rows.mean(axis=0) for rows in (TRUTH.positions, TRUTH.item_rows[:, 1:]))
    assert np.corrcoef((assessors @ items.T).to_numpy().ravel(), (u @ v.T).ravel())[0, 1] > 0.85


def test_each_assessor_has_worths_of_its_own(fit):
    own, logs = fit.worths(by="assessor"), log_strengths(TRUTH)
    truth = (logs - logs.mean(axis=1, keepdims=True)).ravel()
    assert np.corrcoef(own["mean"], truth)[0, 1] > 0.95
    assert 0.9 < np.mean((own["lower"] < truth) & (truth < own["upper"])) < 0.99
    np.testing.assert_allclose(
        own.groupby("item", sort=False)["mean"].mean(), fit.worths()["mean"], atol=1e-6
    )
    chances = (1 / (1 + np.exp(logs[:, None] - logs[:, :, None]))).mean(axis=0)
    np.testing.assert_allclose(fit.beats(), chances, atol=0.08)


def test_effects_are_in_the_covariates_own_units(fit):
    effects = fit.effects("i3")
    assert list(effects) == ["covariate", "item", "mean", "sd", "lower", "upper"]
    assert effects["covariate"].unique().tolist() == ["age", "site=y", "site=z", "dose"]
    assert effects["item"].iloc[-1] is None
    of_age, truth = effects[:12], (TRUTH.effects[:, 0] - TRUTH.effects[3]) / 10
    assert (abs(of_age["mean"] - truth) <= 3.5 * of_age["sd"]).all()
    assert of_age["sd"].max() < np.ptp(truth) / 4


def test_units_and_the_order_of_rows_change_no_draw():
    other = short(assessor_covariates=PEOPLE.assign(age=PEOPLE["age"] / 1024)[::-1], factors=1)
    plain = short(assessor_covariates=PEOPLE, factors=1)
    assert np.array_equal(other.log_likelihood, plain.log_likelihood)
    np.testing.assert_allclose(other.effects()["mean"][:12], 1024 * plain.effects()["mean"][:12])


def test_prediction_needs_the_covariates_and_is_the_same_for_one_or_many(fit):
    few, one = (subset(DATA, np.arange(80) < count) for count in (6, 1))
    table = fit.predict(few, assessor_covariates=PEOPLE)
    pd.testing.assert_frame_equal(
        fit.predict(one, assessor_covariates=PEOPLE), table[:1], atol=1e-3
    )
    assert table["log_density_se"].between(0, 0.3).all()
    wrong = fit.predict(few, assessor_covariates=PEOPLE.assign(age=120 - 2 * PEOPLE["age"]))
    assert (
        wrong["log_density"].sum()
        < table["log_density"].sum()
        < fit.predict(few, same_assessors=True)["log_density"].sum()
    )
    with pytest.raises(pllbm.InputError, match="covariates 'age', 'site', so new assessors need"):
        fit.predict(few)
    with pytest.raises(pllbm.InputError, match="'site' has 'w', which the fit never saw"):
        fit.predict(few, assessor_covariates=PEOPLE.assign(site="w"))


@pytest.mark.thorough
def test_it_is_compared_with_a_model_that_has_no_covariates(fit):
    fits = {"plain": pllbm.fit(DATA, "fixed", iterations=50, progress=False), "factor": fit}
    new = draw_rankings(log_strengths(TRUTH)[:10], np.random.default_rng(1))
    for table in (pllbm.compare(fits), pllbm.compare(fits, new, assessor_covariates=PEOPLE)):
        assert table["fit"].tolist() == ["factor", "plain"]


@pytest.mark.parametrize("options", [{"factors": 0}, GIVEN | {"factors": 2, "thin": 2}])
def test_it_is_stored_and_extended_as_if_it_had_never_stopped(options, tmp_path):
    orderings = [[a, {b, c}, d] for a, b, c, d, *_ in DATA.orderings()]
    tied = pllbm.Rankings.from_orderings(orderings, DATA.items, "absent", assessors=DATA.ranked_by)
    whole = short(tied, iterations=30, burn_in=6, **options)
    short(tied, out=tmp_path, **options)
    assert same_draws(pllbm.load(tmp_path).extend(10), whole)
    short(tied, iterations=30, out=tmp_path, **options)
    pd.testing.assert_frame_equal(pllbm.load(tmp_path).effects(), whole.effects())
    with pytest.raises(pllbm.InputError, match="holds other results"):
        short(
            tied, iterations=30, out=tmp_path, **options | {"assessor_covariates": PEOPLE[["age"]]}
        )


def test_threads_change_no_draw(monkeypatch):
    monkeypatch.setattr("pllbm.model.factor.passes._MOST_ROWS", 12)
    assert same_draws(short(threads=1, factors=2), short(threads=3, factors=2))


def test_either_partition_can_be_held():
    data, w, x, _ = planted()
    fit = short(data, clusters=w, blocks=x, factors=2)
    assert fit.options.model == "factor-fixed"
    assert (fit.n_clusters == 3).all()
    assert (fit.n_blocks == 4).all()


def test_held_clusters_are_always_free_to_differ():
    data, groups = draw_rankings(np.zeros((30, 5)), np.random.default_rng(0)), np.arange(30) % 3
    assert "Factors: 0" in str(short(data).summary())
    assert "Factors: 2, so that the 3 clusters" in str(short(data, clusters=groups).summary())
    with pytest.raises(pllbm.InputError, match="give them as a covariate"):
        short(data, clusters=groups, factors=0)


def test_a_clusters_worths_and_its_consensus_are_both_at_the_mean_covariates():
    old = (PEOPLE["age"] > 40).to_numpy()
    summary = short(clusters=old, factors=2, assessor_covariates=PEOPLE).summary()
    logs = np.log(summary.consensus.pivot(index="cluster", columns="item", values="worth"))
    means = summary.worths(by="cluster").pivot(index="cluster", columns="item", values="mean")
    np.testing.assert_allclose(logs.sub(logs.mean(axis=1), axis=0), means, atol=0.1)


def test_arviz_gets_the_effects(fit):
    drawn = fit.to_arviz().posterior["effect"]
    assert drawn["term"].to_numpy()[[0, -1]].tolist() == ["age: i0", "dose"]
    np.testing.assert_allclose(drawn.mean(["chain", "draw"]), fit.effects()["mean"])


@pytest.mark.parametrize(
    "orderings", [[["a", "b"]], [["a", "b", "c"]] * 30, [[{"a", "b", "c"}], ["a"], ["c", "b"]]]
)
@pytest.mark.parametrize("factors", [None, 4])
def test_degenerate_data_give_a_finite_summary(orderings, factors):
    data = pllbm.Rankings.from_orderings(orderings, ["a", "b", "c"])
    fit = short(data, factors=factors)
    assert np.isfinite([*fit.worths()["mean"], *fit.predict(data)["log_density"]]).all()
    assert np.isfinite(fit.positions("assessors")).all(axis=None)
    assert "Factors" in str(fit.summary())


@pytest.mark.parametrize(
    ("options", "message"),
    [({"factors": 2}, "no factors"), ({"item_covariates": THINGS}, "no covariates")],
)
def test_another_model_refuses_what_only_this_one_takes(options, message):
    for method in (pllbm.fit, pllbm.ensemble):
        with pytest.raises(
            pllbm.InputError, match=f"joint model takes {message}; give model='factor'"
        ):
            method(DATA, **options)


def test_another_model_has_no_effects(planted_fit):
    with pytest.raises(pllbm.InputError, match='no effects; fit with model="factor"'):
        planted_fit.effects()


@pytest.mark.parametrize(
    ("model", "verdict", "n_clusters", "is_advised"),
    [
        ("joint", "agree", 56, True),
        ("joint", "disagree", 3, True),
        ("joint", "agree", 3, False),
        ("item-only", "disagree", 1, False),
        ("factor", "disagree", 56, False),
    ],
)
def test_shards_or_disagreement_get_this_models_command(model, verdict, n_clusters, is_advised):
    advice = advice_on_the_model(checked_options(model=model), verdict, n_clusters, 2617)
    assert ("model='factor'" in "".join(advice)) == is_advised


def test_an_ensemble_gives_one_drawn_twice_one_position_and_double_weight(tmp_path, monkeypatch):
    from pllbm.sampler.factor.sampler import FactorSampler

    seen, start = [], FactorSampler.start
    monkeypatch.setattr(
        FactorSampler, "start", lambda s, *rest: seen.append(s.data) or start(s, *rest)
    )
    pllbm.ensemble(DATA, 2, model="factor", iterations=20, thin=2, threads=1, out=tmp_path, **GIVEN)
    found = pllbm.load(tmp_path)
    member = found._members[0]
    times = np.unique(member.sample, return_counts=True)[1]
    assert (np.diff(seen[0].firsts) == 3 * times).all()
    assert member.draws[0].positions.shape == (len(times), 2)
    assert len(seen[0].ranked) == len(packed(DATA).ranked)
    logs = log_strengths(TRUTH)
    assert (
        np.corrcoef(found.worths(by="assessor")["mean"], (logs - logs.mean(1)[:, None]).ravel())[
            0, 1
        ]
        > 0.9
    )
    assert found.positions("assessors").shape == (80, 2)
    assert found.summary().gain["saved"] > 4 * found.summary().gain["saved_se"]
    assert len(found.effects()) == 37
    assert len(found.predict(subset(DATA, np.arange(80) < 2), assessor_covariates=PEOPLE)) == 2


def test_the_shell_takes_covariates_from_columns_and_files(tmp_path, monkeypatch, capsys):
    def shell(command):
        app(command.split(), standalone_mode=False)

    monkeypatch.chdir(tmp_path)
    ranks = DATA.to_frame()[::3].astype(int)
    ranks.join(PEOPLE[["age"]]).to_csv("ranks.csv")
    PEOPLE.assign(site=PEOPLE["site"].map({"x": 1, "y": 2, "z": 3}))[["site"]].to_csv("labels.csv")
    THINGS.assign(other=1).to_csv("items.csv")
    shell(
        "fit ranks.csv --form ranks --out out --model factor --factors 2 --iterations 20 "
        "--chains 1 --labels labels.csv --covariate age --covariate site --category site "
        "--item-covariates items.csv --item-covariate dose"
    )
    found = json.loads((tmp_path / "out" / "summary.json").read_text())["factors"]["covariates"]
    of_assessors = ["age (a number)", "site (3 categories, against 1)"]
    assert found == {"assessors": of_assessors, "items": ["dose (a number)"]}
    assert len(pd.read_csv("out/factor_effects.tsv", sep="\t")) == 37
    assert len(pd.read_csv("out/factor_scores.tsv", sep="\t")) == 80 * 12
    page = (tmp_path / "out" / "report.html").read_text()
    assert [
        page.count(f'<figure class="{name}"') for name in ("positions", "drivers", "effects")
    ] == [2, 1, 1]
    ranks[:3].join(PEOPLE[["age"]]).assign(site=2).to_csv("new.csv")
    shell("predict out new.csv --form ranks --out new.tsv")
    assert len(pd.read_csv("new.tsv", sep="\t")) == 3
    shell("predict out new.csv --form ranks --same-assessors")
    shell("predict out new.csv --form ranks --assessor-covariates new.csv")
    assert capsys.readouterr().out.count("Mean log density of 3 rankings") == 3


def test_the_map_is_coloured_by_any_label(fit):
    by_site = pllbm.plot(fit, "positions", labels=PEOPLE["site"])
    assert [text.get_text() for text in by_site.legends[0].get_texts()] == ["y", "x", "z"]
    assert pllbm.plot(fit, "positions", labels=PEOPLE).axes[-1].get_ylabel() == "age"


@pytest.mark.thorough
@pytest.mark.skipif(not SHARED.exists(), reason="needs the shared data")
def test_published_regressions_are_reproduced():
    def regression(study, **covariates):
        data = pllbm.read_rankings(SHARED / "studies" / f"{study}.csv", unranked="absent")
        return pllbm.fit(data, "factor", factors=0, progress=False, **covariates)

    acids = regression("salad", item_covariates=SHARED / "studies" / "salad_items.csv").effects()
    assert ((acids["lower"] < [3.274, 0.274]) & (acids["upper"] > [3.274, 0.274])).all()
    farms = pd.read_csv(SHARED / "studies" / "beans_assessors.csv", index_col=0)
    warmth = regression("beans", assessor_covariates=farms[["maxTN"]]).effects("Local")
    assert (
        warmth.set_index("item")["lower"][["BRT 103-182", "INTA Centro Sur", "PM2 Don Rey"]] > 0
    ).all()
