"""The posterior predictive of new rankings, with their assessors' clusters summed out."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.packed import PackedRankings, ranking_assessors
from pllbm.data.rankings import Name, Rankings, given_order, packed, place_of
from pllbm.draws.individuals import log_likelihoods_of, place_new
from pllbm.draws.overlaps import shares_of_drawn
from pllbm.draws.protocol import PREDICTING_DRAWS, Draws
from pllbm.numerics.arrays import Floats, Ints
from pllbm.readers.covariates import design_of_new
from pllbm.sampler.options import check_takes
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list, pluralised

# A smaller weight counts as zero, since arithmetic on subnormal numbers is slow.
_LEAST_LOG_WEIGHT = -600.0


def predict(
    source: Draws,
    new: Rankings | Iterable[Iterable[Any]],
    n_clusters: int | None,
    same_assessors: bool,
    assessor_covariates: Any,
) -> pd.DataFrame:
    new, labels = as_rankings(new, source.data), source.cut("assessors", n_clusters).labels
    if assessor_covariates is not None:
        check_takes(source.options.model, "covariates")
    if same_assessors:
        table = _of_known_assessors(source, new, labels)
    else:
        design = design_of_new(assessor_covariates, new, source.data)
        table = _of_new_assessors(source, new, design, labels)
    return source.with_names(table, "assessors", labels)


def _of_known_assessors(source: Draws, new: Rankings, labels: Ints) -> pd.DataFrame:
    """The density of each ranking, taken alone, in the clusters that its assessor was drawn in."""
    places = places_among(new.assessors, source.data.assessors)
    if len(unknown := np.flatnonzero(places < 0)):
        name = new.assessors[unknown[0]]
        others = f", nor {pluralised(len(unknown) - 1, 'other')}" * (len(unknown) > 1)
        raise InputError(
            f"{place_of(new, unknown[0])}: the fit has no assessor called {name!r}{others}; "
            "new assessors are predicted without same_assessors"
        )
    rankings = _on_items(new, source.data)
    assessors = places[ranking_assessors(rankings)]
    each = rankings._replace(firsts=np.arange(rankings.n_rankings + 1))
    (n_draws, draws), total = source.whole(PREDICTING_DRAWS), np.full(len(assessors), -np.inf)
    for draw in draws:
        total = np.logaddexp(total, log_likelihoods_of(each, draw, assessors))
    order = given_order(new)
    columns = {"assessor": new.ranked_by, "cluster": labels[assessors][order] + 1}
    return pd.DataFrame(columns | {"log_density": total[order] - np.log(n_draws)})


def _of_new_assessors(source: Draws, new: Rankings, design: Floats, labels: Ints) -> pd.DataFrame:
    """The density of each new assessor, taken alone, and its chance of each of these clusters.

    A drawn cluster counts for the clusters of its members.
    """
    data, options = source.data, source.options
    rankings, rng = _on_items(new, data), np.random.default_rng(options.seed)
    # Each assessor's totals are kept relative to the largest log density that it has had so far.
    totals, offsets = np.zeros((labels.max() + 2, len(new))), np.full(len(new), -np.inf)
    n_draws, squares = 0, np.zeros(len(new))
    for draw, assessors in source.for_prediction():
        joint, clusters = (
            place_new(rankings, design, draw, options, rng).log_joint,
            labels[assessors],
        )
        offsets, earlier = np.maximum(offsets, joint.max(axis=0)), offsets
        joint -= offsets
        weights = np.exp(joint, out=np.zeros(joint.shape), where=joint > _LEAST_LOG_WEIGHT)
        totals *= np.exp(earlier - offsets)
        squares = squares * np.exp(2 * (earlier - offsets)) + weights.sum(axis=0) ** 2
        totals[0] += weights[-1]
        totals[1 : clusters.max() + 2] += shares_of_drawn(clusters, draw.w) @ weights[:-1]
        n_draws += 1
    unseen, *seen = totals / totals.sum(axis=0)
    columns = {"assessor": new.assessors, "cluster": totals.argmax(axis=0)}
    columns |= {"log_density": offsets + np.log(totals.sum(axis=0) / n_draws)}
    if options.family.assessors_vary:
        # The relative standard error of a mean over the draws is that of its log.
        spread = np.maximum(squares / totals.sum(axis=0) ** 2 - 1 / n_draws, 0.0)
        columns |= {"log_density_se": np.sqrt(spread)}
    columns |= {"rankings": np.diff(rankings.firsts)} if rankings.has_several else {}
    columns |= {f"p_{number}": chances for number, chances in enumerate(seen, start=1)}
    return pd.DataFrame(columns | {"p_new": unseen})


def as_rankings(orderings: Any, data: Rankings) -> Rankings:
    """Orderings as rankings of the items of `data`. A number may stand for that name as text."""
    if isinstance(orderings, Rankings):
        return orderings
    as_numbers = [int(item) for item in data.items if isinstance(item, str) and item.isdecimal()]
    items = dict.fromkeys([*data.items, *as_numbers])
    return Rankings.from_orderings(orderings, list(items), data.unranked)


def places_among(names: list[Name], fitted: list[Name]) -> Ints:
    """Each name's place, or -1. A number matches the same name as text, as a file gives it."""
    known = {key: at for at, name in enumerate(fitted) for key in (str(name), name)}
    return np.array([known.get(name, known.get(str(name), -1)) for name in names])


def _on_items(new: Rankings, data: Rankings) -> PackedRankings:
    arrays = packed(new)
    if new.unranked != data.unranked:
        raise InputError(
            f"the new rankings have unranked={new.unranked!r}, and the fit's have {data.unranked!r}"
        )
    places = places_among(new.items, data.items)
    if unknown := [new.items[item] for item in np.unique(arrays.ranked) if places[item] < 0]:
        raise InputError(f"the fit has no item called {abbreviated_list(map(repr, unknown))}")
    return arrays._replace(ranked=places[arrays.ranked].astype(np.uint32), n_items=len(data.items))
