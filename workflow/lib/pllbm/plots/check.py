"""The posterior predictive check."""

import pandas as pd
from matplotlib.figure import Figure

from pllbm.plots.style import BLUE, GREY, PAGE, RED, panels

_TITLES = {
    "mean rank": "Items' mean ranks",
    "first places": "Items' shares of first places",
    "agreement": "Correlations between assessors",
}


def observed_against_replicates(check: pd.DataFrame) -> Figure:
    figure, grid = panels(PAGE, 2.6, 1, len(_TITLES))
    for axes, (statistic, title) in zip(grid[0], _TITLES.items(), strict=True):
        rows = check[check["statistic"] == statistic]
        for inside, colour, marker in ((True, BLUE, "o"), (False, RED, "x")):
            part, faint = rows[rows["inside"] == inside], 0.5 if len(rows) < 100 else 0.15
            label = "inside the 90% interval" if inside else "outside it"
            axes.vlines(part["observed"], part["low"], part["high"], colour, lw=0.8, alpha=faint)
            axes.plot(part["observed"], part["median"], marker, color=colour, ms=2.5, label=label)
        axes.axline((rows["observed"].mean(),) * 2, slope=1, color=GREY, lw=0.6, ls="--")
        axes.set(title=title, xlabel="Observed")
    grid[0, 0].set_ylabel("Drawn from the fit")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
