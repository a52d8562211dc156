"""`pllbm.plot`, and which figures a fit and an ensemble have."""

import logging
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pllbm.bootstrap.ensemble import Ensemble
from pllbm.bootstrap.summary import EnsembleSummary
from pllbm.data.rankings import wording
from pllbm.draws.summary import summary_of_either, view_of
from pllbm.draws.wording import cluster_title
from pllbm.plots.check import observed_against_replicates
from pllbm.plots.consensus import assignment_support, rank_intervals
from pllbm.plots.counts import joint_posterior, traces_side_by_side
from pllbm.plots.factors.effects import effect_intervals, factor_drivers
from pllbm.plots.factors.positions import assessor_map
from pllbm.plots.leaderboard import chances_of_beating, worth_intervals
from pllbm.plots.levels import support_by_level
from pllbm.plots.maps.strength_map import strength_map
from pllbm.plots.maps.tree_map import tree_map
from pllbm.plots.style import house_style, reword_figure
from pllbm.posterior.fit import Fit
from pllbm.posterior.summary import Summary
from pllbm.posterior.wording import are_all_equal
from pllbm.readers.matching import labels_of_assessors
from pllbm.report.make_up import Classes, Numbers, label_columns, label_names
from pllbm.system.errors import InputError, check_choice
from pllbm.system.fonts import notice_of_boxes

logger = logging.getLogger(__name__)


def _sizes(labels: pd.Series) -> list[int]:
    return list(labels.value_counts().sort_index())


def labelled_map(summary: Summary | EnsembleSummary, label: Classes | None = None) -> Figure:
    """The strength map, with a bar of any label."""
    items, classes = summary.items["item"].tolist(), label and _as_categories(label)
    return tree_map(view_of(summary).outline(), items, summary.markers, classes)


def _as_categories(label: Classes) -> pd.Series:
    return pd.Series(pd.Categorical.from_codes(label.codes, label.classes), name=label.name)


def _strengths(summary: Summary) -> Figure:
    clusters = _sizes(summary.assessors["cluster"])
    names = pd.Series([cluster_title(rows) for _, rows in summary.assessors.groupby("cluster")])
    return strength_map(summary.strengths, clusters, _sizes(summary.items["block"]), names)


Figures = dict[str, Callable[..., Figure]]

_OF_EITHER: Figures = {
    "map": labelled_map,
    "consensus": lambda s: rank_intervals(s.consensus, _sizes(s.assessors["cluster"])),
    "worths": lambda s: worth_intervals(view_of(s).boards()),
    "beats": lambda s: chances_of_beating(view_of(s).boards()),
    "support": lambda s: assignment_support(s.assessors),
}
FIT_FIGURES: Figures = _OF_EITHER | {
    "strengths": _strengths,
    "counts": lambda s: joint_posterior(s.counts),
    "traces": lambda s: traces_side_by_side({"": s.traces}),
    "check": lambda s: observed_against_replicates(s.predictive_check),
}
ENSEMBLE_FIGURES: Figures = _OF_EITHER | {"levels": lambda s: support_by_level(s.levels)}


def plot(
    fit: Fit | Ensemble | Summary | EnsembleSummary, name: str = "consensus", *, labels: Any = None
) -> Figure:
    """A figure, by its name: map, worths, beats, consensus or support.

    A fit also has strengths, counts, traces and check. An ensemble also has levels.
    The factor model adds positions and drivers, and effects if it has covariates. The positions
    are coloured by cluster, or by the first column of `labels`, which are as in `write_report`.
    The map gets a bar of their first column of classes.
    """
    summary = summary_of(fit)
    check_choice("name", name, tuple(figures_of(summary)))
    if labels is None:
        figure = drawn(summary, name)
    elif name in ("positions", "map"):
        columns, notes = label_columns(labels_of_assessors(labels, view_of(summary).data.assessors))
        columns = [one for one in columns if name == "positions" or isinstance(one, Classes)]
        if not columns:
            raise InputError(
                f"labels: {notes[0] if notes else 'the map needs a column of classes'}"
            )
        figure = drawn(summary, name, columns[0])
    else:
        raise InputError(f"labels colour only the map and the positions, and not {name!r}")
    if notice := notice_of_boxes([figure]):
        logger.warning(notice)
    return figure


def drawn(summary: Summary | EnsembleSummary, name: str, *label: Classes | Numbers) -> Figure:
    """The figure in the house style and the data's own words. Two of them take a label."""
    with house_style():
        figure = figures_of(summary)[name](summary, *label)
    return reword_figure(figure, wording(view_of(summary).data, label_names(label)))


def figures_of(summary: Summary | EnsembleSummary) -> Figures:
    figures = dict(FIT_FIGURES if isinstance(summary, Summary) else ENSEMBLE_FIGURES)
    if (factors := view_of(summary).factors) is not None:
        if len(factors):
            figures["positions"] = coloured_map
            figures["drivers"] = lambda s: factor_drivers(
                s.positions("items"), factors.axes.shares_worth_drawing
            )
        if len(factors.effects()):
            figures["effects"] = lambda s: effect_intervals(s.effects())
    return figures


def coloured_map(
    summary: Summary | EnsembleSummary, label: Classes | Numbers | None = None
) -> Figure:
    """The map of a factor model's assessors, coloured by a label or else by cluster."""
    if isinstance(label, Classes):
        colours = _as_categories(label)
    elif label:
        colours = pd.Series(label.values, name=label.name)
    else:
        colours = summary.assessors["cluster"].astype("category")
    factors = view_of(summary).factors
    assert factors is not None, "only the factor model has positions"
    return assessor_map(summary.positions("assessors"), factors.axes.shares_worth_drawing, colours)


def profile_figure(summary: Summary | EnsembleSummary) -> Figure:
    boards = [board for board in view_of(summary).boards() if board.group.startswith("profile")]
    with house_style():
        return reword_figure(worth_intervals(boards), wording(view_of(summary).data))


def empty_figures(content: dict[str, Any], n_map_rows: int) -> set[str]:
    """The names of the figures that would show nothing of the result with this content."""
    clusters, blocks = content["clusters"], content["blocks"]
    is_one, are_equal = clusters["estimate"] == 1, are_all_equal(content)
    is_empty = {
        "map": are_equal or n_map_rows == 1 or (is_one and not clusters.get("stable_branches")),
        "worths": are_equal,
        "beats": are_equal,
        "support": is_one or not clusters["inferred"],
        "strengths": is_one or blocks["estimate"] == 1,
        "counts": all(len(groups.get("posterior", ())) == 1 for groups in (clusters, blocks)),
        "levels": all(
            groups.get("in_a_member") == 1 or not groups["inferred"]
            for groups in (clusters, blocks)
        ),
    }
    return {name for name in is_empty if is_empty[name]}


def summary_of(result: object, chains: Iterable[int] | None = None) -> Summary | EnsembleSummary:
    if isinstance(result, Fit):
        return result.summary(chains)
    if chains is not None:
        raise InputError(
            "chains can be chosen only for a fit, and not for an ensemble or a summary"
        )
    summary: Summary | EnsembleSummary = summary_of_either(result)
    return summary
