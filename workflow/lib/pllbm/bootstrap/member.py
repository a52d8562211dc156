"""Making one member: resample the assessors, run a short chain, and place everyone."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.special import logsumexp

from pllbm.bootstrap.recipe import Recipe
from pllbm.data.packed import distinct_rankings, take_assessors
from pllbm.data.rankings import Rankings, designs, packed
from pllbm.draws.individuals import place_new
from pllbm.model.parameters import State, select
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.chain import run_chain
from pllbm.sampler.choice import choose_sampler
from pllbm.sampler.options import Options
from pllbm.sampler.position import Position
from pllbm.storage.member_file import Member, fitted_assessors
from pllbm.system.dependencies import source_digest

CODE = source_digest(__file__)


def make_member(recipe: Recipe, number: int, on_step: Callable[[Position], None]) -> Member:
    """Fit one member. `on_step` is told how far all its chains have come, and may raise to stop."""
    options = recipe.options
    # A chain's key is one number, so this one of two is no chain's.
    rng = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=(number, 0)))
    sample = _resample(recipe, rng)
    of_all = choose_sampler(
        packed(recipe.data), options, recipe.starts[0][0], True, designs(recipe.data)
    )
    sampler, fitted = of_all.resampled(sample), fitted_assessors(sample, options.family)
    draws: list[State] = []
    for turn, (w, x) in enumerate(recipe.starts):
        start, chain = (w if isinstance(w, int) else w[fitted], x), number * options.chains + turn
        for segment, at in run_chain(sampler, start, chain, with_search=False):
            if segment and (kept := options.keeps(segment.iterations(at.done))).any():
                draws += options.family.unstack(
                    select(options.family.parameters, segment.arrays, kept)
                )
            on_step(at._replace(done=turn * options.iterations + at.done))
    placed, log_density, positions = _place_everyone(recipe.data, draws, options, rng)
    if (held := _held_clusters(recipe)) is not None:
        placed[:] = np.asarray([_by_label(held[fitted], draw.w)[held] for draw in draws])
    everyone = {"positions": positions, "assessor_design": designs(recipe.data).assessors[None]}
    everyone = everyone if options.family.assessors_vary else {}
    return Member(recipe.header(number), CODE, sample, draws, placed, log_density, everyone)


def _held_clusters(recipe: Recipe) -> Ints | None:
    w = recipe.starts[0][0]
    return None if recipe.options.moves_assessors or isinstance(w, int) else w


def _by_label(labels: Ints, values: Ints) -> Ints:
    table = np.empty(labels.max() + 1, values.dtype)
    table[labels] = values
    return table


def _resample(recipe: Recipe, rng: Generator) -> Ints:
    """A bootstrap sample. Clusters that are held are each resampled alone, so that none is lost.

    Where a cluster fits each item's own strength, two copies of an assessor would pass for a
    cluster, so it is kept once.
    """
    everyone, held = np.arange(len(recipe.data)), _held_clusters(recipe)
    strata = [everyone] if held is None else [everyone[held == c] for c in np.unique(held)]
    sample = np.sort(np.concatenate([rng.choice(stratum, len(stratum)) for stratum in strata]))
    return np.unique(sample) if held is None and recipe.options.family.has_departures else sample


def _place_everyone(
    data: Rankings, draws: list[State], options: Options, rng: Generator
) -> tuple[Ints, Floats, Floats]:
    """Each draw's cluster for each assessor, each one's log density, and any drawn positions.

    Assessors who are alike in all that is known are placed together, so that no cut parts them.
    """
    rankings, design = packed(data), designs(data).assessors
    firsts, copies = distinct_rankings(rankings)
    if design.size:
        _, firsts, copies = np.unique(np.column_stack([copies, design]), True, True, axis=0)
    distinct, design, positions = take_assessors(rankings, firsts), design[firsts], []
    placed, total = np.empty((len(draws), len(copies)), np.int32), np.full(len(firsts), -np.inf)
    for row, draw in zip(placed, draws, strict=True):
        joint, at = place_new(distinct, design, draw, options, rng, independent=True)
        total = np.logaddexp(total, logsumexp(joint, axis=0))
        # For an outlier, every seen cluster may have been dropped as negligible.
        if len(lost := np.flatnonzero(np.isneginf(joint[:-1]).all(axis=0))):
            outliers = take_assessors(distinct, lost), design[lost]
            joint[:, lost] = place_new(*outliers, draw, options, rng, allow_unseen=False).log_joint
        # The largest of log probabilities plus Gumbel noise is a draw from them.
        seen = joint[:-1] + rng.gumbel(size=joint[:-1].shape)
        row[:] = seen.argmax(axis=0)[copies]
        positions.append(at[copies].astype(np.float32))
    return placed, total[copies] - np.log(len(draws)), np.array(positions)
