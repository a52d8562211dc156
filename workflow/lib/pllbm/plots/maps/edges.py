"""Names along the edge of a map, and a bar of its rows' classes."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from pllbm.numerics.arrays import Floats
from pllbm.plots.style import CLASS_COLOURS, GREY, NO_CLASS, SMALL, shortened

_LEGEND_COLUMNS = 7


def name_places(
    axes: Axes, centres: Floats, names: list[str], gap: float, beside: bool, **style: Any
) -> None:
    """Name these rising places, with lines to names that are moved just enough to be `gap` apart.

    Places and the gap are shares of the left edge from its top, or else of the bottom edge.
    """
    gap = min(gap, 1 / len(names))
    steps = gap * np.arange(len(names))
    rising = scipy.optimize.isotonic_regression(centres - steps).x
    places = rising.clip(gap / 2, 1 - gap / 2 - steps[-1]) + steps
    for name, centre, place in zip(names, centres, places, strict=True):
        tile, text = ((0, 1 - centre), (-12, 1 - place)) if beside else ((centre, 0), (place, -10))
        axes.annotate(
            name,
            tile,
            text,
            "axes fraction",
            ("offset points", "axes fraction") if beside else ("axes fraction", "offset points"),
            {
                "arrowstyle": "-",
                "lw": 0.4,
                "color": GREY,
                "relpos": (1, 0.5) if beside else (0.5, 1),
                "shrinkA": 0,
                "shrinkB": 0,
            },
            ha="right" if beside else "center",
            va="center" if beside else "top",
            size=SMALL,
            **style,
        )


def class_bar(axes: Axes, classes: pd.Series) -> None:
    """Colour each row by its class, with a legend at the foot of the figure."""
    shown = classes.cat.categories[: len(CLASS_COLOURS)]
    colours = [*CLASS_COLOURS[: len(shown)], NO_CLASS]
    codes = classes.cat.codes.to_numpy()
    codes = np.where((codes >= 0) & (codes < len(shown)), codes, len(shown))
    axes.imshow(
        np.array(list(map(to_rgb, colours)))[codes, None], aspect="auto", interpolation="nearest"
    )
    axes.set_axis_off()
    names = [shortened(name, 16) for name in shown] + ["other or none"] * int(len(shown) in codes)
    axes.figure.legend(
        [Patch(color=colour, lw=0) for colour in colours[: len(names)]],
        names,
        title=shortened(classes.name, 40),
        loc="lower center",
        ncols=_LEGEND_COLUMNS,
        fontsize=SMALL,
        handlelength=0.8,
        handletextpad=0.3,
        columnspacing=0.9,
        labelspacing=0.2,
        borderaxespad=0,
    )
