"""What moves the items' log-strengths: each factor, and each covariate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pllbm.numerics.arrays import Floats
from pllbm.plots.style import BLUE, GREY, PAGE, RED, SMALL, panels, shortened

_MOST_FACTORS, _MOST_COVARIATES = 6, 9
# Of more items than twice this, only so many at each end are shown.
_AT_EACH_END = 7


def factor_drivers(loadings: pd.DataFrame, shares: Floats) -> Figure:
    """The items that each leading factor raises most, and lowers most."""
    shown = [
        _ends(loadings[name].sort_values(ascending=False))
        for name in loadings.columns[: min(len(shares), _MOST_FACTORS)]
    ]
    figure, grid = _grid(len(shown), len(shown[0]))
    for at, (axes, values) in enumerate(zip(grid, shown, strict=False)):
        axes.barh(range(len(values)), values, color=np.where(values > 0, RED, BLUE))
        _label(axes, values.index, f"Factor {at + 1} ({shares[at]:.0%})")
    figure.supxlabel("Change in log-strength for an assessor who is one standard deviation higher")
    return figure


def effect_intervals(effects: pd.DataFrame) -> Figure:
    """A panel for each covariate of the assessors. Those of the items share one."""
    of_items = effects[effects["item"].isna()].set_index("covariate")
    by_covariate = effects.dropna(subset="item").set_index("item").groupby("covariate", sort=False)
    tables = [(str(name), rows.sort_values("mean", ascending=False)) for name, rows in by_covariate]
    tables = [("Covariates of the items", of_items)] * bool(len(of_items)) + tables
    shown = [(title, _ends(rows)) for title, rows in tables[:_MOST_COVARIATES]]
    figure, grid = _grid(len(shown), max(len(rows) for _, rows in shown))
    for axes, (title, rows) in zip(grid, shown, strict=False):
        colours = np.select([rows["lower"] > 0, rows["upper"] < 0], [RED, BLUE], GREY)
        axes.hlines(range(len(rows)), rows["lower"], rows["upper"], colours, lw=2.5, alpha=0.4)
        axes.scatter(rows["mean"], range(len(rows)), 12, colours)
        _label(axes, rows.index, title)
    figure.supxlabel("Change in log-worth for one unit more, or against the first category")
    return figure


def _ends(rows: Any) -> Any:
    is_long = len(rows) > 2 * _AT_EACH_END
    return rows.iloc[np.r_[:_AT_EACH_END, -_AT_EACH_END:0]] if is_long else rows


def _grid(n_panels: int, n_rows: int) -> tuple[Figure, Iterator[Any]]:
    columns = 2 if n_panels == 4 else min(n_panels, 3)
    rows = -(-n_panels // columns)
    figure, grid = panels(PAGE, 0.3 + rows * (0.6 + 0.13 * n_rows), rows, columns)
    for spare in grid.flat[n_panels:]:
        spare.remove()
    return figure, iter(grid.flat)


def _label(axes: Any, names: pd.Index, title: str) -> None:
    axes.axvline(0, color=GREY, lw=0.5, ls="--")
    axes.set_yticks(range(len(names)), [shortened(name, 20) for name in names], size=SMALL)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set_title(shortened(title, 28), loc="right")
