"""How often each anchor rule's proposals are accepted from one and the same state."""

import numpy as np
import pandas as pd

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import tabulate_strengths
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.iteration import move_margin
from pllbm.sampler.moves.latent_times import draw_latent_times, empty_latent, with_columns
from pllbm.sampler.moves.split_merge.anchors import RULES
from pllbm.sampler.options import Options
from pllbm.sampler.schedule import Moves, make_schedule
from pllbm.sampler.tables import item_table
from pllbm.storage.chain_file import Chain, Draw

_ATTEMPTS = 500


def matched_state_acceptance(
    data: PackedRankings, options: Options, chains: list[Chain]
) -> pd.DataFrame:
    """At the draws with the fewest, the median and the most blocks, or else clusters."""
    count = "n_blocks" if options.moves_items else "n_clusters"
    counts = np.concatenate([chain.traces[count] for chain in chains])
    chosen = np.argsort(counts, kind="stable")[[0, len(counts) // 2, -1]]
    rng, rows = np.random.default_rng(options.seed), []
    for state, at in zip(("low", "middle", "high"), chosen, strict=True):
        chain, index = divmod(at, len(chains[0]))
        accepted = _accepted(data, options, next(chains[chain].draws(np.array([index]))), rng)
        rows.append({"state": state, count: counts[at], "attempts": _ATTEMPTS} | accepted)
    table = pd.DataFrame(rows)
    table.loc[len(table)] = {"state": "pooled", **table[["attempts", *RULES]].sum()}
    lead = table["informed"] - table[["uniform", "balanced"]].max(axis=1)
    return table.assign(gain_pp=100 * lead / table["attempts"])


def _accepted(
    data: PackedRankings, options: Options, draw: Draw, rng: np.random.Generator
) -> dict[str, int]:
    """Every attempt starts from the same partition and latent times."""
    schedule, strengths = make_schedule(data, options), np.exp(draw.log_strengths)
    # A draw is stored without its rows' sums, which follow their prior whatever the data.
    sums = rng.gamma(
        strengths.shape[1] * options.shape, 1 / schedule.items.prior.rate, len(strengths)
    )
    scaled = draw.log_strengths + np.log(sums / strengths.sum(axis=1))[:, None]
    latent = with_columns(empty_latent(data), scaled.shape[1])
    draw_latent_times(
        data,
        draw.w,
        draw.x,
        tabulate_strengths(draw.x, scaled),
        draw_key(rng),
        latent,
        0,
        len(draw.w),
    )
    if options.moves_items:
        table, labels, moves = item_table(data, latent.times, draw.w), draw.x, schedule.items
    else:
        table, labels, moves = latent.assessors, draw.w, schedule.assessors
    accepted = {}
    for name, kind in RULES.items():
        one = Moves(moves.prior, 0, 1, moves.anchors._replace(kind=kind))
        tally = np.zeros((2, 2), np.int64)
        for _ in range(_ATTEMPTS):
            move_margin(table, labels, one, tally, rng)
        accepted[name] = int(tally[:, 1].sum())
    return accepted
