"""How many factors the rankings show, by Horn's parallel analysis (1965, Psychometrika 30).

A model with no factors leaves a table of residuals, assessors by items. Its singular values are
set beside those of rankings that were drawn from that model, with the same depths and items.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings, position_rankings, ranking_assessors, take_assessors
from pllbm.model.factor.passes import MEANS, count_choices, reorder_chunk_ties, scan
from pllbm.model.families.factor import FactorState
from pllbm.numerics.arrays import Floats, Mask

MOST_CHOSEN = 30
# A sample of the assessors with about this many cells is enough.
_MOST_CELLS, _FEWEST_ASSESSORS = 8_000_000, 500
# The replicates together have about that many cells, within these bounds on their number.
_FEWEST_REPLICATES, _MOST_REPLICATES = 4, 100
_SDS_FOR_ANY, _SDS_FOR_EACH = 3.0, 1.0
# A few replicates may agree by chance, so their spread is taken to be at least this share.
_LEAST_SPREAD = 0.005
_SPARE_DIRECTIONS, _POWER_STEPS, _TIE_STEPS = 10, 3, 5


class Spectrum(NamedTuple):
    """The residuals' leading directions."""

    observed: Floats  # squared singular values
    replicates: Floats  # the same, with a row for each drawn set of rankings
    loadings: Floats  # a first guess, items by directions

    @property
    def n_above_chance(self) -> int:
        """None, unless the sum of some leading values is clearly more than chance gives.

        If one is, a value need only be a little above chance, as the prior shrinks a spare factor.
        """
        sums = np.cumsum(self.observed), np.cumsum(self.replicates, axis=1)
        if not _exceeds(*sums, _SDS_FOR_ANY).any():
            return 0
        return max(
            int(np.cumprod(_exceeds(self.observed, self.replicates, _SDS_FOR_EACH)).sum()), 1
        )


def _exceeds(observed: Floats, replicates: Floats, sds: float) -> Mask:
    usual, spread = replicates.mean(axis=0), replicates.std(axis=0, ddof=1)
    margin = sds * np.maximum(spread, _LEAST_SPREAD * usual) + 1e-4 * usual[0]
    return np.asarray(observed > usual + margin)


def fewest_factors(n_held_clusters: int, n_items: int) -> int:
    """How many are chosen at least, so that no difference between held clusters is ruled out."""
    return min(n_held_clusters - 1, n_items - 1, MOST_CHOSEN)


def find_spectrum(data: PackedRankings, plain: FactorState, n_directions: int) -> Spectrum:
    """The spectrum about the fit with no factors. It depends on the data alone, and on no seed."""
    rng = np.random.default_rng(0)
    cells_each = data.n_items * (1 if data.absent else data.n_rankings / data.n_assessors)
    most = max(int(_MOST_CELLS / cells_each), _FEWEST_ASSESSORS)
    chosen = np.sort(rng.permutation(data.n_assessors)[:most])
    sample, terms = take_assessors(data, chosen), plain.assessor_terms[chosen]
    logs = terms.astype(np.float32) @ plain.item_terms.T.astype(np.float32)
    for _ in range(_TIE_STEPS):
        reorder_chunk_ties(sample, logs, rng)
    explained = np.linalg.qr(terms)[0].astype(np.float32)

    def residuals(rankings: PackedRankings) -> Floats:
        scan(rankings, logs, MEANS, np.empty(len(rankings.ranked)), loads := np.empty_like(logs))
        return np.subtract(count_choices(rankings), loads, out=loads)

    # One replicate shows how much each item's residuals vary. None may have no spread.
    scales = np.sqrt(
        (np.square(residuals(_redrawn(sample, logs, rng))).sum(axis=0) + 5) / len(logs)
    )

    def leading(rankings: PackedRankings) -> tuple[Floats, Floats]:
        table = residuals(rankings) / scales
        table -= explained @ (explained.T @ table)
        return _leading_directions(table, n_directions, rng)

    observed, directions = leading(sample)
    n_replicates = min(max(_MOST_CELLS // logs.size, _FEWEST_REPLICATES), _MOST_REPLICATES)
    replicates = np.array([leading(_redrawn(sample, logs, rng))[0] for _ in range(n_replicates)])
    usual = replicates.mean(axis=0)
    sizes = np.sqrt(np.maximum(observed - usual, 0.05 * usual[0] + 1e-3) / len(logs))
    return Spectrum(observed, replicates, directions * sizes / scales[:, None])


def _redrawn(data: PackedRankings, logs: Floats, rng: Generator) -> PackedRankings:
    """Rankings of the same available items, to the same depths, from these log-strengths."""
    rankings, assessors = position_rankings(data), ranking_assessors(data)
    if data.absent:
        utilities = logs[assessors[rankings], data.ranked] + rng.gumbel(size=len(rankings))
        return data._replace(ranked=data.ranked[np.lexsort((-utilities, rankings))])
    waits = rng.standard_exponential((data.n_rankings, data.n_items), np.float32)
    orders = np.argsort(np.log(waits + np.float32(1e-30)) - logs[assessors], axis=1)
    is_ranked = np.arange(data.n_items) < np.diff(data.starts)[:, None]
    return data._replace(ranked=orders[is_ranked].astype(np.uint32))


def _leading_directions(table: Floats, count: int, rng: Generator) -> tuple[Floats, Floats]:
    """The largest squared singular values and their right vectors, by subspace iteration.

    Any beyond the table's rank are zero.
    """
    basis = rng.standard_normal((table.shape[1], count + _SPARE_DIRECTIONS), np.float32)
    for _ in range(_POWER_STEPS):
        basis = np.linalg.qr(table.T @ (table @ basis))[0]
    values, vectors = np.linalg.eigh((projected := (table @ basis).astype(float)).T @ projected)
    missing = (0, max(count - len(values), 0))
    directions = np.pad(basis @ vectors[:, ::-1], ((0, 0), missing))
    return np.pad(values[::-1], missing)[:count], directions[:, :count]
