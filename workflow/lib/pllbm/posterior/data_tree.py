"""A fit in the form that ArviZ reads."""

from collections.abc import Iterable
from importlib.metadata import PackageNotFoundError, version
from typing import Any, cast

import numpy as np

from pllbm.data.rankings import Rankings, packed
from pllbm.draws.consensus import block_worths
from pllbm.draws.factors.effects import effect_draws, effect_names
from pllbm.draws.individuals import log_likelihoods_of
from pllbm.model.families.factor import FactorState
from pllbm.model.parameters import BlockModel
from pllbm.numerics.arrays import Floats
from pllbm.storage.chain_file import Chain
from pllbm.system.errors import whole_number

_MOST_VALUES = 16_000_000


def as_data_tree(data: Rankings, chains: list[Chain], draws: int | None) -> Any:
    """The draws for ArviZ. An item's `worth` is its mean over assessors, and so needs no label."""
    # Slow to import, and little else needs it.
    import xarray as xr

    affordable = max(_MOST_VALUES // (len(chains) * (len(data) + len(data.items))), 1)
    whole = chains[0].whole_draws
    count = min(affordable if draws is None else whole_number("draws", draws, 1), len(whole))
    chosen = whole[np.linspace(0, len(whole) - 1, count).round().astype(int)]
    each = [
        (
            d.w,
            d.x,
            _mean_worths(d.as_block_model()),
            log_likelihoods_of(packed(data), d),
        )
        for chain in chains
        for d in chain.draws(chosen)
    ]
    w, x, worth, pointwise = (
        np.reshape(variable, (len(chains), count, -1)) for variable in zip(*each, strict=True)
    )
    by_draw = ("chain", "draw")
    by_assessor, by_item = (*by_draw, "assessor"), (*by_draw, "item")
    counts: dict[str, Any] = {
        name: (by_draw, np.stack([chain.traces[name][chosen] for chain in chains]))
        for name in chains[0].traces
        if name != "log_likelihood"
    }
    places = {"chain": np.arange(len(chains)), "draw": chosen, "assessor": data.assessors}
    # Labels are coordinates, so that ArviZ takes no mean or R-hat of them.
    # It cannot flatten a variable that has one along with it, so `x` has a dimension of its own.
    labels: dict[str, Any] = {"item": data.items, "labelled_item": data.items}
    labels |= {"w": (by_assessor, w), "x": ((*by_draw, "labelled_item"), x)}
    if len(names := effect_names(data)):
        of_chains = (cast(Iterable[FactorState], chain.draws(chosen)) for chain in chains)
        counts["effect"] = (
            (*by_draw, "term"),
            np.array([effect_draws(data, d, None) for d in of_chains]),
        )
        labels["term"] = [
            name if item is None else f"{name}: {item}" for name, item in names.to_numpy()
        ]
    groups = {
        "posterior": xr.Dataset(counts | {"worth": (by_item, worth)}, places | labels),
        "log_likelihood": xr.Dataset({"ranking": (by_assessor, pointwise)}, places),
    }
    tree = xr.DataTree.from_dict(groups)
    return _for_early_arviz(groups, tree) if _has_early_arviz() else tree


def _has_early_arviz() -> bool:
    """Whether ArviZ is before 1.0, which needs Python 3.12, and so reads only its own class."""
    try:
        return version("arviz").startswith("0.")
    except PackageNotFoundError:
        return False


def _for_early_arviz(groups: dict[str, Any], tree: Any) -> Any:
    import arviz

    result = arviz.InferenceData(**groups)
    # So that `arviz.from_datatree` takes it too.
    result.children = tree.children
    return result


def _mean_worths(draw: BlockModel) -> Floats:
    return np.asarray((np.bincount(draw.w) / len(draw.w) @ block_worths(draw))[draw.x])
