"""Putting prepared rankings together, with an account of what was done."""

import logging
from itertools import compress

from pllbm.data.account import Origin, Preparation
from pllbm.data.packed import pack
from pllbm.data.rankings import Rankings
from pllbm.data.scores import Ordered
from pllbm.genomics.preparing.recipe import GeneChoice
from pllbm.readers.expression.held import HeldMatrix
from pllbm.readers.expression.matrix import Matrix
from pllbm.system.errors import InputError
from pllbm.system.files import file_digests
from pllbm.system.phrases import abbreviated_list, pluralised

logger = logging.getLogger(__name__)

TRANSFORMS_IN_WORDS = {
    "none": "They are used as they are.",
    "log2": "They become log2(x + 1).",
    "log2-cpm": "Each sample is scaled to a total of a million, and they become log2(x + 1).",
}


def choice_in_words(choice: GeneChoice, n_genes: int, n_usable: int, matrix: Matrix) -> str:
    """Which genes were kept. It warns if they are fewer than were asked for."""
    listed, draw = choice.listed, choice.draw
    if n_genes < (choice.asked or 0):
        logger.warning(f"{matrix.path}: only {n_genes:,} genes are left to choose")
    where = f" in {listed}" * (not isinstance(listed, list))
    pool = "all in the matrix" if listed is None else f"those listed{where}"
    if draw:
        fixed = f", with {abbreviated_list(draw.include, 3)}" * bool(draw.include)
        return f"Genes: {n_genes:,} of {pool}, drawn with the seed {draw.seed}{fixed}"
    is_cut = choice.most_variable or (choice.at_most and n_genes < n_usable)
    return (
        f"Genes: the {n_genes:,} most variable of {pool}"
        if is_cut
        else f"Genes: {n_genes:,}, {pool}"
    )


def as_rankings(
    matrix: Matrix,
    n_in_matrix: int,
    samples: list[str],
    genes: list[str],
    ordered: Ordered,
    record: Preparation,
    steps: list[str],
) -> Rankings:
    """The rankings with their account, and without the samples that rank nothing."""
    is_kept = ordered.depths > 0
    kept, empty = (list(compress(samples, chosen)) for chosen in (is_kept, ~is_kept))
    if not kept:
        raise InputError(f"{matrix.path}: no sample has a value to rank among the genes selected")
    of_samples = f"Samples: {len(kept):,}"
    if empty:
        of_samples += (
            f", without {len(empty):,} that have none of these genes: {abbreviated_list(empty)}"
        )
        logger.warning(f"{matrix.path}: left out {pluralised(len(empty), 'empty sample')}")
    size = f"{pluralised(n_in_matrix, 'gene')} by {pluralised(len(matrix.samples), 'sample')}"
    held = matrix if isinstance(matrix, HeldMatrix) else None
    first = " ".join([f"Expression: {matrix.path}, {size}.", *(held.notes if held else ())])
    notes = [first, *filter(None, steps), f"{of_samples}."]
    origin = Origin(notes, file_digests(matrix.files), ordered.shuffled, record)
    arrays = pack(ordered.ranked, ordered.depths[is_kept], len(genes))
    left_out = held.obs.iloc[held.rows_of(kept)] if held else None
    return Rankings(arrays, genes, kept, origin, left_out=left_out)
