"""Where each chain starts."""

import hashlib
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.rankings import Name, Rankings, with_covariates
from pllbm.model.models import JOINT, MODELS
from pllbm.model.simulate import shuffled_labels
from pllbm.numerics.arrays import Ints
from pllbm.readers.covariates import with_given_covariates
from pllbm.readers.groups import given_groups
from pllbm.sampler.options import Options, check_takes, checked_option
from pllbm.system.errors import InputError, whole_number

# Each margin starts from a number of random groups, or from labels.
Start = tuple[int | Ints, int | Ints]
Held = tuple[Ints | None, Ints | None]
# For each margin that the user holds, the names of its groups in order of first appearance.
GroupNames = dict[str, list[Name]]

# The keywords of `pllbm.fit` that may name a file.
FILE_KEYWORDS = ("clusters", "blocks", "assessor_covariates", "item_covariates")
# Iterations that fit the strengths to the starting partitions before those may move.
SETTLING_ITERATIONS = 20
_DISPERSED = ((3, 3), (15, 100), (1, 1), (30, 300))


def held_model(data: Rankings, given: Mapping[str, Any]) -> tuple[str, Held, GroupNames]:
    """What the `given` "clusters" and "blocks" leave of its "model", their labels and names."""
    w, of_clusters = given_groups(given.get("clusters"), data.assessors, "clusters")
    x, of_blocks = given_groups(given.get("blocks"), data.items, "blocks")
    model = MODELS[checked_option("model", given.get("model", JOINT))]
    names = {"assessors": of_clusters, "items": of_blocks}
    left = model.holding(w is not None, x is not None)
    return left.name, (w, x), {margin: held for margin, held in names.items() if held}


def with_covariates_for(model: str, data: Rankings, given: Mapping[str, Any]) -> Rankings:
    """The rankings with just the `given` "assessor_covariates" and "item_covariates"."""
    tables = given.get("assessor_covariates"), given.get("item_covariates")
    if any(table is not None for table in tables):
        check_takes(model, "covariates")
    return with_given_covariates(data, *tables)


def as_seen_under(options: Options, data: Rankings) -> Rankings:
    """A cohort's rankings, without their covariates unless the model takes them."""
    return data if options.family.assessors_vary else with_covariates(data)


def chain_starts(
    init: Any, data: Rankings, options: Options, held: Held = (None, None)
) -> list[Start]:
    """Check `init`, as `pllbm.fit` takes it, and spell it out for every chain.

    A margin that never moves has the `held` labels, or else one cluster, or a block for each item.
    """
    starts = list(init) if _is_one_per_chain(init, len(data)) else [init] * options.chains
    if len(starts) != options.chains:
        raise InputError(f"init lists {len(starts)} starts, but chains is {options.chains}")
    checked = [_checked(start, chain, data, options) for chain, start in enumerate(starts)]
    w, x = held
    if options.factors == 0 and w is not None and w.any():
        raise InputError(
            "with factors=0, clusters that are held could not differ; to compare your groups in a "
            "regression, give them as a covariate"
        )
    return [(pair[0] if w is None else w, pair[1] if x is None else x) for pair in checked]


def start_labels(start: int | Ints, n_entities: int, rng: np.random.Generator) -> Ints:
    labels = shuffled_labels(n_entities, start, rng) if isinstance(start, int) else start
    return np.asarray(pd.factorize(labels)[0], np.int32)


def leading_iterations(options: Options, start: Start) -> int:
    """How long a chain that makes no search first moves the clusters, with each item on its own.

    Clusters that form around a block of unlike items hide their difference, so it is never split.
    Blocks that the user gave as a start are kept.
    """
    return options.search_start if options.moves_items and isinstance(start[1], int) else 0


def count_groups(start: int | Ints) -> int:
    return start if isinstance(start, int) else len(np.unique(start))


def start_digest(start: Start) -> list[int | str]:
    """A start as a stored header holds it, with a SHA-256 in place of any labels."""
    return [
        side if isinstance(side, int) else hashlib.sha256(side.astype("<i8").data).hexdigest()
        for side in start
    ]


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2


def _is_one_per_chain(init: Any, n_assessors: int) -> bool:
    # With two assessors, a tuple of two pairs is their labels and the items'.
    if isinstance(init, tuple) and n_assessors == 2:
        return False
    return isinstance(init, list | tuple) and all(s is None or _is_pair(s) for s in init)


def _checked(start: Any, chain: int, data: Rankings, options: Options) -> Start:
    n_assessors, n_items = len(data), len(data.items)
    if start is None:
        clusters, blocks = _DISPERSED[chain % len(_DISPERSED)]
        start = (min(clusters, -(-n_assessors // 4)), min(blocks, -(-n_items // 4)))
    if not _is_pair(start):
        raise InputError(
            "init must be (clusters, blocks), (assessor labels, item labels), "
            "or a list with one of these for each chain"
        )
    return (
        _margin_start(start[0], n_assessors, "assessors") if options.moves_assessors else 1,
        _margin_start(start[1], n_items, "items") if options.moves_items else n_items,
    )


def _margin_start(start: Any, n_entities: int, entities: str) -> int | Ints:
    if isinstance(start, Integral):
        n_groups = whole_number(f"init's number of groups of {entities}", start, 1)
        if n_groups > n_entities:
            raise InputError(f"init asks for {n_groups} groups of only {n_entities} {entities}")
        return n_groups
    labels = np.asarray(start, dtype=object)
    if labels.shape != (n_entities,) or not all(isinstance(v, Integral) for v in labels):
        raise InputError(f"init needs one whole-number label for each of {n_entities} {entities}")
    return labels.astype(np.int64)
