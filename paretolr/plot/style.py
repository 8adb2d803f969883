"""The look that all figures share. The user's own matplotlib settings are left alone."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, MaxNLocator, ScalarFormatter
from numpy.typing import ArrayLike

from paretolr.search.settings import METHODS

# Okabe and Ito's palette. Markers differ too, so that no figure depends on colour alone.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000", "#8C6D31"]
MARKERS = "os^DvPX<"
GREY = "#8a8a8a"
SIZE = (7.0, 4.4)
TRAINING = "Training rows"
HELD_OUT = "Held-out rows"

_MOST_MARKED_POINTS = 39  # on a longer line, a marker at each point would hide the steps
_MOST_LINES = 4
_LONGEST_SHORT_LABEL = 14  # characters; four such labels fit side by side under a figure


def literal(text: Any) -> str:
    """Text that matplotlib shows as it is: no mathematics, and no dropping of a leading underscore."""
    text = str(text).replace("$", r"\$")
    if text.startswith("_"):
        return " " + text
    return text


def shortened(text: str, most_characters: int) -> str:
    """In the middle, since names that begin alike often differ at the end."""
    if len(text) <= most_characters:
        return text
    n_last = most_characters // 3
    return f"{text[: most_characters - n_last - 1]}…{text[-n_last:]}"


def wrapped(text: str, line_length: int) -> str:
    """On up to four lines. Only a text that is longer still is cut short."""
    return textwrap.fill(text, line_length, max_lines=_MOST_LINES, placeholder="…", break_on_hyphens=False)


def capitalized(text: str) -> str:
    """With a capital first letter. `str.capitalize` would also turn AUC into auc."""
    return text[0].upper() + text[1:]


def styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and marker for each label. The built-in methods keep theirs in every figure."""
    labels = list(labels)
    taken = {METHODS.index(label) for label in labels if label in METHODS}
    by_label = {}
    for label in labels:
        if label in METHODS:
            place = METHODS.index(label)
        else:
            place = 0
            while place in taken:
                place += 1
            taken.add(place)
        # Each time that the colours start again, the markers shift by one, so that the pairs stay distinct.
        laps, colour = divmod(place, len(COLOURS))
        marker = (place + laps) % len(MARKERS)
        by_label[label] = {"color": COLOURS[colour], "marker": MARKERS[marker]}
    return by_label


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """The user's Axes, or those of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def sized_figure(figure: Figure | None, width: float, height: float) -> Figure:
    """The user's Figure, or a new one, ready for panels. The size is in inches."""
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained")
    return figure


def finish(ax: Axes, xlabel: str, ylabel: str, legend: str | None = "best") -> Axes:
    """Label the axes, with ticks in full: an offset would hide differences in the fourth decimal."""
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    for axis, most_intervals in ((ax.xaxis, 5), (ax.yaxis, 6)):
        formatter = axis.get_major_formatter()
        if isinstance(formatter, ScalarFormatter):  # a logarithmic or labelled axis keeps its own ticks
            formatter.set_useOffset(False)
            formatter.set_scientific(False)
            axis.set_major_locator(MaxNLocator(most_intervals, steps=[1, 2, 5, 10]))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)
    if legend:
        _add_legend(ax, legend)
    return ax


def _add_legend(ax: Axes, place: str) -> None:
    """`place` is "outside", "below", or one of matplotlib's locations."""
    if place == "outside":
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    elif place == "below":
        _, labels = ax.get_legend_handles_labels()
        n_columns = 2 if max(map(len, labels)) > _LONGEST_SHORT_LABEL else 4
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=n_columns, frameon=False, fontsize="small")
    else:
        ax.legend(loc=place, framealpha=0.85, edgecolor="0.8")  # type: ignore[call-overload]


def label_ticks(axis: Axis, places: ArrayLike, labels: Sequence[str], **look: Any) -> None:
    """As `set_ticks` with labels, which swaps the warning filters that all threads share."""
    axis.set_ticks(places)
    axis.set_major_formatter(FixedFormatter(labels))
    for label in axis.get_ticklabels():
        label.set(**look)


def mark_rows(ax: Axes, rows: str) -> None:
    """Say which rows the figure is of. A title in the middle is left to the user."""
    ax.annotate(
        rows,
        (1, 1),
        xytext=(0, 3),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="right",
        va="bottom",
        fontsize="small",
        color="0.35",
    )


def mark_mle(ax: Axes, x: float, y: float, label: str = "MLE") -> None:
    ax.plot(x, y, "*", color="black", markersize=13, markeredgecolor="white", label=label, zorder=5)


def mark_choice(ax: Axes, x: float, y: float, label: str) -> None:
    ax.plot(x, y, "o", markersize=14, fillstyle="none", markeredgewidth=2, color=COLOURS[4], label=label, zorder=6)


def staircase(ax: Axes, points: np.ndarray, maximize_x: bool, label: str, style: dict[str, Any]) -> None:
    """The edge of what mutually non-dominated points attain."""
    # From the best x to the worst, each point's y holds until the next point improves on it.
    losses = -points[:, 0] if maximize_x else points[:, 0]
    x, y = points[np.argsort(losses)].T
    spacing = 0.08 if len(x) > _MOST_MARKED_POINTS else None
    ax.plot(
        x, y, drawstyle="steps-post", linewidth=1.4, markersize=4.5, markevery=spacing, label=literal(label), **style
    )
