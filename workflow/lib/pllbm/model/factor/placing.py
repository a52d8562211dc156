"""The density of a new assessor's rankings given one draw, with its position summed out.

The sum is by importance sampling from three normals, each about a mode of the position: one under
the assessor's likeliest cluster, and two wider ones under all the assessors as one cloud.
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
_WIDE_STEPS, _CLUSTER_STEPS = 10, 4
# The wider normals take these shares of the likelihood's curvature, so that no weight is extreme.
_WIDENINGS = (0.7, 0.15)
_N_NORMALS = 1 + len(_WIDENINGS)
# With fewer positions than this, the rough curvature is far off, and the true one is measured.
# That costs two passes for each factor, so with few of them it is always done.
_MANY_POSITIONS, _FEW_FACTORS = 150, 12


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
    """One draw, ready to place new assessors. `odds` are of its clusters and an unseen one.

    All share the same random numbers, so that none's density depends on the others. Positions
    that will be averaged must be `independent` instead.
    """

    def __init__(self, draw: FactorState, odds: Floats, rng: Generator, independent: bool = False):
        self._items, self._x, self._rng = draw.item_terms, draw.x, rng
        self._moments = group_moments(draw.item_rows[:, 1:], draw.x)
        self._clouds = fit_clouds(tally_rows(draw.positions, draw.w), draw.cluster_covariance)
        self._as_one = fit_clouds(tally_rows(draw.positions, 0 * draw.w), draw.cluster_covariance)
        with np.errstate(divide="ignore"):
            self._log_shares = np.log(odds / odds.sum())[:, None]
        self._count = min(max(_SAMPLES_TIMES_ITEMS // len(draw.x), _FEWEST_SAMPLES), _MOST_SAMPLES)
        self._n_factors = draw.positions.shape[1]
        self._shared = None if independent else self._draw_noise(1)

    def _draw_noise(self, n_rows: int) -> tuple[Floats, Floats]:
        """Normals for the samples, and Gumbels to choose one of them."""
        normals = self._rng.standard_normal((_N_NORMALS, self._count, n_rows, self._n_factors))
        return normals, self._rng.gumbel(size=(_N_NORMALS * self._count, n_rows))

    def place(self, new: PackedRankings, design: Floats) -> Placement:
        joints = np.empty((len(self._log_shares), len(design)))
        positions = np.empty((len(design), self._n_factors))
        gave_many = np.diff(new.starts[new.firsts]) >= _MANY_POSITIONS
        for chunk, kind in product(chunks(new), (False, True)):
            if len(at := chunk.start + np.flatnonzero(gave_many[chunk] == kind)):
                joints[:, at], positions[at] = self._of_chunk(take_assessors(new, at), design[at])
        return Placement(joints, positions)

    def _of_chunk(self, data: PackedRankings, design: Floats) -> Placement:
        n_factors = self._n_factors
        terms = np.hstack([np.ones((len(design), 1)), np.zeros((len(design), n_factors)), design])
        if n_factors == 0:
            return Placement(
                self._log_shares + observed_fits(data, terms, self._items), terms[:, :0]
            )
        normals, samples, joints = self._normals(data, terms), [], []
        standard, gumbels = self._shared or self._draw_noise(len(terms))
        for normal, noises in zip(normals, standard, strict=True):
            for noise in noises:
                at = normal.centres + normal.curvature.coloured(
                    np.broadcast_to(noise, normal.centres.shape)
                )
                terms[:, 1 : 1 + n_factors] = at
                proposed = np.logaddexp.reduce([one.log_density(at) for one in normals]) - np.log(
                    _N_NORMALS
                )
                fits = observed_fits(data, terms, self._items) - proposed
                joints.append(self._log_shares + log_densities_of_new(self._clouds, at) + fits)
                samples.append(at)
        chosen = (logsumexp(joints, axis=1) + gumbels).argmax(axis=0)
        positions = np.array(samples)[chosen, np.arange(len(terms))]
        return Placement(logsumexp(joints, axis=0) - np.log(len(joints)), positions)

    def _normals(self, data: PackedRankings, terms: Floats) -> list[_Normal]:
        climber = _Climber(data, terms, self._items, self._x, self._moments, self._rng)
        wide, one = expected_normals(self._as_one), np.zeros(len(terms), np.int32)
        centres = climber.mode(wide.means[one], one, wide, _WIDE_STEPS)
        if len(data.ranked) < _MANY_POSITIONS * len(terms) or centres.shape[1] <= _FEW_FACTORS:
            climber.measure_curvature(centres, climber.curvature(one, wide))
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

    def measure_curvature(self, at: Floats, rough: Curvature) -> None:
        """Find the likelihood's curvature from its slopes, a rough SD to each side."""
        units = (np.broadcast_to(unit, at.shape) for unit in np.eye(at.shape[1]))
        steps = np.stack([rough.coloured(unit) for unit in units])
        changes = np.stack(
            [self._of_data(at - step)[1] - self._of_data(at + step)[1] for step in steps]
        )
        # In the steps' own units, where a secant that is not symmetric or positive is mended.
        steps, changes = steps.swapaxes(0, 1), changes.swapaxes(0, 1)
        values, vectors = np.linalg.eigh((steps @ changes.mT + changes @ steps.mT) / 4)
        roots = np.linalg.solve(steps, vectors * np.sqrt(values.clip(min=0))[:, None])
        self._measured = triangles(roots @ roots.mT)

    def mode(self, at: Floats, labels: Ints, normals: Normals, n_steps: int) -> Floats:
        """Climb with the ties in one drawn order. Each step's secant sizes the next."""
        if len(self._data.tied):
            reorder_chunk_ties(self._data, self._logs(at), self._rng)
            self._counts = count_choices(self._data)

        def density(positions: Floats) -> list[Floats]:
            both = self._of_data(positions), log_priors(positions, labels, normals)
            return [of_data + of_prior for of_data, of_prior in zip(*both, strict=True)]

        curvature, reaches = self.curvature(labels, normals), np.ones((len(at), 1))
        heights, slopes = density(at)
        for _ in range(n_steps):
            move = reaches * curvature.coloured(curvature.whitened(slopes))
            new_heights, new_slopes = density(at + move)
            rose = (new_heights > heights)[:, None]
            before, after = (
                (move * one).sum(axis=1, keepdims=True) for one in (slopes, new_slopes)
            )
            best = before / np.maximum(before - after, 1e-3 * before + 1e-300)
            reaches *= np.clip(best, 0.2, np.where(rose, 2.0, 0.5))
            at, slopes = np.where(rose, at + move, at), np.where(rose, new_slopes, slopes)
            heights = np.fmax(heights, new_heights)
        return at

    def _logs(self, at: Floats) -> Floats:
        self._terms[:, 1 : 1 + at.shape[1]] = at
        return np.asarray(self._terms @ self._items.T)

    def _of_data(self, at: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood at these positions, and its slopes."""
        loads = np.empty_like(logs := self._logs(at))
        fits = scan(self._data, logs, MEANS, self._times, loads)
        slopes = np.subtract(self._counts, loads, out=loads) @ self._items
        return fits, slopes[:, 1 : 1 + at.shape[1]].astype(float)
