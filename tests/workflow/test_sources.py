"""The paper's cohorts from a loopback server, and the real tumours where they are at hand."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
import yaml

from support import ROOT, SHARED, needs_shared

GENES = [f"G{number}" for number in range(29)] + ["?|29"]
TYPES = ["BRCA", "OV"] * 9 + [
    "BLCA",
    "COAD",
    "GBM",
    "HNSC",
    "KIRC",
    "LAML",
    "LUAD",
    "LUSC",
    "READ",
    "UCEC",
]
SAMPLES = [f"TCGA-AA-{number:04}-01" for number in range(len(TYPES))]
DISEASES = {"BRCA": "breast invasive carcinoma", "OV": "ovarian serous cystadenocarcinoma"}


def tsv(*rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()


def matrix(*headers):
    values = np.random.default_rng(0).normal(size=(len(GENES), len(headers[0]) - 1)).round(2)
    return tsv(*headers, *([gene, *row] for gene, row in zip(GENES, values, strict=True)))


def documented_layout(url):
    labelled = list(zip(SAMPLES, TYPES, strict=True))
    normal = "TCGA-AA-0000-11"
    layouts = {
        "syn1715755.gz": matrix(["Sample", *SAMPLES]),
        "clinicalMatrix": tsv(
            ["sampleID", "age", "_primary_disease"],
            *([s, 50, DISEASES.get(kind, "FFPE pilot phase II")] for s, kind in labelled),
        ),
        "geneExp": matrix(["sample", *SAMPLES, normal]),
        "Survival": tsv(
            ["sample", "_PATIENT", "cancer type abbreviation"],
            *([s, s[:12], kind] for s, kind in [*labelled, (normal, "BRCA")]),
        ),
        "hgnc": tsv(
            ["hgnc_id", "symbol", "alias_symbol", "prev_symbol", "entrez_id"],
            *([f"HGNC:{n}", f"NEW{n}", "", f"G{n}", n] for n in range(30)),
        ),
        "libraryName": tsv(["A term", "", *(f"NEW{n}" for n in range(12)), ""]),
        "link": tsv(*(["path:hsa00010", f"hsa:{n}"] for n in range(18, 30))),
        "list": tsv(["hsa00010", "Glycolysis - Homo sapiens (human)"]),
    }
    body = next((body for mark, body in layouts.items() if mark in url), b"")
    return gzip.compress(body) if url.endswith(".gz") else body


@pytest.mark.thorough
@pytest.mark.parametrize("cohort", ["pancan12", "pancanatlas", "pancan12_synapse"])
def test_paper_runs_from_each_source(project, server, cohort):
    config = project.folder / "config" / "config.yaml"
    text = config.read_text()
    for path in re.findall(r"https://[^/]+(\S+)", text):
        server.answers[path] = [503, documented_layout(path)]
    config.write_text(re.sub(r"https://[^/]+", server.url, text))
    (project.folder / "resources" / "syn1715755.tsv").write_bytes(
        matrix(["#", *TYPES], ["gene", *(f"{sample}A-11R-A00Z-07" for sample in SAMPLES)])
    )
    assert "download" not in project.planned()
    small = {"depth": 9, "genes": {"most_variable": 25}, "models": ["joint"]}
    small |= {"held_out": {"share": 0}, "ensemble": {"members": 2, "iterations": 10}}
    small["fit"] = {"iterations": 20, "burn_in": 5, "chains": 1}
    tables = [f"results/{cohort}/tables/gene_set_libraries.tsv"]
    assert "overview" in project.planned("paper", paper_cohort=cohort)
    targets = ["paper"] if cohort == "pancan12" else tables
    project.run(*targets, paper_cohort=cohort, cohorts={cohort: small}, downloads={"wait": 0})

    results = project.folder / "results" / cohort
    labels = pd.read_table(results / "data" / "labels.tsv")
    assert (labels["assessor"].tolist(), labels["label"].tolist()[:18]) == (SAMPLES, TYPES[:18])
    assert (
        pd.read_table(results / "tables" / "gene_set_libraries.tsv")["tested"].tolist() == [1] * 7
    )
    if cohort == "pancan12":
        readme = (results / "README.md").read_text()
        assert "the 25 most variable" in readme
        assert "not its exact data" in readme
        assert "2 short fits" in readme
        comparison = pd.read_table(results / "tables" / "comparison.tsv", index_col="quantity")
        assert comparison.loc["genes", ["published", "ours", "verdict"]].tolist() == [
            1247,
            25,
            "far, on other data",
        ]


@needs_shared
@pytest.mark.thorough
def test_a_short_run_on_real_tumours_gives_the_known_answers(project):
    text = (ROOT / "config" / "tcga531.yaml").read_text().replace("../shared/data", str(SHARED))
    config = yaml.safe_load(text)
    config["cohorts"]["tcga531"]["fit"] |= {"iterations": 500, "burn_in": 400}
    config["cohorts"]["tcga531"]["fit"]["chains"] = 1
    config["cohorts"]["tcga531"]["held_out"] = {"share": 0}
    project.run(*(f"results/tcga531/tables/{name}.tsv" for name in ("waic", "clusters")), **config)

    results = project.folder / "results" / "tcga531"
    waic = pd.read_table(results / "tables" / "waic.tsv", index_col="model")
    assert waic["waic"].idxmax() == "item-only"
    nats = waic.loc[["joint", "item-only"], "nats_per_ranking"].tolist()
    assert nats == pytest.approx([3211, 3433], abs=15)
    assert waic.loc["joint", "ari_with_labels"] > 0.65
    tests = pd.read_table(results / "enrichment" / "tests.tsv").query("q < 0.05")
    found = tests.merge(pd.read_table(results / "tables" / "clusters.tsv"), on="cluster")
    pairs = set(zip(found["label"], found["gene_set"], strict=True))
    assert {("BRCA", "Estrogen Response Early"), ("KIRC", "Hypoxia")} <= pairs
