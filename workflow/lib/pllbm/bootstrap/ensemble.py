"""A fitted ensemble: the data, the options and the members."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pllbm.bootstrap.draws import MARGINS, partitions
from pllbm.bootstrap.out_of_bag import beats_chance, gain_over_chance
from pllbm.bootstrap.summary import EnsembleSummary
from pllbm.bootstrap.trees.branches import Branches, find_branches
from pllbm.data.rankings import Rankings, describe
from pllbm.posterior.prediction import predict
from pllbm.posterior.similarity import posterior_similarity
from pllbm.sampler.options import Options
from pllbm.storage.ensemble_folder import check_ensemble_destination, write_ensemble
from pllbm.storage.member_file import Member
from pllbm.system.errors import check_choice
from pllbm.system.phrases import pluralised


class Ensemble:
    """Short fits to bootstrap samples of the assessors. `pllbm.ensemble` and `pllbm.load` make one.

    Each fit is a member, and `len` counts them. Every member places every assessor, drawn or not.
    `options` are those of each member.
    """

    def __init__(self, data: Rankings, options: Options, members: list[Member]):
        self.data, self.options, self._members = data, options, members
        self._summaries: dict[tuple[int | None, int | None], EnsembleSummary] = {}

    def summary(
        self, n_clusters: int | None = None, n_blocks: int | None = None
    ) -> EnsembleSummary:
        """The two trees, cut into these numbers of groups: by default, at the proposed levels."""
        if (cut := (n_clusters, n_blocks)) not in self._summaries:
            parts = self.data, self.options, self._members, self._branches
            self._summaries[cut] = EnsembleSummary(
                *parts, {"assessors": n_clusters, "items": n_blocks}
            )
        return self._summaries[cut]

    def cut(self, margin: str, n_groups: int | None = None) -> pd.Series:
        """A label for each of the "assessors" or "items", by name: their tree, cut into groups.

        Groups are numbered from 1, the largest first. By default the level is the proposed one.
        """
        check_choice("margin", margin, tuple(MARGINS))
        labels, names = self._branches[margin].cut(n_groups).labels, MARGINS[margin]
        index = pd.Index(getattr(self.data, margin), name=names.entity)
        return pd.Series(labels + 1, index, name=names.group)

    def similarity(self, margin: str) -> pd.DataFrame:
        """How often two "assessors", or two "items", share a group, over all members' draws."""
        check_choice("margin", margin, tuple(MARGINS))
        names = getattr(self.data, margin)
        return pd.DataFrame(posterior_similarity(partitions(self._members, margin)), names, names)

    def predict(
        self, new_rankings: Rankings | Iterable[Iterable[Any]], n_clusters: int | None = None
    ) -> pd.DataFrame:
        """As `Fit.predict`, with the members' predictive densities averaged.

        The clusters are those of `cut("assessors", n_clusters)`.
        """
        clusters = self._branches["assessors"].cut(n_clusters).labels
        draws = ((draw, clusters[one.sample]) for one in self._members for draw in one.draws)
        return predict(self.data, new_rankings, self.options, draws, int(np.max(clusters)) + 1)

    def save(self, folder: str | Path, overwrite: bool = False) -> None:
        """Store it for `pllbm.load`. Other results there are replaced only with `overwrite`."""
        headers = [member.header for member in self._members]
        check_ensemble_destination(Path(folder), headers, overwrite)
        write_ensemble(Path(folder), self.data, self.options, self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        members = pluralised(len(self), "member")
        return f"<Ensemble: {self.options.model} model, {members}; {describe(self.data)}>"

    @cached_property
    def _branches(self) -> dict[str, Branches]:
        has_signal = beats_chance(gain_over_chance(self.data, self._members))
        return find_branches(self._members, self.options, has_signal)
