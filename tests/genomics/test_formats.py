"""Every format of a matrix gives the same rankings, and a faulty one an error with its cause."""

import subprocess
import sys

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import pllbm
from cells import cells, logged, scaled, write_folder, write_h5, write_h5ad
from pllbm import InputError, rank_expression
from support import SHARED, needs_shared


@pytest.fixture(scope="module")
def expected():
    return rank_expression(cells())


def as_csv(adata, folder):
    adata.to_df().T.to_csv(folder / "dense.csv")
    return folder / "dense.csv"


def with_values(adata, values):
    return anndata.AnnData(values, adata.obs, adata.var)


def as_cells_by_genes(adata, folder):
    """As Parse Biosciences' pipeline writes it, with headers."""
    mmwrite(folder / "count_matrix.mtx", adata.X)
    adata.var.assign(name=adata.var_names).to_csv(folder / "all_genes.csv", index=False)
    adata.obs.to_csv(folder / "cell_metadata.csv", index_label="bc_wells")
    return folder


def as_scanpys_tables(adata, folder):
    mmwrite(folder / "matrix.mtx", adata.X.T)
    pd.DataFrame({"n_cells": adata.X.getnnz(axis=0)}, adata.var_names).to_csv(folder / "genes.csv")
    adata.obs.to_csv(folder / "cells.csv")
    return folder


