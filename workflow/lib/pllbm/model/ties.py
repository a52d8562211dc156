"""Ties, as orders that were not observed.

Let every item arrive after an exponential time at the rate of its strength: the order of arrival
is Plackett-Luce. A tie says only that its items all came before the first of their rivals, the
items that rank below it.
"""

import math

import numpy as np
from numpy.random import Generator
from scipy.special import zeta

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import log_likelihoods, tabulate_strengths, unranked_strength
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.exponential import vector_exp
from pllbm.numerics.logarithm import sum_of_logs
from pllbm.numerics.random_choices import draw_below
from pllbm.numerics.sorting import stable_order

# A tie up to this size is summed over its subsets, and a larger one is integrated.
_MOST_ENUMERATED = 8
_NEGLIGIBLE_NATS = 36.0
# A tie up to this size is sorted in place.
_MOST_INSERTED = 32
# A tie's orders are nearly alike if its size squared, times its squared shares of the rivals'
# strength, is below this. The log of an order's probability then varies by under a half.
_NEARLY_ALIKE = 3.0
# A tie is summed as a series if it has at most this size, and this share of its rivals' strength.
_MOST_IN_SERIES, _WEAK_SHARE = 1000, 0.7
# The coefficients of log(sinh(x) / x) in x^2, x^4 and so on, each times its number.
_OF_LOG_SINH = np.array([(-1) ** (j + 1) * zeta(2 * j) / np.pi ** (2 * j) for j in range(1, 17)])


def observed_log_likelihoods(
    data: PackedRankings, w: Ints, x: Ints, log_strengths: Floats
) -> Floats:
    """The log probability of each assessor's rankings, summed over all orders of its ties."""
    result = log_likelihoods(data, w, x, log_strengths)
    if len(data.tied):
        _add_other_orders(data, w, x, log_strengths, result)
    return result


@kernel
def reorder_ties(
    data: PackedRankings, w: Ints, x: Ints, log_strengths: Floats, rng: Generator
) -> None:
    """Redraw each tie's order in place, by Gibbs steps on its rivals' time and on the order.

    Where all orders are nearly alike, a random one is proposed instead, which costs far less.
    """
    strengths, ties = _find_ties(data, w, x, log_strengths)
    arrivals, has_several = np.empty(data.n_items), len(data.starts) > len(data.firsts)
    places, items = np.empty(data.n_items, np.uint32), np.empty(data.n_items, np.uint32)
    for _, first, end, rivals in ties:
        # Best-worst tasks of four items are mostly ties of two, whose order can be drawn directly.
        if has_several and end - first == 2:
            _order_two(strengths, data.ranked, first, rivals, rng.random())
            continue
        if _orders_are_alike(strengths[first:end], rivals):
            own = data.ranked[first:end]
            _propose_order(strengths[first:end], own, rivals, places[: len(own)], items, rng)
            continue
        _draw_arrivals(strengths, first, end, rivals, arrivals, rng)
        if end - first <= _MOST_INSERTED:
            _insertion_sort(arrivals, data.ranked, first, end)
        else:
            _rearrange(data.ranked[first:end], stable_order(arrivals[: end - first]), items)


@inner_kernel
def _orders_are_alike(strengths: Floats, rivals: float) -> bool:
    squares = 0.0
    for index in range(len(strengths)):
        squares += (strengths[index] / rivals) ** 2
    return len(strengths) ** 2 * squares < _NEARLY_ALIKE


@inner_kernel
def _propose_order(
    strengths: Floats, ranked: Ints, rivals: float, places: Ints, spare: Ints, rng: Generator
) -> None:
    """A Metropolis step to a random order. Only the stages' rates differ between two orders."""
    for index in range(len(places)):
        other = draw_below(index + 1, rng)
        places[index] = places[other]
        places[other] = index
    before, after, odds = rivals, rivals, 1.0
    for index in range(len(places) - 1, 0, -1):
        before += strengths[index]
        after += strengths[places[index]]
        odds *= before / after
    if rng.random() < odds:
        _rearrange(ranked, places, spare)


