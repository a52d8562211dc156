"""The worths of each group's best items, and their chances against each other."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from pllbm.draws.view import Board
from pllbm.plots.style import BLUE, GREY, PAGE, RED, SMALL, panels, ranked_names, shortened

# The most items that one board shows, and that each of several does.
_ALONE, _AMONG_SEVERAL = 40, 15
_MOST_WORTH_PANELS, _MOST_BEATS_PANELS = 12, 6
_MOST_NUMBERED = 15


def worth_intervals(boards: list[Board]) -> Figure:
    """The log-worths of the best items with their intervals, in a panel for each large group."""
    n_items = min(len(boards[0].worths), _ALONE if len(boards) == 1 else _AMONG_SEVERAL)
    figure, shown = _grid(boards[:_MOST_WORTH_PANELS], 0.75 + 0.14 * n_items, sharex=True)
    for axes, board in shown:
        best = board.worths.head(n_items)
        axes.axvline(0, color=GREY, lw=0.5, ls="--")
        axes.hlines(best["rank"], best["lower"], best["upper"], BLUE, lw=2.5, alpha=0.4)
        axes.plot(best["mean"], best["rank"], "o", color=BLUE, ms=3.5)
        names = ranked_names(best["item"], best["mean"], 40 if len(boards) == 1 else 20)
        axes.set_yticks(best["rank"], names, size=None if len(boards) == 1 else SMALL)
        axes.set_ylim(n_items + 0.6, 0.4)
        axes.xaxis.set_tick_params(labelbottom=True)
    figure.supxlabel("Log-worth, against the mean of all items")
    return figure


def chances_of_beating(boards: list[Board]) -> Figure:
    """The chance that the row's item is put above the column's, which is named by its rank."""
    is_alone = len(boards) == 1
    n_items = min(len(boards[0].beats), _ALONE if is_alone else _AMONG_SEVERAL)
    height = min(1.0 + 0.25 * n_items, 5.5) if is_alone else 0.9 + 0.11 * n_items
    figure, shown = _grid(boards[:_MOST_BEATS_PANELS], height)
    colours = LinearSegmentedColormap.from_list("", [BLUE, "white", RED]).with_extremes(
        bad="#EEEEEE"
    )
    for axes, board in shown:
        chances = np.where(np.eye(n_items), np.nan, board.beats.to_numpy()[:n_items, :n_items])
        image = axes.imshow(chances, colours, vmin=0, vmax=1, aspect="auto")
        best = board.worths.head(n_items)
        names = ranked_names(best["item"], best["mean"], 30 if is_alone else 14)
        labels = [f"{name}  {rank}" for rank, name in enumerate(names, start=1)]
        axes.set_yticks(range(n_items), labels, size=SMALL)
        numbered = range(0, n_items, 1 if is_alone or n_items < 9 else 2)
        axes.set_xticks(numbered, [str(place + 1) for place in numbered], size=SMALL)
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
        for row, column in (
            np.argwhere(~np.isnan(chances)) if is_alone and n_items <= _MOST_NUMBERED else ()
        ):
            axes.text(
                column, row, f"{chances[row, column]:.0%}", ha="center", va="center", size=SMALL
            )
    figure.colorbar(image, ax=figure.axes, label="Row above column", aspect=30, shrink=0.9)
    figure.supxlabel("The other item, by its rank")
    return figure


def _grid(boards: list[Board], height: float, **shared: Any) -> tuple[Figure, Iterator[Any]]:
    """A figure with a titled panel for each board, in rows of this height, and those pairs."""
    columns = 2 if len(boards) == 4 else min(len(boards), 3)
    rows = -(-len(boards) // columns)
    figure, grid = panels(PAGE, rows * height, rows, columns, **shared)
    for spare in grid.flat[len(boards) :]:
        spare.remove()
    for axes, board in zip(grid.flat, boards if len(boards) > 1 else [], strict=False):
        axes.set_title(shortened(board.title, 28), loc="right")
    return figure, zip(grid.flat, boards, strict=False)
