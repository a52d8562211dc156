"""A fit in the form that ArviZ reads."""

from typing import Any

import numpy as np

from pllbm.data.rankings import Rankings, packed
from pllbm.posterior.consensus import block_worths
from pllbm.posterior.waic import pointwise_log_likelihood
from pllbm.storage.chain_file import Chain
from pllbm.system.errors import whole_number

_MOST_VALUES = 16_000_000


def as_data_tree(data: Rankings, chains: list[Chain], draws: int | None) -> Any:
    """An item's `worth` is its mean over the assessors, so that it depends on no label."""
    # Slow to import, and little else needs it.
    import xarray as xr

    affordable = max(_MOST_VALUES // (len(chains) * (len(data) + len(data.items))), 1)
    count = min(affordable if draws is None else whole_number("draws", draws, 1), len(chains[0]))
    chosen = np.linspace(0, len(chains[0]) - 1, count).round().astype(int)
    each = [
        (
            d.w,
            d.x,
            (np.bincount(d.w) / len(d.w) @ block_worths(d))[d.x],
            pointwise_log_likelihood(packed(data), d),
        )
        for chain in chains
        for d in chain.draws(chosen)
    ]
    w, x, worth, pointwise = (
        np.reshape(variable, (len(chains), count, -1)) for variable in zip(*each, strict=True)
    )
    by_draw = ("chain", "draw")
    by_assessor, by_item = (*by_draw, "assessor"), (*by_draw, "item")
    counts = {
        name: (by_draw, np.stack([chain.traces[name][chosen] for chain in chains]))
        for name in ("n_clusters", "n_blocks")
    }
    places = {"chain": np.arange(len(chains)), "draw": chosen, "assessor": data.assessors}
    variables = counts | {"worth": (by_item, worth), "w": (by_assessor, w), "x": (by_item, x)}
    return xr.DataTree.from_dict(
        {
            "posterior": xr.Dataset(variables, places | {"item": data.items}),
            "log_likelihood": xr.Dataset({"ranking": (by_assessor, pointwise)}, places),
        }
    )