@inner_kernel
def _rearrange(ranked: Ints, places: Ints, spare: Ints) -> None:
    for index in range(len(ranked)):
        spare[index] = ranked[places[index]]
    for index in range(len(ranked)):
        ranked[index] = spare[index]


@inner_kernel
def _order_two(strengths: Floats, ranked: Ints, first: int, rivals: float, uniform: float) -> None:
    """Either item of a tie of two comes first in proportion to its strength plus the rivals'."""
    upper, lower = strengths[first] + rivals, strengths[first + 1] + rivals
    if uniform * (upper + lower) >= upper:
        ranked[first], ranked[first + 1] = ranked[first + 1], ranked[first]


@inner_kernel
def _draw_arrivals(
    strengths: Floats, first: int, end: int, rivals: float, arrivals: Floats, rng: Generator
) -> None:
    """Draw when the first rival arrives, and then when each of the tie's items does before that."""
    deadline, available = rng.standard_exponential() / rivals, rivals
    for position in range(end - 1, first - 1, -1):
        available += strengths[position]
        deadline += rng.standard_exponential() / available
    for index in range(end - first):
        strength = strengths[first + index]
        in_time = -math.expm1(-strength * deadline) if rivals > 0.0 else 1.0
        if in_time > 1e-100:
            arrivals[index] = -math.log1p(-in_time * rng.random()) / strength
        else:
            arrivals[index] = rng.random() * deadline


@inner_kernel
def _insertion_sort(arrivals: Floats, ranked: Ints, first: int, end: int) -> None:
    """Put the items from `first` to `end` in the order of their arrivals."""
    for index in range(1, end - first):
        arrival, item, place = arrivals[index], ranked[first + index], index
        while place > 0 and arrivals[place - 1] > arrival:
            arrivals[place], ranked[first + place] = arrivals[place - 1], ranked[first + place - 1]
            place -= 1
        arrivals[place], ranked[first + place] = arrival, item


@kernel
def _find_ties(
    data: PackedRankings, w: Ints, x: Ints, log_strengths: Floats
) -> tuple[Floats, list[tuple[int, int, int, float]]]:
    """The strength at each position, and each tie's assessor, range and rivals' total strength."""
    table, strengths = tabulate_strengths(x, log_strengths), np.empty(len(data.ranked))
    ties, scratch = [], np.empty(log_strengths.shape[1])
    for assessor, cluster in enumerate(w):
        values = table.values[cluster]
        for ranking in range(data.firsts[assessor], data.firsts[assessor + 1]):
            start, end, below = data.starts[ranking], data.starts[ranking + 1], 0.0
            if not data.absent:
                ranked = data.ranked[start:end]
                below = unranked_strength(ranked, x, values, table.block_sizes, scratch)
            rivals = below
            for position in range(end - 1, start - 1, -1):
                strengths[position] = values[x[data.ranked[position]]]
                below += strengths[position]
                if not data.tied[position]:
                    if end - position > 1:
                        ties.append((assessor, position, end, rivals))
                    end, rivals = position, below
    return strengths, ties


@kernel
def _add_other_orders(
    data: PackedRankings, w: Ints, x: Ints, log_strengths: Floats, result: Floats
) -> None:
    strengths, ties = _find_ties(data, w, x, log_strengths)
    work = np.empty((2, max(data.n_items, 2 * len(_OF_LOG_SINH) + 2)))
    for assessor, first, end, rivals in ties:
        in_tie, available = strengths[first:end], rivals
        gain = _gain_by_series(in_tie, rivals, work)
        if gain >= 0.0:
            result[assessor] += gain
            continue
        for strength in in_tie[::-1]:
            available += strength
            result[assessor] -= math.log(strength) - math.log(available)
        if rivals > 0.0:
            result[assessor] += _log_all_before(in_tie, rivals)


