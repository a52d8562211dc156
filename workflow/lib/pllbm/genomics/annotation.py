"""`pllbm.annotate`: a fit's results in an AnnData, where scanpy's plots find them."""

import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, csr_matrix, issparse

from pllbm.data.packed import midranks, position_assessors
from pllbm.data.rankings import packed
from pllbm.draws.summary import summary_of_either, view_of
from pllbm.numerics.arrays import Floats, Ints
from pllbm.readers.expression.held import hold, unique_names
from pllbm.readers.expression.names import gene_name, sample_name
from pllbm.readers.expression.sources import has_layers, open_expression
from pllbm.readers.options import Reading
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list
from pllbm.system.warnings_off import warnings_off

logger = logging.getLogger(__name__)

_MOST_DIRECTIONS = 30


def annotate(adata: Any, fit: Any) -> None:
    """Write the results into the AnnData, whose samples and genes are matched by name.

    `obs["pllbm_cluster"]` and `var["pllbm_block"]` are categories, and `obs["pllbm_support"]` is
    each sample's support in its cluster. They are missing for what the fit does not have.
    `obsm["X_pllbm"]` holds the factor model's `positions`. For another model, it holds each
    ranking's place along the directions in which the clusters differ. It has at least two
    columns, and zeros for a sample that the fit does not have.

    Args:
        adata: An AnnData, which is changed in place.
        fit: A fit or an ensemble, or a summary of either, such as one at another cut.
    """
    if not hasattr(adata, "obsm"):
        raise InputError(f"annotate takes an AnnData and then a fit, not a {type(adata).__name__}")
    summary = summary_of_either(fit)
    samples, genes = summary.assessors, summary.items
    with warnings_off():
        rows = _places(samples["assessor"], unique_names(adata.obs_names, ""))
    if (rows < 0).all():
        raise InputError(
            f"none of the AnnData's samples ({abbreviated_list(adata.obs_names, 3)}) is one of the "
            f"fit's ({abbreviated_list(samples['assessor'], 3)}); new samples are placed by predict"
        )
    if n_absent := np.count_nonzero(rows < 0):
        logger.warning(
            f"{n_absent:,} of the {len(rows):,} samples are not in the fit, and get no cluster"
        )
    # The fit's genes may have been named by any column.
    spellings = [adata.var_names, *(adata.var[heading] for heading in adata.var)]
    matches = (_places(genes["item"], [gene_name(str(n)) for n in names]) for names in spellings)
    columns = max(matches, key=lambda places: len(np.unique(places)))
    positions = _positions(summary)
    adata.obs["pllbm_cluster"] = _categories(samples["cluster"], rows)
    adata.obs["pllbm_support"] = np.append(samples["support"], np.nan)[rows]
    adata.var["pllbm_block"] = _categories(genes["block"], columns)
    adata.obsm["X_pllbm"] = np.pad(positions, ((0, 1), (0, max(2 - positions.shape[1], 0))))[rows]
    # scanpy keeps a colour for each category, and those of an earlier fit would not suit.
    adata.uns.pop("pllbm_cluster_colors", None)


def as_anndata(path: Path, reading: Reading) -> Any:
    """All of an .h5ad, or else the matrix of any other format as an AnnData."""
    # anndata is slow to import, and only the shell has no AnnData at hand.
    from anndata import AnnData

    from pllbm.readers.expression.annotated import whole_h5ad

    if has_layers(path):
        return whole_h5ad(path).T if reading.transpose else whole_h5ad(path)
    matrix = hold(open_expression(path, reading))
    values = csr_matrix(matrix.values) if issparse(matrix.values) else matrix.values
    with warnings.catch_warnings(action="ignore"):
        return AnnData(values, matrix.obs, pd.DataFrame(index=matrix.names))


def write_h5ad(adata: Any, path: Path) -> None:
    from anndata import settings

    # From pandas 3, all text is of the kind that anndata must be allowed to write.
    with settings.override(allow_write_nullable_strings=True):
        adata.write_h5ad(path)


def _places(fitted: pd.Series, names: list[str]) -> Ints:
    """Each name's row in the fit, or -1. A table's reader shortens the barcodes of tumours."""
    known = pd.Index(fitted.astype(str))
    places, shortened = known.get_indexer(names), known.get_indexer(list(map(sample_name, names)))
    return np.asarray(np.where(places < 0, shortened, places))


def _categories(numbers: pd.Series, places: Ints) -> pd.Categorical:
    names = [str(number + 1) for number in range(numbers.max())]
    return pd.Categorical.from_codes(np.append(numbers - 1, -1)[places], names)


def _positions(summary: Any) -> Floats:
    view = view_of(summary)
    if view.factors is not None:
        return np.asarray(summary.positions("assessors"))
    logs, data = view.outline().log_strengths, packed(view.data)
    directions = np.linalg.svd(logs - logs.mean(axis=0), full_matrices=False)[2]
    # A ranked item scores by how far up it stands.
    places = position_assessors(data), data.ranked
    scores = csr_array(
        (np.log(data.n_items / midranks(data)), places), (len(view.data), data.n_items)
    )
    positions = scores @ directions[: min(len(logs) - 1, _MOST_DIRECTIONS)].T
    return np.asarray(positions - positions.mean(axis=0))
