"""Snakemake itself, on the demo cohort."""

import json
from contextlib import contextmanager

import pandas as pd
import pytest

import pllbm

pytestmark = pytest.mark.xdist_group("demo")
FIT = {"iterations": 300, "chains": 2}


def demo(**changes):
    return {"cohorts": {"demo": {"fit": FIT} | changes}}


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
    tests = pd.read_table(results / "enrichment" / "tests.tsv")
    labels = pd.read_table(results / "tables" / "clusters.tsv")["label"]
    best = tests.groupby("cluster").first()
    assert best["gene_set"].tolist() == [f"Simulated programme of {label}" for label in labels]
    assert (best["size"] == 15).all()
    assert "These data are simulated" in (results / "README.md").read_text()
    assert json.loads((results / "fits/joint/summary.json").read_text())["cohort"]["simulated"]


def test_a_ranked_list_is_two_columns_best_first(finished):
    ranked = pd.read_table(
        finished.folder / "results/demo/enrichment/rnk/cluster_1.rnk", header=None
    )
    assert ranked.shape == (200, 2)
    assert ranked[0].is_unique
    assert ranked[1].is_monotonic_decreasing


def test_the_workflow_draws_what_python_does(finished):
    stored = pllbm.load(finished.folder / "results/demo/fits/joint")
    assert (pllbm.fit(stored.data, **FIT).log_likelihood == stored.log_likelihood).all()


def test_a_change_reruns_only_what_it_affects(finished):
    assert finished.planned(**demo()) == {}
    assert finished.planned(**demo(fit=FIT | {"chains": 3}))["sample_chain"] == 3
    after_sets = finished.planned(**demo(gene_sets={"min_size": 9}))
    assert "enrich" in after_sets
    assert "sample_chain" not in after_sets
    with edited(finished.folder / "workflow/lib/pllbm/posterior/waic.py"):
        assert {"summarise", "sample_chain"} & set(finished.planned(**demo())) == {"summarise"}
    with edited(finished.folder / "workflow/lib/pllbm/sampler/scan.py"):
        assert finished.planned(**demo())["sample_chain"] == 6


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
    said = finished.run(fails=True, **demo(**changes))
    assert message in said
    assert results() == before


def test_new_labels_cost_no_sampling(finished):
    finished.run(**demo(labels={"rename": {"SimA": "NA"}}))
    results = finished.folder / "results" / "demo"
    assert "| 1 | 45 | NA |" in (results / "README.md").read_text()
    assert "Kept the chain" in (results / "logs" / "joint_chain_1.log").read_text()
