"""Correlations between the strength profiles of clusters, and of blocks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import cut_tree, leaves_list, linkage
from scipy.spatial.distance import squareform

from pllbm.numerics.arrays import Floats, Ints
from pllbm.plots.style import COLUMN, GREY, SMALL, panel, say, shortened

SUPER_GROUPS = 12
_MOST_NAMED = 20


def ward_order(correlations: Floats) -> tuple[Ints, Ints]:
    """The order of Ward's tree on 1 - correlation, and each row's super-group."""
    tree = linkage(squareform(1 - np.nan_to_num(correlations), checks=False), "ward")
    order = leaves_list(tree)
    cut = cut_tree(tree, min(SUPER_GROUPS, max(len(order) // 2, 1))).ravel()
    groups = np.empty_like(order)
    groups[order] = pd.factorize(cut[order])[0] + 1
    return order, groups


def cluster_similarity(correlations: Floats, names: pd.Series) -> Figure:
    labels = [shortened(name, 14) for name in names]
    figure, axes = panel(max(COLUMN, 1.6 + 0.11 * len(labels)), max(3.2, 1.3 + 0.11 * len(labels)))
    if _can_compare(axes, correlations):
        order = ward_order(correlations)[0]
        _heat_map(figure, axes, correlations, order)
        ticks = [labels[index] for index in order]
        axes.set_xticks(range(len(order)), ticks, rotation=90, size=SMALL)
        axes.set_yticks(range(len(order)), ticks, size=SMALL)
    return figure


def block_similarity(correlations: Floats) -> Figure:
    figure, axes = panel(COLUMN, 3.4)
    if _can_compare(axes, correlations):
        order, groups = ward_order(correlations)
        _heat_map(figure, axes, correlations, order)
        named = order if len(order) <= _MOST_NAMED else order[:0]
        axes.set_yticks(range(len(named)), list(map(str, named + 1)), size=SMALL)
        axes.set(xticks=[], ylabel=f"Blocks ({len(order):,}), in the order of Ward's tree")
        strip = axes.inset_axes((0, 1.02, 1, 0.06), xticks=[], yticks=[], title="Super-groups")
        shades = ListedColormap(["#DDDDDD", GREY])
        strip.imshow(
            groups[None, order] % 2,
            cmap=shades,
            vmin=0,
            vmax=1,
            aspect="auto",
            interpolation="none",
        )
        strip.spines[:].set_visible(False)
        for group in np.unique(groups):
            places = np.flatnonzero(groups[order] == group)
            if len(places) / len(order) > 0.025 * len(str(group)):
                ink = "white" if group % 2 else "black"
                strip.text(
                    places.mean(), 0.05, str(group), ha="center", va="center", size=SMALL, color=ink
                )
    return figure


def _can_compare(axes: Axes, correlations: Floats) -> bool:
    if len(correlations) < 2 or np.isnan(correlations).all():
        say(
            axes,
            "Nothing to compare: a margin has one group, or every member alone.",
        )
        return False
    return True


def _heat_map(figure: Figure, axes: Axes, correlations: Floats, order: Ints) -> None:
    image = axes.imshow(
        correlations[order][:, order],
        cmap="RdBu_r",
        vmin=-1,
        vmax=1,
        aspect="auto",
        interpolation="none",
    )
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    figure.colorbar(image, ticks=[-1, 0, 1], label="Correlation of log-strengths", shrink=0.7)
