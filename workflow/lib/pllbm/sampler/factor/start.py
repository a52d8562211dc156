"""Where a chain of the factor model starts: near a mode of the rows, and of both partitions."""

import numpy as np
from numpy.random import Generator

from pllbm.data.covariates import Designs
from pllbm.model.families.factor import FactorState, prior_variances
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.factor.climbing import climb, state_with
from pllbm.sampler.factor.dimension import MOST_CHOSEN, find_spectrum
from pllbm.sampler.factor.iteration import Moves, adapted, make_round
from pllbm.sampler.factor.rows import Workspace
from pllbm.sampler.factor.search import searched
from pllbm.sampler.start import Start, start_labels

_SETTLING_ROUNDS, _AVERAGED_ROUNDS, _FIRST_REACH, _ADAPTING_RATE = 30, 20, 0.5, 0.3
# Blocks replicate less well than clusters, and a long search of them gains little.
_CLUSTER_CROSSINGS, _BLOCK_CROSSINGS = 4, 1


def first_guess(
    space: Workspace, designs: Designs, n_factors: int | None, fewest: int
) -> FactorState:
    """The fit with no factors, with a guess at the loadings of so many, or of all that show."""
    plain = climb(space, state_with(np.empty((space.data.n_items, 0)), designs))
    if n_factors == 0:
        return plain
    spectrum = find_spectrum(space.data, plain, max(n_factors or 0, MOST_CHOSEN))
    loadings = spectrum.loadings[:, : n_factors or max(spectrum.n_above_chance, fewest)]
    return state_with(loadings, designs)._replace(
        item_rows=np.hstack([plain.item_rows, loadings]),
        effects=plain.effects,
        item_effects=plain.item_effects,
    )


def first_state(
    space: Workspace,
    guess: FactorState,
    start: Start,
    moves: tuple[Moves, Moves],
    n_leapfrogs: int,
    rng: Generator,
) -> tuple[FactorState, Floats]:
    """The state before the first iteration, and each row's reach.

    The rows settle with each margin as one cloud, which favours no partition. The clusters are
    then searched on the positions' means, as one draw's noise would set chains apart.
    """
    state, held = climb(space, guess), (Moves(moves[0].gamma), Moves(moves[1].gamma))
    reaches, means = np.full(len(state.w) + len(state.x) + 1, _FIRST_REACH), np.zeros(())
    for turn in range(_SETTLING_ROUNDS):
        made = make_round(
            space, state, held, reaches, turn, np.zeros((2, 2, 2), int), rng, n_leapfrogs
        )
        state, reaches = _centred(made.state), adapted(reaches, made.accepted, _ADAPTING_RATE)
        if turn >= _SETTLING_ROUNDS - _AVERAGED_ROUNDS:
            means = means + state.positions / _AVERAGED_ROUNDS
    variances = prior_variances(state.positions.shape[1])

    def begun(at: int, rows: Floats, typical: Floats, n_crossings: int) -> tuple[Ints, Floats]:
        given, of_margin = start[at], moves[at]
        if rows.size == 0 and of_margin.is_moving:
            return np.zeros(len(rows), np.int32), typical
        if isinstance(given, int) and of_margin.is_moving:
            return searched(rows, typical, variances[at], of_margin.gamma, given, n_crossings, rng)
        return start_labels(given, len(rows), rng), typical

    w, of_clusters = begun(0, means, state.cluster_covariance, _CLUSTER_CROSSINGS)
    x, of_blocks = begun(1, state.item_rows, state.block_covariance, _BLOCK_CROSSINGS)
    state = state._replace(w=w, x=x, cluster_covariance=of_clusters, block_covariance=of_blocks)
    return state.with_cell_means(), reaches


def _centred(state: FactorState) -> FactorState:
    """The state with the same probabilities, in which both margins' rows have mean zero."""
    centre, rows = state.positions.mean(axis=0), state.item_rows.copy()
    rows[:, 0] += rows[:, 1:] @ centre
    return state._replace(positions=state.positions - centre, item_rows=rows - rows.mean(axis=0))
