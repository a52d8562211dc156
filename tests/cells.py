"""Simulated cells and bulk samples, and the files that the field's tools would write of them."""

import gzip

import anndata
import h5py
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite

N_MARKERS = 8


def cells(n_cells=90, n_genes=60, seed=0, fold=8):
    """Counts of three types in turn. Type t raises the `N_MARKERS` genes from t * N_MARKERS."""
    rng, types = np.random.default_rng(seed), np.arange(n_cells) % 3
    means = np.random.default_rng(0).lognormal(-0.8, 0.6, n_genes)
    is_raised = np.arange(n_genes) // N_MARKERS == types[:, None]
    counts = rng.poisson(means * np.where(is_raised, fold, 1) * rng.uniform(0.6, 1.6, (n_cells, 1)))
    obs = {"type": np.array(list("ABC"))[types], "run": np.arange(n_cells) % 2}
    obs = pd.DataFrame(obs, [f"b{seed}x{n}" for n in range(n_cells)]).astype("category")
    var = pd.DataFrame({"gene_ids": [f"ENSG{n:011}" for n in range(n_genes)]})
    var.index = [f"G{n:02}" for n in range(n_genes)]
    return anndata.AnnData(sparse.csr_matrix(counts.astype(np.float32)), obs, var)


def bulk(n_samples=45, n_genes=50, seed=0):
    """Logs with one decimal, genes by samples, of three types as in `cells`."""
    is_raised = np.arange(n_genes)[:, None] // N_MARKERS == np.arange(n_samples) % 3
    levels = np.random.default_rng(0).uniform(4, 14, (n_genes, 1))
    values = levels + 2.5 * is_raised + np.random.default_rng(seed).normal(0, 0.6, is_raised.shape)
    genes, samples = (
        [f"G{n:02}" for n in range(n_genes)],
        [f"t{seed}x{n}" for n in range(n_samples)],
    )
    return pd.DataFrame(values.round(1), pd.Index(genes, name="gene"), samples)


def logged(adata):
    counts = adata.X.toarray()
    return sparse.csr_matrix(np.log1p(1e4 * counts.astype(float) / counts.sum(1, keepdims=True)))


def scaled(adata):
    logs = logged(adata).toarray()
    return (logs - logs.mean(axis=0)) / logs.std(axis=0)


def write_h5ad(adata, path):
    with anndata.settings.override(allow_write_nullable_strings=True):
        adata.write_h5ad(path)
    return path


def write_folder(adata, folder, start="", version=3, types="Gene Expression"):
    """Cell Ranger's three files. Before version 3 they are not compressed, and have no types."""
    folder.mkdir(parents=True, exist_ok=True)
    end, opened = (".gz", gzip.open) if version == 3 else ("", open)
    with opened(folder / f"{start}matrix.mtx{end}", "wb") as file:
        mmwrite(file, adata.X.T.astype(int))
    genes = pd.DataFrame({"id": adata.var["gene_ids"], "name": adata.var_names, "type": types})
    tables = {"features": genes} if version == 3 else {"genes": genes[["id", "name"]]}
    for name, table in (tables | {"barcodes": adata.obs_names.to_frame()}).items():
        table.to_csv(folder / f"{start}{name}.tsv{end}", sep="\t", header=False, index=False)
    return folder


def write_h5(adata, path, version=3):
    ids, names = (np.array(texts, "S") for texts in (adata.var["gene_ids"], adata.var_names))
    of_genes = {"genes": ids, "gene_names": names}
    if version == 3:
        types = np.array(["Gene Expression"] * len(ids), "S")
        of_genes = {"features/id": ids, "features/name": names, "features/feature_type": types}
    arrays = {"data": adata.X.data.astype("i4"), "indices": adata.X.indices}
    arrays |= {"indptr": adata.X.indptr, "shape": np.array(adata.shape[::-1], "i4")}
    with h5py.File(path, "w") as content:
        for name, array in (
            arrays | of_genes | {"barcodes": np.array(adata.obs_names, "S")}
        ).items():
            content[f"{'matrix' if version == 3 else 'GRCh38'}/{name}"] = array
    return path
