"""What `rank_expression` makes of a matrix, and of new samples."""

import anndata
import numpy as np
import pandas as pd
import pytest

import pllbm
from cells import N_MARKERS, bulk, cells, logged, scaled
from pllbm import InputError, Rankings, rank_expression
from pllbm.genomics.preparing.prepare import prepare
from pllbm.genomics.preparing.recipe import Recipe
from pllbm.readers.expression.held import from_frame
from pllbm.storage.rankings_file import load_rankings, store_rankings


def test_a_cell_ranks_what_it_expresses_by_its_value_over_the_typical_one():
    counts = cells().to_df().astype(float)
    typical = counts.div(counts.sum(axis=1), axis=0).where(counts > 0).mean()
    expected = (counts / typical).where(counts > 0).rank(axis=1, ascending=False)
    data = rank_expression(cells())
    np.testing.assert_array_equal(data.to_frame(), expected)
    assert "are counts" in str(data)
    assert list(data.left_out["type"][:3]) == list("ABC")
    assert rank_expression(cells(), 5).orderings() == [one[:5] for one in data.orderings()]


def test_an_empty_cell_is_left_out_and_counted():
    counts = cells().to_df()
    counts.iloc[[3, 7]] = 0
    data = rank_expression(counts.T)
    assert data == rank_expression(counts.drop(["b0x3", "b0x7"]).T)
    assert "88, without 2 that have none of these genes: b0x3, b0x7" in str(data)


def test_the_genes_that_differ_between_cells_are_chosen():
    data = rank_expression(cells(300, 600), genes=60)
    assert len(data.items) == 60
    assert sum(int(gene[1:]) < 3 * N_MARKERS for gene in data.items) > 2 * N_MARKERS
    assert rank_expression(cells(), genes=["G07", "G03", "absent"]).items == ["G03", "G07"]


def test_a_bulk_sample_ranks_as_its_centred_scores_do():
    logs = bulk()
    centred = logs.sub(logs.median(axis=1), axis=0).T.round(9)
    assert rank_expression(logs) == Rankings.from_scores(centred, 20)
    assert rank_expression(logs, 7, seed=3) == Rankings.from_scores(centred, 7, seed=3)


@pytest.mark.parametrize(("digits", "said"), [(0, "are counts"), (2, "on a linear scale")])
def test_bulk_counts_are_scaled_for_depth_and_logged(digits, said):
    depths = np.random.default_rng(0).uniform(1, 9, 45)
    counts = pd.concat([(2 ** bulk() * depths).round(digits), 0 * bulk(n_genes=90)[50:]])
    data = rank_expression(counts, genes=50)
    assert data == rank_expression(np.log2(counts / counts.sum() * 1e6 + 1), genes=50)
    assert said in str(data)
    assert "median is subtracted" in str(data)


def test_missing_values_do_not_pass_for_zeros():
    logs = bulk().mask(np.random.default_rng(0).random((50, 45)) < 0.35)
    assert "median is subtracted" in str(rank_expression(logs))


