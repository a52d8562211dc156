"""Newton steps for many rows at once, each with a curvature of its own.

The exact curvature of every row would cost ten times an iteration. So the other margin's rows are
taken a group at a time: a row's curvature is the sum over those groups of its count there, times
the group's second moment. It does not depend on the row itself, which keeps proposals simple.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from pllbm.model.factor.clouds import Normals, apply_symmetric, tally_rows
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel

# In single precision, a pivot below this share of its diagonal entry is only rounding.
_LEAST_PIVOT = np.float32(1e-5)


class Moments(NamedTuple):
    """The mean row of each group, and the mean products of its numbers as a lower triangle."""

    means: Floats
    products: Floats


def group_moments(rows: Floats, labels: Ints) -> Moments:
    sizes, sums, products = tally_rows(rows, labels, 0)
    return Moments(sums / sizes[:, None], triangles(products / sizes[:, None, None]))


def triangles(matrices: Floats) -> Floats:
    """Each matrix's lower triangle, row by row, in single precision."""
    return np.asarray(matrices[:, *_lower(matrices.shape[1])], np.float32)


_lower = cache(np.tril_indices)


def memberships(labels: Ints, n_groups: int) -> Floats:
    return np.asarray(labels[:, None] == np.arange(n_groups), np.float32)


class Curvature:
    """A Cholesky factor L for each row. Rows lie along the last axis, for vector instructions."""

    def __init__(self, entries: Floats, more: Floats, less: Floats):
        """Factorise the triangles in `entries`, plus one outer product and less another."""
        self._factors = np.ascontiguousarray(entries, np.float32)
        _factorise(self._factors, *(np.ascontiguousarray(m, np.float32) for m in (more, less)))

    def whitened(self, slopes: Floats) -> Floats:
        """Each row's slopes times the inverse of its L."""
        _solve_lower(self._factors, solved := np.array(slopes.T, float, order="C"))
        return solved.T

    def coloured(self, steps: Floats) -> Floats:
        """Each row's step times the inverse of L's transpose: the move that it stands for."""
        _solve_upper(self._factors, solved := np.array(steps.T, float, order="C"))
        return solved.T

    def squared_lengths(self, moves: Floats) -> Floats:
        """The squared length of the step that each move stands for."""
        return _squared_lengths(self._factors, np.array(moves.T, float, order="C"))

    def log_dets(self, n_numbers: int) -> Floats:
        """The log determinant of each L."""
        diagonal = np.cumsum(np.arange(1, n_numbers + 1)) - 1
        return np.asarray(np.log(self._factors[diagonal], dtype=float).sum(axis=0))


def rough_curvature(
    counts: Floats, others: Moments, labels: Ints, priors: Floats, totals: Floats | None
) -> Curvature:
    """The curvature from `counts` in the other margin's groups, and the priors' triangles.

    The second moments are moved to the mean that `totals`, the sums of the counted rows, give.
    With none they are about their own mean, as in a likelihood without latent times.
    """
    weights = np.hstack([counts, memberships(labels, len(priors))], dtype=np.float32)
    scales = 1 / np.sqrt(np.maximum(counts.sum(axis=1), 1e-9))
    less = (counts @ others.means).T * scales
    more = np.zeros(less.shape) if totals is None else totals.T * scales
    return Curvature(np.vstack([others.products, priors]).T @ weights.T, more, less)


def log_priors(rows: Floats, labels: Ints, normals: Normals) -> tuple[Floats, Floats]:
    """Each row's log density in its group, less a constant for the group, and its slopes."""
    gaps, slopes = normals.means[labels] - rows, np.empty(rows.shape)
    return _pulls(np.ascontiguousarray(gaps), labels, normals.precisions, slopes), slopes


@kernel
def _pulls(gaps: Floats, labels: Ints, precisions: Floats, slopes: Floats) -> Floats:
    densities = np.empty(len(gaps))
    for row, group in enumerate(labels):
        densities[row] = -0.5 * apply_symmetric(precisions[group], gaps[row], slopes[row])
    return densities


@inner_kernel
def _factorise(matrices: Floats, more: Floats, less: Floats) -> None:
    """Add the outer product of `more`, take away that of `less`, and factorise in place."""
    for i in range(len(more)):
        at_i = i * (i + 1) // 2
        for j in range(i + 1):
            at_j = j * (j + 1) // 2
            entry, pivot = matrices[at_i + j], matrices[at_j + j]
            a, b, c, d = more[i], more[j], less[i], less[j]
            for row in range(len(entry)):
                entry[row] += a[row] * b[row] - c[row] * d[row]
            if j < i:
                _subtract_products(matrices, at_i, at_j, j, entry)
                for row in range(len(entry)):
                    entry[row] /= pivot[row]
        _fill_pivots(matrices, at_i, i)


@inner_kernel
def _subtract_products(matrices: Floats, at_i: int, at_j: int, count: int, entry: Floats) -> None:
    # Two products share one pass over the entry.
    for k in range(0, count - 1, 2):
        a, b = matrices[at_i + k], matrices[at_j + k]
        c, d = matrices[at_i + k + 1], matrices[at_j + k + 1]
        for row in range(len(entry)):
            entry[row] -= a[row] * b[row] + c[row] * d[row]
    if count % 2:
        a, b = matrices[at_i + count - 1], matrices[at_j + count - 1]
        for row in range(len(entry)):
            entry[row] -= a[row] * b[row]


@inner_kernel
def _fill_pivots(matrices: Floats, at: int, count: int) -> None:
    """Any positive pivot gives a valid proposal, so one that rounding has spoilt is raised."""
    pivots = matrices[at + count]
    for row in range(len(pivots)):
        pivots[row] = abs(pivots[row]) * (np.float32(1) + _LEAST_PIVOT)
    for k in range(count):
        entry = matrices[at + k]
        for row in range(len(pivots)):
            left = pivots[row] - entry[row] * entry[row]
            pivots[row] = max(left, _LEAST_PIVOT * pivots[row])
    for row in range(len(pivots)):
        pivots[row] = math.sqrt(max(pivots[row], np.float32(1e-20)))


@inner_kernel
def _solve_lower(factors: Floats, values: Floats) -> None:
    for i in range(len(values)):
        own, at = values[i], i * (i + 1) // 2
        for j in range(i):
            entry, earlier = factors[at + j], values[j]
            for row in range(len(own)):
                own[row] -= entry[row] * earlier[row]
        pivot = factors[at + i]
        for row in range(len(own)):
            own[row] /= pivot[row]


@inner_kernel
def _solve_upper(factors: Floats, values: Floats) -> None:
    for i in range(len(values) - 1, -1, -1):
        own, at = values[i], i * (i + 1) // 2
        pivot = factors[at + i]
        for row in range(len(own)):
            own[row] /= pivot[row]
        for j in range(i):
            entry, earlier = factors[at + j], values[j]
            for row in range(len(own)):
                earlier[row] -= entry[row] * own[row]


@kernel
def _squared_lengths(factors: Floats, moves: Floats) -> Floats:
    totals, step = np.zeros(moves.shape[1]), np.empty(moves.shape[1])
    for j in range(len(moves)):
        for row in range(len(step)):
            step[row] = 0.0
        for i in range(j, len(moves)):
            entry, move = factors[i * (i + 1) // 2 + j], moves[i]
            for row in range(len(step)):
                step[row] += entry[row] * move[row]
        for row in range(len(step)):
            totals[row] += step[row] * step[row]
    return totals
