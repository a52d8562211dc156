"""Whatever the model and the data, a summary and its first screen say only what its tables show."""

import html
import re

import numpy as np
import pytest

import pllbm
from pllbm.draws.summary import view_of
from pllbm.model.simulate import simulate_rankings
from pllbm.report.branches import root_branch
from support import thorough

SHORT = {"iterations": 300, "chains": 2, "progress": False}
MODELS = ["joint", "assessor-only", "item-only", "fixed", "hierarchical", "factor"]
RESULTS = [*MODELS, "joint ensemble", "hierarchical ensemble", "factor ensemble"]


def drawn(seed, n_clusters):
    rng = np.random.default_rng([seed, n_clusters])
    n_assessors, n_items = rng.integers(30, 90), rng.integers(13, 26)
    logs, depth = rng.normal(0, 1.2, (n_clusters, 5)), rng.integers(n_items // 2, n_items + 1)
    w, x = np.arange(n_assessors) % n_clusters, np.arange(n_items) % 5
    return simulate_rankings(w, x, logs, int(depth), rng)


def summary_of(data, kind, seed):
    if kind in MODELS:
        return pllbm.fit(data, kind, seed=seed, **SHORT).summary()
    return pllbm.ensemble(data, 4, seed, model=kind.split()[0], iterations=60).summary()


def first_screen(summary, folder):
    """The page, and the words above its first picture or section."""
    pllbm.write_report(summary, folder / "report.html")
    page = (folder / "report.html").read_text()
    top = re.split("<figure|<h2|<nav", page.partition("</style>")[2])[0]
    return page, " ".join(html.unescape(re.sub("<[^>]*>", "", top)).split())


def check_orders(summary):
    for table in (summary.consensus, summary.worths(by="cluster")):
        assert table["rank"].between(table["rank_low"], table["rank_high"]).all()
        for _, rows in table.groupby("cluster"):
            assert sorted(rows["rank"]) == list(range(1, len(rows) + 1))


def check_sentences(summary, page, words):
    sizes, n_blocks = summary.assessors["cluster"].value_counts(), summary.items["block"].max()
    for count, group in re.findall(r"(?:into|form) (\d+) (cluster|block)", words):
        assert int(count) == (len(sizes) if group == "cluster" else n_blocks)
    assert "No clusters were found" not in words or len(sizes) == 1
    assert not re.search("No (blocks|differences) were", words) or n_blocks == 1
    assert ("chains agree, so" in words) == (summary.verdict == "agree")
    if leader := re.search(r"(item \d+) (is ahead|leads)", words):
        assert summary.worths().set_index("item")["rank"][leader[1]] == 1
    if sure := re.search(r"sure of (\d+) of the (\d+)", words):
        assert tuple(map(int, sure.groups())) == (
            summary.agreement()["every_chain"].sum(),
            len(sizes),
        )
    if sides := re.findall(r"(?:between|, and) (\d+) assessors?", words):
        assert sum(map(int, sides)) == sizes.sum()
    if len(sizes) == 1:
        assert "every chain<" not in page
    if "model assumes that the" not in words and isinstance(summary, pllbm.Summary):
        assert summary.to_dict()["clusters"]["inferred"]


@pytest.mark.parametrize("seed", [1, thorough(2)])
@pytest.mark.parametrize("kind", RESULTS)
def test_one_population_gives_one_cluster(kind, seed, tmp_path):
    summary = summary_of(drawn(seed, 1), kind, seed)
    check_orders(summary)
    assert summary.assessors["cluster"].max() == 1
    assert not summary.to_dict().get("profiles")
    if seed > 1 or kind in ("fixed", "hierarchical"):
        page, words = first_screen(summary, tmp_path)
        check_sentences(summary, page, words)
        assert re.search("No clusters were|No division|in one cluster|(assumes|holds)", words)
        assert 'id="map"' not in page or "ensemble" in kind


@pytest.mark.parametrize("seed", list(map(thorough, (1, 2))))
@pytest.mark.parametrize("kind", RESULTS)
def test_no_sentence_contradicts_a_table(kind, seed, tmp_path):
    summary = summary_of(drawn(seed, 1 + seed), kind, seed)
    check_orders(summary)
    page, words = first_screen(summary, tmp_path)
    check_sentences(summary, page, words)
    if "does not fit well" in words:
        assert not summary.predictive_check["inside"].all()
    if kind in ("joint", "assessor-only", "hierarchical"):
        assert summary.assessors["cluster"].max() > 1


def test_a_failed_check_is_on_the_first_screen(planted_fit, tmp_path):
    plain = pllbm.fit(planted_fit.data, "fixed", **SHORT)
    screens = [first_screen(fit.summary(), tmp_path)[1] for fit in (plain, planted_fit)]
    assert ["does not fit well" in words for words in screens] == [True, False]


def test_rare_draws_do_not_upset_an_order():
    data = pllbm.Rankings.from_orderings([[1, 2, 3, 4]] * 100_000 + [[4, 3, 2, 1]] * 3)
    summary = pllbm.fit(data, iterations=1000, chains=2).summary()
    check_orders(summary)
    assert summary.consensus["item"][:4].tolist() == [1, 2, 3, 4]


def test_a_side_favours_only_what_it_ranks_high():
    logs = np.array([[3.0, 2, 1, 0, -1], [2, 3, 1, 0, -6]])
    w = np.arange(60) % 2
    data = simulate_rankings(w, np.arange(5), logs, 5, np.random.default_rng(0))
    summary = pllbm.fit(data, clusters=w, shape=0.3, iterations=300, chains=1).summary()
    sides = root_branch(view_of(summary).outline(), data.items, [], ["", ""]).children
    assert data.items[4] in [one.item for side in sides for one in side.higher]
    assert {one.item for side in sides for one in side.favoured} <= {*data.items[:3]}


def test_the_estimate_has_few_more_blocks_than_a_usual_draw():
    rng, worths = np.random.default_rng(0), np.linspace(0, 3, 60)[None]
    data = simulate_rankings(np.zeros(40, int), np.arange(60), worths, 60, rng)
    fit = pllbm.fit(data, "item-only", iterations=1000, chains=2)
    blocks = fit.summary().to_dict()["blocks"]
    assert 1 < blocks["estimate"] <= np.ceil(np.median(fit.n_blocks)) + 3


def test_a_hierarchical_ensemble_predicts_one_population_about_as_well_as_a_chain():
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 1, (1, 25))
    data, new = (
        simulate_rankings(np.zeros(n, int), np.arange(25), logs, 25, rng) for n in (30, 300)
    )
    chain = pllbm.fit(data, "hierarchical", iterations=600, chains=1)
    members = pllbm.ensemble(data, 8, model="hierarchical")
    of_chain, of_members = (one.predict(new)["log_density"].mean() for one in (chain, members))
    assert of_members > of_chain - 0.5
