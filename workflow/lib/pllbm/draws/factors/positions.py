"""Each assessor's and item's place on the factors.

A draw's factors are known only up to a linear map, so their plain means would be meaningless. What
is identified is their product: how each assessor's log-strengths depart from the mean. So the
factors given are the principal axes of that table's posterior mean.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from pllbm.model.families.factor import FactorState
from pllbm.numerics.arrays import Floats

_SPARE_AXES, _LEAST_SHARE_DRAWN = 10, 0.01


class Axes(NamedTuple):
    """Assessors have variance one on each factor, so an item's number is in log-strength per SD."""

    assessors: Floats
    items: Floats
    shares: Floats  # of the variance that all the factors have

    @property
    def shares_worth_drawing(self) -> Floats:
        """Those of the factors that hold more than noise. A spare one has almost none."""
        return self.shares[: max(int(np.sum(self.shares >= _LEAST_SHARE_DRAWN)), 1)]


def principal_axes(draws: Callable[[], Iterable[FactorState]]) -> Axes:
    """The axes by two steps of subspace iteration from the first draw, so no table is ever made."""
    first = next(iter(draws()))
    (n_assessors, n_factors), n_items = first.positions.shape, len(first.x)
    spare = np.random.default_rng(0).standard_normal((n_items, _SPARE_AXES))
    basis = np.hstack([_centred(first)[1], spare])
    on_assessors = np.linalg.qr(_mean(u @ (v.T @ basis) for u, v in map(_centred, draws())))[0]
    on_items = _mean(v @ (u.T @ on_assessors) for u, v in map(_centred, draws()))
    right, sizes, left = np.linalg.svd(on_items, full_matrices=False)
    # Data with fewer assessors or items than factors leave the last ones at zero.
    assessors, items = (
        np.pad(side[:, :n_factors], ((0, 0), (0, max(n_factors - len(sizes), 0))))
        for side in (
            on_assessors @ left.T * np.sqrt(n_assessors),
            right * sizes / np.sqrt(n_assessors),
        )
    )
    # The sign of a factor is arbitrary. Its strongest item is made positive.
    signs = np.where(items.max(axis=0) >= -items.min(axis=0), 1, -1)
    variances = np.square(items).sum(axis=0)
    return Axes(assessors * signs, items * signs, variances / (variances.sum() or 1.0))


def _centred(draw: FactorState) -> tuple[Floats, Floats]:
    positions, loadings = draw.positions, draw.item_rows[:, 1:]
    return positions - positions.mean(axis=0), loadings - loadings.mean(axis=0)


def _mean(arrays: Iterable[Floats]) -> Floats:
    total, count = np.zeros(()), 0
    for array in arrays:
        total, count = total + array, count + 1
    return total / count
