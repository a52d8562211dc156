"""What replicates among an ensemble's members, with the names of assessors and items."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pllbm.bootstrap.draws import MemberDraws
from pllbm.bootstrap.out_of_bag import beats_chance, out_of_bag
from pllbm.bootstrap.placed import mean_log_strengths
from pllbm.bootstrap.trees.halves import compare_halves
from pllbm.bootstrap.wording import NOT_THE_POSTERIOR, in_words, verdict_in_words
from pllbm.data.rankings import describe, wording
from pllbm.draws.margins import MARGINS
from pllbm.draws.summary import BaseSummary
from pllbm.draws.view import MapSide, Outline
from pllbm.system.errors import check_choice

# The map goes below the clusters, to about this many rows.
_MAP_ROWS = 40


class EnsembleSummary(BaseSummary):
    """What `Ensemble.summary` returns: the two trees, and one cut of each.

    The groups of the cuts are its clusters and blocks, numbered from 1, the largest first. A
    branch's `support` is the share of members that find it, and it is `stable` from 0.75.
    """

    _draws: MemberDraws

    def __init__(self, draws: MemberDraws, n_clusters: int | None, n_blocks: int | None):
        super().__init__(draws, n_clusters, n_blocks)
        self._members, self._branches = draws.members, draws.branches
        self._levels = {margin: int(self._cut(margin).labels.max()) + 1 for margin in MARGINS}

    @cached_property
    def assessors(self) -> pd.DataFrame:
        """Each assessor's `cluster`, its `support` there, and its own `branch` of the tree.

        Support is the share of those that members put with it that are in its cluster.
        `log_density` is out of bag: from the `members` that did not draw the assessor.
        """
        left_out = out_of_bag(self._data, self._members).iloc[:, 1:]
        return pd.concat([self._with_branches("assessors"), left_out], axis=1)

    @cached_property
    def items(self) -> pd.DataFrame:
        """Each item's `block`, its `support` there, and its own `branch` of the tree."""
        return self._with_branches("items")

    @property
    def clusters(self) -> pd.DataFrame:
        """Each cluster's `branch`, `size` and `support`, and whether it is `stable`."""
        return self._groups("assessors")

    @property
    def blocks(self) -> pd.DataFrame:
        """Each block's `branch`, `size` and `support`, and whether it is `stable`."""
        return self._groups("items")

    @property
    def branches(self) -> pd.DataFrame:
        """Both trees: each `branch` with its `parent`, `size`, `height` and `support`.

        Branches are numbered from 1, the root. A higher one joins less similar groups.
        """
        return self._of_both({margin: one.table() for margin, one in self._branches.items()})

    @property
    def levels(self) -> pd.DataFrame:
        """Each cut into so many `groups`: their support, and if it is `stable` or `proposed`."""
        return self._of_both({margin: one.levels() for margin, one in self._branches.items()})

    @property
    def gain(self) -> dict[str, float]:
        """The nats that a ranking costs if `random`, under the `fit` out of bag, and `saved`."""
        return self._draws.gain

    @property
    def halves(self) -> pd.DataFrame:
        """How well two halves of the members agree, for each margin that the model infers."""
        return pd.DataFrame([{"margin": margin, **row} for margin, row in self._halves.items()])

    @property
    def verdict(self) -> str:
        """Whether there are "enough" members or "too few", or that is "unchecked"."""
        found = {check["status"] for check in self._halves.values()}
        return "too few" if "failed" in found else "enough" if "passed" in found else "unchecked"

    @property
    def notes(self) -> list[str]:
        """The verdict in words, and what kind of result this is."""
        has_signal = beats_chance(self.gain)
        verdict = verdict_in_words(self.verdict, len(self._members), self._halves, has_signal)
        for margin in self._arbitrary_cuts:
            verdict += f" The cut of the {margin} is arbitrary: it parts some that no member does."
        return [verdict, NOT_THE_POSTERIOR, *self._cautions]

    def stable_groups(self, margin: str) -> pd.DataFrame:
        """The stable branches of two or more "assessors" or "items", with their `names`.

        The largest come first, and one may lie within another. One that is nearly all of
        another is left out.
        """
        check_choice("margin", margin, tuple(MARGINS))
        branches, names = self._branches[margin], np.array(getattr(self._data, margin), object)
        table = branches.distinct_stable()
        listed = [names[entities].tolist() for entities in branches.entities(table["branch"])]
        table = table[["branch", "size", "support"]].assign(names=listed)
        return table.sort_values("size", ascending=False, kind="stable", ignore_index=True)

    def __repr__(self) -> str:
        return wording(self._data)(
            in_words(self.to_dict(), self._clusters_in_words(), describe(self._data))
        )

    def _findings(self) -> dict[str, Any]:
        return {
            "members": len(self._members),
            "verdict": self.verdict,
            "notes": self.notes,
            "clusters": self._describe_margin("assessors"),
            "blocks": self._describe_margin("items"),
            "variation": self.variation,
            "gain": self.gain,
            "halves": self._halves,
        }

    def _outline(self) -> Outline:
        assessors, items = self._branches["assessors"], self._branches["items"]
        n_rows = max(min(assessors.usual_groups, _MAP_ROWS), self._levels["assessors"])
        top, nodes = assessors.tree.top(n_rows := min(n_rows, assessors.tree.n_leaves))
        leaves = np.searchsorted(nodes, assessors.tree.cut(n_rows))[assessors.leaves]
        return Outline(
            MapSide(top, leaves, assessors.is_stable[nodes]),
            MapSide(items.tree, items.leaves, items.is_stable),
            mean_log_strengths(self._members, leaves),
            self._cut("assessors").labels + 1,
            assessors.support[nodes],
        )

    def _sheets(self) -> list[str]:
        return [name for name in self._draws.Folder.kind.tables if name != "beats"]

    @cached_property
    def _halves(self) -> dict[str, dict[str, Any]]:
        levels = {m: n for m, n in self._levels.items() if self._branches[m].is_inferred}
        checks = compare_halves(self._members, levels, self._arbitrary_cuts)
        return {margin: check._asdict() for margin, check in checks.items()}

    def _with_branches(self, margin: str) -> pd.DataFrame:
        branches = self._branches[margin]
        return self._entities(margin).assign(branch=branches.numbers(branches.leaves))

    def _groups(self, margin: str) -> pd.DataFrame:
        branches = self._branches[margin]
        nodes = branches.cut(self._levels[margin])[1]
        table = branches.table().set_index("branch").loc[branches.numbers(nodes)].reset_index()
        table.insert(0, MARGINS[margin].group, np.arange(len(nodes)) + 1)
        return self._named(table.drop(columns=["parent", "height"]), margin)

    def _describe_margin(self, margin: str) -> dict[str, Any]:
        branches, groups = self._branches[margin], self._groups(margin)
        levels = branches.levels()
        return {
            "inferred": branches.is_inferred,
            "estimate": len(groups),
            "sizes": groups["size"].tolist(),
            "stable": int(groups["stable"].sum()),
            "proposed": branches.proposed_level,
            "stable_levels": levels["groups"][levels["stable"]].tolist(),
            "stable_branches": len(branches.distinct_stable()),
            "in_a_member": branches.usual_groups,
        }

    @staticmethod
    def _of_both(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(tables, names=["margin"]).reset_index(0).reset_index(drop=True)
