"""A fit's estimates and diagnostics, with the names of assessors and items."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.rankings import describe, packed, wording
from pllbm.diagnostics.distances import group_agreement
from pllbm.diagnostics.pooling import advice_on_the_model
from pllbm.draws.margins import MARGINS
from pllbm.draws.similarity import mean_row_correlations
from pllbm.draws.summary import BaseSummary
from pllbm.draws.view import MapSide, Outline
from pllbm.draws.worths.intervals import Grouping
from pllbm.numerics.arrays import Floats
from pllbm.posterior.alignment import Alignment
from pllbm.posterior.cuts import group_tree, mean_cells
from pllbm.posterior.draws import ChainDraws
from pllbm.posterior.predictive_check import predictive_check
from pllbm.posterior.profiles import (
    OVERLAP_DRAWS,
    Profiles,
    affordable_profile_draws,
    assignable_share,
)
from pllbm.posterior.waic import random_nats, waic, waic_terms
from pllbm.posterior.wording import DRAWN_TIES, arbitrary_in_words, in_words, strengths_in_words
from pllbm.storage.chain_file import whole_draws
from pllbm.system.errors import check_choice

# Beyond this many assessors or items, their similarity matrix is not stored.
_MOST_COMPARED = 4000
_OF_GROUPS = {f"{names.group}s": margin for margin, names in MARGINS.items()}


class Summary(BaseSummary):
    """What `Fit.summary` returns. Each table is computed when it is first asked for.

    Clusters and blocks are numbered from 1, the largest first. `verdict` is "agree", "disagree"
    or "unchecked", and `chains_used` lists the chains behind the estimates.
    """

    _draws: ChainDraws
    _FURTHER_GROUPINGS = ("profile",)

    def __init__(self, draws: ChainDraws, n_clusters: int | None, n_blocks: int | None):
        super().__init__(draws, n_clusters, n_blocks)
        self.verdict, self.chains_used = draws.pooling.verdict, draws.pooling.chains
        self._chains, self._used = draws.chains, draws.used

    @property
    def assessors(self) -> pd.DataFrame:
        """Each assessor's `cluster`, and its `support`: the chance of being with another member.

        In a cut, it is the share of those drawn in its cluster that the cut also puts with it.
        """
        return self._entities("assessors", self._support("assessors"))

    @property
    def items(self) -> pd.DataFrame:
        """Each item's `block`, and its `support` there, which is defined as an assessor's is."""
        return self._entities("items", self._support("items"))

    @cached_property
    def strengths(self) -> pd.DataFrame:
        """The mean `strength` of each block in each cluster, and `p_above_one`."""
        means, above = self._alignment.summary
        clusters, blocks = np.indices(means.shape).reshape(2, -1) + 1
        cells = {"cluster": clusters, "block": blocks}
        table = pd.DataFrame(cells | {"strength": means.ravel(), "p_above_one": above.ravel()})
        return self._named(self._named(table, "assessors"), "items")

    @cached_property
    def profiles(self) -> pd.DataFrame:
        """The kinds of taste, largest first, which hold even where assessors cannot be assigned.

        There are about as many as the likeliest number of clusters. Each lists its items by
        `worth`, and has a `share` of the assessors, with `share_low` and `share_high` at 90%.
        Those whose strengths do not differ are one.
        """
        return self._profiles.table(self._data.items)

    @cached_property
    def predictive_check(self) -> pd.DataFrame:
        """Statistics of the rankings, beside 90% intervals for rankings drawn from the fit."""
        return predictive_check(self._data, self._used, self._options.seed)

    @property
    def traces(self) -> pd.DataFrame:
        """C, K, the log-likelihood and any learned shapes at every iteration. Draws are `kept`."""
        iteration = np.arange(self._options.iterations) + 1
        places = {"iteration": iteration, "kept": self._options.keeps(iteration)}
        return pd.concat(
            (
                pd.DataFrame({"chain": n} | places | c.whole_traces)
                for n, c in enumerate(self._chains)
            ),
            ignore_index=True,
        )

    @cached_property
    def counts(self) -> pd.DataFrame:
        """The posterior `probability` of each pair of `n_clusters` and `n_blocks`."""
        draws = pd.concat([pd.DataFrame(chain.traces) for chain in self._used])
        sizes = draws.groupby(["n_clusters", "n_blocks"]).size()
        return (sizes / len(draws)).reset_index(name="probability")

    @property
    def diagnostics(self) -> pd.DataFrame:
        """R-hat and bulk ESS over all chains, whichever of them the estimates use."""
        return pd.DataFrame(
            [{"quantity": q, **d._asdict()} for q, d in self._draws.diagnoses.items()]
        )

    @property
    def partition_diagnostics(self) -> pd.DataFrame:
        """How far apart two draws lie, within a chain and between the two least alike chains."""
        rows = [
            {"margin": margin, **apart._asdict()} for margin, apart in self._draws.distances.items()
        ]
        return pd.DataFrame(rows)

    @property
    def chains(self) -> pd.DataFrame:
        """Each chain's means and score, and whether the estimates use it."""
        return pd.DataFrame(
            {"chain": number, "used": number in self.chains_used, "rounds": chain.rounds}
            | {"score": self._draws.scores[number].mean()}
            | {f"mean_{name}": trace.mean() for name, trace in chain.traces.items()}
            for number, chain in enumerate(self._chains)
        )

    @property
    def acceptance(self) -> pd.DataFrame:
        """Split and merge proposals after burn-in, in the chains used."""
        tally = np.sum([chain.tally[1] for chain in self._used], axis=0).reshape(4, 2)
        moves = [("assessors", "items"), ("split", "merge")]
        index = pd.MultiIndex.from_product(moves, names=["margin", "move"])
        table = pd.DataFrame(tally, index, ["proposed", "accepted"]).reset_index()
        return table.assign(rate=table["accepted"] / table["proposed"])

    @cached_property
    def waic(self) -> dict[str, float]:
        """The `waic`, its `se`, `p_waic`, and the number of evenly spaced `draws` behind them."""
        return waic(packed(self._data), self._used)._asdict()

    @property
    def gain(self) -> dict[str, float]:
        """The nats that a ranking costs if it is `random`, under the `fit` by WAIC, and `saved`."""
        data = packed(self._data)
        random, fit = random_nats(data), self.waic["waic"] / 2 / data.n_rankings
        return {"random": random, "fit": fit, "saved": random - fit}

    @property
    def notes(self) -> list[str]:
        """Whether the chains agree, which draws the estimates use, and what to do next."""
        pooling, of_draws = self._draws.pooling, strengths_in_words(self._alignment, self._used)
        of_draws = " ".join([of_draws, *arbitrary_in_words(self._arbitrary_cuts)])
        of_ties = [DRAWN_TIES] if self._draws.orders_ties else []
        verdict = " ".join(filter(None, [pooling.message, pooling.advice, *self._other_model]))
        return [verdict, of_draws, *of_ties, *self._cautions]

    def agreement(self, groups: str = "clusters") -> pd.DataFrame:
        """How well each chain reproduces each of the "clusters" or "blocks", from 0 to 1.

        `every_chain` marks those that all chains support, whether or not the estimates use them.
        """
        check_choice("groups", groups, tuple(_OF_GROUPS))
        margin = _OF_GROUPS[groups]
        labels, names = self._cut(margin).labels, MARGINS[margin]
        table = group_agreement(labels, self._chains, names.labels, not self._is_estimate(margin))
        return self._named(table.rename_axis(names.group).reset_index(), margin)

    def correlations(self, groups: str) -> pd.DataFrame:
        """The mean correlation between the log-strengths of two "clusters", or two "blocks"."""
        check_choice("groups", groups, tuple(_OF_GROUPS))
        draws = self._alignment.log_strengths()
        matrix = mean_row_correlations(d if groups == "clusters" else d.T for d in draws)
        numbers = pd.RangeIndex(1, len(matrix) + 1, name=groups.removesuffix("s"))
        return pd.DataFrame(matrix, numbers, numbers)

    def __repr__(self) -> str:
        return wording(self._data)(
            in_words(self.to_dict(), self._clusters_in_words(), describe(self._data))
        )

    def _findings(self) -> dict[str, Any]:
        return {
            "log_likelihood_of": "drawn orders" if self._draws.orders_ties else "observed rankings",
            "verdict": self.verdict,
            "notes": self.notes,
            "other_model": " ".join(self._other_model),
            "chains_used": self.chains_used,
            "draws_used": sum(map(len, self._used)),
            "clusters": self._describe_margin("assessors"),
            "blocks": self._describe_margin("items"),
            "overlap": self._clusters_overlap,
            "profiles": self.profiles.to_dict("records") if self._clusters_overlap else [],
            "shapes": {
                name: float(np.median([chain.traces[name] for chain in self._used]))
                for name in self._options.family.shapes
                if name in self._draws.diagnoses
            },
            "variation": self.variation,
            "exact_frame_draws": self._alignment.n_exact,
            "waic": self.waic,
            "gain": self.gain,
            "diagnostics": self.diagnostics.set_index("quantity").to_dict("index"),
            "partition_diagnostics": {
                m: apart._asdict() for m, apart in self._draws.distances.items()
            },
            "chains": self.chains.to_dict("records"),
            "acceptance": self.acceptance.to_dict("records"),
        }

    def _outline(self) -> Outline:
        """The map of a fit, whose trees only put like clusters, and like blocks, side by side."""
        w, x, sides = self._alignment.w, self._alignment.x, []
        for margin, labels in zip(MARGINS, (w, x), strict=True):
            tree = group_tree(self._alignment, margin)
            sides.append(MapSide(tree, labels, np.ones(2 * tree.n_leaves - 1, bool)))
        rows, columns = sides
        logs = (
            self._items_own_logs()
            if self._options.family.items_vary
            else mean_cells(self._alignment)[:, x]
        )
        return Outline(rows, columns, logs, w + 1, np.full(len(rows.is_firm), np.nan))

    def _items_own_logs(self) -> Floats:
        places, table = {item: at for at, item in enumerate(self._data.items)}, self.consensus
        logs = np.empty((table["cluster"].max(), len(places)))
        worths = np.maximum(table["worth"], np.finfo(np.float32).tiny)
        logs[table["cluster"] - 1, [places[item] for item in table["item"]]] = np.log(worths)
        return np.asarray(logs - logs.mean(axis=1, keepdims=True))

    def _sheets(self) -> list[str]:
        return [
            "consensus",
            "assessors",
            "items",
            "strengths",
            *["profiles"] * self._clusters_overlap,
        ]

    @cached_property
    def _profiles(self) -> Profiles:
        most = affordable_profile_draws(self._likeliest_n_clusters, len(self._data.items))
        return Profiles(list(whole_draws(self._used, most)), self._likeliest_n_clusters)

    def _grouping(self, by: str | None) -> Grouping:
        if by != "profile":
            return super()._grouping(by)
        appearances = super()._grouping(None).appearances.repeat(len(self._profiles), axis=0)
        return Grouping(appearances, self._profiles.with_shares)

    @property
    def _boards_by(self) -> list[str | None]:
        return super()._boards_by + ["profile"] * self._clusters_overlap

    @property
    def _other_model(self) -> list[str]:
        if self._is_one_population:
            return []
        return advice_on_the_model(
            self._options, self.verdict, self._likeliest_n_clusters, len(self._data)
        )

    def _is_estimate(self, margin: str) -> bool:
        return self._cut(margin).labels is self._draws.estimate(margin).labels

    def _support(self, margin: str) -> Floats | None:
        return self._draws.estimate(margin).support if self._is_estimate(margin) else None

    @property
    def _likeliest_n_clusters(self) -> int:
        return int(self.counts.groupby("n_clusters")["probability"].sum().idxmax())

    @cached_property
    def _clusters_overlap(self) -> bool:
        """Whether there are probably several clusters, yet most assessors cannot be assigned."""
        if self._likeliest_n_clusters == 1 or not self._options.moves_assessors:
            return False
        draws = whole_draws(self._used, OVERLAP_DRAWS)
        is_one = not self._draws.estimate("assessors").labels.any()
        if not is_one and self._options.family.assessors_vary:
            return False
        is_unsure = is_one or assignable_share(packed(self._data), draws) < 0.5
        return is_unsure and self._profiles.are_several

    @property
    def _is_one_population(self) -> bool:
        return not self._draws.estimate("assessors").labels.any() and not self._clusters_overlap

    @cached_property
    def _alignment(self) -> Alignment:
        if all(map(self._is_estimate, MARGINS)):
            return self._draws.alignment
        w, x = (self._cut(margin).labels for margin in MARGINS)
        return Alignment(w, x, self._used, may_relabel=False)

    def _describe_margin(self, margin: str) -> dict[str, Any]:
        posterior = self.counts.groupby(f"n_{MARGINS[margin].group}s")["probability"].sum()
        labels, (proposed, bits, _) = self._cut(margin).labels, self._draws.estimate(margin)
        if not self._is_estimate(margin):
            bits = self._draws.expected_vi(margin, labels)
        return {
            "estimate": int(labels.max()) + 1,
            "proposed": int(proposed.max()) + 1,
            "inferred": getattr(self._options, f"moves_{margin}"),
            "arbitrary": self._cut(margin).is_arbitrary,
            "sizes": np.bincount(labels).tolist(),
            "expected_vi_bits": bits,
            "mode": int(posterior.idxmax()),
            "mean": float(np.sum(posterior.index * posterior)),
            "posterior": posterior.to_dict(),
        }


def waic_by_assessor(summary: Summary) -> Floats:
    return waic_terms(packed(summary._data), summary._used).shares


def similarities(summary: Summary) -> dict[str, Any]:
    """The square matrices that are worth storing."""
    found = {}
    for margin, groups in (("assessors", "clusters"), ("items", "blocks")):
        labels = getattr(summary, margin)[groups.removesuffix("s")]
        # With every entity alone, as in the assessor-only model, there are no groups to compare.
        if labels.max() < len(labels):
            found[groups] = summary.correlations(groups)
        if len(labels) <= _MOST_COMPARED and labels.max() < len(labels):
            found[margin] = summary.similarity(margin)
    return {name: table.to_numpy(np.float32) for name, table in found.items()}
