"""Markers, what the blocks are, annotation, and the shell from a matrix to an .h5ad."""

import re
from html import unescape

import anndata
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy.stats import false_discovery_control, fisher_exact

import pllbm
from cells import N_MARKERS, bulk, cells, write_folder, write_h5ad
from pllbm.commands.app import app
from pllbm.data.words import of_expression
from pllbm.diagnostics.recovery import ari
from pllbm.draws.wording import in_order
from pllbm.genomics.block_sets import over_represented
from pllbm.genomics.gene_sets import GeneSet
from pllbm.readers.expression.formats import is_plainly_expression
from pllbm.readers.options import UNSTATED
from support import SHARED, needs_shared, thorough

pytestmark = pytest.mark.xdist_group("results of expression")

PLANTED = [{f"G{n:02}" for n in range(t * N_MARKERS, (t + 1) * N_MARKERS)} for t in range(3)]
MODELS = ["joint", "factor", thorough("hierarchical"), thorough("assessor-only")]


def shell(command):
    app(command.split(), standalone_mode=False)


@pytest.fixture(scope="module")
def fit():
    return pllbm.fit(pllbm.rank_expression(cells()), iterations=200, chains=1)


@pytest.mark.parametrize("model", [*MODELS, "ensemble"])
def test_each_clusters_markers_are_the_genes_that_it_raises(model):
    data, held = pllbm.rank_expression(cells()), {"clusters": cells().obs["type"]}
    if model == "ensemble":
        result = pllbm.ensemble(data, 8, iterations=40, **held)
    else:
        result = pllbm.fit(data, model, iterations=200, chains=1, **held)
    table = result.summary().markers
    found = table[table["marker"]].groupby("cluster_name")["item"].agg(set)
    assert found.tolist() == PLANTED
    assert len(table) == 3 * 60


@pytest.mark.parametrize("model", MODELS)
def test_random_groups_of_one_population_have_hardly_a_marker(model):
    data = pllbm.rank_expression(cells(n_genes=200, fold=1))
    groups = np.random.default_rng(0).integers(4, size=90)
    table = pllbm.fit(data, model, clusters=groups, iterations=200, chains=1).summary().markers
    assert table["item"][table["probability"] >= 0.95].nunique() <= 0.05 * 200


def test_two_clusters_have_the_difference_of_their_worths(fit):
    summary = fit.summary(n_clusters=2)
    worths = summary.worths(by="cluster").pivot(index="item", columns="cluster")["mean"]
    ratios = summary.markers.pivot(index="item", columns="cluster")["log_ratio"]
    np.testing.assert_allclose(ratios[1], worths[1] - worths[2], atol=1e-5)
    assert fit.summary(n_clusters=1).markers.empty


def test_blocks_are_tested_as_by_fisher_against_the_ranked_genes():
    blocks = np.repeat([1, 2, 3], [20, 9, 1])
    sets = [GeneSet("c", "in 2", [20, 21, 22, 23, 0, 1]), GeneSet("c", "apart", [2, 24, 29])]
    table = over_represented(pd.DataFrame({"item": range(30), "block": blocks}), sets)
    tables = ([[4, 2], [5, 19]], [[2, 4], [18, 6]])
    p = [fisher_exact(counts, alternative="greater").pvalue for counts in tables]
    assert table[["block", "overlap", "genes"]].values.tolist() == [
        [2, 4, "20 21 22 23"],
        [1, 2, "0 1"],
    ]
    np.testing.assert_allclose(table["p"], p)
    np.testing.assert_allclose(table["q"], false_discovery_control([*p, 1, 1])[:2])


def test_a_planted_programme_is_found_as_a_block(fit):
    best = pllbm.block_enrichment(fit, {"raised": PLANTED[1], "mixed": ["G00", "G30", "G09"]}).iloc[
        0
    ]
    blocks = fit.cut("items")
    assert (best["gene_set"], best["q"] < 0.05) == ("raised", True)
    assert set(best["genes"].split()) == PLANTED[1] & set(blocks.index[blocks == best["block"]])
    with pytest.raises(pllbm.InputError, match="Do the sets name genes as the rankings do"):
        pllbm.block_enrichment(fit, {"mouse": ["Actb", "Myc", "Cd4"]})


def test_results_go_into_an_anndata_by_name(fit):
    adata = anndata.concat([cells(3, seed=1), cells()[::-1]])[:, ::-1].copy()
    pllbm.annotate(adata, fit)
    known = adata.obs[3:]
    assert known["pllbm_cluster"].astype(int).equals(fit.cut("assessors")[::-1].astype(int))
    assert adata.var["pllbm_block"].astype(int).tolist() == fit.cut("items")[::-1].tolist()
    assert adata.obs[["pllbm_cluster", "pllbm_support"]][:3].isna().all(axis=None)
    places = pd.DataFrame(adata.obsm["X_pllbm"][3:])
    assert (
        places.groupby(known["type"].to_numpy()).var().sum(axis=1).mean() < places.var().sum() / 4
    )
    with pytest.raises(pllbm.InputError, match="none of the AnnData's samples"):
        pllbm.annotate(cells(seed=1), fit)


def test_the_map_names_markers_and_has_a_bar_of_the_labels(fit):
    figure = pllbm.plot(fit, "map", labels=cells().obs["type"])
    texts = {text.get_text() for text in figure.findobj(Text)}
    assert {text for text in texts if text.startswith("G")} == set().union(*PLANTED)
    assert {"type", "A", "B", "C"} <= texts


