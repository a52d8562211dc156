"""The likelihood of each ranking under every cluster, with the clusters side by side in vectors."""

import math

import numpy as np

from pllbm.arrays import Floats, Ints, Mask
from pllbm.compiled import inner_kernel, kernel
from pllbm.data.packed import Packed, take
from pllbm.model.likelihood import CANCELLATION
from pllbm.model.logarithm import split_exponent, vector_log
from pllbm.model.ties import observed_log_likelihoods

# Within this many nats of their cluster's largest, a product of eight strengths stays a float.
_WIDEST_LOG = 70.0
_LANES = 4
_LOG_2 = math.log(2.0)

_FourRows = tuple[Floats, Floats, Floats, Floats]


def log_likelihoods_by_cluster(data: Packed, x: Ints, log_strengths: Floats) -> Floats:
    """Clusters by assessors: the log of the product over stages of chosen / available strength."""
    logs = log_strengths - log_strengths.max(axis=1, keepdims=True)
    if len(data.tied) or data.absent or logs.min() < -_WIDEST_LOG:
        return _one_cluster_at_a_time(data, x, logs)
    n_clusters, n_blocks = logs.shape
    strengths = np.ones((n_blocks, n_clusters + -n_clusters % _LANES))
    strengths[:, :n_clusters] = np.exp(logs).T
    totals = np.bincount(x, minlength=n_blocks).astype(float) @ strengths
    by_assessor, is_imprecise = _log_products(data, x.astype(np.int32), strengths, totals)
    result = by_assessor.T[:n_clusters]
    if len(imprecise := np.flatnonzero(is_imprecise)):
        result[:, imprecise] = _one_cluster_at_a_time(take(data, imprecise), x, logs)
    return result


def _one_cluster_at_a_time(data: Packed, x: Ints, logs: Floats) -> Floats:
    first = np.zeros(len(data.starts) - 1, np.int32)
    return np.array([observed_log_likelihoods(data, first, x, row[None]) for row in logs])


@kernel
def _log_products(data: Packed, x: Ints, strengths: Floats, totals: Floats) -> tuple[Floats, Mask]:
    """Assessors by clusters, and the assessors for whom a subtraction has lost its digits."""
    n_assessors, n_clusters = len(data.starts) - 1, len(totals)
    result, is_imprecise = np.empty((n_assessors, n_clusters)), np.zeros(n_assessors, np.bool_)
    available, mantissas = np.empty(n_clusters), np.empty(n_clusters)
    exponents = np.empty(n_clusters, np.int64)
    for row in range(n_assessors):
        ranked = data.ranked[data.starts[row] : data.starts[row + 1]]
        _multiply(ranked, x, strengths, totals, available, mantissas, exponents)
        for c in range(n_clusters):
            result[row, c] = vector_log(mantissas[c]) + np.int32(exponents[c]) * _LOG_2
        for c in range(n_clusters):
            is_imprecise[row] |= available[c] < CANCELLATION * totals[c]
    return result, is_imprecise


@inner_kernel
def _multiply(
    ranked: Ints,
    x: Ints,
    strengths: Floats,
    totals: Floats,
    available: Floats,
    mantissas: Floats,
    exponents: Ints,
) -> None:
    """Find each likelihood as a mantissa and a power of two, and the last stage's `available`.

    Eight stages share one division. The last few are taken singly.
    """
    for c in range(len(totals)):
        available[c], mantissas[c], exponents[c] = totals[c], 1.0, 0
    last = len(ranked) - 1
    for stage in range(0, last // 8 * 8, 8):
        early = _four_rows(strengths, x, ranked, stage)
        late = _four_rows(strengths, x, ranked, stage + 4)
        for c in range(len(totals)):
            early_chosen, early_rates, left = _four_stages(early, c, available[c])
            late_chosen, late_rates, available[c] = _four_stages(late, c, left)
            chance = early_chosen * late_chosen / (early_rates * late_rates)
            exponent, mantissas[c] = split_exponent(mantissas[c] * chance)
            exponents[c] += exponent
    for stage in range(last // 8 * 8, last + 1):
        chosen = strengths[x[ranked[stage]]]
        for c in range(len(totals)):
            mantissas[c] *= chosen[c] / available[c]
            available[c] -= chosen[c] * (stage < last)


@inner_kernel
def _four_rows(strengths: Floats, x: Ints, ranked: Ints, stage: int) -> _FourRows:
    return (
        strengths[x[ranked[stage]]],
        strengths[x[ranked[stage + 1]]],
        strengths[x[ranked[stage + 2]]],
        strengths[x[ranked[stage + 3]]],
    )


@inner_kernel
def _four_stages(rows: _FourRows, c: int, available: float) -> tuple[float, float, float]:
    """The product of the chosen strengths, that of the available ones, and what is left."""
    first, second, third, fourth = rows[0][c], rows[1][c], rows[2][c], rows[3][c]
    after_first = available - first
    after_second = after_first - second
    after_third = after_second - third
    rates = available * after_first * after_second * after_third
    return first * second * third * fourth, rates, after_third - fourth
