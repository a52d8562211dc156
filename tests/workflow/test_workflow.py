"""Snakemake itself, on the demo cohort and on small simulation studies."""

import json
from contextlib import contextmanager

import pandas as pd
import pytest

import pllbm
from support import same_members

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("demo")]
FIT = {"iterations": 300, "chains": 2}
SMALL_STUDIES = {
    "fit": {"iterations": 200, "burn_in": 50},
    "replicates": 2,
    "factorial": {"delta": [1.1], "depth": [64], "balance": ["balanced"]},
    "sensitivity": {"delta": 1.1, "within_sd": [0.4]},
    "scenario_replicates": 2,
    "scenarios": {"medium": None, "large": None},
    "three_chain": {"scenario": "small", "fit": {"iterations": 100, "burn_in": 30}},
}


def demo(**changes):
    return {"cohorts": {"demo": {"fit": FIT} | changes}, "simulation": SMALL_STUDIES}


@pytest.fixture(scope="module")
def finished(shared_project):
    shared_project.run(**demo())
    return shared_project


@contextmanager
def edited(path):
    original = path.read_text()
    path.write_text(original + "# edited\n")
    yield
    path.write_text(original)


def test_the_demo_finds_what_was_planted_and_says_that_it_is_simulated(finished):
    results = finished.folder / "results" / "demo"
    waic = pd.read_table(results / "tables" / "waic.tsv", index_col="model")
    assert waic.loc["joint", "ari_with_labels"] > 0.95
    assert waic["waic"].sort_values().index.tolist() == ["joint", "assessor-only", "item-only"]
    assert waic["held_out_nats"].idxmax() == "item-only"
    assert len(pllbm.load(results / "fits/joint_held-out").data) == 120
    assert pd.read_table(results / "tables" / "chain_support.tsv")["every_chain"].all()
    tests = pd.read_table(results / "enrichment" / "tests.tsv")
    labels = pd.read_table(results / "tables" / "clusters.tsv")["label"]
    best = tests.groupby("cluster").first()
    assert best["gene_set"].tolist() == [f"Simulated programme of {label}" for label in labels]
    assert (best["size"] == 15).all()
    assert best["every_chain"].all()
    assert "These data are simulated" in (results / "README.md").read_text()
    assert json.loads((results / "fits/joint/summary.json").read_text())["cohort"]["simulated"]
    record = json.loads((results / "provenance.json").read_text())
    assert (len(record["input_sha256"]), record["configuration"]["fit"]["chains"]) == (4, 2)


def test_a_cohorts_ensemble_is_pythons_and_grows_by_a_job_for_each_member(project):
    def with_ensemble(**settings):
        only = {"models": ["joint"], "held_out": {"share": 0}, "fit": FIT | {"shape": 4}}
        return demo(ensemble={"members": 4, "iterations": 60} | settings, **only)

    project.run("cohorts", **with_ensemble())
    results = project.folder / "results" / "demo"
    stored = pllbm.load(results / "ensemble")
    in_python = pllbm.ensemble(stored.data, 4, shape=4, iterations=60)
    assert same_members(stored._members, in_python._members)
    best = pd.read_table(results / "ensemble/enrichment/tests.tsv").groupby("cluster").first()
    assert best["gene_set"].str.startswith("Simulated programme").all()
    assert best["gene_set"].is_unique
    assert best["members_enriched"].tolist() == [4] * len(best)
    assert "## What replicates" in (results / "README.md").read_text()
    assert "SimA (100%)" in (results / "ensemble/report.html").read_text()
    assert project.planned("cohorts", **with_ensemble(members=6))["sample_member"] == 2
    recut = project.planned("cohorts", **with_ensemble(n_clusters=2))
    assert {"enrich_ensemble", "sample_member", "sample_chain"} & set(recut) == {"enrich_ensemble"}


def test_a_cohort_can_lead_with_the_hierarchical_model(project):
    changes = {"models": ["hierarchical", "joint"], "fit": FIT | {"shape": "learn"}}
    changes["ensemble"] = {"members": 4, "iterations": 60}
    wanted = [f"results/demo/tables/{name}.tsv" for name in ("samplers", "prior_sensitivity")]
    project.run("cohorts", *wanted, **demo(**changes))
    results = project.folder / "results" / "demo"
    waic = pd.read_table(results / "tables" / "waic.tsv", index_col="model")
    assert waic.loc["hierarchical", "ari_with_labels"] > 0.95
    assert waic["held_out_nats"].notna().all()
    for folder in (results, results / "ensemble"):
        assert "The blocks explain" in (folder / "report.html").read_text()
        scores = pd.read_table(folder / "enrichment" / "scores.tsv")
        assert not scores.duplicated(["cluster", "score"]).any()
        best = pd.read_table(folder / "enrichment" / "tests.tsv").groupby("cluster").first()
        assert best["gene_set"].str.startswith("Simulated programme").all()


