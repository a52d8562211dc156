"""What a chain's options come to: how many of each move an iteration makes on each margin."""

from typing import NamedTuple

from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.numerics.compiled import plain_kernel
from pllbm.sampler.margin_prior import Prior, tabulate_prior
from pllbm.sampler.moves.split_merge.anchors import RULES, AnchorRule
from pllbm.sampler.moves.split_merge.merge_pairs import MergeWeights
from pllbm.sampler.moves.split_merge.split_pairs import SplitWeights
from pllbm.sampler.options import Options

_MOST_BIRTHS = 100
# The default sampler weighs all pairs for a merge only among this many groups.
_MOST_PAIRED = 48
# With few items and many assessors, a Gibbs sweep is slow and moves little. Most iterations then
# reassign all assessors at once, given the strengths, and the average one sweeps only this many.
FEW_ITEMS, _MOST_SWEPT_ASSESSORS = 64, 1500

# In a table of more cells than this, its proposals are saved up and made in batches.
_LARGE_TABLE, _BATCH = 50_000, 8
# The assessors' moves are most of an iteration with a table beyond this size. If they leave nearly
# all assessors where they were, they are made in only a share of the iterations.
_COSTLY_TABLE, _SETTLED, _SETTLED_TURNS = 500_000, 0.9, 1 / 3


class Moves(NamedTuple):
    """What one margin gets in an iteration. A margin with no moves is held fixed."""

    prior: Prior
    sweeps: int
    proposals: int  # of a split or a merge
    anchors: AnchorRule
    births: int = 0  # the most proposals of a birth or a death; a large table gets fewer
    share: float = 1.0  # of the iterations that make these moves; the others only reallocate
    beyond_paper: bool = False  # whether moves that Algorithm S1 lacks may be made


class Schedule(NamedTuple):
    assessors: Moves
    items: Moves
    rounds: int = 1  # of all these moves, for each iteration that is recorded
    assessor_turns: float = 1.0  # the share of the rounds in which the assessors get their moves


def make_schedule(data: PackedRankings, options: Options, shape: float | None = None) -> Schedule:
    """The schedule for these options, under this `shape` or else the one that chains start at."""
    shape = shape or options.first_shape
    n_assessors = data.n_assessors
    most_entities = max(n_assessors, data.n_items)
    is_default = options.sampler == "default"
    prior = tabulate_prior(shape, options.gamma_w, len(data.ranked), most_entities)
    prior = prior._replace(further_rankings=data.n_rankings - n_assessors)
    anchors = AnchorRule(
        RULES[options.anchors],
        SplitWeights(options.kappa_s, options.split_cap),
        MergeWeights(options.kappa_m, _MOST_PAIRED if is_default else most_entities),
    )
    assessors = Moves(
        prior,
        options.assessor_sweeps,
        options.assessor_proposals,
        anchors,
        births=_MOST_BIRTHS if is_default else 0,
        beyond_paper=is_default,
    )
    items = assessors._replace(
        prior=prior._replace(gamma=options.gamma_x),
        sweeps=options.item_sweeps,
        proposals=options.item_proposals,
    )
    if is_default and data.n_items <= FEW_ITEMS:
        assessors = assessors._replace(share=min(_MOST_SWEPT_ASSESSORS / n_assessors, 1.0))
    return Schedule(
        assessors if options.moves_assessors and n_assessors > 1 else held_fixed(assessors),
        items if options.moves_items else held_fixed(items),
    )


def assessor_turns(n_cells: int, retention: float) -> float:
    """The share of rounds that move the assessors, by their table's size and `pair_retention`."""
    return _SETTLED_TURNS if n_cells > _COSTLY_TABLE and retention > _SETTLED else 1.0


def held_fixed(moves: Moves) -> Moves:
    return moves._replace(sweeps=0, proposals=0, births=0)


@plain_kernel
def is_moving(moves: Moves) -> bool:
    return moves.sweeps + moves.proposals + moves.births > 0


@plain_kernel
def has_turn(moves: Moves, share: float, rng: Generator) -> bool:
    return is_moving(moves) and (share >= 1.0 or rng.random() < share)


@plain_kernel
def proposals_now(moves: Moves, n_cells: int, rng: Generator) -> int:
    """How many splits and merges to propose. A batch shares the cost of the entities' profiles."""
    if not moves.beyond_paper or n_cells <= _LARGE_TABLE:
        return moves.proposals
    return moves.proposals * _BATCH * (rng.random() * _BATCH < 1.0)