def test_only_the_general_words_are_reworded():
    kept = 'items.tsv, --item-column, assessor-only, n_items, "items", itemise'
    said = of_expression(f"An assessor's items. Items of an item, or assessors' own; {kept}")
    assert said == f"A sample's genes. Genes of a gene, or samples' own; {kept}"
    data = pllbm.rank_expression(bulk().rename({"G00": "item 1"}))
    assert "45 assessors" in str(data)


def test_equal_items_are_said_to_be_equal():
    assert in_order("abcdefg", [3, 2, 2, 1, 1, 1, 0], 4) == "a, b = c, d = 2 others, and 1 more"
    assert in_order("abc", [3, 2, 1], 2) == "a, b and 1 more"


@pytest.mark.thorough
def test_the_shell_goes_from_an_h5ad_to_a_report_and_back(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_h5ad(cells(), "a.h5ad")
    (tmp_path / "sets.gmt").write_text("\t".join(["Raised in A", "", *PLANTED[0]]))
    chain = "--model factor --covariate run --iterations 60 --chains 1"
    shell(f"fit a.h5ad {chain} --genes 50 --gene-sets sets.gmt --out fit")
    page = re.sub(
        r"<(script|style|footer).*?</\1>|<.*?>",
        " ",
        (tmp_path / "fit" / "report.html").read_text(),
        flags=re.DOTALL,
    )
    assert not re.search(
        r"\b(assessor|item)s?\b(?!\.tsv)", page + capsys.readouterr().out, re.IGNORECASE
    )
    assert "Against the column type, the clusters have an adjusted Rand index of 1.00" in page
    assert "What the blocks are" in unescape(page)
    assert pd.read_table("fit/markers.tsv")["item"].nunique() == 50
    shell("summarise fit --labels a.h5ad --label-column type")
    assert "Against the column type" in (tmp_path / "fit" / "report.html").read_text()
    shell("annotate fit a.h5ad --out b.h5ad")
    adata = anndata.read_h5ad("b.h5ad")
    assert ari(adata.obs["pllbm_cluster"].cat.codes, adata.obs["type"].cat.codes) == 1
    assert adata.var["pllbm_block"].isna().sum() == 10
    np.testing.assert_allclose(adata.obsm["X_pllbm"], pllbm.load("fit").positions("assessors"))
    write_h5ad(cells(9, seed=1), "new.h5ad")
    shell("predict fit new.h5ad --out new.tsv")
    placed = pd.read_table("new.tsv")["cluster"].astype(str)
    assert placed.tolist() == adata.obs["pllbm_cluster"][:9].tolist()
    shell(f"annotate fit {write_folder(cells(), tmp_path / 'tenx').name} --out c.h5ad")
    assert anndata.read_h5ad("c.h5ad").obs["pllbm_cluster"].equals(adata.obs["pllbm_cluster"])


@pytest.mark.parametrize(
    ("corner", "flags", "said"),
    [
        ("gene", "", "as an expression matrix"),
        ("gene", "--depth 5", "45 samples, 50 genes, depth 5"),
        ("", "--genes 10", "45 samples, 10 genes"),
        ("gene", "--transpose", "45 assessors, 50 items"),
        ("gene", "--no-expression", "50 assessors, 45 items"),
        ("generation", "", "50 assessors, 45 items"),
    ],
)
def test_a_table_is_a_matrix_only_if_it_says_so(corner, flags, said, tmp_path, capsys):
    bulk().to_csv(tmp_path / "a.csv", index_label=corner)
    app(["inspect", str(tmp_path / "a.csv"), *flags.split()], standalone_mode=False)
    assert said in capsys.readouterr().out


@pytest.mark.parametrize(
    "text",
    [
        "gene,assessor,rank,score\nTP53,a,1,.9\nMYC,a,2,.4\nTP53,b,2,.3\nMYC,b,1,.8\n",
        "first,second,count\nTP53,MYC,4\nMYC,TP53,3\nEGFR,MYC,1\n",
        "gene,one,two,three\nTP53,1,2,3\nMYC,2,3,1\nEGFR,3,1,2\nCD4,4,4,4\n",
    ],
)
def test_rankings_of_genes_are_no_matrix(text, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assert not is_plainly_expression(tmp_path / "a.csv", UNSTATED)


def test_the_shell_places_a_table_of_any_shape_with_the_fits_centres(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit = pllbm.fit(pllbm.rank_expression(bulk()), iterations=50, chains=1, out="fit")
    new = bulk(9, seed=1).rename_axis(None)
    ranked = pllbm.rank_expression(new, like=fit)
    new.to_csv("a.csv", sep=";")
    new.T.to_csv("b.csv")
    new.to_excel("c.xlsx")
    pd.DataFrame(ranked.orderings()).to_csv("d.csv", header=False, index=False)
    for name in ("a.csv", "b.csv", "c.xlsx", "d.csv"):
        shell(f"predict fit {name} --out new.tsv --overwrite")
        np.testing.assert_allclose(
            pd.read_table("new.tsv")["log_density"], fit.predict(ranked)["log_density"]
        )


@pytest.mark.thorough
@needs_shared
def test_real_cell_lines_are_found_across_protocols(tmp_path):
    path = SHARED / "cells" / "mixology.h5ad"
    flags = [
        "--model",
        "factor",
        "--covariate",
        "protocol",
        "--chains",
        "1",
        "--out",
        str(tmp_path),
    ]
    app(["fit", str(path), *flags], standalone_mode=False)
    obs, clusters = (
        anndata.read_h5ad(path).obs,
        pd.read_table(tmp_path / "assessors.tsv")["cluster"],
    )
    assert ari(clusters, obs["cell_line"].cat.codes) >= 0.8
    assert ari(clusters, obs["protocol"].cat.codes) <= 0.05
