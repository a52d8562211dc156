"""Ranking new samples as a fit's own were ranked, each without regard to the other new ones."""

import logging
from collections.abc import Iterable

import numpy as np
import scipy

from pllbm.data.account import Preparation
from pllbm.data.rankings import Rankings
from pllbm.data.scores import known_scores, order_rows, place_by_name
from pllbm.genomics.preparing.account import TRANSFORMS_IN_WORDS, as_rankings
from pllbm.genomics.preparing.cells import Cells
from pllbm.genomics.preparing.prepare import centred
from pllbm.genomics.preparing.values import (
    COUNTS,
    IN_WORDS,
    SCALED,
    kind_of_values,
    log_base,
    usual_transform,
)
from pllbm.numerics.arrays import Floats, Ints
from pllbm.readers.expression.held import HeldMatrix
from pllbm.readers.expression.names import without_version
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

_MOST_MISSING = 0.2
# New values rise with the fit's centres at a slope of one. One that is this far off is refused.
_SLOPE_LIMIT, _SLOPE_ERRORS = 0.5, 3


def rank_like(
    matrix: HeldMatrix, fitted: Rankings, record: Preparation, transform: str
) -> Rankings:
    """The matrix's samples, with the genes, centres and depth of the fitted rankings."""
    genes, kind = list(map(str, fitted.items)), kind_of_values(matrix, transform)
    places, missing = _places(matrix, genes)
    centres = np.array(record.centres)
    in_stream: Iterable[int] = map(place_by_name, matrix.samples)
    if record.zeros == "unranked":
        if SCALED in (kind, record.kind):
            raise InputError(
                f"{matrix.path}: scaled values of cells cannot be compared across matrices, and "
                f"{'these' if kind == SCALED else 'the fitted ones'} are; use counts or logs"
            )
        # Values that do not show their scale have that of the fit's, unless those were whole.
        base = log_base(matrix) or (None if record.kind == COUNTS else record.base)
        cells = Cells(matrix, matrix.samples, kind, base)
        scores, step = cells.scores(places, centres), f"The values are {cells.in_words}."
    else:
        used = _transform(matrix, kind, record) if transform == "auto" else transform
        values = np.full((len(matrix.samples), len(genes)), np.nan)
        for place, (_, row) in zip(places, matrix.genes(matrix.samples, used), strict=True):
            if place >= 0:
                values[:, place] = np.fmax(values[:, place], row)
        if transform == "auto":
            _check_scale(matrix, values, kind, record)
        scores = known_scores(centred(values, centres) if centres.any() else values)
        # A sample of the fit gets the random numbers that it had there.
        own = {str(name): at for at, name in enumerate(fitted.assessors)}
        in_stream = [own.get(name, place_by_name(name)) for name in matrix.samples]
        step = f"The values are {IN_WORDS[kind]}. {TRANSFORMS_IN_WORDS[used]}"
    ordered = order_rows(scores, len(genes), record.depth, record.seed, in_stream)
    steps = [step, f"The {len(genes):,} genes, their centres and the depth are the fit's.", missing]
    return as_rankings(
        matrix, len(set(matrix.names)), matrix.samples, genes, ordered, record, steps
    )


def _places(matrix: HeldMatrix, genes: list[str]) -> tuple[Ints, str]:
    """The fit's item for each of the matrix's genes, or -1, and a sentence on any that it lacks."""
    known = {
        name: at for spelt in (without_version, str) for at, name in enumerate(map(spelt, genes))
    }
    places = np.array([known.get(n, known.get(without_version(n), -1)) for n in matrix.names])
    counts = np.bincount(places[places >= 0], minlength=len(genes))
    missing, repeated = (
        [genes[at] for at in np.flatnonzero(is_so)] for is_so in (counts == 0, counts > 1)
    )
    lacks = (
        f"lacks {len(missing):,} of the fit's {len(genes):,} genes ({abbreviated_list(missing)})"
    )
    if len(missing) > _MOST_MISSING * len(genes):
        raise InputError(
            f"{matrix.path}: it {lacks}, which is over {_MOST_MISSING:.0%}. Its own are called "
            f"{abbreviated_list(matrix.names, 3)}: name them as the fit's, or fit again with the "
            "genes that both have"
        )
    if missing:
        logger.warning(f"{matrix.path}: it {lacks}, which are left unranked")
    if repeated:
        logger.warning(
            f"{matrix.path}: took the largest of the rows for {abbreviated_list(repeated)}"
        )
    return places, f"The matrix {lacks}, which are unranked." if missing else ""


def _transform(matrix: HeldMatrix, kind: str, record: Preparation) -> str:
    """The fit's transform, if the new values are logs just where the fit's were."""
    if usual_transform(kind) == usual_transform(record.kind):
        return record.transform
    # Logs that are rounded to whole numbers pass for counts.
    if record.transform == "none" and kind_of_values(matrix, "none") == record.kind:
        return "none"
    raise InputError(
        f"{matrix.path}: its values are {IN_WORDS[kind]}, and those of the fit were "
        f"{IN_WORDS[record.kind]}. Give the same kind; or if this puts them on the fit's scale, "
        f"give {cure(transform=usual_transform(kind))}"
    )


def _check_scale(matrix: HeldMatrix, values: Floats, kind: str, record: Preparation) -> None:
    """Refuse values that do not follow the fit's centres, as if centred on their own."""
    is_known = ~np.isnan(values).all(axis=0)
    centres, medians = np.array(record.centres)[is_known], np.nanmedian(values[:, is_known], axis=0)
    cause = ""
    if (kind == SCALED) != (record.kind == SCALED) and abs(
        np.mean(medians - centres)
    ) > record.spread:
        cause = f"they are {IN_WORDS[kind]}, and the fit's were {IN_WORDS[record.kind]}"
    # Only centres that differ by more than the samples do can show a slope.
    elif centres.std() > record.spread and len(centres) > 2:
        line = scipy.stats.linregress(centres, medians)
        if abs(line.slope - 1) > _SLOPE_LIMIT + _SLOPE_ERRORS * np.nan_to_num(line.stderr):
            cause = f"they follow the fit's medians with a slope of {line.slope:z.2f}, and not 1"
    if cause:
        raise InputError(
            f"{matrix.path}: its values are not on the fit's scale: {cause}. Prepare them as the "
            "fit's were, and do not centre them by themselves. To use them all the same, give "
            + cure(transform=record.transform)
        )
