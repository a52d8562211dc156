"""The map of the assessors on the leading factors."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from pllbm.numerics.arrays import Floats
from pllbm.plots.style import CLASS_COLOURS, MARKERS, NO_CLASS, PAGE, SMALL, panels, shortened

_MOST_CLASSES, _MOST_POINTS, _LEGEND_ROWS = 24, 20_000, 18


def assessor_map(positions: pd.DataFrame, shares: Floats, colours: pd.Series) -> Figure:
    """The assessors on factors 1 to 4, coloured by numbers or by the classes of a categorical."""
    shown = np.random.default_rng(0).permutation(len(positions))[:_MOST_POINTS]
    points, colours = positions.to_numpy()[shown, : len(shares)], colours.iloc[shown]
    titles = [f"Factor {at + 1} ({share:.0%} of the variance)" for at, share in enumerate(shares)]
    if len(titles) == 1:
        points = np.column_stack([points, np.random.default_rng(0).random(len(points))])
    pairs = [(0, 1)] if len(titles) < 3 else [(0, 1), (2, 3) if len(titles) > 3 else (0, 2)]
    figure, grid = panels(PAGE, 3.1 if len(pairs) > 1 else 3.6, 1, len(pairs))
    style: dict[str, Any] = {
        "s": np.clip(9000 / len(points), 1.5, 22),
        "linewidths": 0,
        "rasterized": True,
    }
    for axes, (across, up) in zip(grid.flat, pairs, strict=True):
        if isinstance(colours.dtype, pd.CategoricalDtype):
            _scatter_classes(axes, points[:, [across, up]], colours, style)
        else:
            dots = axes.scatter(
                *points[:, [across, up]].T,
                c=colours,
                plotnonfinite=True,
                cmap=_of_numbers(),
                **style,
            )
        axes.set(
            xlabel=titles[across], ylabel=titles[up] if up < len(titles) else "Spread at random"
        )
    if len(titles) == 1:
        axes.set_yticks([])
    if not isinstance(colours.dtype, pd.CategoricalDtype):
        figure.colorbar(dots, ax=figure.axes, label=shortened(colours.name, 40))
    elif len(colours.cat.categories) > 1:
        _legend(figure, colours)
    return figure


def _of_numbers() -> Any:
    return colormaps["viridis"].with_extremes(bad=NO_CLASS)


def _look(code: int) -> dict[str, Any]:
    """A class's colour and marker. Those beyond the commonest, and no class, are grey."""
    if not 0 <= code < _MOST_CLASSES:
        return {"color": NO_CLASS, "marker": "."}
    turn, place = divmod(code, len(CLASS_COLOURS))
    return {"color": CLASS_COLOURS[place], "marker": MARKERS[2 * turn]}


def _scatter_classes(axes: Any, points: Floats, classes: pd.Series, style: dict[str, Any]) -> None:
    codes = classes.cat.codes.to_numpy()
    codes = np.where(codes < _MOST_CLASSES, codes, -1)
    named: list[Floats] = []
    for code in np.unique(codes):
        axes.scatter(*points[codes == code].T, alpha=0.8, **_look(code), **style)
        name, centre = str(classes.cat.categories[code]), np.median(points[codes == code], axis=0)
        room = np.ptp(points, axis=0) * [0.03 * (len(name) + 1), 0.05]
        is_clear = all((np.abs(centre - other) > room).any() for other in named)
        if code >= 0 and codes.max() > 1 and len(name) <= 4 and is_clear:
            named.append(centre)
            outline = [withStroke(linewidth=1.8, foreground="white")]
            axes.text(*centre, name, size=SMALL, ha="center", va="center", path_effects=outline)


def _legend(figure: Figure, classes: pd.Series) -> None:
    names = [shortened(name, 18) for name in classes.cat.categories[:_MOST_CLASSES]]
    codes = list(range(len(names)))
    if not classes.cat.codes.isin(codes).all():
        names, codes = [*names, "other or none"], [*codes, -1]
    handles = [Line2D([], [], ls="", ms=4, **_look(code)) for code in codes]
    layout = {
        "ncols": -(-len(names) // _LEGEND_ROWS),
        "labelspacing": 0.3,
        "handletextpad": 0.1,
        "columnspacing": 0.5,
    }
    figure.legend(
        handles, names, title=shortened(classes.name, 18), loc="outside right upper", **layout
    )
