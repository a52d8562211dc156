"""The Metropolis-Hastings step that moves all the assessors' rows at once, or all the items'.

Given the items, the assessors are independent. Given the assessors and the latent times, so are
the items. With H for a row's curvature, each is proposed a share `a` of a Newton step away:

    row' = row + a H^-1 slope + Normal(0, a (2 - a) H^-1)

That is always accepted if the posterior is normal with curvature H (Cotter and others, 2013,
Statistical Science 28). A row's *reach* is its `a`. A reach above one gives a = 1, and
divides the likelihood's part of H.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.factor.newton import (
    Curvature,
)
from pllbm.numerics.arrays import Floats, Mask


class Workspace(NamedTuple):
    """A chain's rankings, and the means to pass over them."""

    data: PackedRankings  # whose ties are reordered in place
    times: Floats
    each: Callable[..., Iterable[Any]] = map  # it may share the chunks among threads


class ItemSums(NamedTuple):
    """What the items need of the assessors, given the latent times."""

    counts: Floats  # items by clusters
    chosen: Floats  # the sum of the assessors' terms, once for each choice of the item
    loads: Floats  # the sum of those terms times the item's loads
    log_likelihood: float


class Noise(NamedTuple):
    """The random numbers of each row's proposal and its acceptance."""

    normals: Floats
    exponentials: Floats

    @classmethod
    def draw(cls, shape: tuple[int, ...], rng: Generator) -> "Noise":
        return cls(rng.standard_normal(shape), rng.standard_exponential(shape[0]))


# Rows give their log posterior densities and slopes.
Density = Callable[[Floats], tuple[Floats, Floats]]


def step_rows(
    rows: Floats, density: Density, curvature: Curvature, reaches: Floats, noise: Noise | None
) -> tuple[Floats, Mask]:
    """The rows after one proposal each, and which accepted. With no noise, they only climb."""
    shares = np.minimum(reaches, 1.0)[:, None]
    variances, (before, slopes) = shares * (2 - shares), density(rows)
    steps = shares * curvature.whitened(slopes)
    if noise:
        steps += np.sqrt(variances) * noise.normals
    proposed = rows + curvature.coloured(steps)
    # A wild proposal may overflow, and is then refused.
    with np.errstate(over="ignore", invalid="ignore"):
        after, slopes = density(proposed)
        log_odds = after - before
        if noise:
            back = (steps + shares * curvature.whitened(slopes)) / np.sqrt(variances)
            log_odds += log_proposal_ratio(noise.normals, back) + noise.exponentials
    return np.where((log_odds > 0)[:, None], proposed, rows), log_odds > 0


def log_proposal_ratio(there: Floats, back: Floats) -> Floats:
    """The log density of the way back over that of the way there, from their standard normals."""
    return np.asarray(np.einsum("ij,ij->i", there - back, there + back) / 2)


def sum_of_chunks(parts: Iterable[Floats]) -> Floats:
    """The chunks' sums, added in their order and in double precision."""
    total = next(remaining := iter(parts)).astype(float)
    for part in remaining:
        total += part
    return total
