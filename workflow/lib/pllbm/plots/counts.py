"""The numbers of clusters and blocks: their posteriors and their traces."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from pllbm.model.models import MODELS
from pllbm.plots.style import COLUMN, GREY, PAGE, SMALL, colour, panel, panels, whole_ticks

NAMES = {"n_clusters": "Clusters, C", "n_blocks": "Blocks, K"}
# Never white, which is for pairs that no draw has.
_SHADES = LinearSegmentedColormap.from_list("shades", ["#DEEBF7", "#08306B"])


def joint_posterior(counts: pd.DataFrame) -> Figure:
    grid = counts.pivot(index="n_clusters", columns="n_blocks", values="probability")
    rows, columns = (np.arange(axis.min(), axis.max() + 1) for axis in (grid.index, grid.columns))
    values = grid.reindex(index=rows, columns=columns).to_numpy()
    figure, axes = panel(COLUMN, 2.5)
    edges = [np.append(axis, axis[-1] + 1) - 0.5 for axis in (columns, rows)]
    mesh = axes.pcolormesh(*edges, values, cmap=_SHADES, vmin=0, rasterized=True)
    if len(columns) <= 7 and len(rows) <= 10:
        for c, k, p in counts[["n_clusters", "n_blocks", "probability"]].to_numpy():
            ink = "white" if p > np.nanmax(values) / 2 else "black"
            text = f"{p:.2f}" if p >= 0.005 else "<0.01"
            axes.text(k, c, text, ha="center", va="center", size=SMALL, color=ink)
    whole_ticks(axes.xaxis)
    whole_ticks(axes.yaxis)
    axes.set(xlabel=NAMES["n_blocks"], ylabel=NAMES["n_clusters"])
    figure.colorbar(mesh, label="Posterior probability")
    return figure


def marginals(counts: dict[str, pd.DataFrame]) -> Figure:
    """The posteriors of C and K, in a row for each model, as they can lie hundreds apart."""
    figure, grid = panels(COLUMN, 0.5 + 1.2 * len(counts), len(counts), 2)
    for index, (model, table) in enumerate(counts.items()):
        moving = MODELS[model].moves_assessors, MODELS[model].moves_items
        for axes, count, moves in zip(grid[index], NAMES, moving, strict=True):
            posterior = table.groupby(count)["probability"].sum()
            axes.bar(posterior.index, posterior, 0.8, color=colour(index) if moves else GREY)
            axes.set_xlabel(NAMES[count] + ("" if moves else " (fixed)"))
            axes.set_xlim(posterior.index.min() - 0.9, posterior.index.max() + 0.9)
            # A count that spreads over a hundred values would be invisible on a scale up to 1.
            axes.set_ylim(0, 1 if posterior.max() > 0.2 else 1.1 * posterior.max())
            whole_ticks(axes.xaxis, 4)
        grid[index, 0].set_ylabel(f"Probability,\n{model}")
    return figure


def count_trace(traces: pd.DataFrame, count: str, mode: int) -> Figure:
    figure, axes = panel(COLUMN, 2.4)
    _trace(axes, traces[traces["kept"]], count, mode, "mode")
    axes.set_xlabel("Iteration")
    _legend(figure, axes, 3)
    return figure


def traces_from_the_start(traces: pd.DataFrame, truth: dict[str, int]) -> Figure:
    """Each chain's trace against log iterations, which shows the fall from its start."""
    figure, grid = panels(PAGE, 3.4, 2, sharex=True)
    for axes, count in zip(grid[:, 0], NAMES, strict=True):
        _trace(axes, traces, count, truth[count], "truth")
        axes.axvline(
            traces["iteration"][traces["kept"]].min(), color="black", ls=":", label="end of burn-in"
        )
    axes.set(xscale="log", xlabel="Iteration")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    _legend(figure, axes, 6)
    return figure


def traces_side_by_side(traces: dict[str, pd.DataFrame]) -> Figure:
    """The traces of the kept draws, with a column for each sampler. A constant is left out."""
    kept = pd.concat(traces.values()).query("kept")
    names = {count: name for count, name in NAMES.items() if kept[count].nunique() > 1}
    names["log_likelihood"] = "Log-likelihood"
    figure, grid = panels(
        PAGE, 0.7 + 1.3 * len(names), len(names), len(traces), sharex="col", sharey="row"
    )
    for column, (sampler, table) in zip(grid.T, traces.items(), strict=True):
        for axes, (quantity, name) in zip(column, names.items(), strict=True):
            _chain_lines(axes, table[table["kept"]], quantity)
            axes.set(ylabel=name, xlabel="Iteration")
            axes.yaxis.set_major_formatter("{x:,.0f}")
            axes.label_outer()
        column[0].set_title(f"Sampler: {sampler}" if sampler else "")
    _legend(figure, axes, 6)
    return figure


def _trace(axes: Axes, traces: pd.DataFrame, count: str, level: int, meaning: str) -> None:
    _chain_lines(axes, traces, count)
    axes.axhline(level, color="black", ls="--", lw=0.7, label=meaning)
    axes.set(ylabel=NAMES[count], ylim=(traces[count].min() - 0.7, traces[count].max() + 0.7))


def _chain_lines(axes: Axes, traces: pd.DataFrame, count: str) -> None:
    chains = traces.groupby("chain")
    do_differ = count in NAMES and traces.groupby("iteration")[count].nunique().max() > 1
    for chain, trace in chains:
        # Chains on the same count are set a little apart, so that none hides another.
        shifted = trace[count] + 0.3 * do_differ * ((chain + 0.5) / len(chains) - 0.5)
        axes.plot(
            trace["iteration"],
            shifted,
            lw=0.5,
            alpha=0.85,
            color=colour(chain),
            drawstyle="steps-mid",
            label=f"chain {chain}",
        )
    whole_ticks(axes.yaxis)
    whole_ticks(axes.xaxis, 5)


def _legend(figure: Figure, axes: Axes, columns: int) -> Legend:
    legend = figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=columns
    )
    for line in legend.get_lines():
        line.set_linewidth(1.2)
    return legend
