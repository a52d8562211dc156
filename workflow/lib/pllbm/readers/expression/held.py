"""An expression matrix in memory, which is sparse if most of its values are zero."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pllbm.numerics.arrays import Floats, Ints
from pllbm.readers.expression.layout import is_turned, turned_or_not
from pllbm.readers.expression.matrix import Matrix
from pllbm.readers.expression.names import gene_name, is_gene_id, is_sample_id
from pllbm.readers.grid.row import Row
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list, pluralised

logger = logging.getLogger(__name__)

_GENES_A_BLOCK, _VALUES_A_BLOCK = 256, 4_000_000
# Genes' symbols begin with many different runs of letters, and samples' names with few.
_FEW_STEMS, _MANY_STEMS = 8, 40
# What Cell Ranger calls the features that are genes.
_GENE_EXPRESSION = "Gene Expression"
# Columns that scanpy gives a table of genes.
_OF_GENES = {"gene_ids", "gene_symbols", "feature_types", "highly_variable"}


class HeldMatrix(Matrix):
    """Values of samples by genes, with what is known of the samples in `obs`."""

    def __init__(self, path: str | Path, values: Any, obs: pd.DataFrame, genes: Iterable[Any]):
        self.path, self.files, self.labels, self.notes = path, [], {}, list[str]()
        self.values: Any = (
            sparse.csr_array(values) if sparse.issparse(values) else np.asarray(values)
        )
        self.names = [gene_name(str(gene)) for gene in genes]
        self.samples = unique_names(obs.index, path)
        self.obs = obs.set_axis(self.samples).rename(columns=str)
        if self.values.shape != (len(self.samples), len(self.names)) or 0 in self.values.shape:
            raise InputError(
                f"{path}: its values have the shape {self.values.shape}, and it names "
                f"{len(self.samples):,} samples and {len(self.names):,} genes"
            )
        if self.values.dtype.kind not in "biuf":
            raise InputError(f"{path}: its values are not real numbers")
        if sparse.issparse(self.values):
            self._check_indices()
        if any(np.isinf(block).any() for block in self.stored_values()):
            raise InputError(f"{path}: it has an infinite value; take log(x + 1), or write NaN")

    def stored_values(self) -> Iterator[Floats]:
        """All values but a sparse matrix's zeros, a block at a time."""
        stored = self.values.data if sparse.issparse(self.values) else self.values
        return iter(np.array_split(stored, stored.size // _VALUES_A_BLOCK + 1))

    def rows_of(self, samples: list[str]) -> Ints:
        return np.asarray(pd.Index(self.samples).get_indexer(samples))

    def _check_indices(self) -> None:
        try:
            self.values.check_format()
        except ValueError as error:
            raise InputError(f"{self.path}: its sparse matrix is damaged ({error})") from None

    def _as_given(self, samples: list[str]) -> Iterator[tuple[str, Floats]]:
        rows = self.rows_of(samples)
        by_gene = self.values.tocsc() if sparse.issparse(self.values) else self.values
        for first in range(0, len(self.names), _GENES_A_BLOCK):
            block = by_gene[:, first : first + _GENES_A_BLOCK]
            block = (block.toarray() if sparse.issparse(block) else block)[rows]
            for gene, values in zip(self.names[first:], block.T, strict=False):
                yield gene, values.astype(float)


def unique_names(names: Iterable[Any], path: str | Path) -> list[str]:
    """The names as text. Cells of two runs may share a barcode, so a repeat gets a number."""
    index = pd.Index(list(map(str, names)), dtype=object)
    if index.has_duplicates:
        # Slow to import, and seldom needed.
        from anndata.utils import make_index_unique

        repeated = abbreviated_list(index[index.duplicated()].unique(), 3)
        logger.warning(
            f"{path}: several samples are called {repeated}; the later ones are numbered"
        )
        index = make_index_unique(index)
    return list(index)


def from_annotated(
    path: str | Path, values: Any, obs: pd.DataFrame, var: pd.DataFrame, transpose: bool | None
) -> HeldMatrix:
    """The matrix of `obs` by `var`, turned if it is the wrong way round. Only genes are kept."""
    genes, samples = (list(map(str, table.index)) for table in (var, obs))
    if transpose is None and _OF_GENES.intersection(obs) and not _OF_GENES.intersection(var):
        logger.warning(f"{path}: it is read the other way round, as its obs describes genes")
        transpose = True
    if is_turned(Row(str(path), []), genes, samples, transpose):
        values, obs, var = values.T, var, obs
    kinds = var.get("feature_types", pd.Series(_GENE_EXPRESSION, var.index)).astype(str)
    is_gene = (kinds == _GENE_EXPRESSION).to_numpy()
    if is_gene.all() or not is_gene.any():
        return HeldMatrix(path, values, obs, var.index)
    values = values.tocsr() if sparse.issparse(values) else values
    matrix = HeldMatrix(path, values[:, np.flatnonzero(is_gene)], obs, var.index[is_gene])
    others = abbreviated_list(kinds[~is_gene].unique())
    matrix.notes.append(f"Left out: {pluralised(sum(~is_gene), 'feature')} of the type {others}.")
    return matrix


def from_frame(frame: pd.DataFrame, transpose: bool | None) -> HeldMatrix:
    """The matrix of a frame of genes by samples. One column of text may name the genes."""
    is_text = [not pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    if is_text[:1] == [True] and isinstance(frame.index, pd.RangeIndex):
        frame = frame.set_index(frame.columns[0])
    try:
        is_sparse = all(kind == pd.SparseDtype(kind.type, 0) for kind in frame.dtypes)
        values = frame.sparse.to_coo() if is_sparse else frame.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"the data frame must hold only numbers, genes by samples: {error}"
        ) from None
    obs, var = pd.DataFrame(index=frame.columns), pd.DataFrame(index=frame.index)
    return from_annotated("the data frame", values.T, obs, var, transpose)


def hold(matrix: Matrix) -> HeldMatrix:
    """The matrix in memory. A table is read a block of genes at a time, to keep it sparse."""
    if isinstance(matrix, HeldMatrix):
        return matrix
    rows, names, blocks = matrix.genes(matrix.samples, "none"), list[str](), list[Any]()
    while block := list(islice(rows, _GENES_A_BLOCK)):
        names += [gene for gene, _ in block]
        values = np.column_stack([of_gene for _, of_gene in block])
        blocks.append(sparse.csc_array(values) if np.mean(values == 0) > 0.5 else values)
    if any(map(sparse.issparse, blocks)):
        values = sparse.hstack(list(map(sparse.csc_array, blocks)))
    else:
        values = np.hstack(blocks)
    obs = pd.DataFrame({"label": matrix.labels} if matrix.labels else {}, matrix.samples)
    held = HeldMatrix(matrix.path, values, obs.astype("category"), names)
    held.files, held.labels = matrix.files, matrix.labels
    return held


def check_is_upright(matrix: HeldMatrix) -> None:
    """Refuse a matrix whose samples have names as varied as genes', while its genes do not."""
    of_genes, of_samples = (
        len({re.sub("[^A-Za-z].*", "", name) for name in names})
        for names in (matrix.names, matrix.samples)
    )
    if (
        of_genes <= _FEW_STEMS < _MANY_STEMS <= of_samples
        and not any(map(is_sample_id, matrix.samples))
        and not any(map(is_gene_id, matrix.names))
    ):
        raise turned_or_not(Row(str(matrix.path), []), matrix.names, matrix.samples)
