"""The density of a new assessor's rankings given one draw, with its position summed out.

The sum is by importance sampling from three normals, each about a mode of the position: one under
the assessor's likeliest cluster, and two wider ones under all the assessors as one cloud.
All new assessors share the same random numbers, so none's result depends on the others.
"""

from itertools import product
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
    rough_curvature,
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

# Each normal gives this many samples: the more, the fewer the items.
_FEWEST_SAMPLES, _MOST_SAMPLES, _SAMPLES_TIMES_ITEMS = 3, 8, 2000
_WIDE_STEPS, _CLUSTER_STEPS = 6, 3
# The wider normals take these shares of the likelihood's curvature, so that no weight is extreme.
_WIDENINGS = (0.7, 0.15)
_N_NORMALS = 1 + len(_WIDENINGS)
# With fewer positions than this, the rough curvature is far off, and the true one is measured.
_MANY_POSITIONS = 150
# That is done over this many standard deviations of the prior.
_PROBE = 0.25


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
        self._noise = rng.standard_normal((_N_NORMALS, count, draw.positions.shape[1]))
        self._gumbels = rng.gumbel(size=(_N_NORMALS * count, 1))

    def place(self, new: PackedRankings, design: Floats) -> Placement:
        joints = np.empty((len(self._log_shares), len(design)))
        positions = np.empty((len(design), self._noise.shape[2]))
        gave_many = np.diff(new.starts[new.firsts]) >= _MANY_POSITIONS
        for chunk, kind in product(chunks(new), (False, True)):
            if len(at := chunk.start + np.flatnonzero(gave_many[chunk] == kind)):
                joints[:, at], positions[at] = self._of_chunk(take_assessors(new, at), design[at])
        return Placement(joints, positions)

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
                proposed = np.logaddexp.reduce([one.log_density(at) for one in normals]) - np.log(
                    _N_NORMALS
                )
                fits = observed_fits(data, terms, self._items) - proposed
                joints.append(self._log_shares + log_densities_of_new(self._clouds, at) + fits)
                samples.append(at)
        chosen = (logsumexp(joints, axis=1) + self._gumbels).argmax(axis=0)
        positions = np.array(samples)[chosen, np.arange(len(terms))]
        return Placement(logsumexp(joints, axis=0) - np.log(len(joints)), positions)

    def _normals(self, data: PackedRankings, terms: Floats) -> list[_Normal]:
        climber = _Climber(data, terms, self._items, self._x, self._moments, self._rng)
        wide, one = expected_normals(self._as_one), np.zeros(len(terms), np.int32)
        centres = climber.mode(wide.means[one], one, wide, _WIDE_STEPS)
        if len(data.ranked) < _MANY_POSITIONS * len(terms):
            climber.measure_curvature(
                centres, np.linalg.cholesky(np.linalg.inv(wide.precisions[0]))
            )
            centres = climber.mode(centres, one, wide, _CLUSTER_STEPS)
        likeliest = (self._log_shares + log_densities_of_new(self._clouds, centres))[:-1].argmax(0)
        own, labels = expected_normals(self._clouds), likeliest.astype(np.int32)
        in_cluster = climber.mode(centres, labels, own, _CLUSTER_STEPS)
        wider = [_Normal(centres, climber.curvature(one, wide, share)) for share in _WIDENINGS]
        return [_Normal(in_cluster, climber.curvature(labels, own)), *wider]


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
        self._measured: Floats | None = None

    def curvature(self, labels: Ints, normals: Normals, share: float = 1.0) -> Curvature:
        """The curvature under these priors, with that share of the likelihood's."""
        priors = triangles(normals.precisions)
        if self._measured is None:
            return rough_curvature(share * self._in_blocks, self._moments, labels, priors, None)
        nothing = np.zeros((normals.means.shape[1], len(labels)))
        return Curvature((share * self._measured + priors[labels]).T, nothing, nothing)

    def measure_curvature(self, at: Floats, root: Floats) -> None:
        """Find the likelihood's curvature from its slopes, on each side along `root`'s columns."""
        steps = _PROBE * root.T
        changes = np.stack(
            [self._of_data(at - step) - self._of_data(at + step) for step in steps], 2
        )
        matrices = changes @ np.linalg.inv(2 * steps.T)
        self._measured = triangles(matrices + matrices.mT) / 2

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
        return np.asarray(self._of_data(at, True) + log_priors(at, labels, normals)[1])

    def _of_data(self, at: Floats, may_reorder: bool = False) -> Floats:
        own = slice(1, 1 + at.shape[1])
        self._terms[:, own] = at
        loads = np.empty_like(logs := self._terms @ self._items.T)
        if may_reorder and len(self._data.tied):
            reorder_chunk_ties(self._data, logs, self._rng)
            self._counts = count_choices(self._data)
        scan(self._data, logs, MEANS, self._times, loads)
        return np.asarray(
            (np.subtract(self._counts, loads, out=loads) @ self._items)[:, own], float
        )
