"""The simulation studies: how well data sets with a known truth were recovered."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pllbm.plots.style import COLUMN, GREY, MARKERS, PAGE, SMALL, colour, panels

NAMES = {
    "ari_w": "Assessor ARI",
    "ari_x": "Item ARI",
    "cari": "CARI",
    "f1_w": "F1 of smallest cluster",
    "f1_x": "F1 of smallest block",
    "p_true_c": "P(true C)",
    "p_true_k": "P(true K)",
    "delta": "Signal δ",
    "within_sd": "Within-block SD",
}
_LEGENDS = {"depth": "Top {}", "balance": "{}", "score": "{}"}


def cari_boxes(datasets: pd.DataFrame) -> Figure:
    balances = list(datasets["balance"].unique())
    figure, grid = panels(PAGE, 2.6, 1, len(balances), sharey=True)
    for axes, balance in zip(grid[0], balances, strict=True):
        rows = datasets[datasets["balance"] == balance]
        for at, index, cell in _cells(axes, rows, "delta", "depth", 0.72):
            _box(axes, at, cell["cari"], index, 0.56 / rows["depth"].nunique())
            passed = f"{cell['passed'].sum()}/{len(cell)}"
            axes.text(at, 1.06, passed, ha="center", size=SMALL, color=GREY)
        axes.set(title=balance.capitalize(), xlabel=NAMES["delta"], ylim=(-0.05, 1.14))
    grid[0, 0].set_ylabel("CARI (above: data sets passed)")
    _legend(figure, datasets, "depth")
    return figure


def end_to_end_boxes(datasets: pd.DataFrame) -> Figure:
    long = datasets.rename(columns=NAMES).melt(
        "scenario", [NAMES["ari_w"], NAMES["ari_x"]], "score"
    )
    long["scenario"] = pd.Categorical(long["scenario"], datasets["scenario"].unique())
    figure, grid = panels(COLUMN, 2.7)
    axes = grid[0, 0]
    for at, index, cell in _cells(axes, long, "scenario", "score", 0.8):
        _box(axes, at - 0.04, cell["value"], index, 0.22)
        axes.errorbar(
            at + 0.14, cell["value"].mean(), cell["value"].std(), fmt="kD", ms=2.5, lw=0.7
        )
    axes.axhline(0.8, color=GREY, ls="--", lw=0.6, zorder=0)
    axes.set(xlabel="Scenario", ylabel="ARI (diamonds: mean ± SD)")
    axes.set_ylim(top=1.04)
    _legend(figure, long, "score")
    return figure


def profiles(
    datasets: pd.DataFrame, scores: list[str], along: str, series: str, rows: str | None
) -> Figure:
    """Each data set as a faint point, and each mean with one Monte Carlo standard error."""
    parts = [(None, datasets)] if rows is None else list(datasets.groupby(rows, sort=False))
    width = PAGE if len(scores) * len(parts) > 2 else COLUMN
    figure, grid = panels(
        width, 0.7 + 1.7 * len(parts), len(parts), len(scores), sharex=True, sharey=True
    )
    for row, (name, part) in zip(grid, parts, strict=True):
        for axes, score in zip(row, scores, strict=True):
            means: dict[int, list[tuple[float, float, float]]] = {}
            for at, index, cell in _cells(axes, part, along, series, 0.4):
                _points(axes, at, cell[score], index, 0.09, alpha=0.3)
                means.setdefault(index, []).append((at, cell[score].mean(), cell[score].sem()))
            for index, line in means.items():
                places, heights, errors = np.array(line).T
                axes.errorbar(
                    places, heights, errors, color=colour(index), marker=MARKERS[index % 7]
                )
            axes.set(title=NAMES[score] + (f", {name}" if name else ""), ylim=(-0.05, 1.05))
    for axes in grid[-1]:
        axes.set_xlabel(NAMES[along])
    _legend(figure, datasets, series)
    return figure


def _levels(column: pd.Series) -> list[Any]:
    return list(column.drop_duplicates().sort_values())


def _cells(axes: Axes, table: pd.DataFrame, along: str, series: str, spread: float) -> list[Any]:
    """Label the x axis, and give each pair of levels its place, its series and its rows."""
    steps, kinds = _levels(table[along]), _levels(table[series])
    axes.set_xticks(range(len(steps)), [f"{s:g}" if isinstance(s, float) else s for s in steps])
    axes.set_xlim(-0.5, len(steps) - 0.5)
    return [
        (
            at + spread * ((index + 0.5) / len(kinds) - 0.5),
            index,
            table[(table[along] == step) & (table[series] == kind)],
        )
        for at, step in enumerate(steps)
        for index, kind in enumerate(kinds)
    ]


def _points(
    axes: Axes, at: float, values: pd.Series, index: int, width: float, alpha: float
) -> None:
    places = at + width * ((np.arange(len(values)) + 0.5) / max(len(values), 1) - 0.5)
    axes.scatter(
        places, values, 7, colour(index), marker=MARKERS[index % 7], alpha=alpha, lw=0, zorder=3
    )


def _box(axes: Axes, at: float, values: pd.Series, index: int, width: float) -> None:
    if values.notna().any():
        line = {"color": colour(index), "linewidth": 0.8}
        parts: Any = dict.fromkeys(("boxprops", "whiskerprops", "medianprops"), line)
        axes.boxplot(
            values.dropna(),
            positions=[at],
            widths=width,
            manage_ticks=False,
            showfliers=False,
            showcaps=False,
            **parts,
        )
        _points(axes, at, values, index, 0.8 * width, alpha=0.8)


def _legend(figure: Figure, table: pd.DataFrame, series: str) -> None:
    handles = [
        Line2D([], [], color=colour(i), marker=MARKERS[i % 7], label=_LEGENDS[series].format(kind))
        for i, kind in enumerate(_levels(table[series]))
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 4))
