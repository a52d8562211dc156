"""Which blocks each cluster puts above or below its mean, with tiles in proportion to size."""

import warnings

import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pllbm.numerics.arrays import Floats, Ints
from pllbm.plots.maps.edges import name_places
from pllbm.plots.style import BLUE, PAGE, RED, panel, shortened

_STATES = {"below: P ≤ 0.2": BLUE, "uncertain": "white", "above: P ≥ 0.8": RED}
_ROW_GROUPS, _COLUMN_GROUPS = 6, 10
_MOST_NAMED_BLOCKS = 30


def strength_map(
    strengths: pd.DataFrame, cluster_sizes: list[int], block_sizes: list[int], names: pd.Series
) -> Figure:
    cells = strengths.pivot(index="cluster", columns="block")
    above = cells["p_above_one"].to_numpy()
    left, right = _coordinates(np.log(cells["strength"].to_numpy()))
    rows, row_ends = display_order(left, _ROW_GROUPS)
    columns, column_ends = display_order(right, _COLUMN_GROUPS)
    states = (above > 0.2).astype(int) + (above >= 0.8)
    if len(block_sizes) == 1:
        # A lone block is the cluster's mean, so it lies neither above nor below.
        states[:] = 1
    ys = np.cumsum([0, *np.take(cluster_sizes, rows)])
    xs = np.cumsum([0, *np.take(block_sizes, columns)])
    figure, axes = panel(PAGE, max(2.4, 1.2 + 0.17 * len(rows)))
    colours = ListedColormap(list(_STATES.values()))
    axes.pcolormesh(xs, ys, states[rows][:, columns], cmap=colours, vmin=0, vmax=2, rasterized=True)
    axes.hlines(ys[row_ends], 0, xs[-1], "black", lw=0.7)
    axes.vlines(xs[column_ends], 0, ys[-1], "black", lw=0.7)
    axes.spines[:].set_visible(True)
    axes.set(xlim=(0, xs[-1]), ylim=(ys[-1], 0), xticks=[], yticks=[])
    _name_tiles(axes, ys, [shortened(name, 20) for name in names.iloc[rows]], beside=True)
    named = len(columns) <= _MOST_NAMED_BLOCKS
    if named:
        _name_tiles(axes, xs, [str(block + 1) for block in columns], beside=False)
    axes.set_xlabel(
        f"Blocks ({len(columns):,}), as wide as their sizes", labelpad=20 if named else 4
    )
    handles = [Patch(facecolor=shade, edgecolor="black", lw=0.5) for shade in _STATES.values()]
    title = "Strength against the cluster's geometric mean"
    figure.legend(handles, list(_STATES), loc="outside lower center", ncols=3, title=title)
    return figure


def _coordinates(log_strengths: Floats) -> tuple[Floats, Floats]:
    """Three singular coordinates of the log-strengths, in five bins and doubly centred."""
    low, high = np.percentile(log_strengths, [5, 95])
    inner_edges = np.linspace(low, high, 6)[1:-1]
    scores = np.digitize(log_strengths, inner_edges).astype(float)
    scores -= scores.mean(axis=0)
    scores -= scores.mean(axis=1, keepdims=True)
    left, values, right = np.linalg.svd(scores, full_matrices=False)
    return (left * values)[:, :3].round(9), (right.T * values)[:, :3].round(9)


def display_order(coordinates: Floats, n_groups: int) -> tuple[Ints, Ints]:
    """An order that keeps each k-means group together, and the places where groups meet."""
    n_groups = min(n_groups, len(np.unique(coordinates, axis=0)))
    with warnings.catch_warnings(action="ignore"):
        centres = scipy.cluster.vq.kmeans(coordinates, n_groups, seed=0)[0]
    groups = scipy.cluster.vq.vq(coordinates, centres[np.argsort(centres[:, 0])])[0]
    order = np.lexsort((*coordinates.T[1::-1], groups))
    return order, np.flatnonzero(np.diff(groups[order])) + 1


def _name_tiles(axes: Axes, edges: Ints, names: list[str], beside: bool) -> None:
    """Label the tiles along the left edge, or along the bottom."""
    centres = (edges[1:] + edges[:-1]) / 2 / edges[-1]
    length = axes.get_figure(root=True).get_figheight() - 1.2 if beside else PAGE - 1.5  # type: ignore[union-attr]
    name_places(axes, centres, names, (0.125 if beside else 0.17) / length, beside)