@inner_kernel
def _gain_by_series(strengths: Floats, rivals: float, work: Floats) -> float:
    """The log of a weak tie's probability over that of its present order, or else -1.

    Write each factor of `_log_integral`'s integrand as 2 exp(-x) sinh(x). With m items, whose
    strengths sum to S, and the rate R = rivals + S / 2, the probability is

        (rivals / R) prod(strength / R) sum over k of (m + 2k)! c[k],

    where c[k] is the coefficient of t^2k in the product of sinh(x t) / (x t), x = strength / 2R.
    """
    size, n_terms, total, largest = len(strengths), len(_OF_LOG_SINH), 0.0, 0.0
    for index in range(size):
        total, largest = total + strengths[index], max(largest, strengths[index])
    # With one item that is too strong, the terms cancel and lose their digits.
    is_weak = total < _WEAK_SHARE * rivals and (size + 2 * n_terms) * largest < 8 * rivals
    if size > _MOST_IN_SERIES or not is_weak:
        return -1.0
    per_rate, available = 1 / (rivals + total / 2), rivals
    powers, of_log, c = work[0], work[1, :n_terms], work[1, n_terms:]
    of_order, series, rising, c[0] = rivals * per_rate, 1.0, 1.0, 1.0
    for index in range(size - 1, -1, -1):
        available += strengths[index]
        of_order, powers[index] = of_order * available * per_rate, 1.0
    for k in range(1, len(_OF_LOG_SINH) + 1):
        of_log[k - 1], c[k] = 0.0, 0.0
        for index in range(size):
            powers[index] *= (strengths[index] * per_rate / 2) ** 2
            of_log[k - 1] += _OF_LOG_SINH[k - 1] * powers[index]
        # The coefficients of an exponential follow from those of its log.
        for j in range(k):
            c[k] += of_log[j] * c[k - 1 - j] / k
        rising *= (size + 2 * k - 1) * (size + 2 * k)
        series += rising * c[k]
        if abs(rising * c[k]) < 1e-14 * series:
            return math.lgamma(size + 1.0) + math.log(of_order * series)
    return -1.0


@kernel
def _log_all_before(strengths: Floats, rivals: float) -> float:
    if len(strengths) <= _MOST_ENUMERATED:
        chances = np.ones(1 << len(strengths))
        for subset in range(1, len(chances)):
            wins, available = 0.0, rivals
            for index, strength in enumerate(strengths):
                if subset >> index & 1:
                    wins += strength * chances[subset ^ 1 << index]
                    available += strength
            chances[subset] = wins / available
        if chances[-1] > 1e-200:
            return math.log(chances[-1])
    return _log_integral(strengths, rivals)


@kernel
def _log_integral(strengths: Floats, rivals: float) -> float:
    """The log of the integral of exp(-v) prod(1 - exp(-v strength / rivals)) over v > 0.

    The trapezoid rule runs in log v, where that is smooth and log-concave and peaks below size + 1.
    """
    step, start = 0.5 / math.sqrt(len(strengths) + 1), math.log(len(strengths) + 1)
    # Each factor is its rate times a number near one, so no small rate costs any digits.
    shares, factors, of_shares = strengths / rivals, np.empty(len(strengths)), 0.0
    for strength in strengths:
        of_shares += math.log(strength) - math.log(rivals)
    largest, total = -np.inf, 0.0
    for direction in (-1, 1):
        at, term = start + max(direction, 0) * step, np.inf
        while term > largest - _NEGLIGIBLE_NATS:
            time = math.exp(at)
            term = (len(shares) + 1) * at - time + _log_chances_over_rates(shares, time, factors)
            if term > largest:
                largest, total = term, total * math.exp(largest - term)
            total += math.exp(term - largest)
            at += direction * step
    return of_shares + largest + math.log(total * step)


@inner_kernel
def _log_chances_over_rates(shares: Floats, time: float, factors: Floats) -> float:
    """The sum of log((1 - exp(-rate)) / rate), for the rates `time` times `shares`."""
    for index in range(len(shares)):
        rate = time * shares[index]
        series = 1 - rate / 2 * (1 - rate / 3 * (1 - rate / 4 * (1 - rate / 5 * (1 - rate / 6))))
        factors[index] = series if rate < 0.01 else (1 - vector_exp(-rate)) / rate
    return sum_of_logs(factors)
