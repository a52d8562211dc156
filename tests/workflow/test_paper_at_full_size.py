"""The target paper on 2,617 real tumours, served in each source's layout by hosts that fail.

    pytest -m thorough tests/workflow/test_paper_at_full_size.py

`-k rankings` stops before any sampling. PLLBM_PAPER_ITERATIONS sets the length of a chain.
"""

import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import pllbm
from hosts import BIOCONDUCTOR, GITHUB, XENA, Hosts, gene_set_files, tsv, tumour_files, xena_matrix
from loopback import reply, stored
from pllbm.storage.rankings_file import load_rankings
from support import ROOT, SHARED, shipped_config

PANCANCER = SHARED / "pancancer"
ITERATIONS = int(os.environ.get("PLLBM_PAPER_ITERATIONS", 20))
pytestmark = [
    pytest.mark.thorough,
    pytest.mark.xdist_group("full size"),
    pytest.mark.skipif(not PANCANCER.is_dir(), reason="the real data are not here"),
]


@pytest.fixture(scope="module")
def expression():
    return pd.read_table(PANCANCER / "expression.tsv.gz", index_col=0)


@pytest.fixture(scope="module")
def types():
    return pd.read_table(PANCANCER / "samples.tsv", index_col="sample")["cancer_type"]


@pytest.fixture(scope="module")
def files(expression, types):
    at_hand = {path.stem: path.read_bytes() for path in (SHARED / "gene_sets").glob("*.gmt")}
    names = re.findall(r"libraryName=(\w+)", (ROOT / "config" / "config.yaml").read_text())
    # KEGG's sets may not be redistributed, so Reactome's of 2024 stand in for any that are absent.
    libraries = {name: at_hand.get(name, at_hand["Reactome_Pathways_2024"]) for name in names}
    return tumour_files(expression, types) | gene_set_files(expression.index, libraries)


def gives_403(hosts, expression):
    hosts.refuse(XENA)
    return GITHUB


