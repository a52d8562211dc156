"""The style that all figures share."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from pllbm.draws.wording import equal_to_the_last
from pllbm.system.files import atomic_write
from pllbm.system.fonts import font_families

# A journal's column and page, in inches. Text is at its printed size.
COLUMN, PAGE = 3.5, 7.0
SMALL = 6.5
# Okabe and Ito's colours, which stay apart with any common colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442",
)  # fmt: skip
GREY = "#666666"
# Paul Tol's muted colours and three more, as the report's bars of classes have them.
CLASS_COLOURS = (
    "#332288", "#88CCEE", "#CC6677", "#117733", "#DDCC77", "#AA4499",
    "#44AA99", "#882255", "#999933", "#EE7733", "#0077BB", "#222222",
)  # fmt: skip
NO_CLASS = "#CCCCCC"
MARKERS = "os^Dv<>"
_PAGE_DPI = 200

_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 7,
    "figure.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "hatch.linewidth": 0.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
    # A $ in a user's name is a $.
    "text.parse_math": False,
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Show the figure in a notebook, which would otherwise need pyplot."""
        return as_png(self)


def as_png(figure: Figure) -> bytes:
    usual_dpi = figure.dpi
    # A letter that the fonts lack is drawn as a box, of which `notice_of_boxes` tells.
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        # This draws once, where savefig would draw twice.
        figure.set_dpi(_PAGE_DPI)
        FigureCanvasAgg(figure).print_png(file := io.BytesIO())
        figure.set_dpi(usual_dpi)
    return file.getvalue()


def house_style() -> AbstractContextManager[None]:
    return mpl.rc_context(_STYLE | {"font.family": font_families()})


def panels(
    width: float, height: float, rows: int = 1, columns: int = 1, **shared: Any
) -> tuple[Figure, Any]:
    """A figure, and its axes as a rows-by-columns array."""
    figure = _Figure((width, height))
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def blank_figure(width: float, height: float) -> Figure:
    """A figure with no automatic layout, for axes that are placed by hand."""
    figure = _Figure((width, height))
    figure.set_layout_engine("none")
    return figure


def panel(width: float, height: float) -> tuple[Figure, Axes]:
    figure, axes = panels(width, height)
    return figure, axes[0, 0]


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def whole_ticks(axis: Any, most: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1))


def shortened(name: object, most: int) -> str:
    text = str(name)
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def ranked_names(items: Iterable[object], worths: Iterable[float], most: int) -> list[str]:
    """The names down an axis, with = before each that equals the one above."""
    pairs = zip(items, equal_to_the_last(worths), strict=True)
    return ["= " * bool(is_equal) + shortened(item, most) for item, is_equal in pairs]


def reword_figure(figure: Figure, reword: Callable[[str], str]) -> Figure:
    for text in figure.findobj(Text):
        text.set_text(reword(text.get_text()))
    return figure


def say(axes: Axes, message: str) -> None:
    """Explain why there is nothing to draw."""
    axes.set_axis_off()
    axes.text(
        0.5, 0.5, textwrap.fill(message, 45), ha="center", va="center", transform=axes.transAxes
    )


def stamp(figure: Figure, source: str) -> None:
    """Say above the figure which data and chains it shows."""
    lines = textwrap.fill(source, int(figure.get_figwidth() * 16))
    figure.suptitle(lines, x=0.01, ha="left", color=GREY)


def save(figure: Figure, stem: Path) -> None:
    """Write a figure as PDF and PNG, with no date, so that equal figures are equal files."""
    for suffix, metadata in (("pdf", {"CreationDate": None}), ("png", None)):
        with atomic_write(f"{stem}.{suffix}") as partial:
            figure.savefig(partial, metadata=metadata)
