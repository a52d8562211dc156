"""WAIC with all of an assessor's rankings as the unit, conditional on its own strengths."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.draws.individuals import log_likelihoods_of
from pllbm.model.counted import CountedLabels
from pllbm.model.parameters import State
from pllbm.model.ties import observed_log_likelihoods
from pllbm.numerics.arrays import Floats
from pllbm.storage.chain_file import Chain, whole_draws

WAIC_DRAWS = 400


class Waic(NamedTuple):
    waic: float
    se: float
    p_waic: float
    draws: int


class Terms(NamedTuple):
    """Each assessor's share of WAIC, and of its penalty."""

    shares: Floats
    penalties: Floats
    draws: int

    def total(self) -> Waic:
        n_assessors = len(self.shares)
        se = np.sqrt(n_assessors * self.shares.var(ddof=1)) if n_assessors > 1 else np.nan
        return Waic(float(self.shares.sum()), float(se), float(self.penalties.sum()), self.draws)


def random_nats(data: PackedRankings) -> float:
    """What a ranking costs on average if all orders are equally likely."""
    return float(-random_log_likelihoods(data).sum() / data.n_rankings)


def random_log_likelihoods(data: PackedRankings) -> Floats:
    w, x = np.zeros(data.n_assessors, np.int32), np.zeros(data.n_items, np.int32)
    return observed_log_likelihoods(data, w, x, np.zeros((1, 1)))


def waic(data: PackedRankings, chains: list[Chain]) -> Waic:
    return waic_terms(data, chains).total()


def waic_terms(data: PackedRankings, chains: list[Chain]) -> Terms:
    kinds, draws = [chain.kinds for chain in chains if chain.kinds], whole_draws(chains, WAIC_DRAWS)
    if len(kinds) < len(chains):
        return terms_of((logs, logs, 0.0) for logs in map(partial(log_likelihoods_of, data), draws))
    shares, penalties, n_draws = terms_of(map(partial(_of_kinds, kinds[0].rankings(data)), draws))
    return Terms(shares[kinds[0].of_assessors], penalties[kinds[0].of_assessors], n_draws)


def terms_of(draws: Iterable[tuple[Floats, Floats, Floats | float]]) -> Terms:
    """The terms from each draw's log mean(p), mean(log p) and var(log p), with one draw in memory.

    p is the likelihood of an assessor's rankings. With means and variances over all draws, the
    penalty is var(log p), and the share is -2 (log mean(p) - penalty). One draw has a NaN variance.
    """
    n_draws, log_total, mean, squares = 0, np.array(-np.inf), np.zeros(()), np.zeros(())
    for n_draws, (log_mean, logs, variances) in enumerate(draws, start=1):
        log_total, step = np.logaddexp(log_total, log_mean), logs - mean
        mean = mean + step / n_draws
        squares = squares + step * (logs - mean) + variances
    penalties = squares / (n_draws - 1 or np.nan)
    return Terms(-2 * (log_total - np.log(n_draws) - penalties), penalties, n_draws)


def _of_kinds(rankings: PackedRankings, draw: State) -> tuple[Floats, Floats, Floats]:
    """Over each kind's assessors, the log of the mean of p, and the mean and variance of log p."""
    w = cast(CountedLabels, draw.w)
    logs = log_likelihoods_of(take_assessors(rankings, w.of_kinds), draw._replace(w=w.clusters))
    shares, firsts = w.copies / w.kinds.sizes[w.of_kinds], w.firsts[:-1]
    means = np.add.reduceat(shares * logs, firsts)
    variances = np.add.reduceat(shares * (logs - means[w.of_kinds]) ** 2, firsts)
    return np.logaddexp.reduceat(logs + np.log(shares), firsts), means, variances
