"""How well an ensemble's members support each cut of its two trees."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from pllbm.plots.style import BLUE, GREEN, GREY, PAGE, panels, say, whole_ticks

_LOG_SCALE_FROM = 60


def support_by_level(levels: pd.DataFrame) -> Figure:
    figure, grid = panels(PAGE, 2.1, 1, 2)
    for axes, (margin, groups) in zip(
        grid[0], (("assessors", "Clusters"), ("items", "Blocks")), strict=True
    ):
        rows = levels[levels["margin"] == margin]
        if rows.empty:
            say(axes, f"No member divides the {margin}.")
            continue
        axes.plot(
            "groups", "mean_support", ".-", ms=2, data=rows, color=BLUE, label="Mean, by size"
        )
        axes.plot("groups", "least_support", ".-", ms=2, data=rows, color=GREY, label="Least")
        stable = rows[rows["stable"]]
        axes.plot("groups", "mean_support", "o", data=stable, color=GREEN, label="Stable level")
        for proposed in rows["groups"][rows["proposed"]]:
            axes.axvline(proposed, color=GREEN, ls="--", lw=0.7)
        axes.set(ylim=(-0.03, 1.05), xlabel=f"{groups} in the cut", ylabel="Support of its groups")
        if (most := rows["groups"].max()) >= _LOG_SCALE_FROM:
            ticks = [tick for tick in (2, 5, 10, 20, 50, 100, 200, 500, 2000) if tick <= most]
            axes.set_xscale("log")
            axes.set_xticks(ticks, map(str, ticks))
            axes.xaxis.set_minor_locator(NullLocator())
        else:
            whole_ticks(axes.xaxis)
        handles = axes.get_legend_handles_labels()
    if len(levels):
        figure.legend(*handles, loc="outside upper center", ncols=3)
    return figure
