"""From a matrix to rankings, for a cohort and for Python alike."""

import logging

import numpy as np

from pllbm.data.account import Preparation
from pllbm.data.rankings import Rankings
from pllbm.data.scores import known_scores, order_rows, place_by_name
from pllbm.genomics.preparing.account import TRANSFORMS_IN_WORDS, as_rankings, choice_in_words
from pllbm.genomics.preparing.cells import Cells, Genes, most_dispersed
from pllbm.genomics.preparing.genes import check_names, listed_genes, select_genes
from pllbm.genomics.preparing.recipe import DEFAULT_DEPTH, Recipe
from pllbm.genomics.preparing.values import (
    IN_WORDS,
    LINEAR,
    LOGGED,
    kind_of_blocks,
    kind_of_values,
    log_base,
    usual_transform,
)
from pllbm.numerics.arrays import Floats
from pllbm.readers.expression.held import hold
from pllbm.readers.expression.matrix import Matrix
from pllbm.readers.expression.names import without_version
from pllbm.system.advice import cure
from pllbm.system.errors import InputError

logger = logging.getLogger(__name__)

_SCALING_IN_WORDS = {
    True: "Each is divided by its typical value, which parts most equal counts. The rest are "
    "ordered at random.",
    False: "Equal values are ordered at random.",
}
# If the median cell ranks fewer genes than this, most are probably empty droplets.
_FEWEST_RANKED = 10


def prepare(matrix: Matrix, samples: list[str], recipe: Recipe) -> Rankings:
    """These samples' rankings. A table is held in memory only if its values must be judged."""
    if recipe.transform != "auto" and recipe.zeros == "ranked":
        return _of_centred(matrix, samples, recipe, None)
    kind = kind_of_values(matrix := hold(matrix), recipe.transform)
    if recipe.zeros != "ranked":
        genes = (cells := Cells(matrix, samples, kind)).genes()
        if recipe.zeros or genes.are_sparse:
            if kind == LOGGED and (base := log_base(matrix)) not in (None, cells.base):
                genes = (cells := Cells(matrix, samples, kind, base)).genes()
            return _of_expressed(cells, genes, recipe, kind)
    return _of_centred(matrix, samples, recipe, kind)


def _of_centred(matrix: Matrix, samples: list[str], recipe: Recipe, kind: str | None) -> Rankings:
    """Rankings by the distance from each gene's median. Uncentred, they would follow abundance."""
    transform = usual_transform(kind or LOGGED) if recipe.transform == "auto" else recipe.transform
    choice = recipe.genes
    values, n_in_matrix, n_too_missing = select_genes(matrix, samples, choice, transform)
    n_genes, transform = values.shape[1], transform or "none"
    depth = _checked_depth(
        recipe.depth or int(float(f"{DEFAULT_DEPTH * n_genes:.2g}")) or 1, n_genes, matrix
    )
    centres = values.median().to_numpy() * recipe.centre
    scores = centred(values.to_numpy(), centres) if recipe.centre else values.to_numpy()
    ordered = order_rows(known_scores(scores), n_genes, depth, recipe.seed, range(len(samples)))
    if ordered.is_noisy:
        advice = f"If they are zeros, as of single cells, give {cure(zeros='unranked')}"
        logger.warning(f"{matrix.path}: {ordered.noise_in_words} {advice}")
    kind = kind or (kind_of_blocks([values.to_numpy()], "none") if transform == "none" else LINEAR)
    centring = "Each gene's median is subtracted" if recipe.centre else "Genes are not centred"
    steps = [
        f"The values are {IN_WORDS[kind]}. {TRANSFORMS_IN_WORDS[transform]}",
        f"{choice_in_words(choice, n_genes, n_in_matrix - n_too_missing, matrix)}, after dropping "
        f"{n_too_missing:,} with more than {choice.max_missing:.0%} of values missing.",
        f"{centring}, and each sample ranks its top {depth:,}.",
    ]
    spread = float(np.sqrt(np.nanmean(np.square(scores))))
    record = Preparation(
        kind,
        transform,
        recipe.layer,
        "ranked",
        depth,
        recipe.seed,
        centres.tolist(),
        spread,
    )
    return as_rankings(matrix, n_in_matrix, samples, list(values), ordered, record, steps)


def centred(values: Floats, centres: Floats) -> Floats:
    """The differences, rounded so that equal ones stay tied: 0.3 - 0.1 is not 0.4 - 0.2."""
    return np.asarray(np.round(values - centres, 12 - int(np.log10(np.nanmax(abs(values)) or 1.0))))


def _of_expressed(cells: Cells, genes: Genes, recipe: Recipe, kind: str) -> Rankings:
    matrix, choice = cells.matrix, recipe.genes
    if choice.draw:
        raise InputError(f"{matrix.path}: genes.drawn is for bulk samples; use most_variable")
    check_names(matrix.names, choice, matrix.path, "most expressed")
    wanted = listed_genes(choice)
    is_allowed = np.array([not wanted or without_version(name) in wanted for name in matrix.names])
    chosen = most_dispersed(matrix.names, genes, is_allowed, choice.asked or choice.at_most)
    if len(chosen) < 2:
        raise InputError(f"{matrix.path}: fewer than two of the genes selected are ever above zero")
    columns = np.array(sorted(chosen, key=matrix.names.__getitem__))
    typical = (genes.means / genes.n_expressing.clip(min=1))[columns]
    typical = typical / typical.mean() if recipe.centre else np.ones(len(columns))
    places = np.full(len(matrix.names), -1)
    places[columns] = np.arange(len(columns))
    depth = _checked_depth(recipe.depth or len(columns), len(columns), matrix)
    by_name = map(place_by_name, cells.samples)
    ordered = order_rows(cells.scores(places, typical), len(columns), depth, recipe.seed, by_name)
    if (usual := np.median(ordered.depths)) < min(_FEWEST_RANKED, depth / 10):
        logger.warning(
            f"{matrix.path}: half of the cells rank {usual:.0f} genes or fewer. If they are empty "
            "droplets, as in Cell Ranger's raw matrix, filter them first"
        )
    n_unseen, n_named = int(sum(is_allowed & (genes.n_expressing == 0))), len(set(matrix.names))
    most = f"its top {depth:,} of " * (depth < len(columns))
    steps = [
        f"The values are {cells.in_words}, and {genes.zeros.mean():.0%} of them stand for zero. "
        "Those are unranked.",
        f"{choice_in_words(choice, len(columns), n_named - n_unseen, matrix)}, "
        f"after dropping {n_unseen:,} that no sample expresses.",
        f"Each sample ranks {most}the genes that it expresses. {_SCALING_IN_WORDS[recipe.centre]}",
    ]
    record = Preparation(
        kind,
        "none",
        recipe.layer,
        "unranked",
        depth,
        recipe.seed,
        typical.tolist(),
        base=cells.base,
    )
    names = [matrix.names[column] for column in columns]
    return as_rankings(matrix, n_named, cells.samples, names, ordered, record, steps)


def _checked_depth(depth: int, n_genes: int, matrix: Matrix) -> int:
    if depth > n_genes:
        raise InputError(
            f"{matrix.path}: depth is {depth:,}, but only {n_genes:,} genes are selected"
        )
    return depth