def test_a_cohort_can_lead_with_the_factor_model_and_give_it_covariates(project):
    project.run("results/demo/data/rankings.h5", **demo())
    labels = pd.read_table(project.folder / "results/demo/simulated/labels.tsv", index_col=0)
    lanes = pd.DataFrame(
        {"lane": [1, 2, 3] * (len(labels) // 3) + [1] * (len(labels) % 3)}, labels.index
    )
    lanes.to_csv(project.folder / "lanes.csv")
    changes = {"models": ["factor", "joint"], "fit": FIT | {"iterations": 60}}
    changes |= {"assessor_covariates": "lanes.csv", "category": "lane"}
    changes["ensemble"] = {"members": 4, "iterations": 40}
    wanted = [f"results/demo/tables/{name}.tsv" for name in ("samplers", "prior_sensitivity")]
    project.run("cohorts", *wanted, **demo(**changes))
    results = project.folder / "results" / "demo"
    waic = pd.read_table(results / "tables" / "waic.tsv", index_col="model")
    assert waic.loc["factor", "ari_with_labels"] > 0.95
    assert waic["held_out_nats"].notna().all()
    assert set(pllbm.load(results / "fits" / "factor").effects()["covariate"]) == {
        "lane=2",
        "lane=3",
    }
    for folder in (results, results / "ensemble"):
        assert "lane (3 categories" in (folder / "report.html").read_text()
        found = pd.read_table(folder / "enrichment" / "tests.tsv").query("q < 0.001")
        pairs = set(zip(found["cluster"], found["gene_set"], strict=True))
        assert {(c, f"Simulated programme of Sim{t}") for c, t in enumerate("ABCDE", 1)} <= pairs
    best = pd.read_table(results / "enrichment" / "tests.tsv").groupby("cluster").first()
    assert best["gene_set"].str.startswith("Simulated programme").all()


def test_an_ensemble_adds_a_job_for_each_member_and_refits_nothing(finished):
    jobs = finished.planned(**demo(ensemble={"members": 5}))
    assert (jobs["sample_member"], jobs["enrich_ensemble"], jobs.get("sample_chain")) == (
        5,
        1,
        None,
    )


def test_a_ranked_list_is_two_columns_best_first(finished):
    ranked = pd.read_table(
        finished.folder / "results/demo/enrichment/rnk/cluster_1.rnk", header=None
    )
    assert ranked.shape == (200, 2)
    assert ranked[0].is_unique
    assert ranked[1].is_unique
    assert ranked[1].is_monotonic_decreasing


def test_the_workflow_draws_what_python_does(finished):
    stored = pllbm.load(finished.folder / "results/demo/fits/joint")
    assert (pllbm.fit(stored.data, **FIT).log_likelihood == stored.log_likelihood).all()


def test_a_change_reruns_only_what_it_affects(finished):
    assert finished.planned(**demo()) == {}
    assert finished.planned(**demo(fit=FIT | {"chains": 3}))["sample_chain"] == 6
    after_sets = finished.planned(**demo(gene_sets={"min_size": 9}))
    assert "enrich" in after_sets
    assert "sample_chain" not in after_sets
    with edited(finished.folder / "workflow/lib/pllbm/posterior/waic.py"):
        assert {"summarise", "sample_chain"} & set(finished.planned(**demo())) == {"summarise"}
    with edited(finished.folder / "workflow/lib/pllbm/sampler/moves/split_merge/scan.py"):
        assert finished.planned(**demo())["sample_chain"] == 12


def test_a_new_level_or_an_edited_plot_refits_nothing_else(finished):
    config = demo()
    config["simulation"] = SMALL_STUDIES | {
        "factorial": SMALL_STUDIES["factorial"] | {"depth": [16, 64]}
    }
    jobs = finished.planned(**config)
    assert (jobs["simulate_setting"], jobs.get("simulate_three_chains")) == (1, None)
    with edited(finished.folder / "workflow/lib/pllbm/plots/style.py"):
        assert set(finished.planned(**demo())) == {"figure", "write_report", "overview", "all"}


def test_figures_redraws_the_same_files_even_if_the_fits_are_out_of_date(finished):
    path = finished.folder / "results/demo/figures/strength_map.pdf"
    before = path.read_bytes()
    path.unlink()
    assert "sample_chain" not in finished.run("figures", **demo(fit=FIT | {"seed": 9}))
    assert path.read_bytes() == before


def test_the_benchmark_writes_its_table_and_its_plot(finished):
    small = {"cases": ["simulation size"], "other_iterations": 50, "rounds": 1}
    finished.run("benchmark", benchmark=small, **demo())
    row = pd.read_table(finished.folder / "results/benchmark/speed.tsv").iloc[0]
    assert (row[["times_floor", "times_faster_than_baseline", "peak_mb"]] > 0).all()
    assert (finished.folder / "results/benchmark/speed.png").exists()


def test_the_report_holds_every_figure_and_table(finished):
    finished.run("--report", "report.html", **demo())
    report = (finished.folder / "report.html").read_text()
    shown = [
        *finished.folder.glob("results/*/figures/*.png"),
        *finished.folder.glob("results/*/tables/*.html"),
    ]
    assert len(shown) == 18 + 14
    assert all(path.name in report for path in shown)
    assert "1. Published against ours" in report


def test_the_samplers_and_other_priors_are_set_side_by_side(finished):
    levels = {"shape": [50], "gamma_w": [0.5], "gamma_x": []}
    finished.run("samplers", "sensitivity", **demo(sensitivity=levels))
    results = finished.folder / "results"
    priors = pd.read_table(results / "demo/tables/prior_sensitivity.tsv")
    assert priors["shape"].tolist() == [5, 50]
    assert priors["waic"].is_unique
    table = pd.read_table(results / "demo/tables/samplers.tsv")
    assert table["sampler"].tolist() == ["default", "paper"] * 3
    assert pllbm.load(results / "demo/fits/joint_sampler=paper").options.sampler == "paper"
    studies = pd.read_table(results / "simulation/tables/samplers.tsv", index_col="sampler")
    assert studies.loc["default, to target", "on_target"] > studies.loc["paper", "on_target"]


def test_a_cohort_runs_to_target_as_python_does(project):
    settings = FIT | {"target_ess": 500}
    project.run("results/demo/fits/item-only/summary.json", **demo(fit=settings))
    stored = pllbm.load(project.folder / "results/demo/fits/item-only")
    assert stored.options.iterations > FIT["iterations"]
    assert (pllbm.fit(stored.data, "item-only", **settings).x == stored.x).all()


def test_a_cohort_can_start_from_rankings(project):
    (project.folder / "races.csv").write_text("first,second,third\n" + "a,{b,c}\nd,a\nb,d,c\n" * 5)
    cohort = {"rankings": "races.csv", "unranked": "absent", "models": ["joint"], "fit": FIT}
    config = {"cohorts": {"it's $a race": cohort | {"held_out": {"share": 0}}}}
    project.run("results/it's $a race/README.md", **config)
    results = project.folder / "results" / "it's $a race"
    assert "a > b = c" in (results / "README.md").read_text()
    assert "never saw it" in (results / "report.html").read_text()
    assert pllbm.load(results / "fits/joint").data.unranked == "absent"


def test_a_cohort_holds_out_judges_with_all_their_pairs(project):
    rows = "".join(f"j{n},{pair}\n" for pair in ("a,b", "b,c", "a,c") for n in range(20))
    (project.folder / "pairs.csv").write_text("judge,winner,loser\n" + rows)
    cohort = {"rankings": "pairs.csv", "unranked": "absent", "models": ["joint"], "fit": FIT}
    cohorts = {"pairs": cohort | {"held_out": {"share": 0.25}}}
    project.run("results/pairs/tables/waic.tsv", cohorts=cohorts)
    fits = project.folder / "results/pairs/fits"
    whole, kept = (pllbm.load(fits / name).data for name in ("joint", "joint_held-out"))
    assert [(len(d.assessors), len(d.ranked_by)) for d in (whole, kept)] == [(20, 60), (15, 45)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deep": 3}, "cohorts.demo: unknown key 'deep'"),
        ({"expression": "absent.tsv"}, "absent.tsv"),
        ({"expression": "bad.tsv", "labels": None}, "bad.tsv, line 2: 'x', under s2, is not a"),
        ({"fit": FIT | {"init": [[1, 1], [999, 1]]}}, "999 groups of only 150 assessors"),
        (
            {"fit": FIT | {"seed": 2}, "gene_sets": {"aliases": "bad.tsv"}},
            "bad.tsv, line 1: no column",
        ),
    ],
)
def test_bad_input_stops_before_sampling_and_costs_no_result(finished, changes, message):
    def results():
        files = (finished.folder / "results").rglob("[!.]*.*")
        return {path: path.read_bytes() for path in files if "logs" not in path.parts}

    (finished.folder / "bad.tsv").write_text("gene\ts1\ts2\nA\t1\tx\n")
    before = results()
    said = finished.run("cohorts", fails=True, **demo(**changes))
    assert message in said
    assert results() == before


def test_new_labels_cost_no_sampling(finished):
    finished.run("results/demo/tables/clusters.tsv", **demo(labels={"rename": {"SimA": "NA"}}))
    results = finished.folder / "results" / "demo"
    assert "1\t45\tNA\t" in (results / "tables" / "clusters.tsv").read_text()
    assert "Kept the chain" in (results / "logs" / "joint_chain_1.log").read_text()
