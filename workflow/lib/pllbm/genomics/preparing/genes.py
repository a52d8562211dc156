"""Choosing the genes of a matrix that is read a gene at a time."""

import logging
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pllbm.data.scores import place_by_name
from pllbm.genomics.preparing.recipe import Draw, GeneChoice
from pllbm.genomics.preparing.samples import check_overlap
from pllbm.numerics.arrays import Floats
from pllbm.readers.expression.matrix import Matrix
from pllbm.readers.expression.names import gene_name, read_gene_list, warn_of_dates, without_version
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


class Selection(NamedTuple):
    values: pd.DataFrame  # samples by genes, which are in order of name
    n_in_matrix: int
    n_too_missing: int


class _Row(NamedTuple):
    variance: float
    values: Floats


def select_genes(
    matrix: Matrix, samples: list[str], choice: GeneChoice, transform: str | None = None
) -> Selection:
    """The chosen genes' values. Of a gene with several rows, the most variable row is kept."""
    wanted, count = listed_genes(choice), choice.asked or choice.at_most
    seen: Counter[str] = Counter()
    variances: dict[str, float] = {}
    kept: dict[str, _Row] = {}
    for gene, values in matrix.genes(samples, transform):
        seen[gene] += 1
        missing = np.isnan(values).mean()
        is_unwanted = wanted and without_version(gene) not in wanted
        if is_unwanted or missing > choice.max_missing or missing == 1:
            continue
        if (variance := float(np.nanvar(values))) > variances.get(gene, -1.0):
            variances[gene], kept[gene] = variance, _Row(variance, values)
        if count and len(kept) > 2 * count:
            kept = _foremost(kept, choice, count)
    n_candidates = check_names(list(seen.elements()), choice, matrix.path, "most variable")
    if len(kept) < 2:
        raise InputError(
            f"{matrix.path}: {len(kept)} of the {n_candidates:,} genes selected have at most "
            f"{choice.max_missing:.0%} of their values missing, and at least two are needed"
        )
    kept = _foremost(kept, choice, count or len(kept))
    if choice.draw and (absent := [gene for gene in choice.draw.include if gene not in kept]):
        logger.warning(
            f"{matrix.path}: the draw of genes cannot include {abbreviated_list(absent)}"
        )
    table = pd.DataFrame({gene: kept[gene].values for gene in sorted(kept)}, samples)
    return Selection(table, len(seen), n_candidates - len(variances))


def listed_genes(choice: GeneChoice) -> dict[str, None]:
    """The genes of the list, without their versions, or none if there is no list."""
    listed = (
        read_gene_list(choice.listed) if isinstance(choice.listed, str | Path) else choice.listed
    )
    return dict.fromkeys(without_version(gene_name(gene)) for gene in listed or ())


def check_names(names: Iterable[str], choice: GeneChoice, path: str | Path, row_kept: str) -> int:
    """Say what is amiss with the names of a matrix's genes, and count those that may be chosen."""
    wanted, seen = listed_genes(choice), Counter(names)
    candidates = [gene for gene in seen if not wanted or without_version(gene) in wanted]
    if choice.listed is not None:
        source = "the list" if isinstance(choice.listed, list) else choice.listed
        check_overlap(list(wanted), list(map(without_version, candidates)), "genes", source, path)
    if repeated := [gene for gene in candidates if seen[gene] > 1]:
        logger.warning(f"{path}: kept the {row_kept} of the rows for {abbreviated_list(repeated)}")
    warn_of_dates(seen, path)
    return len(candidates)


def _foremost(rows: dict[str, _Row], choice: GeneChoice, count: int) -> dict[str, _Row]:
    if choice.draw:
        order = _in_drawn_order(rows, choice.draw)
    else:
        order = sorted(rows, key=lambda gene: (-rows[gene].variance, gene))
    return {gene: rows[gene] for gene in order[:count]}


def _in_drawn_order(rows: dict[str, _Row], draw: Draw) -> list[str]:
    """The genes to include, then one from each range of variance in turn, and then the others.

    A gene's luck follows from its name and the seed, so the order of the rows changes nothing.
    """
    edges, turns, keys = draw.variances, Counter[int](), {}
    luck = {gene: place_by_name(f"{draw.seed} {gene}") for gene in rows}
    for gene in sorted(rows, key=lambda gene: (gene not in draw.include, luck[gene])):
        between = int(np.searchsorted(edges, rows[gene].variance, "right"))
        is_apt = 0 < between < len(edges) and not np.isnan(rows[gene].values).any()
        turns[between := between * is_apt] += 1
        keys[gene] = gene not in draw.include, not is_apt, turns[between], between
    return sorted(rows, key=keys.__getitem__)
