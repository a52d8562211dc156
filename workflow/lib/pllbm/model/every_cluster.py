"""The likelihood of each ranking under every cluster, with the clusters side by side in vectors."""

import numpy as np

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel
from pllbm.data.packed import Packed, take
from pllbm.model.likelihood import CANCELLATION
from pllbm.model.logarithm import split_exponent
from pllbm.model.ties import observed_log_likelihoods

# Within this many nats of their cluster's largest, a product of eight strengths stays a float.
_WIDEST_LOG = 70.0
_LANES = 4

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
    mantissas, exponents, last_rates = _products(data, x.astype(np.int32), strengths, totals)
    with np.errstate(invalid="ignore", divide="ignore"):
        result: Floats = (np.log(mantissas) + exponents * np.log(2)).T[:n_clusters]
    # The available strength is found by subtraction, which may have lost its digits.
    imprecise = np.flatnonzero((last_rates < CANCELLATION * totals).any(axis=1))
    if len(imprecise):
        result[:, imprecise] = _one_cluster_at_a_time(take(data, imprecise), x, logs)
    return result


def _one_cluster_at_a_time(data: Packed, x: Ints, logs: Floats) -> Floats:
    first = np.zeros(len(data.starts) - 1, np.int32)
    return np.array([observed_log_likelihoods(data, first, x, row[None]) for row in logs])


@kernel
def _products(
    data: Packed, x: Ints, strengths: Floats, totals: Floats
) -> tuple[Floats, Ints, Floats]:
    """Each likelihood as a mantissa and a power of two, and the last stage's available strength."""
    shape = len(data.starts) - 1, len(totals)
    mantissas, exponents, available = np.ones(shape), np.zeros(shape, np.int64), np.empty(shape)
    for row in range(shape[0]):
        ranked = data.ranked[data.starts[row] : data.starts[row + 1]]
        _multiply(ranked, x, strengths, totals, available[row], mantissas[row], exponents[row])
    return mantissas, exponents, available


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
    """Eight stages share one division. The last few are taken singly."""
    for c in range(len(totals)):
        available[c] = totals[c]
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
