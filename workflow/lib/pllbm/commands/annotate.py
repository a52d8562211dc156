"""`pllbm annotate`, which writes a stored fit's results into an .h5ad."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pllbm.commands.flags import Folder, NBlocks, NClusters, with_reading_options
from pllbm.readers.options import EXPRESSION_KEYS, checked_reading
from pllbm.system.errors import InputError
from pllbm.system.files import atomic_write


@partial(with_reading_options, names=EXPRESSION_KEYS)
def annotate(
    context: typer.Context,
    folder: Folder,
    file: Annotated[Path, Argument(help="The expression matrix that was fitted, in any format.")],
    out: Annotated[Path, Option(help="The .h5ad to write.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file there.")] = False,
    n_clusters: NClusters = None,
    n_blocks: NBlocks = None,
    **_declared_options: Any,
) -> None:
    """Write the matrix as an .h5ad, with the clusters, blocks and positions of a stored fit.

    It has pllbm_cluster and pllbm_support in obs, pllbm_block in var, and X_pllbm in obsm.

    \b
    pllbm annotate fit cells.h5ad --out annotated.h5ad
    """
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists; choose another name, or use --overwrite")
    from pllbm.bootstrap.results import load
    from pllbm.genomics.annotation import annotate as annotate_anndata
    from pllbm.genomics.annotation import as_anndata, write_h5ad

    summary = load(folder).summary(n_clusters=n_clusters, n_blocks=n_blocks)
    annotate_anndata(adata := as_anndata(file, checked_reading(context.params)), summary)
    with atomic_write(out) as unfinished:
        write_h5ad(adata, unfinished)
    print(f"Written to {out}.")
