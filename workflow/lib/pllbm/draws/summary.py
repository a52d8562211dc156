"""What the summaries of a fit and of an ensemble share."""

from abc import ABC, abstractmethod
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.rankings import Name, digest, origin, packed
from pllbm.draws.consensus import consensus
from pllbm.draws.departures import largest_departures, variation_shares
from pllbm.draws.factors.summary import Factors
from pllbm.draws.margins import MARGINS, check_cut
from pllbm.draws.markers import markers
from pllbm.draws.prediction import places_among
from pllbm.draws.protocol import Cut, Draws
from pllbm.draws.view import Board, Outline, View
from pllbm.draws.wording import clusters_in_words
from pllbm.draws.worths.beats import beats_for_a_new_assessor, beats_in_groups
from pllbm.draws.worths.cautions import of_items_never_compared, of_the_prior
from pllbm.draws.worths.intervals import Grouping, grouping_by, tiers, worths
from pllbm.draws.worths.leaderboards import BOARD_TABLES, leader_in_words, leaderboards
from pllbm.numerics.arrays import Floats
from pllbm.storage.names import FACTOR_TABLES
from pllbm.system.errors import InputError, check_choice
from pllbm.system.phrases import abbreviated_list

# The files hold each assessor's own worths if that makes at most this many rows.
_MOST_OWN_SCORES = 100_000
# A workbook is slow to write, so it takes only the smaller of the factor model's tables.
_MOST_SHEET_CELLS = 75_000


