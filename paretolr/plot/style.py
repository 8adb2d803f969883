"""The look that all figures share. The user's own matplotlib settings are left alone."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from paretolr.search.settings import METHODS

# Okabe and Ito's palette. Markers differ too, so that no figure depends on colour alone.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000", "#8C6D31"]
MARKERS = "os^DvPX<"
GREY = "#8a8a8a"
SIZE = (7.0, 4.4)
TRAINING = "Training rows"
HELD_OUT = "Held-out rows"


def literal(text: Any) -> str:
    """Text that matplotlib shows as it is: no mathematics, and no dropping of a leading underscore."""
    text = str(text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and marker for each label. The built-in methods keep theirs in every figure."""
    labels = list(labels)
    free = iter([k for k in range(len(METHODS) + len(labels)) if k >= len(METHODS) or METHODS[k] not in labels])
    places = {label: METHODS.index(label) if label in METHODS else next(free) for label in labels}
    return {label: {"color": COLOURS[k % 8], "marker": MARKERS[(k + k // 8) % 8]} for label, k in places.items()}


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=SIZE, layout="constrained")[1]


def finish(ax: Axes, xlabel: str, ylabel: str, legend: str | None = "best") -> Axes:
    """Label the axes, with ticks in full: an offset would hide differences in the fourth decimal."""
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
            formatter.set_scientific(False)
            axis.set_major_locator(MaxNLocator(5 if axis is ax.xaxis else 6, steps=[1, 2, 5, 10]))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)
    if legend == "outside":
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    elif legend == "below":
        longest = max(map(len, ax.get_legend_handles_labels()[1]))
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.17),
            ncols=2 if longest > 14 else 4,
            frameon=False,
            fontsize="small",
        )
    elif legend:
        ax.legend(loc=legend, framealpha=0.85, edgecolor="0.8")  # type: ignore[call-overload]
    return ax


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


def staircase(ax: Axes, points: np.ndarray, maximize_x: bool, label: str, style: dict[str, Any]) -> None:
    """The edge of what mutually non-dominated points attain."""
    x, y = points[np.argsort(-points[:, 0] if maximize_x else points[:, 0])].T
    spacing = None if len(x) < 40 else 0.08
    ax.plot(
        x, y, drawstyle="steps-post", linewidth=1.4, markersize=4.5, markevery=spacing, label=literal(label), **style
    )
