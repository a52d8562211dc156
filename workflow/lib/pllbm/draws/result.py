"""What a fit and an ensemble both do."""

from abc import ABC, abstractmethod
from pathlib import Path

import pandas as pd

from pllbm.data.rankings import Name
from pllbm.draws.margins import MARGINS
from pllbm.draws.protocol import Draws
from pllbm.draws.summary import BaseSummary
from pllbm.system.errors import whole_number


class Result(ABC):
    """The data, the options, and the chains or the members that were drawn."""

    def __init__(self, draws: Draws):
        self.data, self.options, self._draws = draws.data, draws.options, draws

    @abstractmethod
    def summary(self) -> BaseSummary: ...

    def worths(self, reference: Name | None = None, by: str | None = None) -> pd.DataFrame:
        """Each item's log-worth among all assessors, as `Summary.worths` describes it.

        It is against the `reference` item, or else the mean of all. `by` splits it by "cluster",
        "assessor" or "profile".
        """
        return self.summary().worths(reference, by)

    def beats(self, by: str | None = None) -> pd.DataFrame:
        """The chance that a new assessor puts the row's item above the column's.

        With `by`, it is for an assessor of each "cluster" or "profile", which leads the index.
        """
        return self.summary().beats(by)

    def positions(self, margin: str) -> pd.DataFrame:
        """The factor model's "assessors" or "items", with a column for each factor.

        `Summary.positions` says how the factors are scaled.
        """
        return self.summary().positions(margin)

    def effects(self, reference: Name | None = None) -> pd.DataFrame:
        """Each covariate's effect in its own units, as `Summary.effects` describes it."""
        return self.summary().effects(reference)

    def cut(self, margin: str, n_groups: int | None = None) -> pd.Series:
        """A label for each of the "assessors" or "items", by name, in that many groups.

        Groups are numbered from 1, the largest first. By default they are those of `summary()`. A
        cut into more groups only divides those of a cut into fewer.
        """
        n_groups = None if n_groups is None else whole_number("n_groups", n_groups, 1)
        labels, names = self._draws.cut(margin, n_groups).labels, MARGINS[margin]
        index = pd.Index(getattr(self.data, margin), name=names.entity)
        return pd.Series(labels + 1, index, name=names.group)

    def similarity(self, margin: str) -> pd.DataFrame:
        """The share of the draws in which two "assessors", or two "items", are in one group."""
        return self._draws.similarity(margin)

    def save(self, folder: str | Path, overwrite: bool = False) -> None:
        """Store the draws for `pllbm.load`. Only `overwrite` replaces other results there."""
        stored, parts = self._draws.Folder(folder), self._draws.stored_parts
        stored.check_destination([part.header for part in parts], overwrite)
        stored.write(self.data, self.options, parts, self._draws.names)


def draws_of(result: Result) -> Draws:
    return result._draws
