"""`pllbm.plot`."""

from collections.abc import Callable

import pandas as pd
from matplotlib.figure import Figure

from pllbm.plots.check import observed_against_replicates
from pllbm.plots.consensus import assignment_support, rank_intervals
from pllbm.plots.counts import joint_posterior, traces_side_by_side
from pllbm.plots.strength_map import strength_map
from pllbm.plots.style import house_style
from pllbm.posterior.fit import Fit
from pllbm.posterior.summary import Summary
from pllbm.system.errors import check_choice


def _sizes(labels: pd.Series) -> list[int]:
    return list(labels.value_counts().sort_index())


def _strengths(summary: Summary) -> Figure:
    clusters = _sizes(summary.assessors["cluster"])
    names = pd.Series([f"Cluster {number + 1}" for number in range(len(clusters))])
    return strength_map(summary.strengths, clusters, _sizes(summary.items["block"]), names)


FIGURES: dict[str, Callable[[Summary], Figure]] = {
    "consensus": lambda s: rank_intervals(s.consensus, _sizes(s.assessors["cluster"])),
    "strengths": _strengths,
    "support": lambda s: assignment_support(s.assessors),
    "counts": lambda s: joint_posterior(s.counts),
    "traces": lambda s: traces_side_by_side({"": s.traces}),
    "check": lambda s: observed_against_replicates(s.predictive_check),
}


def plot(fit: Fit | Summary, name: str = "consensus") -> Figure:
    """A figure of the report: consensus, strengths, support, counts, traces or check."""
    check_choice("name", name, tuple(FIGURES))
    with house_style():
        return FIGURES[name](fit.summary() if isinstance(fit, Fit) else fit)