def test_long_runs_of_equal_scores_get_a_warning_and_short_ones_a_figure(caplog):
    scores = np.arange(100.0)[None].repeat(5, axis=0)
    assert "no ties" in str(Rankings.from_scores(scores))
    assert "40% of the positions ordered at random" in str(
        Rankings.from_scores(np.where(scores < 40, scores // 2, scores))
    )
    assert not caplog.text
    Rankings.from_scores(np.where(scores < 80, 0, scores))
    assert "80% of the positions lie in long runs" in caplog.text
    rank_expression(cells(), 55, zeros="ranked")
    assert "zeros='unranked'" in caplog.text


def stored(data, folder):
    store_rankings(data, folder / "rankings.h5")
    return load_rankings(folder / "rankings.h5")


@pytest.mark.parametrize("make", [bulk, lambda seed=0: cells(seed=seed).to_df().T])
def test_a_new_sample_is_ranked_the_same_in_any_company(make, tmp_path):
    fitted, new = stored(rank_expression(make()), tmp_path), make(seed=1)
    assert rank_expression(make(), like=fitted) == fitted
    together = rank_expression(new, like=fitted).to_frame()
    for part in (new.iloc[::-1, 4:5], new.iloc[:, 1::3], new.iloc[:, 5]):
        ranks = rank_expression(part, like=fitted).to_frame()
        pd.testing.assert_frame_equal(ranks, together.loc[ranks.index])


def test_new_samples_of_one_type_land_in_its_cluster(tmp_path):
    pllbm.fit(rank_expression(bulk()), iterations=100, chains=1, out=tmp_path)
    fit = pllbm.load(tmp_path)
    placed = fit.predict(rank_expression(bulk(seed=1).iloc[:, ::3], like=fit))["cluster"]
    assert set(placed) == set(fit.cut("assessors")[::3]) != set(fit.cut("assessors")[1::3])


def test_missing_genes_are_counted_and_too_many_are_refused():
    fitted = rank_expression(bulk())
    data = rank_expression(bulk(seed=1)[3:], like=fitted)
    assert data.items == fitted.items
    assert "lacks 3 of the fit's 50 genes (G00, G01, G02)" in str(data)
    with pytest.raises(InputError, match="lacks 11 of the fit's 50 genes"):
        rank_expression(bulk(seed=1)[11:], like=fitted)
    assert rank_expression(bulk(seed=1)[3:].T, like=fitted) == data


@pytest.mark.parametrize(
    ("change", "message", "cure"),
    [
        (lambda logs: logs.sub(logs.median(axis=1), axis=0), "not on the fit's scale", "none"),
        (lambda logs: logs * np.log10(2), "slope of 0.30", "none"),
        (lambda logs: (2**logs).round(), "counts, and those of the fit were logs", "log2-cpm"),
    ],
)
def test_new_values_on_another_scale_are_refused(change, message, cure):
    fitted, new = rank_expression(bulk()), change(bulk(seed=1))
    with pytest.raises(InputError, match=f"{message}.*transform='{cure}'"):
        rank_expression(new, like=fitted)
    assert len(rank_expression(new, like=fitted, transform=cure)) == 45


def test_centred_and_uncentred_values_are_never_compared():
    logs = bulk().sub(bulk().mean(axis=1), axis=0) + 8
    for fitted, new in ((logs, logs - 8), (logs - 8, logs)):
        with pytest.raises(InputError, match="centred or scaled already"):
            rank_expression(new, like=rank_expression(fitted))


@pytest.mark.parametrize("transform", ["none", "log2", "log2-cpm"])
def test_a_cohorts_own_counts_are_ranked_again_as_they_were(transform):
    counts = (2 ** bulk()).round()
    matrix = from_frame(counts, None)
    fitted = prepare(matrix, matrix.samples, Recipe(transform=transform, zeros="ranked"))
    assert rank_expression(counts, like=fitted) == fitted


@pytest.mark.parametrize(
    "scale", [lambda x: x, np.log1p, lambda x: np.log2(x + 1), lambda x: np.log10(x + 1)]
)
def test_cells_rank_as_their_counts_do_however_they_were_normalised(scale):
    counts = cells().to_df().T.astype(float)
    fitted, values = rank_expression(counts), scale(100 * counts / counts.sum())
    assert rank_expression(values) == fitted == rank_expression(values, like=fitted)
    assert rank_expression(values.iloc[:, 7], like=fitted).orderings() == fitted.orderings()[7:8]


def test_a_stray_negative_value_leaves_cells_sparse():
    adata = cells()
    adata.X.data[0] = -1
    assert rank_expression(adata).to_frame().count().sum() == adata.X.nnz - 1


def test_new_cells_may_be_logged_but_not_scaled():
    fitted, new = rank_expression(cells()), cells(seed=1)
    as_logs, as_scores = (anndata.AnnData(of(new), new.obs, new.var) for of in (logged, scaled))
    assert rank_expression(as_logs, like=fitted) == rank_expression(new, like=fitted)
    with pytest.raises(InputError, match="use counts or logs"):
        rank_expression(as_scores, like=fitted)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": 51}, "depth is 51, but only 50 genes"),
        ({"genes": 1}, "genes must be a whole number of at least 2"),
        ({"layer": "counts"}, "no layer 'counts', as it is no AnnData"),
        ({"form": "ranks"}, "no use for form"),
        ({"like": Rankings.from_scores(np.arange(6).reshape(2, 3))}, "no record of how a matrix"),
        ({"like": "fit", "depth": 3}, "the fit's depth"),
    ],
)
def test_an_option_that_cannot_hold_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        rank_expression(bulk(), **options)
