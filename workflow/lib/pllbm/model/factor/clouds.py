"""Groups as normal clouds of rows, with each cloud's mean and covariance summed out.

    covariance ~ InverseWishart(nu = D + 6, Psi = 5 * the margin's typical covariance)
    mean       ~ Normal(0, covariance / kappa)

Rows have D numbers. After n of them, nu and kappa are larger by n, and Psi by their scatter. One
more row then follows a Student t (Murphy, 2007, Conjugate Bayesian analysis of the Gaussian).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel

# Kappa. Two clouds' means are expected to lie a few of their own widths apart.
MEAN_WEIGHT = 0.1
# How many rows the typical covariance counts for. A cloud must pay for a covariance of its own,
# since with many more, one that is merely skewed is cut into pieces.
TYPICAL_WEIGHT = 5.0


def prior_freedom(n_numbers: int) -> float:
    """The nu at which a covariance's prior mean is the typical one."""
    return n_numbers + 1 + TYPICAL_WEIGHT


class Tallies(NamedTuple):
    """Each group's size, and the sums of its rows and of their outer products."""

    sizes: Ints
    sums: Floats
    products: Floats


class Clouds(NamedTuple):
    """Each group's posterior. The last one has no rows, and so is the prior."""

    sizes: Ints
    centres: Floats
    inverses: Floats  # of Psi
    log_dets: Floats  # of Psi
    constants: Floats  # the terms of one more row's log density that do not depend on that row
    freedom: float  # the prior's nu


class Normals(NamedTuple):
    """A mean and a precision matrix for each group."""

    means: Floats
    precisions: Floats


def tally_rows(rows: Floats, labels: Ints, n_empty: int = 1) -> Tallies:
    """The tallies of the labelled groups, and then of some empty ones."""
    sizes, n_numbers = (
        np.bincount(labels, minlength=labels.max(initial=-1) + 1 + n_empty),
        rows.shape[1],
    )
    sums, products = np.zeros((len(sizes), n_numbers)), np.zeros((len(sizes), n_numbers, n_numbers))
    _add_rows(np.ascontiguousarray(rows), labels, sums, products)
    return Tallies(sizes, sums, products)


def fit_clouds(tallies: Tallies, typical: Floats) -> Clouds:
    centres, scatters = _centres_and_scatters(tallies, typical)
    rest = np.empty(len(centres)), np.empty(len(centres)), prior_freedom(len(typical))
    _invert(clouds := Clouds(tallies.sizes.copy(), centres, scatters, *rest))
    return clouds


def log_evidences(tallies: Tallies, typical: Floats) -> Floats:
    """The log density of each group's rows."""
    sizes, freedom, steps = tallies.sizes, prior_freedom(len(typical)), np.arange(len(typical))
    terms = gammaln((freedom + sizes[:, None] - steps) / 2) - gammaln((freedom - steps) / 2)
    terms -= (np.log1p(sizes / MEAN_WEIGHT) + sizes * np.log(np.pi))[:, None] / 2
    before = np.linalg.slogdet(TYPICAL_WEIGHT * typical)[1]
    after = np.linalg.slogdet(_centres_and_scatters(tallies, typical)[1])[1]
    return np.asarray(terms.sum(axis=1) + (freedom * before - (freedom + sizes) * after) / 2)


def _centres_and_scatters(tallies: Tallies, typical: Floats) -> tuple[Floats, Floats]:
    centres = tallies.sums / (tallies.sizes + MEAN_WEIGHT)[:, None]
    about_centres = tallies.products - centres[:, :, None] * tallies.sums[:, None]
    return centres, about_centres + TYPICAL_WEIGHT * typical


def draw_normals(clouds: Clouds, rng: Generator) -> Normals:
    """A draw of the mean and the precision of each cloud but the last."""
    sizes, centres = clouds.sizes[:-1], clouds.centres[:-1]
    roots = draw_wishart_roots(clouds.inverses[:-1], clouds.freedom + sizes, rng)
    noise = np.linalg.solve(roots.mT, rng.standard_normal((*centres.shape, 1)))[..., 0]
    return Normals(centres + noise / np.sqrt(sizes + MEAN_WEIGHT)[:, None], roots @ roots.mT)


def draw_rows(normals: Normals, labels: Ints, rng: Generator) -> Floats:
    """A row from each label's normal."""
    rows = rng.standard_normal((len(labels), normals.means.shape[1]))
    for group, root in enumerate(np.linalg.inv(np.linalg.cholesky(normals.precisions))):
        rows[labels == group] = rows[labels == group] @ root
    return np.asarray(rows + normals.means[labels])


def expected_normals(clouds: Clouds) -> Normals:
    """The posterior means of the mean and the precision of each cloud but the last."""
    freedoms = (clouds.freedom + clouds.sizes[:-1])[:, None, None]
    return Normals(clouds.centres[:-1], clouds.inverses[:-1] * freedoms)


def draw_wishart_roots(scales: Floats, freedoms: Floats, rng: Generator) -> Floats:
    """The Cholesky factor of a Wishart draw for each scale matrix, by Bartlett's method."""
    steps = np.arange(scales.shape[1])
    factors = np.tril(rng.standard_normal(scales.shape), -1)
    factors[:, steps, steps] = np.sqrt(rng.chisquare(freedoms[:, None] - steps))
    return np.asarray(np.linalg.cholesky(scales) @ factors)