FORMATS = {
    "a count beside each name": as_scanpys_tables,
    "h5ad": lambda a, to: write_h5ad(a, to / "a.h5ad"),
    "backed": lambda a, to: anndata.read_h5ad(write_h5ad(a, to / "a.h5ad"), backed="r"),
    "dense": lambda a, to: write_h5ad(with_values(a, a.X.toarray()), to / "a.h5ad"),
    "by column": lambda a, to: with_values(a, a.X.tocsc()),
    "genes reversed": lambda a, to: a[:, ::-1],
    "logged": lambda a, to: with_values(a, logged(a)),
    "folder": lambda a, to: write_folder(a, to),
    "old folder": lambda a, to: write_folder(a, to, version=2),
    "outs": lambda a, to: write_folder(a, to / "outs" / "filtered_feature_bc_matrix").parents[1],
    "GEO's prefix": lambda a, to: (
        write_folder(a, write_folder(a[:9], to, "GSM2_"), "GSM1_") / "GSM1_matrix.mtx.gz"
    ),
    "cells by genes": as_cells_by_genes,
    "h5": lambda a, to: write_h5(a, to / "a.h5"),
    "old h5": lambda a, to: write_h5(a, to / "a.h5", version=2),
    "csv": as_csv,
    "frame": lambda a, to: a.to_df().T,
    "frame with a column of names": lambda a, to: a.to_df().T.reset_index(),
    "sparse frame": lambda a, to: a.to_df().T.astype(pd.SparseDtype(float, 0)),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_rankings(name, expected, tmp_path):
    assert rank_expression(FORMATS[name](cells(), tmp_path)) == expected


@needs_shared
def test_real_cells_are_the_same_from_three_formats(tmp_path):
    from_folder = rank_expression(SHARED / "cells" / "tenx")
    adata = anndata.read_h5ad(SHARED / "cells" / "mixology.h5ad")[from_folder.assessors].copy()
    assert rank_expression(write_h5ad(adata, tmp_path / "a.h5ad")) == from_folder
    assert rank_expression(as_csv(adata, tmp_path)) == from_folder


@pytest.mark.parametrize("name", ["h5ad", "folder", "old folder", "h5"])
def test_a_file_that_is_cut_off_is_refused(name, tmp_path):
    source = FORMATS[name](cells(), tmp_path)
    for file in sorted(tmp_path.iterdir()):
        whole = file.read_bytes()
        file.write_bytes(whole[: len(whole) // 2])
        with pytest.raises(InputError, match="cut off"):
            rank_expression(source)
        file.write_bytes(whole)


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_scaled_matrix_gives_way_to_its_raw_values(is_stored, expected, tmp_path):
    adata = with_values(cells(), logged(cells()))
    adata.raw = adata.copy()
    adata = adata[:, :40].copy()
    adata.X, adata.layers["twice"] = scaled(cells())[:, :40], 2 * cells().X[:, :40]
    source = write_h5ad(adata, tmp_path / "a.h5ad") if is_stored else adata
    assert rank_expression(source) == expected == rank_expression(source, layer="raw")
    assert "those of .raw, as X is scaled" in str(rank_expression(source))
    assert rank_expression(source, layer="twice") == rank_expression(cells()[:, :40])
    assert "centred or scaled already" in str(rank_expression(source, layer="X"))
    with pytest.raises(InputError, match=r"no layer 'counts', only .*twice.*layer='X'"):
        rank_expression(source, layer="counts")


def test_the_zeros_of_a_scaled_matrix_stay_unranked(expected):
    data = rank_expression(with_values(cells(), scaled(cells())))
    assert data.to_frame().isna().equals(expected.to_frame().isna())


def test_a_matrix_the_wrong_way_round_is_turned_or_refused_with_a_cure(caplog):
    adata = cells()
    assert rank_expression(adata.T) == rank_expression(adata)
    symbols = [f"{one}{other}1" for one in "ABCDEF" for other in "KLMNPQRSTU"]
    for names in (["TP53", "MYC", *adata.var_names[2:]], symbols):
        adata.var_names = names
        with pytest.raises(InputError, match=r"wrong way round.*transpose=True"):
            rank_expression(adata.to_df())
        assert rank_expression(adata.to_df(), transpose=True) == rank_expression(adata)
    adata.obs_names = [f"{n:016b}-1".replace("0", "A").replace("1", "C") for n in range(len(adata))]
    assert rank_expression(adata.to_df()) == rank_expression(adata)
    assert "read the other way round, with" in caplog.text


def test_a_repeated_gene_is_ranked_once_and_a_repeated_cell_is_numbered(caplog):
    adata = cells()
    with pytest.warns(UserWarning, match="not unique"):
        doubled = anndata.AnnData(
            sparse.hstack([adata.X[:, :1].multiply(np.arange(90)[:, None] < 5), adata.X]).tocsr(),
            pd.DataFrame(index=[*adata.obs_names[:-1], "b0x0"]),
            pd.DataFrame(index=["G00", *adata.var_names]),
        )
    data = rank_expression(doubled)
    assert data.to_frame()["G00"].notna().sum() == adata.X[:, 0].nnz
    assert (data.items, data.assessors[-1]) == (list(adata.var_names), "b0x0-1")
    assert "rows for G00" in caplog.text
    assert "several samples are called b0x0" in caplog.text


def test_antibodies_are_left_out_and_ids_may_name_the_genes(tmp_path):
    types = ["Gene Expression"] * 57 + ["Antibody Capture"] * 3
    data = rank_expression(write_folder(cells(), tmp_path, types=types), item_column="gene_ids")
    assert data.items == list(cells().var["gene_ids"][:57])
    assert "Left out: 3 features of the type Antibody Capture." in str(data)


def test_a_faulty_line_of_a_matrix_is_an_error_and_no_crash(tmp_path):
    (tmp_path / "a.mtx").write_text(
        "%%MatrixMarket matrix coordinate integer general\n2 x 1\n1 1 1\n"
    )
    command = [sys.executable, "-m", "pllbm", "inspect", str(tmp_path / "a.mtx")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "damaged or cut off" in done.stderr) == (1, True)


def test_a_bare_matrix_is_numbered_with_a_warning(tmp_path, caplog):
    mmwrite(tmp_path / "a.mtx", cells().X.T)
    data = rank_expression(tmp_path / "a.mtx")
    assert (len(data), len(data.items)) == (90, 60)
    assert "put afeatures.tsv and abarcodes.tsv beside it" in caplog.text


@pytest.mark.parametrize("name", ["h5ad", "folder"])
def test_the_reader_of_rankings_names_the_format(name, tmp_path):
    with pytest.raises(InputError, match=r"this is (a folder|an HDF5 file).*rank_expression"):
        pllbm.read_rankings(FORMATS[name](cells(), tmp_path))
