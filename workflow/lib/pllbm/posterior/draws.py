"""A fit's draws: those of the chains that may be pooled, and the estimate that they give."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import cast

import numpy as np

from pllbm.data.rankings import Rankings, packed
from pllbm.diagnostics.distances import Distances, partition_distances
from pllbm.diagnostics.pooling import Pooling, chain_scores, choose_chains
from pllbm.diagnostics.traces import Diagnosis, diagnose_traces
from pllbm.draws.alike import with_alike_joined
from pllbm.draws.margins import MARGINS
from pllbm.draws.overlaps import Partitions, counted_partitions, distinct_partitions
from pllbm.draws.point_estimate import Estimate, as_estimate, estimate_partition
from pllbm.draws.protocol import PREDICTING_DRAWS, Cut, Draws, placing_draws
from pllbm.model.counted import CountedLabels
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats, Ints
from pllbm.posterior.alignment import Alignment
from pllbm.posterior.cuts import divided, joined
from pllbm.sampler.choice import sampler_named
from pllbm.sampler.interface import Sampler
from pllbm.sampler.options import Options
from pllbm.sampler.start import GroupNames
from pllbm.storage.chain_file import Chain, affordable_draws, spaced_draws, whole_draws
from pllbm.storage.kinds import FitFolder

_FAR_APART_DRAWS = 100
# A kind's runs cost about as much as this many labels.
_RUNS_A_KIND = 8
_FEWEST_ROWS, _MOST_ROWS, _MOST_LABELS = 30, 400, 12_000_000


class ChainDraws(Draws):
    """The draws of the `wanted` chains: by default all if they agree, and otherwise the best."""

    Folder = FitFolder

    def __init__(
        self,
        data: Rankings,
        options: Options,
        chains: list[Chain],
        names: GroupNames | None,
        wanted: Iterable[int] | None = None,
    ):
        super().__init__(data, options, chains, names)
        self.chains, self._wanted = chains, wanted
        self._estimates: dict[str, Estimate] = {}

    @cached_property
    def diagnoses(self) -> dict[str, Diagnosis]:
        return diagnose_traces(self.chains)

    @cached_property
    def distances(self) -> dict[str, Distances]:
        return partition_distances(self.chains, self.options)

    @cached_property
    def scores(self) -> list[Floats]:
        return [chain_scores(packed(self.data), self.options, chain) for chain in self.chains]

    @property
    def _samplers(self) -> set[type[Sampler]]:
        return {sampler_named(chain.sampler) for chain in self.chains}

    @property
    def orders_ties(self) -> bool:
        """Whether the traced log-likelihood is of ties in their drawn orders, and not as seen."""
        has_ties = len(packed(self.data).tied) > 0
        return has_ties and any(sampler.visits_assessors for sampler in self._samplers)

    @cached_property
    def pooling(self) -> Pooling:
        found = self.diagnoses, self.distances, self.scores
        has_search = any(sampler.makes_search(packed(self.data)) for sampler in self._samplers)
        return choose_chains(*found, self.options, self._wanted, has_search)

    @property
    def used(self) -> list[Chain]:
        return [self.chains[number] for number in self.pooling.chains]

    @cached_property
    def alignment(self) -> Alignment:
        """The draws' strengths, matched to the estimate's clusters and blocks."""
        return Alignment(
            self.estimate("assessors").labels, self.estimate("items").labels, self.used
        )

    def estimate(self, margin: str) -> Estimate:
        """The partition of least expected variation of information, with like clusters joined."""
        if margin not in self._estimates:
            draws = self._by_kind(margin)
            found = estimate_partition(draws, np.random.default_rng(self.options.seed))
            if margin == "assessors" and self.options.moves_assessors:
                fewer = with_alike_joined(self, found.labels)
                found = as_estimate(draws, fewer) if fewer.max() < found.labels.max() else found
            self._estimates[margin] = found
        return self._estimates[margin]

    def expected_vi(self, margin: str, labels: Ints) -> float:
        """The mean variation of information between a partition and the draws, in bits."""
        return as_estimate(self._by_kind(margin, labels), labels).expected_vi

    def _by_kind(self, margin: str, labels: Ints | None = None) -> Partitions:
        """The draws as counts, if those are quicker and any `labels` part no kind."""
        kinds = [chain.kinds for chain in self.used if chain.kinds and margin == "assessors"]
        if len(kinds) < len(self.used) or (labels is not None and kinds[0].labels(labels) is None):
            return self.partitions(margin)
        draws = spaced_draws(self.used, affordable_draws(_RUNS_A_KIND * len(kinds[0].sizes)))
        return counted_partitions([cast(CountedLabels, draw.w) for draw in draws])

    def partitions(self, margin: str) -> Partitions:
        field, most = MARGINS[margin].labels, affordable_draws(len(getattr(self.data, margin)))
        slabs = (slab for chain in self.used for slab in chain.labels(field))
        if sum(map(len, self.used)) > most:
            slabs = (
                np.asarray(getattr(draw, field))[None] for draw in spaced_draws(self.used, most)
            )
        counts = [chain.traces[name] for chain in self.used for name in ("n_clusters", "n_blocks")]
        return distinct_partitions(slabs, np.max(counts))

    def label_rows(self, margin: str) -> Ints:
        affordable = max(_MOST_LABELS // len(getattr(self.data, margin)), _FEWEST_ROWS)
        draws = spaced_draws(self.used, min(affordable, _MOST_ROWS))
        return np.array([getattr(draw, MARGINS[margin].labels) for draw in draws])

    def whole(self, most: int) -> tuple[int, Iterator[State]]:
        count = min(most, sum(len(chain.whole_draws) for chain in self.used))
        return count, whole_draws(self.used, count)

    def parts(self) -> Iterator[Iterable[State]]:
        return (whole_draws([chain]) for chain in self.chains)

    def far_apart(self) -> Iterator[State]:
        return whole_draws(self.used, _FAR_APART_DRAWS)

    def for_prediction(self) -> Iterator[tuple[State, slice]]:
        is_placed = self.options.family.assessors_vary and self.options.factors != 0
        most = placing_draws(len(self.data.items)) if is_placed else PREDICTING_DRAWS
        return ((draw, slice(None)) for draw in whole_draws(self.used, most))

    def _cut(self, margin: str, n_groups: int | None) -> Cut:
        labels = self.estimate(margin).labels
        if n_groups is None or n_groups == labels.max() + 1:
            return Cut(labels)
        if n_groups <= labels.max():
            return joined(self.alignment, margin, n_groups)
        return divided(self, margin, labels, n_groups)
