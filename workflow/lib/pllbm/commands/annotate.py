"""`pllbm annotate`, which writes a stored fit's results into an .h5ad."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pllbm.commands.flags import Folder, NBlocks, NClusters, option
from pllbm.readers.options import Reading
from pllbm.system.errors import InputError
from pllbm.system.files import atomic_write


def annotate(
    folder: Folder,
    file: Annotated[Path, Argument(help="The expression matrix that was fitted, in any format.")],
    out: Annotated[Path, Option(help="The .h5ad to write.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file there.")] = False,
    transpose: Annotated[bool | None, option("File", "Swap the rows and the columns.")] = None,
    n_clusters: NClusters = None,
    n_blocks: NBlocks = None,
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
    annotate_anndata(adata := as_anndata(file, Reading(transpose=transpose)), summary)
    with atomic_write(out) as partial:
        write_h5ad(adata, partial)
    print(f"Written to {out}.")
