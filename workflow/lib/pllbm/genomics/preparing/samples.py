"""The samples of a cohort: their labels, and which of them to keep."""

import logging
import re
from collections.abc import Mapping
from pathlib import Path

from pllbm.data.scores import place_by_name
from pllbm.readers.expression.matrix import Matrix
from pllbm.readers.expression.names import read_sample_list
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


def select_samples(
    matrix: Matrix,
    labels: dict[str, str],
    listed: str | Path | None = None,
    with_labels: list[str] | None = None,
    pattern: str | None = None,
) -> list[str]:
    """The samples that meet every condition given, in the order of the matrix."""
    samples = matrix.samples
    if listed is not None:
        wanted = read_sample_list(listed)
        samples = list(filter(set(wanted).__contains__, samples))
        check_overlap(wanted, samples, "samples", listed, matrix.path)
    if with_labels is not None:
        present = {labels[sample] for sample in matrix.samples if sample in labels}
        if absent := [label for label in with_labels if label not in present]:
            raise InputError(
                f"{matrix.path}: no sample is labelled {abbreviated_list(absent)}, as "
                "samples.labels asks; "
                f"the labels are {abbreviated_list(sorted(present), 40) or 'missing'}"
            )
        samples = [sample for sample in samples if labels.get(sample) in with_labels]
    if pattern is not None:
        samples = list(filter(re.compile(pattern).search, samples))
    if len(samples) < 2:
        raise InputError(
            f"{matrix.path}: {len(samples)} of its {len(matrix.samples):,} samples are selected, "
            "and at least two are needed"
        )
    return samples


def draw_samples(
    matrix: Matrix, samples: list[str], labels: dict[str, str], counts: Mapping[str, int], seed: int
) -> list[str]:
    """So many samples with each label, or all if there are fewer. Names and the seed decide which.

    If there are too few for any draw of that size, all are kept, whatever their labels.
    """
    by_luck, drawn = sorted(samples, key=lambda name: place_by_name(f"{seed} {name}")), set()
    for label, count in counts.items():
        found = [sample for sample in by_luck if labels.get(sample) == label][:count]
        if len(found) < count:
            logger.warning(f"{matrix.path}: only {len(found):,} samples are {label}, not {count:,}")
        drawn.update(found)
    if len(samples) <= sum(counts.values()):
        return samples
    if len(drawn) < 2:
        raise InputError(f"{matrix.path}: fewer than two samples have a label of samples.drawn")
    return [sample for sample in samples if sample in drawn]


def check_overlap(
    wanted: list[str], found: list[str], kind: str, source: str | Path, matrix: str | Path
) -> None:
    if not found:
        raise InputError(
            f"{source}: none of its {kind} ({abbreviated_list(wanted, 3)}) is in {matrix}"
        )
    present = set(found)
    if absent := [name for name in wanted if name not in present]:
        logger.warning(
            f"{source}: {len(absent):,} {kind} are not in {matrix}: {abbreviated_list(absent)}"
        )