def log_densities_of_new(clouds: Clouds, rows: Floats) -> Floats:
    """The log density of each row as one more of each cloud, clouds by rows."""
    distances = np.empty((len(clouds.sizes), len(rows)))
    for group, (centre, inverse) in enumerate(zip(clouds.centres, clouds.inverses, strict=True)):
        gaps = rows - centre
        distances[group] = np.einsum("ij,ij->i", gaps @ inverse, gaps)
    sizes = clouds.sizes[:, None]
    growths = np.log1p(distances * (sizes + MEAN_WEIGHT) / (sizes + MEAN_WEIGHT + 1))
    return np.asarray(clouds.constants[:, None] - (clouds.freedom + sizes + 1) / 2 * growths)


@inner_kernel
def log_density_in(clouds: Clouds, group: int, row: Floats, is_member: bool, work: Floats) -> float:
    """The log density of a row given the cloud's other rows. `work` has two rows of scratch."""
    distance, size = _distance(clouds, group, row, work), clouds.sizes[group]
    weight, freedom = size + MEAN_WEIGHT, clouds.freedom + size
    if not is_member:
        growth = math.log1p(distance * weight / (weight + 1))
        return float(clouds.constants[group] - (freedom + 1) / 2 * growth)
    growth = -math.log(max(1 - distance * weight / (weight - 1), 1e-300))
    constant = _constant(size - 1, clouds.log_dets[group] - growth, clouds.freedom, len(row))
    return float(constant - freedom / 2 * growth)


@inner_kernel
def change_cloud(clouds: Clouds, group: int, row: Floats, sign: int, work: Floats) -> None:
    """Add a row to a cloud, or with a sign of -1 take it out, by Sherman and Morrison's formula."""
    distance, weight = _distance(clouds, group, row, work), clouds.sizes[group] + MEAN_WEIGHT
    scale = sign * weight / (weight + sign)
    growth, inverse = max(1 + scale * distance, 1e-300), clouds.inverses[group]
    for j in range(len(row)):
        factor = scale / growth * work[1, j]
        for k in range(len(row)):
            inverse[j, k] -= factor * work[1, k]
        clouds.centres[group, j] += sign * work[0, j] / (weight + sign)
    clouds.sizes[group] += sign
    clouds.log_dets[group] += math.log(growth)
    size, log_det = clouds.sizes[group], clouds.log_dets[group]
    clouds.constants[group] = _constant(size, log_det, clouds.freedom, len(row))


@inner_kernel
def _distance(clouds: Clouds, group: int, row: Floats, work: Floats) -> float:
    """The squared distance from a cloud's centre. `work` gets the gap, and Psi's inverse of it."""
    for j in range(len(row)):
        work[0, j] = row[j] - clouds.centres[group, j]
    return apply_symmetric(clouds.inverses[group], work[0], work[1])


@inner_kernel
def apply_symmetric(matrix: Floats, vector: Floats, product: Floats) -> float:
    """Fill in a symmetric matrix's product with a vector, and return that times the vector."""
    n, total = len(vector), 0.0
    for k in range(n):
        product[k] = 0.0
    # Four rows share one pass over the product.
    for j in range(0, n - 3, 4):
        a, b, c, d = matrix[j], matrix[j + 1], matrix[j + 2], matrix[j + 3]
        of_a, of_b, of_c, of_d = vector[j], vector[j + 1], vector[j + 2], vector[j + 3]
        for k in range(n):
            product[k] += of_a * a[k] + of_b * b[k] + of_c * c[k] + of_d * d[k]
    for j in range(n // 4 * 4, n):
        a, of_a = matrix[j], vector[j]
        for k in range(n):
            product[k] += of_a * a[k]
    for k in range(n):
        total += product[k] * vector[k]
    return total


@inner_kernel
def _add_rows(rows: Floats, labels: Ints, sums: Floats, products: Floats) -> None:
    for entity, group in enumerate(labels):
        row, total, product = rows[entity], sums[group], products[group]
        for j in range(len(row)):
            value, line = row[j], product[j]
            total[j] += value
            for k in range(len(row)):
                line[k] += value * row[k]


@inner_kernel
def _invert(clouds: Clouds) -> None:
    """Invert each Psi in place by Gauss-Jordan elimination, and fill in what follows from it."""
    for group, size in enumerate(clouds.sizes):
        matrix, log_det = clouds.inverses[group], 0.0
        for j in range(len(matrix)):
            line, pivot = matrix[j], matrix[j, j]
            log_det, line[j] = log_det + math.log(pivot), 1.0
            for k in range(len(line)):
                line[k] *= 1 / pivot
            for i in range(len(matrix)):
                if i != j:
                    other, factor = matrix[i], matrix[i, j]
                    other[j] = 0.0
                    for k in range(len(line)):
                        other[k] -= factor * line[k]
        clouds.log_dets[group] = log_det
        clouds.constants[group] = _constant(size, log_det, clouds.freedom, len(matrix))


@inner_kernel
def _constant(size: int, log_det: float, freedom: float, n_numbers: int) -> float:
    weight, half = size + MEAN_WEIGHT, (freedom + size + 1) / 2
    volume = n_numbers * math.log(math.pi * (weight + 1) / weight) + log_det
    return math.lgamma(half) - math.lgamma(half - n_numbers / 2) - volume / 2
