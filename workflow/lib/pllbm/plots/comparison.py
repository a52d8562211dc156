"""Published values against ours."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from pllbm.plots.style import BLUE, GREY, PAGE, RED, panel, panels

# Each panel takes the quantities that its pattern matches.
_PANELS = {
    "Assessor ARI": "ari_w",
    "Item ARI": "ari_x",
    "CARI": "cari",
    "Smallest-group F1": "f1_.",
    "P(true count)": "p_true_.",
    "Count recovered": "exact_.",
    "Estimated count": "(mean|estimate)_.",
    "Passed or flagged": "passed|flagged_.",
    "R-hat": "rhat_.",
    "Bulk ESS": "ess_.",
    "Acceptance rate": "acceptance_.",
    "Between two chains": "(chain_ari|psm_mad)_.",
}
_LOOKS = {"agrees": (BLUE, "o"), "differs": (RED, "X"), "not compared": (GREY, "s")}


def published_against_ours(comparison: pd.DataFrame) -> Figure:
    figure, grid = panels(PAGE, 5.9, 3, 4)
    for axes, (title, pattern) in zip(grid.flat, _PANELS.items(), strict=True):
        rows = comparison[comparison["quantity"].str.fullmatch(pattern)]
        for verdict, (ink, marker) in _LOOKS.items():
            part = rows[rows["verdict"] == verdict]
            errors = part["se"].to_numpy(), part["published_se"].to_numpy()
            axes.errorbar(
                part["published"],
                part["ours"],
                *errors,
                color=ink,
                marker=marker,
                ls="",
                lw=0.5,
                mew=0,
                ms=4 if marker == "o" else 5.5,
            )
        limits = (*axes.get_xlim(), *axes.get_ylim())
        span = min(limits), max(limits)
        axes.plot(span, span, color=GREY, lw=0.5, zorder=0)
        axes.set(title=title, xlim=span, ylim=span, box_aspect=1)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(3))
    for axes in grid[-1]:
        axes.set_xlabel("Published")
    for axes in grid[:, 0]:
        axes.set_ylabel("Ours")
    counts = comparison["verdict"].value_counts()
    handles = [
        Line2D(
            [], [], color=ink, marker=marker, ls="", label=f"{verdict} ({counts.get(verdict, 0)})"
        )
        for verdict, (ink, marker) in _LOOKS.items()
    ]
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=3,
        title="Bars are one Monte Carlo standard error",
    )
    return figure


def ratios_to_published(comparison: pd.DataFrame) -> Figure:
    figure, axes = panel(PAGE, 1.0 + 0.15 * len(comparison))
    rows, published = np.arange(len(comparison)), comparison["published"]
    axes.barh(rows, 2 * comparison["tolerance"], 0.7, 1 - comparison["tolerance"], color="#DDDDDD")
    ratios, errors = comparison["ours"] / published, comparison["se"] / published
    axes.errorbar(ratios, rows, xerr=errors.to_numpy(), fmt="o", color=BLUE, lw=0.7)
    axes.axvline(1, color=GREY, lw=0.5)
    axes.set_yticks(rows, comparison["quantity"])
    axes.set(
        ylim=(len(rows) - 0.5, -0.5),
        xlabel="Ours / published, on other genes and samples (grey: near)",
    )
    return figure
