"""Each cluster's consensus ranking, and how sure its members are."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pllbm.plots.style import BLUE, GREY, PAGE, SMALL, panel, panels, ranked_names, whole_ticks

_MOST_CLUSTERS, _MOST_ITEMS = 12, 20
# More steps than a picture has pixels would only be slow to draw.
_MOST_STEPS = 3000


def rank_intervals(consensus: pd.DataFrame, sizes: list[int]) -> Figure:
    """The mean ranks and intervals of the best items, in a panel for each large cluster."""
    n_panels, n_items = min(len(sizes), _MOST_CLUSTERS), min(consensus["rank"].max(), _MOST_ITEMS)
    columns = 2 if n_panels == 4 else min(n_panels, 3)
    rows = -(-n_panels // columns)
    figure, grid = panels(PAGE, rows * (0.7 + 0.13 * n_items), rows, columns)
    for cluster, axes in enumerate(grid.flat, start=1):
        if cluster > n_panels:
            axes.set_axis_off()
            continue
        best = consensus[consensus["cluster"] == cluster].head(n_items)
        axes.hlines(best["rank"], best["rank_low"], best["rank_high"], BLUE, lw=2, alpha=0.4)
        axes.plot(best["mean_rank"], best["rank"], "o", color=BLUE, ms=3)
        axes.set_yticks(best["rank"], ranked_names(best["item"], best["worth"], 22), size=SMALL)
        axes.set(ylim=(n_items + 0.6, 0.4), xlim=(0.5, best["rank_high"].max() * 1.02 + 0.5))
        axes.set_title(f"Cluster {cluster} (n = {sizes[cluster - 1]:,})", loc="right")
        axes.set_xlabel("Rank")
        whole_ticks(axes.xaxis)
    return figure


def assignment_support(assessors: pd.DataFrame) -> Figure:
    """Each cluster's members in order of their support, as a silhouette plot has them."""
    figure, axes = panel(PAGE, 1.9)
    first, centres = 0, {}
    for at, (cluster, supports) in enumerate(assessors.groupby("cluster")["support"]):
        steps = np.arange(0, len(supports), len(assessors) // _MOST_STEPS + 1)
        edges, heights = (
            first + np.append(steps, len(supports)),
            np.sort(supports.fillna(0))[::-1][steps],
        )
        axes.stairs(heights, edges, fill=True, color=(BLUE, GREY)[at % 2])
        if len(supports) > len(assessors) / 50:
            centres[first + len(supports) / 2] = str(cluster)
        first = edges[-1]
    axes.set_xticks(list(centres), list(centres.values()))
    axes.set(xlim=(0, first), ylim=(0, 1), xlabel="Assessors, by cluster", ylabel="Support")
    return figure
