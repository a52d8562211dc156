"""The three models, on a toy example."""

import numpy as np
from matplotlib.figure import Figure

from pllbm.plots.style import PAGE, colour

_RANKINGS = ("ABDC", "DCAB", "BACD")
_MODELS = {
    "Item-only": (["1, 2, 3"], ["A, B", "C, D"], [[0.6, 0.4]]),
    "Assessor-only": (["1, 3", "2"], list("ABCD"), [[0.9, 0.7, 0.2, 0.3], [0.3, 0.1, 0.7, 0.9]]),
    "Joint": (["1, 3", "2"], ["A, B", "C, D"], [[0.8, 0.25], [0.2, 0.8]]),
}


def three_models() -> Figure:
    figure = Figure((PAGE, 1.9))
    data, *grid = figure.subplots(1, 4)
    for row, ranking in enumerate(_RANKINGS):
        for place, item in enumerate(ranking):
            disc = {
                "boxstyle": "circle",
                "facecolor": colour("ABCD".index(item)),
                "alpha": 0.45,
                "lw": 0,
            }
            data.text(place + 1, row + 1, item, ha="center", va="center", bbox=disc)
    data.set(
        title="Rankings", xlabel="Place", ylabel="Assessor", xticks=[1, 2, 3, 4], yticks=[1, 2, 3]
    )
    data.set(xlim=(0.5, 4.5), ylim=(3.5, 0.5))
    for axes, (model, (clusters, blocks, strengths)) in zip(grid, _MODELS.items(), strict=True):
        axes.pcolormesh(strengths, cmap="Greys", vmin=0, vmax=1.1, edgecolors="white", lw=1.5)
        for (c, k), strength in np.ndenumerate(strengths):
            name = "λ" + "₁₂"[c] + "₁₂₃₄"[k]
            axes.text(
                k + 0.5,
                c + 0.5,
                name,
                ha="center",
                va="center",
                color="white" if strength > 0.55 else "black",
            )
        axes.set_xticks(np.arange(len(blocks)) + 0.5, blocks)
        axes.set_yticks(np.arange(len(clusters)) + 0.5, clusters)
        axes.set(
            title=model,
            xlabel="Blocks of items",
            ylabel="Clusters of assessors",
            ylim=(len(clusters), 0),
        )
    for axes in (data, *grid):
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
    return figure
