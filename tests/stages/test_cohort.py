"""A cohort's stages, called one after another as its rules call them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pllbm
from cells import cells, write_folder, write_h5ad
from pllbm.diagnostics.recovery import ari
from pllbm.genomics.demo import write_demo
from pllbm.planning.cohort import find_cohort
from pllbm.stages.cohort.compare_anchors import compare_anchors
from pllbm.stages.cohort.enrich import enrich_clusters, score_genes
from pllbm.stages.cohort.held_out import held_out_mask
from pllbm.stages.cohort.match_gene_sets import match_gene_sets
from pllbm.stages.cohort.predict_held_out import predict_held_out
from pllbm.stages.cohort.preflight import preflight
from pllbm.stages.cohort.rank import rank_cohort
from pllbm.stages.cohort.sample_chain import sample_chains
from pllbm.stages.cohort.sample_member import sample_member
from pllbm.stages.cohort.summarise import summarise
from pllbm.stages.cohort.write_report import report_cohort
from pllbm.storage.rankings_file import load_rankings
from support import same_draws, same_members, shipped_config

pytestmark = pytest.mark.xdist_group("stages")

FIT = {"iterations": 120, "chains": 2}
RANKINGS, LABELS, SETS = Path("rankings.h5"), Path("labels.tsv"), Path("sets.json")


def cohort(**changes):
    settings = {"expression": "x.tsv", "labels": {"file": "y.tsv"}, "depth": 60, "fit": FIT}
    settings |= {"gene_sets": {"collections": {"Demo": "sets.gmt"}, "aliases": "aliases.tsv"}}
    return find_cohort(shipped_config({"mine": settings | changes}), "mine")


def no_check(_data):
    pass


def run_chain(settings, name, number, folder=None):
    path = Path(folder or name, f"chain_{number}.h5")
    sample_chains(settings.chain_settings(name, number), no_check, RANKINGS, [path], 1, 2)
    return path


def run_fit(name):
    paths = [run_chain(cohort(), name, number) for number in range(2)]
    about = cohort().about
    summarise(about, cohort().held_out(name), {}, RANKINGS, paths, Path(name, "fit.json"))


@pytest.fixture(scope="module", autouse=True)
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cohort"))
        write_demo(*map(Path, ("x.tsv", "y.tsv", "sets.gmt", "aliases.tsv")), seed=1)
        mine, folder = cohort(ensemble={"iterations": 60}), Path("ensemble")
        rank_cohort(mine.ranking_settings, no_check, RANKINGS, LABELS, Path("preparation.json"))
        match_gene_sets(mine.settings["gene_sets"], RANKINGS, SETS)
        run_fit("joint")
        for number in range(4):
            sample_member(mine.member_settings, no_check, RANKINGS, number, folder)
        members = sorted(folder.glob("member_*.h5"))
        summarise(mine.about, None, {"n_clusters": 5}, RANKINGS, members, folder / "ensemble.json")
        yield


def test_chains_and_members_that_run_alone_are_those_that_python_draws():
    data = load_rankings(RANKINGS)
    assert same_draws(pllbm.load("joint"), pllbm.fit(data, **FIT))
    assert same_members(
        pllbm.load("ensemble")._members, pllbm.ensemble(data, 4, iterations=60)._members
    )


def test_a_job_keeps_what_is_unchanged_and_replaces_what_is_not(caplog):
    caplog.set_level("INFO", "pllbm")
    path = run_chain(cohort(), "joint", 1, "again")
    before = path.read_bytes(), path.stat().st_mtime_ns
    run_chain(cohort(), "joint", 1, "again")
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    members = cohort(ensemble={"iterations": 60}).member_settings
    sample_member(members, no_check, RANKINGS, 3, Path("ensemble"))
    assert ("Kept the chain" in caplog.text, "Kept the member" in caplog.text) == (True, True)
    run_chain(cohort(fit=FIT | {"seed": 2}), "joint", 1, "again")
    assert path.read_bytes() != before[0]
    assert not list(path.parent.glob("*.draft"))


def test_chains_that_run_to_a_target_stop_together():
    fit = FIT | {"max_iterations": 150, "target_ess": 1e6}
    paths = [Path("target", f"chain_{number}.h5") for number in range(2)]
    sample_chains(cohort(fit=fit).fit_settings("joint"), no_check, RANKINGS, paths, 1, 2)
    summarise({}, None, {}, RANKINGS, paths, Path("target/fit.json"))
    stored = pllbm.load("target")
    assert stored.options.iterations == 150
    assert same_draws(stored, pllbm.fit(stored.data, **fit))


@pytest.mark.parametrize(("folder", "part"), [("joint", "chain"), ("ensemble", "member")])
def test_either_result_finds_the_planted_tissues_and_their_gene_sets(folder, part):
    folder, labels = Path(folder), pd.read_table(LABELS)["label"]
    clusters = pd.read_table(folder / "assessors.tsv")["cluster"]
    assert ari(clusters, labels) > 0.9
    assert json.loads((folder / "summary.json").read_text())["cohort"]["name"] == "mine"
    scores, by_part, tests = (folder / name for name in ("scores.tsv", "parts.npy", "tests.tsv"))
    score_genes(folder, scores, by_part, folder / "rnk")
    enrich_clusters(scores, by_part, SETS, tests, part)
    best = pd.read_table(tests).groupby("cluster").first()
    tissues = labels.groupby(clusters).agg(lambda of_cluster: of_cluster.mode()[0])
    assert best["gene_set"].tolist() == [f"Simulated programme of {name}" for name in tissues]
    assert best[f"every_{part}"].all()
    assert len(list(folder.glob("rnk/*.rnk"))) == len(best)
    report_cohort(folder, {"n_clusters": 5}, LABELS, "tissue", folder / "report.html")
    assert "Against the column tissue" in (folder / "report.html").read_text()


def test_a_refit_predicts_just_the_assessors_that_it_never_saw():
    name, data = "item-only_held-out", load_rankings(RANKINGS)
    run_fit(name)
    predict_held_out(cohort().held_out(name), RANKINGS, Path(name), Path("predictions.tsv"))
    predicted = pd.read_table("predictions.tsv")["assessor"].tolist()
    assert (
        predicted == np.array(data.assessors)[held_out_mask(150, cohort().held_out(name))].tolist()
    )
    assert sorted(predicted + pllbm.load(name).data.assessors) == sorted(data.assessors)
    assert len(predicted) == 30


@pytest.mark.thorough
def test_the_anchor_rules_are_compared_at_three_draws():
    compare_anchors(Path("joint"), Path("anchors.tsv"))
    table = pd.read_table("anchors.tsv", index_col="state")
    assert table["n_blocks"].iloc[:3].is_monotonic_increasing
    assert table["attempts"].tolist() == [500, 500, 500, 1500]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fit": {"init": [151, 2]}}, "mine.fit: init asks for 151 groups"),
        ({"ensemble": {"n_blocks": 999}}, "mine.ensemble: n_blocks can be at most"),
        ({"gene_sets": {"collections": {"A": "sets.gmt"}, "min_size": 400}}, "no gene set to test"),
    ],
)
def test_the_preflight_finds_what_only_the_data_can_show(changes, message):
    preflight(cohort(), load_rankings(RANKINGS))
    with pytest.raises(pllbm.InputError, match=message):
        preflight(cohort(**changes), load_rankings(RANKINGS))


def test_a_cohort_prepares_cells_as_python_does(tmp_path):
    outputs = [tmp_path / name for name in ("rankings.h5", "labels.tsv", "account.json")]
    files = (
        str(write_h5ad(cells(), tmp_path / "a.h5ad")),
        str(write_folder(cells(), tmp_path / "b")),
    )
    for file, labels in zip(files[::-1], ({}, {"label_column": ["type", "run"]}), strict=True):
        settings = cohort(expression=file, labels=labels, depth=None).ranking_settings
        rank_cohort(settings, no_check, *outputs)
        assert load_rankings(outputs[0]) == pllbm.rank_expression(cells())
    assert pd.read_table(outputs[1]).values[1].tolist() == ["b0x1", "B", 1]


def test_a_cohorts_table_is_prepared_as_python_does_and_predicts_from_a_matrix():
    data = load_rankings(RANKINGS)
    assert pllbm.rank_expression("x.tsv", 60) == data == pllbm.rank_expression("x.tsv", like=data)
