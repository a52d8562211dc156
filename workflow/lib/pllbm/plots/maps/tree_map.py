"""The strength map, with its rows and columns in the order of the two trees."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from pllbm.draws.view import MapSide, Outline
from pllbm.numerics.arrays import Ints
from pllbm.plots.maps.edges import class_bar, name_places
from pllbm.plots.style import BLUE, PAGE, RED, SMALL, blank_figure, shortened

# In inches: the map with its upper tree, and below it the room for names and for a legend.
_MAP, _TREE, _NO_NAMES, _NAMES, _LEGEND = 2.2, 0.36, 0.2, 0.72, 0.42
_MOST_NAMED_ITEMS = 40
# A cluster gets its number beside the map if it has this share of the assessors.
_LEAST_NUMBERED_SHARE = 0.036
_FAINT = "#BBBBBB"
_BAR_WIDTH, _NAME_GAP = 0.016, 0.02


def map_box(figure: Figure) -> list[float]:
    """The left, bottom, width and height of a figure's map, as shares of the figure."""
    return list(map(float, figure.axes[0].get_position().bounds))


def tree_map(
    shown: Outline, items: list[Any], markers: pd.DataFrame, classes: pd.Series | None = None
) -> Figure:
    """The map of the strengths. Of many items it names the markers, and `classes` get a bar."""
    rows, columns, log_strengths, clusters, _ = shown
    named = _best_markers(markers) if len(items) > _MOST_NAMED_ITEMS else items
    below = (_NAMES if named else _NO_NAMES) + _LEGEND * (classes is not None)
    figure = blank_figure(PAGE, total := below + _MAP + _TREE)
    bar_width = _BAR_WIDTH * (classes is not None)
    left, bottom, width, height = box = (
        0.11 + bar_width,
        below / total,
        0.76 - bar_width,
        _MAP / total,
    )
    axes, row_order, item_order = figure.add_axes(box), rows.order(), shown.item_order()
    row_edges = _edges(rows.leaves[row_order])
    cells = log_strengths[rows.leaves[row_order][row_edges[:-1]]][:, item_order] / np.log(2)
    limit = max(round(float(np.quantile(np.abs(cells), 0.98))), 1)
    colours = LinearSegmentedColormap.from_list("strength", [BLUE, "white", RED])
    mesh = axes.pcolormesh(
        np.arange(len(items) + 1), row_edges, cells, cmap=colours, vmin=-limit, vmax=limit
    )
    mesh.set_rasterized(True)
    axes.set(xlim=(0, len(items)), ylim=(len(clusters), 0))
    axes.spines[:].set_visible(True)
    _number_clusters(axes, clusters[row_order])
    _name_items(axes, [items[item] for item in item_order], named)
    _draw_tree(figure.add_axes((0.005, bottom, 0.105, height)), rows, is_beside=True)
    if classes is not None:
        # Those of one row of the map stand in any order, so its classes are put together.
        in_row = np.repeat(np.arange(len(row_edges) - 1), np.diff(row_edges))
        order = row_order[np.lexsort((classes.cat.codes.to_numpy()[row_order], in_row))]
        class_bar(figure.add_axes((0.111, bottom, bar_width - 0.003, height)), classes.iloc[order])
    above = (left, bottom + height, width, 0.99 - bottom - height)
    _draw_tree(figure.add_axes(above), columns, is_beside=False)
    bar = figure.colorbar(mesh, figure.add_axes((0.925, bottom, 0.012, height)), extend="both")
    bar.set_ticks([-limit, 0, limit], labels=[f"1/{2**limit}", "1", f"{2**limit}"], size=SMALL)
    bar.ax.set_ylabel("Strength, against the row's mean", size=SMALL, labelpad=1)
    return figure


def _edges(labels: Ints) -> Ints:
    return np.concatenate([[0], np.flatnonzero(np.diff(labels)) + 1, [len(labels)]])


def _number_clusters(axes: Axes, clusters: Ints) -> None:
    edges = _edges(clusters)
    axes.hlines(edges[1:-1], *axes.get_xlim(), "black", lw=0.4 if len(edges) < 25 else 0.15)
    is_tall = np.diff(edges) >= _LEAST_NUMBERED_SHARE * len(clusters)
    centres = (edges[1:] + edges[:-1]) / 2
    axes.set_yticks(centres[is_tall], map(str, clusters[edges[:-1]][is_tall]), size=SMALL)
    axes.tick_params(length=0, pad=2, labelleft=False, labelright=True)
    axes.yaxis.set_label_position("right")
    axes.set_ylabel("Clusters, as tall as their sizes", size=SMALL, labelpad=2)


def _best_markers(markers: pd.DataFrame) -> list[Any]:
    """Each cluster's first marker, then each one's second, and so on."""
    found = markers[markers["marker"]]
    in_turn = found.iloc[np.argsort(found.groupby("cluster").cumcount().to_numpy(), kind="stable")]
    return list(dict.fromkeys(in_turn["item"]))[:_MOST_NAMED_ITEMS]


def _name_items(axes: Axes, items: list[Any], named: list[Any]) -> None:
    if len(named) < len(items):
        axes.set_xticks([])
        if places := [at for at, item in enumerate(items) if item in named]:
            names = [shortened(items[at], 11) for at in places]
            centres = (np.array(places) + 0.5) / len(items)
            name_places(axes, centres, names, _NAME_GAP, beside=False, rotation=90)
        else:
            axes.set_xlabel(f"{len(items):,} items", size=SMALL)
        return
    names = [shortened(item, 13) for item in items]
    axes.set_xticks(np.arange(len(items)) + 0.5, names, size=SMALL)
    if len(items) * max(map(len, names)) > 90:
        for label in axes.get_xticklabels():
            label.set(rotation=40, ha="right", rotation_mode="anchor")


def _draw_tree(axes: Axes, side: MapSide, is_beside: bool) -> None:
    tree, sizes = side.tree, np.bincount(side.leaves)
    places = tree.starts(sizes) + tree.totals(sizes) / 2
    heights, parents = np.concatenate([np.zeros(tree.n_leaves), tree.heights]), tree.parents()[:-1]
    # Each node has a line up to its parent's height, and across to its parent.
    along = np.column_stack([places[:-1], places[:-1], places[parents]])
    up = np.column_stack([heights[:-1], heights[parents], heights[parents]])
    lines = np.stack([up, along] if is_beside else [along, up], axis=2)
    for is_firm, colour in ((False, _FAINT), (True, "black")):
        chosen = lines[side.is_firm[:-1] == is_firm]
        axes.add_collection(LineCollection(list(chosen), colors=colour, lw=0.5))
    top = 1.03 * heights[-1] or 1.0
    if is_beside:
        axes.set(xlim=(top, 0), ylim=(sizes.sum(), 0))
    else:
        axes.set(xlim=(0, sizes.sum()), ylim=(0, top))
    axes.set_axis_off()
