"""AnnData objects, and their .h5ad files."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anndata
import h5py
import numpy as np
from anndata.io import read_elem
from scipy import sparse

from pllbm.readers.expression.held import HeldMatrix, from_annotated
from pllbm.readers.options import Reading
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

MAIN, RAW = "X", ".raw"
# For each name that `layer` takes, what loads its values and the table of its genes.
Layers = dict[str, Callable[[], tuple[Any, Any]]]


def read_h5ad(
    content: h5py.File, path: str | Path, reading: Reading, layer: str | None
) -> HeldMatrix:
    """The matrix of an open file. Only the layers that are needed are read."""
    if "encoding-type" not in content.attrs:
        # Only the reader of whole files knows the layouts from before anndata 0.8.
        return from_anndata(whole_h5ad(path), path, reading, layer)
    places = {MAIN: "X", RAW: "raw/X"} | {n: f"layers/{n}" for n in content.get("layers", ())}

    def loader(place: str) -> Callable[[], tuple[Any, Any]]:
        genes = "raw/var" if place == "raw/X" else "var"
        return lambda: (read_elem(content[place]), read_elem(content[genes]))

    layers = {name: loader(place) for name, place in places.items() if content.get(place)}
    return _chosen(layers, read_elem(content["obs"]), path, reading, layer)


def read_obs(path: str | Path) -> Any:
    """The table of an .h5ad's samples."""
    with h5py.File(path, "r") as content:
        return (
            read_elem(content["obs"]) if "encoding-type" in content.attrs else whole_h5ad(path).obs
        )


def whole_h5ad(path: str | Path) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return anndata.read_h5ad(path)


def from_anndata(adata: Any, path: str | Path, reading: Reading, layer: str | None) -> HeldMatrix:
    def loader(values: Any, var: Any) -> Callable[[], tuple[Any, Any]]:
        # Values that are backed by a file, or that Dask holds, must be fetched.
        fetch = getattr(values, "to_memory", getattr(values, "compute", lambda: values))
        return lambda: (fetch(), var)

    found = {MAIN: (adata.X, adata.var)} | {n: (v, adata.var) for n, v in adata.layers.items() if n}
    found |= {} if adata.raw is None else {RAW: (adata.raw.X, adata.raw.var)}
    layers = {name: loader(*pair) for name, pair in found.items() if pair[0] is not None}
    return _chosen(layers, adata.obs, path, reading, layer)


def _has_negatives(values: Any) -> bool:
    return bool(((values.data if sparse.issparse(values) else values) < 0).any())


def _chosen(
    layers: Layers, obs: Any, path: str | Path, reading: Reading, layer: str | None
) -> HeldMatrix:
    """The layer that is asked for. By default it is X, unless that is scaled and another is not."""
    layer = RAW if layer == "raw" and layer not in layers else layer
    usual = [name for name in (MAIN, "counts", RAW) if name in layers]
    if layer not in layers and (layer is not None or not usual):
        raise InputError(
            f"{path}: it has no layer {layer or MAIN!r}"
            + (f", only {abbreviated_list(layers, 12)}" if layers else "")
            + (f"; give one of those, as {cure(layer=next(iter(layers)))}" if layers else "")
        )
    for name in [layer] if layer else [*usual, usual[0]]:
        values, var = layers[name]()
        values = values if sparse.issparse(values) else np.asarray(values)
        if len(usual) == 1 or not _has_negatives(values):
            break
    if (column := reading.item_column) is not None:
        if column not in var:
            known = abbreviated_list(var.columns, 12) or "none"
            raise InputError(f"{path}: its genes have no column {column!r}; they have {known}")
        names = var[column].astype(object)
        var = var.set_axis(np.where(names.isna() | (names == ""), var.index, names))
    matrix = from_annotated(path, values, obs, var, reading.transpose)
    why = "" if layer or name == MAIN else f", as X is {'scaled' if MAIN in layers else 'empty'}"
    if len(layers) > 1:
        matrix.notes.insert(0, f"The values are those of {name}{why}.")
    return matrix
