"""A fitted ensemble: the data, the options and the members."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from pllbm.bootstrap.draws import MemberDraws
from pllbm.bootstrap.summary import EnsembleSummary
from pllbm.data.rankings import Rankings, describe
from pllbm.draws.prediction import predict
from pllbm.draws.result import Result
from pllbm.sampler.options import Options
from pllbm.sampler.start import GroupNames
from pllbm.storage.member_file import Member
from pllbm.system.phrases import pluralised


class Ensemble(Result):
    """Short fits to bootstrap samples of the assessors. `pllbm.ensemble` and `pllbm.load` make one.

    Each fit is a member, and `len` counts them. Every member places every assessor, drawn or not.
    `options` are those of each member.
    """

    _draws: MemberDraws

    def __init__(
        self,
        data: Rankings,
        options: Options,
        members: list[Member],
        names: GroupNames | None = None,
    ):
        super().__init__(MemberDraws(data, options, members, names))
        self._members = members
        self._summaries: dict[tuple[int | None, int | None], EnsembleSummary] = {}

    def summary(
        self, n_clusters: int | None = None, n_blocks: int | None = None
    ) -> EnsembleSummary:
        """The two trees, cut into these numbers of groups: by default, at the proposed levels."""
        if (cut := (n_clusters, n_blocks)) not in self._summaries:
            self._summaries[cut] = EnsembleSummary(self._draws, *cut)
        return self._summaries[cut]

    def predict(
        self,
        new_rankings: Rankings | Iterable[Iterable[Any]],
        n_clusters: int | None = None,
        *,
        same_assessors: bool = False,
        assessor_covariates: Any = None,
    ) -> pd.DataFrame:
        """A row for each new assessor, with the members' predictive densities averaged.

        The columns and the keywords are as in `Fit.predict`. The clusters are those of
        `cut("assessors", n_clusters)`.
        """
        return predict(self._draws, new_rankings, n_clusters, same_assessors, assessor_covariates)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        members = pluralised(len(self), "member")
        return f"<Ensemble: {self.options.model} model, {members}; {describe(self.data)}>"
