"""The samples of a cohort: their labels, and which of them to keep."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from pllbm.readers.expression.matrix import Expression
from pllbm.readers.expression.names import read_sample_list, sample_name
from pllbm.readers.r_data import read_any_table
from pllbm.readers.table import Row
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

_NO_LABEL = ("", "NA", "N/A", "#N/A", "NaN")


def read_label_table(path: str | Path) -> tuple[Row, Iterator[Row]]:
    header, rows = read_any_table(path)
    if len(header.cells) < 2:
        raise header.error("expected a column of samples and a column of labels")
    return header, rows


def read_labels(
    path: str | Path, sample_column: str | None = None, label_column: str | None = None
) -> dict[str, str]:
    """By default the samples are in the first column and their labels in the second."""
    header, rows = read_label_table(path)
    if label_column is None and len(filled := list(filter(None, header.cells[1:]))) > 1:
        raise header.error(f"set label_column to one of {abbreviated_list(filled, 12)}")
    samples_at = 0 if sample_column is None else _column(header, sample_column)
    labels_at = int(samples_at == 0) if label_column is None else _column(header, label_column)
    labels: dict[str, str] = {}
    for row in rows:
        sample, label = sample_name(row.cell(samples_at)), row.cell(labels_at)
        if any(row.cells[len(header.cells) :]):
            raise row.error(f"there are more cells than the header's {len(header.cells)}")
        if sample and label not in _NO_LABEL and labels.setdefault(sample, label) != label:
            raise row.error(f"{sample} is labelled both {labels[sample]!r} and {label!r}")
    return labels


def _column(header: Row, name: str) -> int:
    """R's `X_primary_disease` and Xena's `_primary_disease` are one column."""
    spellings = (name, f"X{name}", name.removeprefix("X")) if "_" in name[:2] else (name,)
    return header.column(
        next((spelling for spelling in spellings if spelling in header.cells), name)
    )


def select_samples(
    matrix: Expression,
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
