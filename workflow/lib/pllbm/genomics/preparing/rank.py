"""`pllbm.rank_expression`: rankings from an expression matrix."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings, origin
from pllbm.genomics.preparing.new_samples import rank_like
from pllbm.genomics.preparing.prepare import prepare
from pllbm.genomics.preparing.recipe import GeneChoice, Recipe
from pllbm.genomics.preparing.samples import select_samples
from pllbm.readers.expression.held import check_is_upright, hold
from pllbm.readers.expression.sources import has_layers, open_expression
from pllbm.readers.grid.streams import as_path, is_path
from pllbm.readers.options import EXPRESSION_KEYS, TRANSFORMS, ZEROS, checked_reading
from pllbm.system.errors import InputError, check_choice, whole_number


def rank_expression(
    matrix: Any,
    depth: int | None = None,
    genes: int | str | Path | Iterable[str] | None = None,
    *,
    like: Any = None,
    layer: str | None = None,
    transform: str = "auto",
    zeros: str | None = None,
    seed: int = 0,
    **reading: Any,
) -> Rankings:
    """Rank the genes in each sample. Print the result to see what was done.

    A bulk sample ranks its genes by how far their logs lie above their medians. In sparse data, a
    cell ranks just the genes that it expresses. An AnnData's `obs` becomes `Rankings.left_out`.

    Args:
        matrix: An AnnData, or a data frame of genes by samples. Or the path of an .h5ad, of Cell
            Ranger's folder or .h5 file, of a Matrix Market file, or of a table.
        depth: The most genes that a sample ranks. By default a bulk sample ranks 40% of them, and
            a cell all that it expresses.
        genes: How many of the most variable to keep, by default 2,000; or their names, as a list
            or in a file.
        like: A fit or an ensemble, or its rankings. The samples are then ranked with its genes,
            centres and depth, for `predict`.
        layer: An AnnData's layer, or "X" or "raw". By default it is X, but if that is scaled, the
            layer "counts" or else `.raw`.
        transform: "log2-cpm", "log2" or "none", as in `read_expression`, if the values are
            misjudged.
        zeros: Whether they are "unranked" as for cells, or "ranked" like any value, if the data
            are misjudged.
        seed: It decides the order of equal values.
        **reading: The other keywords of `read_expression`, such as `transpose`. For an AnnData,
            `item_column` is the column of `var` that names the genes.
    """
    if unknown := [name for name in reading if name not in EXPRESSION_KEYS]:
        raise InputError(f"an expression matrix has no use for {unknown[0]}")
    check_choice("transform", transform := transform or "auto", ("auto", *TRANSFORMS))
    check_choice("zeros", zeros, (None, *ZEROS))
    depth = None if depth is None else whole_number("depth", depth, 1)
    recipe = Recipe(
        _choice(genes), depth, transform, zeros, True, whole_number("seed", seed, 0), layer
    )
    with as_path(matrix, checked_reading(reading)) as (source, options):
        if like is None:
            held = hold(open_expression(source, options, layer))
            if options.transpose is None:
                check_is_upright(held)
            return prepare(held, select_samples(held, {}), recipe)
        if recipe != Recipe(transform=transform, layer=layer):
            raise InputError(
                "new samples get the fit's depth, genes, zeros and seed; leave those out"
            )
        fitted = getattr(like, "data", like)
        if not isinstance(fitted, Rankings):
            raise InputError(
                f"like must be a fit, an ensemble or rankings, not {type(like).__name__}"
            )
        if (record := origin(fitted).preparation) is None:
            raise InputError(
                "the fit has no record of how a matrix was prepared, so no new one can be ranked "
                "like it; fit its matrix again, by rank_expression, pllbm fit or a cohort"
            )
        layer = layer or (record.layer if has_layers(source) else None)
        # The fit's genes show which way round the matrix is.
        opened = open_expression(source, replace(options, transpose=False), layer)
        if 2 * len(set(opened.samples) & set(map(str, fitted.items))) > len(fitted.items):
            opened = open_expression(source, replace(options, transpose=True), layer)
        return rank_like(hold(opened), fitted, record, transform)


def _choice(genes: Any) -> GeneChoice:
    if genes is None:
        return Recipe().genes
    if is_path(genes):
        return GeneChoice(Path(genes))
    if isinstance(genes, Integral) or not isinstance(genes, Iterable):
        return GeneChoice(most_variable=whole_number("genes", genes, 2))
    return GeneChoice(list(map(str, genes)))
