"""How the hierarchical model sweeps and scores the neighbourhood of a local hop.

Rates and effects stand at their modes, and Laplace's method integrates the rates out.
"""

import math

import numpy as np
from numpy.random import Generator

from pllbm.model.families.hierarchical import Shapes
from pllbm.model.prior import log_group_count_term
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.hierarchical.assessors import prior_of_clusters
from pllbm.sampler.hierarchical.cells import LOGISTIC_SCALE, Cells, fit_cells, log_weights
from pllbm.sampler.hierarchical.groups import Groups
from pllbm.sampler.hierarchical.item_sweep import sweep_items
from pllbm.sampler.hierarchical.split_merge import Evidence
from pllbm.sampler.margin import Margin, build_margin, relabel_by_first_appearance
from pllbm.sampler.margin_prior import Prior
from pllbm.sampler.moves.sweep.gibbs import plan_sweep, sweep
from pllbm.sampler.tables import Table, group_totals, transposed

# At its mode, a cell's logistic density is this much higher than the normal one, in logs.
_TO_LAPLACE = math.log(math.sqrt(2 * math.pi) / (4 * LOGISTIC_SCALE))


class AssessorPart:
    def __init__(self, evidence: Evidence, members: Ints):
        self._evidence = evidence._replace(entities=_rows(evidence.entities, members))

    def __call__(self, guide: Margin, rng: Generator) -> tuple[Margin, float]:
        labels, evidence = guide.labels.copy(), self._evidence
        clusters = Groups(labels, self._cells(labels).centres.reshape(labels.max() + 1, -1))
        prior = prior_of_clusters(clusters, evidence, guide.prior)
        swept = sweep(build_margin(evidence.entities, labels, prior), *plan_sweep(len(labels), rng))
        relabel_by_first_appearance(labels)
        mass = _log_joint(self._cells(labels), labels, guide.prior) + swept.surprise[0]
        return build_margin(guide.entities, labels, guide.prior), mass

    def _cells(self, labels: Ints) -> Cells:
        entities, x, effects, (a, alpha, _) = self._evidence
        items = transposed(group_totals(entities, labels, labels.max() + 1))
        return fit_cells(items, effects, x, False, a, alpha)


class ItemPart:
    def __init__(self, items: Table, log_effects: Floats, shapes: Shapes, members: Ints):
        self._items, self._shapes = _rows(items, members), shapes
        self._log_effects = log_effects[members]
        self._fitted: tuple[Ints, Cells] | None = None

    def __call__(self, guide: Margin, rng: Generator) -> tuple[Margin, float]:
        x, cells = self._fitted or (None, None)
        if cells is None or x is not guide.labels:
            x, cells = guide.labels, self._refit(guide.labels)
        blocks = Groups(x, cells.centres.reshape(x.max() + 1, -1))
        (x, _), self._log_effects, surprise = sweep_items(
            self._items, blocks, self._log_effects, self._shapes, np.arange(len(x)), rng
        )
        self._fitted = x, cells = x, self._refit(x)
        powers, kappa = self._items.counts.sum(axis=1), self._shapes.kappa
        of_effects = (kappa + powers) @ self._log_effects - kappa * np.exp(self._log_effects).sum()
        mass = _log_joint(cells, x, guide.prior) + of_effects + surprise
        return build_margin(guide.entities, x, guide.prior), mass

    def _refit(self, x: Ints) -> Cells:
        """The cells after a Newton step for the effects, which get mean one in each block."""
        (counts, exposures), (_, alpha, kappa) = self._items, self._shapes
        effects = np.exp(self._log_effects)
        strengths = np.exp(-self._cells(x).centres).reshape(x.max() + 1, -1)
        expected = effects[:, None] * exposures * strengths[x]
        shares = expected / (alpha + expected)
        pulls = (alpha + counts) * shares
        slopes = kappa * (1 - effects) + (counts - pulls).sum(axis=1)
        curvatures = kappa * effects + (pulls * (1 - shares)).sum(axis=1)
        effects *= np.exp((slopes / curvatures).clip(-1, 1))
        self._log_effects = np.log(effects * (np.bincount(x) / np.bincount(x, effects))[x])
        return self._cells(x)

    def _cells(self, x: Ints) -> Cells:
        a, alpha, _ = self._shapes
        return fit_cells(self._items, np.exp(self._log_effects), x, True, a, alpha)


def _rows(table: Table, members: Ints) -> Table:
    return Table(table.counts[members], table.exposures[members])


def _log_joint(cells: Cells, labels: Ints, prior: Prior) -> float:
    sizes = np.bincount(labels)
    n_entities, n_groups = len(labels) + prior.unseen_entities, len(sizes) + prior.unseen_groups
    of_labels = log_group_count_term(n_entities, n_groups, prior.gamma)
    of_labels += prior.log_factorials[sizes].sum()
    return float(of_labels + np.sum(log_weights(cells, cells.centres) + _TO_LAPLACE))
