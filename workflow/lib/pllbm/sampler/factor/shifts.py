"""Gibbs moves along the directions that change no ranking's probability.

The rankings hold each row fast given the other margin, so only these moves can decide what a
covariate explains and what is left to the clouds. The clouds' means are summed out in them.
"""

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.clouds import MEAN_WEIGHT
from pllbm.model.factor.newton import memberships
from pllbm.model.families.factor import ITEM_EFFECT_SD, FactorState
from pllbm.numerics.arrays import Floats, Ints


class _Margin:
    """The log density of a margin's rows, as a quadratic in a shift `a`, given the precisions.

    Each method returns that quadratic's precision, and its slope at zero.
    """

    def __init__(self, labels: Ints, precisions: Floats):
        self._labels, self._precisions = labels, precisions
        self._members = memberships(labels, len(precisions)).T.astype(float)
        self._weights = np.bincount(labels)[:, None] + MEAN_WEIGHT

    def of_whole_rows(self, column: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Each row gains its entry of `column` times a."""
        weighted = self._members * self._about_groups(column[:, None]).T
        precision = np.einsum("g,gij->ij", weighted @ column, self._precisions)
        return precision, -np.einsum("gij,gj->i", self._precisions, weighted @ rows)

    def of_levels(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Each row's first number gains its row of `columns` times a."""
        about, firsts = self._about_groups(columns).T, self._precisions[self._labels, 0]
        return about * firsts[:, 0] @ columns, -about @ np.einsum("ij,ij->i", firsts, rows)

    def _about_groups(self, columns: Floats) -> Floats:
        return np.asarray(columns - (self._members @ columns / self._weights)[self._labels])


def shift_rows(
    state: FactorState, of_clusters: Floats, of_blocks: Floats, rng: Generator
) -> FactorState:
    """Make all the shifts, given the precisions of the clusters and of the blocks."""
    assessors, items = _Margin(state.w, of_clusters), _Margin(state.x, of_blocks)
    state = _shift_items(state, items, rng)
    if state.item_effects.size:
        state = _trade_levels(state, items, rng)
    if state.positions.size:
        state = _shift_assessors(state, assessors, items, rng)
        for direction in _directions(state.assessor_design):
            state = _trade_effects(state, assessors, direction, rng)
    return state


def _shift_items(state: FactorState, items: _Margin, rng: Generator) -> FactorState:
    """Add one row to all items, which adds a constant to each assessor's log-strengths."""
    n_items, n_effects = state.effects.shape
    shift = _draw(*items.of_whole_rows(np.ones(n_items), state.item_rows), rng)
    means = rng.normal(0, state.effect_sds / np.sqrt(n_items), n_effects)
    effects = state.effects + means - state.effects.sum(axis=0) / n_items
    return state._replace(item_rows=state.item_rows + shift, effects=effects)


def _trade_levels(state: FactorState, items: _Margin, rng: Generator) -> FactorState:
    """Add t . a to each e, and take a from g."""
    design, rows = state.item_design, state.item_rows.copy()
    precision, slope = items.of_levels(design, rows)
    precision += np.eye(len(slope)) / ITEM_EFFECT_SD**2
    shift = _draw(precision, slope + state.item_effects / ITEM_EFFECT_SD**2, rng)
    rows[:, 0] += design @ shift
    return state._replace(item_rows=rows, item_effects=state.item_effects - shift)


def _shift_assessors(
    state: FactorState, assessors: _Margin, items: _Margin, rng: Generator
) -> FactorState:
    """Add a to each u, and take v . a from each e."""
    rows = state.item_rows.copy()
    precision, slope = assessors.of_whole_rows(np.ones(len(state.w)), state.positions)
    of_items = items.of_levels(-rows[:, 1:], rows)
    shift = _draw(precision + of_items[0], slope + of_items[1], rng)
    rows[:, 0] -= rows[:, 1:] @ shift
    return state._replace(positions=state.positions + shift, item_rows=rows)


def _trade_effects(
    state: FactorState, assessors: _Margin, direction: Floats, rng: Generator
) -> FactorState:
    """For a unit vector d of the covariates, add (z . d) a to each u, and take (v . a) d from b."""
    column, loadings = state.assessor_design @ direction, state.item_rows[:, 1:]
    precision, slope = assessors.of_whole_rows(column, state.positions)
    weighted = direction / state.effect_sds**2
    precision += weighted @ direction * loadings.T @ loadings
    shift = _draw(precision, slope + state.effects @ weighted @ loadings, rng)
    effects = state.effects - np.outer(loadings @ shift, direction)
    return state._replace(positions=state.positions + np.outer(column, shift), effects=effects)


def _directions(design: Floats) -> Floats:
    """Unit vectors along which the covariates are uncorrelated, a row each."""
    return np.linalg.eigh(design.T @ design)[1].T if design.size else np.empty((0, 0))


def _draw(precision: Floats, slope: Floats, rng: Generator) -> Floats:
    """A normal draw with that precision, whose log density has that slope at zero."""
    noise = np.linalg.cholesky(precision) @ rng.standard_normal(len(slope))
    return np.asarray(np.linalg.solve(precision, slope + noise))
