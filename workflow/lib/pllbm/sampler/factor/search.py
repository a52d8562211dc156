"""A search for a good partition of fixed rows into clouds. It only decides where a chain starts."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from pllbm.model.factor.clouds import (
    Tallies,
    draw_normals,
    fit_clouds,
    log_densities_of_new,
    log_evidences,
    tally_rows,
)
from pllbm.model.families.factor import Variances
from pllbm.model.prior import log_gnedin, log_new_group_odds
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.factor.partition import log_group_terms, sweep, without_gaps
from pllbm.sampler.factor.typical import draw_typical

_MOST_ROWS = 4000
_MOST_PASSES, _SPLITS_TRIED, _MOST_SWEEPS, _MEANS_STEPS, _TYPICAL_DRAWS = 12, 4, 5, 10, 3
# A fresh start has at most this many groups, and a group has about so many rows.
_MOST_FRESH_GROUPS, _ROWS_A_FRESH_GROUP = 24, 10


def searched(
    rows: Floats,
    typical: Floats,
    variances: Variances,
    gamma: float,
    n_groups: int,
    n_crossings: int,
    rng: Generator,
) -> tuple[Ints, Floats]:
    """The labels from a search that begins with so many groups, and their typical covariance.

    Of many rows only a sample is searched, and each other joins its likeliest group.
    """
    chosen = np.sort(rng.permutation(len(rows))[:_MOST_ROWS])
    search = _Search(rows[chosen], typical, variances, gamma, rng)
    labels = search.best(n_groups, n_crossings)
    if len(chosen) < len(rows):
        clouds = fit_clouds(tally_rows(rows[chosen], labels, 0), search.typical)
        fits = log_densities_of_new(clouds, rows) + np.log(clouds.sizes)[:, None]
        labels = without_gaps(fits.argmax(axis=0))
    return labels, search.typical


class _Search:
    """Splits, merges and greedy sweeps, which each raise the posterior of the partition."""

    def __init__(
        self, rows: Floats, typical: Floats, variances: Variances, gamma: float, rng: Generator
    ):
        self.typical, self._rows, self._variances = typical, rows, variances
        self._gamma, self._rng = gamma, rng

    def best(self, n_groups: int, n_crossings: int) -> Ints:
        """The best of a search from so many groups, of fresh ones, and of their crossings.

        A crossing starts from what two partitions have in common, so it can join their good parts.
        """
        whitened = self._whitened(self._rows, self.typical)
        most = min(-(-len(whitened) // _ROWS_A_FRESH_GROUP), _MOST_FRESH_GROUPS)
        best = self._improved(self._k_means(whitened, min(n_groups, most)))
        for _ in range(n_crossings):
            fresh = self._improved(self._k_means(whitened, most))
            common = pd.factorize(fresh * (best.max() + 1) + best)[0].astype(np.int32)
            best = max([best, fresh, self._improved(common)], key=self._score)
        self._learn_typical(best)
        return best

    def _learn_typical(self, labels: Ints) -> None:
        tallies = tally_rows(self._rows, labels)
        for _ in range(_TYPICAL_DRAWS):
            normals = draw_normals(fit_clouds(tallies, self.typical), self._rng)
            self.typical = draw_typical(
                self.typical, normals.precisions, self._variances, self._rng
            )

    def _improved(self, labels: Ints) -> Ints:
        for _ in range(_MOST_PASSES):
            self._learn_typical(labels)
            before = labels = self._merged(self._settled(self._rows, labels, 2))
            for group in range(before.max() + 1):
                labels = self._split(labels, group)
            if labels is before:
                break
        return self._merged(self._settled(self._rows, labels, 2))

    def _score(self, labels: Ints) -> float:
        return self._evidence(self._rows, labels) + log_gnedin(labels, self._gamma)

    def _evidence(self, rows: Floats, labels: Ints) -> float:
        return float(log_evidences(tally_rows(rows, labels, 0), self.typical).sum())

    def _settled(self, rows: Floats, labels: Ints, most_sweeps: int) -> Ints:
        for _ in range(most_sweeps):
            order, earlier = self._rng.permutation(len(rows)), labels
            labels = sweep(rows, labels, self.typical, self._gamma, order, np.full(len(rows), -1.0))
            if np.array_equal(labels, earlier):
                break
        return labels

    def _split(self, labels: Ints, group: int) -> Ints:
        """The best of a few divisions of a group, or the same labels if none gains."""
        members = np.flatnonzero(labels == group)
        if len(members) < 2:
            return labels
        rows, best = self._rows[members], labels
        most = self._evidence(rows, np.zeros(len(rows), np.int32)) + log_gnedin(labels, self._gamma)
        points = self._whitened(rows, self.typical)
        widest = np.linalg.eigh(points.T @ points)[1][:, -1]
        for turn in range(_SPLITS_TRIED):
            sides = self._k_means(points, 2, None if turn else np.array([widest, -widest]))
            parts, divided = self._settled(rows, sides, _MOST_SWEEPS), labels.copy()
            divided[members] = np.where(parts > 0, labels.max() + parts, group)
            if parts.any():
                score = self._evidence(rows, parts) + log_gnedin(divided, self._gamma)
                most, best = (score, divided) if score > most else (most, best)
        return best

    def _merged(self, labels: Ints) -> Ints:
        """The labels after the best merge has been made, again and again, while one gains."""
        tallies = tally_rows(self._rows, labels, 0)
        n_groups = len(tallies.sizes)
        gains, own = np.full((n_groups, n_groups), -np.inf), log_group_terms(tallies, self.typical)

        def weigh(group: int, others: Ints) -> None:
            joined = log_group_terms(
                Tallies(*(part[group] + part[others] for part in tallies)), self.typical
            )
            gains[group, others] = gains[others, group] = joined - own[group] - own[others]

        for group in range(1, n_groups):
            weigh(group, np.arange(group))
        for n_left in range(n_groups - 1, 0, -1):
            if gains.max() < log_new_group_odds(len(labels), n_left, self._gamma):
                break
            kept, gone = divmod(int(gains.argmax()), n_groups)
            own[kept] += gains[kept, gone] + own[gone]
            for part in tallies:
                part[kept] += part[gone]
            labels, gains[gone], gains[:, gone] = (
                np.where(labels == gone, kept, labels),
                -np.inf,
                -np.inf,
            )
            weigh(kept, np.flatnonzero(np.isfinite(gains[kept])))
        return without_gaps(labels)

    @staticmethod
    def _whitened(rows: Floats, covariance: Floats) -> Floats:
        return np.asarray(
            (rows - rows.mean(axis=0)) @ np.linalg.cholesky(np.linalg.inv(covariance))
        )

    def _k_means(self, points: Floats, n_groups: int, centres: Floats | None = None) -> Ints:
        centres = self._rng.choice(points, n_groups, replace=False) if centres is None else centres
        for _ in range(_MEANS_STEPS):
            labels = without_gaps(
                ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
            )
            members = labels == np.arange(labels.max() + 1)[:, None]
            centres = members @ points / members.sum(axis=1, keepdims=True)
        return labels