class BaseSummary(ABC):
    """Estimates at one cut of each margin. Each table is computed when it is first asked for."""

    _FURTHER_GROUPINGS: tuple[str, ...] = ()

    def __init__(self, draws: Draws, n_clusters: int | None, n_blocks: int | None):
        self._draws, self._data, self._options = draws, draws.data, draws.options
        check_cut(
            {"n_clusters": n_clusters, "n_blocks": n_blocks}, len(self._data), len(self._data.items)
        )
        self._asked = {"assessors": n_clusters, "items": n_blocks}
        self._worths: dict[tuple[str | None, int | None], pd.DataFrame] = {}

    @cached_property
    def consensus(self) -> pd.DataFrame:
        """Each cluster's items, best first by `worth`: the chance of being ranked first of all.

        Where rare draws swamp that mean, an item keeps the place that most draws give it.
        `rank_low` and `rank_high` bound a 90% interval. A block's items share all of its places,
        but in the hierarchical model, which adds the last two columns of `departures`.
        """
        return self._named(consensus(self._draws, self._cut("assessors").labels), "assessors")

    @cached_property
    def markers(self) -> pd.DataFrame:
        """How far each `item` sets each `cluster` apart, with the cluster's markers first.

        `log_ratio` is its log-worth there less that among all the other assessors, in natural
        logs, with its `sd`. `probability` is that of a ratio above 1.25, and
        `ranked_within` and `ranked_elsewhere` are the shares of the rankings that list the item.
        A `marker` has a probability of 0.95, and is listed no less often within than elsewhere.
        With one cluster there are no rows.
        """
        clusters = self._cut("assessors").labels
        return self._named(markers(self._draws, clusters, self._grouping("cluster")), "assessors")

    @property
    def departures(self) -> pd.DataFrame:
        """The ten items of each cluster that lie furthest from their blocks, if hierarchical.

        `ratio_to_block` is an item's strength over the geometric mean of its block in each draw,
        and `p_above_block` the probability that this exceeds one.
        """
        return largest_departures(self.consensus, self._data.items, self._cut("items").labels)

    @cached_property
    def variation(self) -> dict[str, float]:
        """The shares of the variance of the items' log-strengths in a cluster, which sum to one.

        They lie between the drawn `blocks`, in departures that are `shared` by all clusters, and in
        `local` ones. It is empty but for the hierarchical model.
        """
        return (
            variation_shares(self._draws.far_apart()) if self._options.family.has_departures else {}
        )

    def worths(self, reference: Name | None = None, by: str | None = None) -> pd.DataFrame:
        """Each item's log-worth: its `mean` and `sd`, and a 95% interval from `lower` to `upper`.

        A log-worth is the mean of the assessors' log-strengths, against that of the `reference`
        item, or else against the mean of all items. `by` splits the assessors by "cluster" or
        "assessor", or for a fit by "profile". Clusters and profiles are at the mean covariates.

        Each item also has its `rank` with a 95% interval, and its `appearances` in the rankings.
        `p_best` is the probability that it is above all others, and `p_below_leader` that it is
        below the item of rank 1. `tier` numbers any blocks from the best, but for clouds.
        """
        items, blocks = self._data.items, self._cut("items").labels
        place = self._place_of(reference)
        if (by, place) not in self._worths:
            self._worths[by, place] = worths(self._grouping(by), items, place)
        table = self._worths[by, place].copy()
        has_blocks = self._options.moves_items or blocks.max() + 1 < len(items)
        if has_blocks and not self._options.family.assessors_vary:
            table["tier"] = tiers(table, blocks)
        if names := self._draws.group_names("items", blocks):
            table["block_name"] = np.resize(np.array(names, object)[blocks], len(table))
        groups = table.pop("group").to_numpy()
        if by is not None:
            table.insert(
                0,
                by,
                np.array(self._data.assessors, object)[groups] if by == "assessor" else groups + 1,
            )
        return self._named(table, "assessors") if by == "cluster" else table

    def beats(self, by: str | None = None) -> pd.DataFrame:
        """The chance that a new assessor puts the row's item above the column's.

        With `by`, it is for an assessor of each "cluster", or of each "profile" of a fit. Its
        number then leads the index, or its name if the cluster was held.
        """
        check_choice("by", by, (None, "cluster", *self._FURTHER_GROUPINGS))
        items, every = pd.Index(self._data.items, name="item"), np.arange(len(self._data.items))
        if by is None:
            return pd.DataFrame(
                beats_for_a_new_assessor(self._draws, every), items, items.rename(None)
            )
        grouping = self._grouping(by)
        chances = beats_in_groups(self._draws, grouping, [every] * len(grouping.appearances))
        names = self._draws.group_names("assessors", self._cut("assessors").labels)
        is_named = by == "cluster" and None not in names and len(set(names)) == len(chances)
        index = pd.MultiIndex.from_product(
            [names if is_named else range(1, len(chances) + 1), items], names=[by, "item"]
        )
        return pd.DataFrame(np.vstack(chances), index, items.rename(None))

    def positions(self, margin: str) -> pd.DataFrame:
        """The factor model's "assessors" or "items": a row for each, a column for each factor.

        The factors are uncorrelated, and in order of size. Assessors have mean 0 and variance 1 on
        each. Two rows' product is how far that assessor's log-strength of that item departs from
        what the mean assessor with its covariates would give.
        """
        return self._factors_for("positions").positions(margin)

    def effects(self, reference: Name | None = None) -> pd.DataFrame:
        """Each covariate's effect in the factor model: `mean`, `sd`, and `lower` to `upper` (95%).

        It is the change in log-worth for one unit more of a number. For a category it is the change
        from the first level, and `covariate` reads as "season=spring". An assessor's covariate has
        a row for each `item`, against the `reference` item or else the mean of all. An item's
        covariate has one row, with no item.
        """
        return self._factors_for("effects").effects(self._place_of(reference))

    def similarity(self, margin: str) -> pd.DataFrame:
        """The share of the draws in which two "assessors", or two "items", are in one group."""
        return self._draws.similarity(margin)

    def to_dict(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        size, data = (
            {"assessors": len(self._data), "items": len(self._data.items)},
            packed(self._data),
        )
        return (
            {
                "kind": self._draws.Folder.kind.name,
                "model": self._options.model,
                "data": size | ({"rankings": data.n_rankings} if data.has_several else {}),
                "data_sha256": digest(self._data),
                "options": asdict(self._options),
                "leader": self._leader,
                "cautions": self._cautions,
            }
            | self._findings()
            | ({} if self._factors is None else {"factors": self._factors.to_dict()})
        )

    def save(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write `summary.json` and the tables. Beside other stored draws, it needs `overwrite`."""
        stored = self._draws.Folder(folder)
        tables = {name: self._table(name) for name in stored.kind.tables} | self._factor_tables
        stored.write_summary(self.to_dict(), tables, self._draws.stored_parts, overwrite)

    @abstractmethod
    def _findings(self) -> dict[str, Any]:
        """The rest of `summary.json`."""

    @abstractmethod
    def _outline(self) -> Outline: ...

    @abstractmethod
    def _sheets(self) -> list[str]:
        """The names of the workbook's tables."""

    def _table(self, name: str) -> pd.DataFrame:
        if name in BOARD_TABLES:
            return BOARD_TABLES[name](self._boards)
        return table() if callable(table := getattr(self, name)) else table

    def _clusters_in_words(self) -> list[str]:
        sizes = np.bincount(self._cut("assessors").labels).tolist()
        found = self.markers if origin(self._data).preparation else None
        return clusters_in_words(sizes, self.consensus, self.departures, found)

    def _place_of(self, reference: Name | None) -> int | None:
        place = None if reference is None else int(places_among([reference], self._data.items)[0])
        if place == -1:
            known = abbreviated_list(map(repr, self._data.items))
            raise InputError(f"there is no item called {reference!r} to refer to, only {known}")
        return place

    @cached_property
    def _factors(self) -> Factors | None:
        return Factors(self._draws) if self._options.family.assessors_vary else None

    def _factors_for(self, what: str) -> Factors:
        if self._factors is None:
            model = self._options.model
            raise InputError(f'the {model} model has no {what}; fit with model="factor" for them')
        return self._factors

    @cached_property
    def _factor_tables(self) -> dict[str, pd.DataFrame]:
        """Those of `FACTOR_TABLES` that the result has."""
        if self._factors is None:
            return {}
        places = (self.positions(margin).reset_index() for margin in MARGINS if len(self._factors))
        tables = dict(zip(FACTOR_TABLES, places, strict=False))
        if len(effects := self.effects()):
            tables[FACTOR_TABLES[2]] = effects
        if len(self._factors) and len(self._data) * len(self._data.items) <= _MOST_OWN_SCORES:
            tables[FACTOR_TABLES[3]] = self.worths(by="assessor")
        return tables

    def _cut(self, margin: str) -> Cut:
        return self._draws.cut(margin, self._asked[margin])

    def _entities(self, margin: str, support: Floats | None = None) -> pd.DataFrame:
        """Each assessor or item, with its group and its `support` there."""
        names, labels = MARGINS[margin], self._cut(margin).labels
        support = self._draws.support_in_cut(margin, labels) if support is None else support
        columns = {names.entity: getattr(self._data, margin), names.group: labels + 1}
        return self._named(pd.DataFrame(columns | {"support": support}), margin)

    def _named(self, table: pd.DataFrame, margin: str) -> pd.DataFrame:
        return self._draws.with_names(table, margin, self._cut(margin).labels)

    def _grouping(self, by: str | None) -> Grouping:
        """The groups that `by` names. Each kind of summary says which it has."""
        check_choice("by", by, (None, "cluster", "assessor", *self._FURTHER_GROUPINGS))
        if by == "cluster":
            return grouping_by(self._draws, self._cut("assessors").labels, is_adjusted=True)
        return grouping_by(self._draws, np.arange(len(self._data)) * (by == "assessor"))

    @property
    def _boards_by(self) -> list[str | None]:
        """Which groups have a leaderboard, after that of all assessors."""
        return [None, *["cluster"] * bool(self._cut("assessors").labels.any())]

    @property
    def _leader(self) -> str:
        """Whether the best item is really ahead, if all assessors are one group."""
        return leader_in_words(self.worths()) if self._boards_by == [None] else ""

    @cached_property
    def _boards(self) -> list[Board]:
        tables = {by: self.worths(by=by) for by in self._boards_by}
        return leaderboards(self._draws, tables, self._grouping)

    @cached_property
    def _cautions(self) -> list[str]:
        def variance() -> float:
            sizes = np.bincount(self._cut("assessors").labels)
            sds = self.worths(by="cluster" if len(sizes) > 1 else None)["sd"].to_numpy()
            return float(sizes @ np.square(sds).reshape(len(sizes), -1).mean(axis=1) / sizes.sum())

        return of_the_prior(self._draws, variance) + of_items_never_compared(self._data)

    @property
    def _arbitrary_cuts(self) -> list[str]:
        return [margin for margin in MARGINS if self._cut(margin).is_arbitrary]


def summary_of_either(result: Any) -> Any:
    """The summary of a fit or an ensemble. One that is given a summary has it already."""
    if not isinstance(result, BaseSummary) and not isinstance(getattr(result, "_draws", 0), Draws):
        raise InputError(f"expected a fit, an ensemble or a summary, not {type(result).__name__}")
    return result if isinstance(result, BaseSummary) else result.summary()


def view_of(summary: BaseSummary) -> View:
    """What the report shows of a summary, beyond its public tables."""

    def sheets() -> dict[str, pd.DataFrame]:
        names = dict.fromkeys([*summary._sheets(), "worths"])
        small = {n: t for n, t in summary._factor_tables.items() if t.size <= _MOST_SHEET_CELLS}
        found = {"markers": summary.markers[summary.markers["marker"]]}
        tables = {name: summary._table(name) for name in names if name != "markers"}
        return tables | small | (found if len(found["markers"]) else {})

    return View(
        summary._draws.Folder.kind,
        summary._data,
        summary._outline,
        lambda: summary._boards,
        sheets,
        summary._factors,
    )
