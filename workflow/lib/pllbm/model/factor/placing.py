"""The density of a new assessor's rankings given one draw, with its position summed out.

The sum is by importance sampling from two normals, each about a mode of the position: one under
the assessor's likeliest cluster, and a wider one under all the assessors as one cloud.
All new assessors share the same random numbers, so none's result depends on the others.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import logsumexp

from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.model.factor.clouds import (
    Normals,
    expected_normals,
    fit_clouds,
    log_densities_of_new,
    tally_rows,
)
from pllbm.model.factor.newton import (
    Curvature,
    Moments,
    group_moments,
    log_priors,
    memberships,
    triangles,
)
from pllbm.model.factor.passes import (
    MEANS,
    chunks,
    count_choices,
    observed_fits,
    padded,
    reorder_chunk_ties,
    scan,
)
from pllbm.model.families.factor import FactorState
from pllbm.numerics.arrays import Floats, Ints

# Each of the two normals gives this many samples: the more, the fewer the items.
_FEWEST_SAMPLES, _MOST_SAMPLES, _SAMPLES_TIMES_ITEMS = 4, 16, 2000
_WIDE_STEPS, _CLUSTER_STEPS = 6, 3
# The wider normal takes this share of the likelihood's curvature, so that no weight is extreme.
_WIDENING = 0.7


class Placement(NamedTuple):
    log_joint: Floats  # of each cluster, and last of an unseen one, with each assessor's rankings
    positions: Floats  # about a draw from each assessor's posterior


class _Normal(NamedTuple):
    centres: Floats
    curvature: Curvature

    def log_density(self, at: Floats) -> Floats:
        lengths = self.curvature.squared_lengths(at - self.centres)
        return np.asarray(
            self.curvature.log_dets(at.shape[1]) - (lengths + at.shape[1] * np.log(2 * np.pi)) / 2
        )


class Placer:
    """One draw, ready to place new assessors. `odds` are of its clusters and an unseen one."""

    def __init__(self, draw: FactorState, odds: Floats, rng: Generator):
        self._items, self._x, self._rng = draw.item_terms, draw.x, rng
        self._moments = group_moments(draw.item_rows[:, 1:], draw.x)
        self._clouds = fit_clouds(tally_rows(draw.positions, draw.w), draw.cluster_covariance)
        self._as_one = fit_clouds(tally_rows(draw.positions, 0 * draw.w), draw.cluster_covariance)
        with np.errstate(divide="ignore"):
            self._log_shares = np.log(odds / odds.sum())[:, None]
        count = min(max(_SAMPLES_TIMES_ITEMS // len(draw.x), _FEWEST_SAMPLES), _MOST_SAMPLES)
        self._noise = rng.standard_normal((2, count, draw.positions.shape[1]))
        self._gumbels = rng.gumbel(size=(2 * count, 1))

    def place(self, new: PackedRankings, design: Floats) -> Placement:
        parts = (np.arange(chunk.start, chunk.stop) for chunk in chunks(new))
        joints, positions = zip(
            *(self._of_chunk(take_assessors(new, at), design[at]) for at in parts), strict=True
        )
        return Placement(np.hstack(joints), np.vstack(positions))

    def _of_chunk(self, data: PackedRankings, design: Floats) -> Placement:
        n_factors = self._noise.shape[2]
        terms = np.hstack([np.ones((len(design), 1)), np.zeros((len(design), n_factors)), design])
        if n_factors == 0:
            return Placement(
                self._log_shares + observed_fits(data, terms, self._items), terms[:, :0]
            )
        normals, samples, joints = self._normals(data, terms), [], []
        for normal, noises in zip(normals, self._noise, strict=True):
            for noise in noises:
                at = normal.centres + normal.curvature.coloured(np.tile(noise, (len(terms), 1)))
                terms[:, 1 : 1 + n_factors] = at
                proposed = np.logaddexp(*(one.log_density(at) for one in normals)) - np.log(2)
                fits = observed_fits(data, terms, self._items) - proposed
                joints.append(self._log_shares + log_densities_of_new(self._clouds, at) + fits)
                samples.append(at)
        chosen = (logsumexp(joints, axis=1) + self._gumbels).argmax(axis=0)
        positions = np.array(samples)[chosen, np.arange(len(terms))]
        return Placement(logsumexp(joints, axis=0) - np.log(len(joints)), positions)

    def _normals(self, data: PackedRankings, terms: Floats) -> tuple[_Normal, _Normal]:
        climber = _Climber(data, terms, self._items, self._x, self._moments, self._rng)
        wide, one = expected_normals(self._as_one), np.zeros(len(terms), np.int32)
        centres = climber.mode(wide.means[one], one, wide, _WIDE_STEPS)
        likeliest = (self._log_shares + log_densities_of_new(self._clouds, centres))[:-1].argmax(0)
        own, labels = expected_normals(self._clouds), likeliest.astype(np.int32)
        in_cluster = climber.mode(centres, labels, own, _CLUSTER_STEPS)
        return (
            _Normal(centres, climber.curvature(one, wide, _WIDENING)),
            _Normal(in_cluster, climber.curvature(labels, own)),
        )


class _Climber:
    """Newton steps towards each assessor's mode."""

    def __init__(
        self,
        data: PackedRankings,
        terms: Floats,
        items: Floats,
        x: Ints,
        moments: Moments,
        rng: Generator,
    ):
        self._data, self._moments, self._rng = data, moments, rng
        self._terms, self._items = padded(terms), padded(items)
        self._counts, self._times = count_choices(data), np.empty(len(data.ranked))
        self._in_blocks = self._counts @ memberships(x, len(moments.means))

    def curvature(self, labels: Ints, normals: Normals, share: float = 1.0) -> Curvature:
        priors = triangles(normals.precisions)
        return Curvature(share * self._in_blocks, self._moments, labels, priors, None)

    def mode(self, at: Floats, labels: Ints, normals: Normals, n_steps: int) -> Floats:
        """Each step goes as far along Newton's as the secant of the slopes says is best."""
        curvature, slopes = self.curvature(labels, normals), self._slopes(at, labels, normals)
        for _ in range(n_steps):
            move = curvature.coloured(curvature.whitened(slopes))
            there = self._slopes(at + move, labels, normals)
            before, after = (np.einsum("ij,ij->i", move, one) for one in (slopes, there))
            shares = np.clip(before / np.maximum(before - after, 1e-300), 0.0, 3.0)[:, None]
            at, slopes = at + shares * move, slopes + shares * (there - slopes)
        return at

    def _slopes(self, at: Floats, labels: Ints, normals: Normals) -> Floats:
        own = slice(1, 1 + at.shape[1])
        self._terms[:, own] = at
        loads = np.empty_like(logs := self._terms @ self._items.T)
        if len(self._data.tied):
            reorder_chunk_ties(self._data, logs, self._rng)
            self._counts = count_choices(self._data)
        scan(self._data, logs, MEANS, self._times, loads)
        of_data = (np.subtract(self._counts, loads, out=loads) @ self._items)[:, own]
        return np.asarray(of_data + log_priors(at, labels, normals)[1])
