"""What a fit's chains and an ensemble's members both offer, and what follows from that alone."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from pllbm.data.rankings import Name, Rankings
from pllbm.diagnostics.recovery import contingency
from pllbm.draws.margins import MARGINS, check_cut
from pllbm.draws.overlaps import Partitions, distinct_partitions
from pllbm.draws.similarity import posterior_similarity
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.options import Options
from pllbm.sampler.start import GroupNames
from pllbm.storage.folder import ResultFolder
from pllbm.system.errors import check_choice

logger = logging.getLogger(__name__)

PREDICTING_DRAWS = 1000


def placing_draws(n_items: int) -> int:
    """How many draws of the factor model predict. Each must find every new assessor's position."""
    return min(max(20_000 // n_items, 64), 200)


class Cut(NamedTuple):
    """One margin in a chosen number of groups."""

    labels: Ints  # from 0, the largest group first
    is_arbitrary: bool = False  # whether it parts some that the draws do not tell apart


class Draws(ABC):
    """Draws of a model's parameters. A margin is "assessors" or "items"."""

    Folder: ClassVar[type[ResultFolder]]

    def __init__(
        self,
        data: Rankings,
        options: Options,
        stored_parts: Sequence[Any],
        names: GroupNames | None,
    ):
        self.data, self.options, self.stored_parts = data, options, stored_parts
        self.names = names or {}
        self._cuts: dict[tuple[str, int | None], Cut] = {}

    @abstractmethod
    def label_rows(self, margin: str) -> Ints:
        """Some hundreds of draws of the margin's labels, a row each."""

    @abstractmethod
    def whole(self, most: int) -> tuple[int, Iterator[State]]:
        """The number of draws chosen, about `most`, and those, with every assessor's cluster."""

    @abstractmethod
    def parts(self) -> Iterator[Iterable[State]]:
        """The whole draws of each chain, pooled or not, or of each member."""

    @abstractmethod
    def far_apart(self) -> Iterator[State]:
        """A few draws, as nearly independent as can be."""

    @abstractmethod
    def for_prediction(self) -> Iterator[tuple[State, Ints | slice]]:
        """The draws that predict, each with the assessors that its `w` is of."""

    @abstractmethod
    def _cut(self, margin: str, n_groups: int | None) -> Cut: ...

    def cut(self, margin: str, n_groups: int | None) -> Cut:
        """The margin in that many groups, or by default in as many as the draws propose."""
        check_choice("margin", margin, tuple(MARGINS))
        check_cut({f"n_{MARGINS[margin].group}s": n_groups}, len(self.data), len(self.data.items))
        if (margin, n_groups) not in self._cuts:
            cut = self._cuts[margin, n_groups] = self._cut(margin, n_groups)
            if cut.is_arbitrary:
                logger.warning(
                    f"The draws tell apart fewer than {cut.labels.max() + 1:,} groups of {margin}, "
                    "so this cut is arbitrary."
                )
        return self._cuts[margin, n_groups]

    def partitions(self, margin: str) -> Partitions:
        rows = self.label_rows(margin)
        return distinct_partitions([rows], int(rows.max()) + 1)

    def similarity(self, margin: str) -> pd.DataFrame:
        check_choice("margin", margin, tuple(MARGINS))
        names = getattr(self.data, margin)
        return pd.DataFrame(posterior_similarity(self.partitions(margin)), names, names)

    def group_names(self, margin: str, labels: Ints) -> list[Name | None]:
        """The user's name for each group that lies within one that was held, if any was."""
        if margin not in self.names:
            return []
        shared = contingency(labels, self._held_labels(margin)) > 0
        return [self.names[margin][row.argmax()] if row.sum() == 1 else None for row in shared]

    def with_names(self, table: pd.DataFrame, margin: str, labels: Ints) -> pd.DataFrame:
        """The table with the names of any held groups, after its column of their numbers."""
        column = MARGINS[margin].group
        if not (names := self.group_names(margin, labels)):
            return table
        named = table.copy()
        cells = np.array([None, *names], object)[table[column]]
        named.insert(list(table).index(column) + 1, f"{column}_name", cells)
        return named

    def _held_labels(self, margin: str) -> Ints:
        labels = getattr(next(self.whole(1)[1]), MARGINS[margin].labels)
        return np.asarray(pd.factorize(np.asarray(labels))[0])

    def support_in_cut(self, margin: str, groups: Ints) -> Floats:
        """The share of the others in an entity's drawn group that are in its own of `groups`.

        It is the mean over the draws where there are any, and NaN if there never are. An entity
        that `groups` leaves alone has the share of draws that do so too. One group has them all.
        """
        if not groups.any():
            return np.ones(len(groups))
        rows, n = self.label_rows(margin), len(groups)
        total, n_in_company = np.zeros(n), np.zeros(n)
        for labels in rows:
            cells = np.unique(labels * np.int64(n) + groups, return_inverse=True)[1]
            company = np.bincount(labels)[labels] - 1
            total += (np.bincount(cells)[cells] - 1) / np.maximum(company, 1)
            n_in_company += company > 0
        is_alone = np.bincount(groups)[groups] == 1
        with np.errstate(invalid="ignore"):
            return np.where(is_alone, 1 - n_in_company / len(rows), total / n_in_company)