def hangs_up_halfway(hosts, expression):
    hosts.set_answers(XENA, lambda body: [stored(body, most=len(body) // 2 + 1, ETag='"1"')])
    return XENA


def hangs_up_and_cannot_resume(hosts, expression):
    hosts.set_answers(XENA, lambda body: [reply(body[: len(body) // 2], Content_Length=len(body))])
    hosts.refuse(GITHUB, 429)
    return BIOCONDUCTOR


def repeats_a_sample(hosts, expression):
    matrix = pd.concat([expression, -expression.iloc[:, [0, 700, 1400]]], axis=1)
    hosts.set_answers("syn1715755", lambda body: [xena_matrix(matrix)])
    hosts.set_answers("geneExp", lambda body: [xena_matrix(matrix, "sample")])
    return XENA


@pytest.fixture
def run(shared_project, server, files, expression):
    """Each run downloads anew, and stops before any sampling."""

    def run_with(fault, target, cohort="pancan12", **settings):
        hosts = Hosts(server, files)
        host = fault(hosts, expression)
        hosts.install(shared_project)
        results = shared_project.folder / "results" / cohort
        for folder in (shared_project.folder / "resources" / "downloads", results / "data"):
            shutil.rmtree(folder, ignore_errors=True)
        shared_project.run(target, paper_cohort=cohort, cohorts={cohort: settings})
        return results, f"{server.url}/{host}"

    return run_with


def assert_ranks_the_cohort(results, expression, types):
    """Ties are broken at random, so the values are compared along each ranking, not the genes."""
    data = load_rankings(results / "data" / "rankings.h5")
    assert list(data.assessors) == list(expression.columns)
    centred = expression.sub(expression.median(axis=1), axis=0).T[list(data.items)].to_numpy()
    best_first = np.argsort(data.to_frame().to_numpy(float), axis=1)[:, :500]
    ranked = np.take_along_axis(centred, best_first, axis=1)
    np.testing.assert_allclose(ranked, -np.sort(-centred, axis=1)[:, :500], atol=1e-9)
    labels = pd.read_table(results / "data" / "labels.tsv")["label"]
    assert labels.tolist() == types[expression.columns].tolist()


@pytest.mark.parametrize(
    "fault", [gives_403, hangs_up_halfway, hangs_up_and_cannot_resume, repeats_a_sample]
)
def test_the_rankings_are_right_when_the_first_host(run, expression, types, fault):
    results, host = run(fault, "results/pancan12/data/rankings.h5")
    assert_ranks_the_cohort(results, expression, types)
    assert (results / "data" / "preparation.json").read_text().count(host) >= 2


def test_the_rankings_are_right_when_pancanatlas_repeats_a_sample(run, expression, types):
    samples = {"labels": sorted(set(types))}
    target = "results/pancanatlas/data/rankings.h5"
    results, _ = run(repeats_a_sample, target, "pancanatlas", samples=samples)
    assert_ranks_the_cohort(results, expression, types)


def test_paper_draws_its_numbers_from_all_samples_of_the_source(project, server, expression, files):
    """The source's own clinical table, and a matrix of its samples with real columns reused.

    The first host hangs up halfway, the matrix repeats some samples, and one collection is dead.
    """
    clinical = pd.read_table(SHARED / "tcga" / "pancan12_clinical.tsv.gz", index_col=0)
    samples = clinical.index[clinical["_GENOMIC_ID_TCGA_PANCAN12_exp_HiSeqV2"].notna()]
    shipped = shipped_config()["cohorts"]["pancan12"]
    known, rng = shipped["genes"]["drawn"]["include"], np.random.default_rng(0)
    genes = [*expression.index.union(known), *(f"OTHER{n}" for n in range(2000))]
    rows, columns = (
        rng.integers(n, size=len(of))
        for n, of in zip(expression.shape, (genes, samples), strict=True)
    )
    matrix = pd.DataFrame(expression.to_numpy()[rows][:, columns], genes, samples)
    matrix.iloc[-300:, ::7] = np.nan
    own = {
        "syn1715755.gz": xena_matrix(pd.concat([matrix, matrix.iloc[:, :3]], axis=1)),
        "clinicalMatrix": tsv(clinical, "sampleID"),
    }
    hosts = Hosts(server, files | own)
    hangs_up_halfway(hosts, matrix)
    hosts.refuse("MSigDB")
    hosts.install(project)
    settings = {"fit": {"iterations": ITERATIONS, "burn_in": ITERATIONS // 5}}
    settings["ensemble"] = {"members": 2, "iterations": ITERATIONS}
    project.run("paper", cohorts={"pancan12": settings})

    results = project.folder / "results" / "pancan12"
    data, labels = (
        pllbm.load(results / "fits" / "joint").data,
        pd.read_table(results / "data" / "labels.tsv"),
    )
    assert (len(samples), len(data), len(data.items)) == (3599, 2617, 1247)
    assert labels["label"].value_counts().to_dict() == shipped["samples"]["drawn"]["counts"]
    assert labels["assessor"].str.endswith(("-01", "-03")).all()
    chosen = matrix.loc[data.items, data.assessors]
    assert set(known) < set(data.items)
    assert chosen.notna().all(axis=None)
    assert chosen.var(axis=1).median() == pytest.approx(1.02, abs=0.02)
    readme = (results / "README.md").read_text()
    assert "not its exact data" in readme
    assert f"is from {server.url}/{XENA}" in readme
    assert "appears more than once" in readme
    assert pd.read_table(results / "tables" / "gene_set_libraries.tsv")["tested"].gt(0).sum() == 6
    assert len(pd.read_table(results / "tables" / "waic.tsv")) == 5
    assert "Not tested: MSigDB_Hallmark_2020." in readme
    assert len(pd.read_table(results / "enrichment" / "block_sets.tsv"))
