"""A fitted model: the data, the options and the draws."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.rankings import Rankings, describe
from pllbm.draws.prediction import predict
from pllbm.draws.result import Result
from pllbm.numerics.arrays import Floats, Ints
from pllbm.posterior.data_tree import as_data_tree
from pllbm.posterior.draws import ChainDraws
from pllbm.posterior.summary import Summary
from pllbm.running.chains import run_plan
from pllbm.running.plan import plan_run
from pllbm.sampler.options import MOST_ITERATIONS, Options
from pllbm.sampler.start import GroupNames
from pllbm.storage.chain_file import Chain
from pllbm.system.errors import whole_number


class Fit(Result):
    """The draws after burn-in, thinned if that was asked. `pllbm.fit` and `pllbm.load` make one.

    Chains and draws are numbered from 0, as are the labels within a draw. A label means nothing
    outside its own draw: `summary()` gives estimates that can be read.
    """

    _draws: ChainDraws

    def __init__(
        self, data: Rankings, options: Options, chains: list[Chain], names: GroupNames | None = None
    ):
        super().__init__(ChainDraws(data, options, chains, names))
        self._chains = chains

    @cached_property
    def w(self) -> Ints:
        """Each assessor's cluster, shaped (chain, draw, assessor)."""
        return self._labels("w", len(self.data))

    @cached_property
    def x(self) -> Ints:
        """Each item's block, shaped (chain, draw, item)."""
        return self._labels("x", len(self.data.items))

    @property
    def n_clusters(self) -> Ints:
        """The number of clusters, shaped (chain, draw)."""
        return self._trace("n_clusters")

    @property
    def n_blocks(self) -> Ints:
        """The number of blocks, shaped (chain, draw)."""
        return self._trace("n_blocks")

    @property
    def log_likelihood(self) -> Floats:
        """The log-likelihood of all rankings, shaped (chain, draw).

        With ties, it is that of the rankings with each tie in the order that the chain drew for it,
        unless the sampler for few items was used: `summary().notes` says if it is. Then it is
        lower than the log probability of what was observed, which `to_arviz` always gives.
        """
        return self._trace("log_likelihood")

    def strengths(self, chain: int, draw: int) -> Floats:
        """One draw's strengths, clusters by blocks. Each row has geometric mean one.

        In the hierarchical and factor models, these are what a cell's strengths vary about.
        """
        source = self._chains[chain]
        return np.exp(next(source.block_draws([range(len(source))[draw]])).log_strengths)

    def summary(
        self,
        chains: Iterable[int] | None = None,
        *,
        n_clusters: int | None = None,
        n_blocks: int | None = None,
    ) -> Summary:
        """Estimates from all chains if they agree, and otherwise from those that score best.

        Give `chains` to choose them yourself. Give `n_clusters` or `n_blocks` to have just so many:
        the estimate's most alike groups are joined, or its least uniform ones divided.
        """
        if chains is None and n_clusters is None and n_blocks is None:
            return self._summary
        return Summary(self._of_chains(chains), n_clusters, n_blocks)

    def predict(
        self,
        new_rankings: Rankings | Iterable[Iterable[Any]],
        chains: Iterable[int] | None = None,
        *,
        n_clusters: int | None = None,
        same_assessors: bool = False,
        assessor_covariates: Any = None,
    ) -> pd.DataFrame:
        """A row for each new assessor, whose items are matched to the fit's by name.

        `log_density` is the log posterior predictive probability of all its `rankings`, which are
        counted if any has several. `p_1`, `p_2`, ... are the probabilities of the clusters of
        `summary` with the same arguments, and `p_new` that of an unseen one. `cluster` is the
        likeliest, or 0 for an unseen one.

        With `same_assessors`, the rankings are further ones by the fit's assessors, matched by
        name. Each ranking then has a row, with its assessor's `cluster` and its own `log_density`.

        A factor model sums out each new assessor's position by sampling, and `log_density_se` is
        the error of that. If it has `assessor_covariates`, new assessors need them too.
        """
        return predict(
            self._of_chains(chains), new_rankings, n_clusters, same_assessors, assessor_covariates
        )

    def extend(self, iterations: int, threads: int | None = None, progress: bool = True) -> "Fit":
        """A new fit whose chains are `iterations` longer: it has the draws of a run that long."""
        total = self.options.iterations + whole_number("iterations", iterations, 1)
        whole_number("iterations", total, 1, MOST_ITERATIONS)
        plan = plan_run(self.data, replace(self.options, iterations=total), self._chains)
        return Fit(self.data, *run_plan(plan, threads, progress), self._draws.names)

    def to_arviz(self, draws: int | None = None) -> Any:
        """The fit as ArviZ reads it, with each assessor's log-likelihood for LOO.

        It is an xarray DataTree, or InferenceData if an ArviZ before 1.0 is installed.
        It holds `draws` evenly spaced draws of each chain: by default all, or as many as fit in
        about 200 MB. In a large hierarchical or factor fit, only some draws keep all that it needs.
        """
        return as_data_tree(self.data, self._chains, draws)

    def __repr__(self) -> str:
        draws = f"{len(self._chains)} x {len(self._chains[0]):,} draws"
        return f"<Fit: {self.options.model} model, {draws}; {describe(self.data)}>"

    @cached_property
    def _summary(self) -> Summary:
        return Summary(self._draws, None, None)

    def _of_chains(self, wanted: Iterable[int] | None) -> ChainDraws:
        if wanted is None:
            return self._draws
        return ChainDraws(self.data, self.options, self._chains, self._draws.names, wanted)

    def _trace(self, name: str) -> np.ndarray[Any, Any]:
        return np.stack([chain.traces[name] for chain in self._chains])

    def _labels(self, margin: str, n_entities: int) -> Ints:
        labels = np.empty((len(self._chains), len(self._chains[0]), n_entities), np.int32)
        for target, chain in zip(labels, self._chains, strict=True):
            np.concatenate(list(chain.labels(margin)), out=target)
        return labels
