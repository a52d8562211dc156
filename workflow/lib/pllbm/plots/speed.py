"""The benchmark: where an iteration's time goes, and how far it is from the baseline's."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pllbm.plots.style import GREY, PAGE, SMALL, colour, panel, panels, say


def speed(cases: pd.DataFrame, moves: pd.DataFrame) -> Figure:
    if moves.empty:
        figure, axes = panel(PAGE, 1.5)
        say(axes, "These cases are too large for the baseline: see speed.tsv.")
        return figure
    cases = cases.set_index("case").loc[moves["case"].unique()]
    by_move = moves.pivot(index="case", columns="move", values="times_floor")
    by_move = by_move.loc[cases.index, moves["move"].unique()].fillna(0)
    figure, grid = panels(PAGE, 1.3 + 0.25 * len(cases), 1, 2, sharey=True, width_ratios=[2, 1])
    (left, right), rows = grid[0], np.arange(len(cases))
    for index, move in enumerate(by_move):
        before = by_move.iloc[:, :index].sum(axis=1)
        left.barh(rows, by_move[move], 0.7, before, color=colour(index), label=move)
    left.plot(cases["times_floor"], rows, "k|", ms=12, label="whole iteration")
    left.set_yticks(rows, cases.index)
    left.set(xlabel="Time over the floor (moves are timed apart)", ylim=(len(rows) - 0.5, -0.5))
    bars = right.barh(rows, cases["times_faster_than_baseline"], 0.7, color=GREY)
    right.bar_label(bars, fmt="%.0f", padding=2, size=SMALL)
    right.set_xlabel("Times faster than plain NumPy")
    right.margins(x=0.15)
    figure.legend(loc="outside lower center", ncols=4)
    return figure
