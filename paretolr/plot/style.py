"""The look that all figures share. It follows the user's matplotlib settings, and leaves them alone."""

import textwrap
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib import rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, MaxNLocator, ScalarFormatter
from numpy.typing import ArrayLike

Look: TypeAlias = dict[str, Any]  # keywords of matplotlib's `plot`
Note: TypeAlias = bool | str

GREY = "#8a8a8a"
SIZE = (7.0, 4.4)
TRAINING = "Training rows"
HELD_OUT = "Held-out rows"

_CHOICE = "#D55E00"  # vermilion
_NOTE = "note"  # the id by which a figure's note is found again
_NOTE_LOOK: dict[str, Any] = {"fontsize": "small", "color": "0.35"}

_MOST_MARKED_POINTS = 39  # on a longer line, a marker at each point would hide the steps
_MOST_LINES = 4
_LEGEND_COLUMN = 1.8  # inches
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


def users_setting(name: str, ours: Any) -> Any:
    """The user's value of a matplotlib setting, or ours if that is still matplotlib's default."""
    settings: Any = rcParams
    defaults: Any = rcParamsDefault
    if settings[name] == defaults[name]:
        return ours
    return settings[name]


def line_width(ours: float) -> float:
    """For a line that is thinner or thicker than most. It keeps that proportion to the user's own width."""
    return ours * rcParams["lines.linewidth"] / rcParamsDefault["lines.linewidth"]


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    """The user's Axes, or those of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size or users_setting("figure.figsize", SIZE), layout="constrained")[1]


def sized_figure(figure: Figure | None, width: float, height: float) -> Figure:
    """The user's Figure, or a new one, ready for panels. It gets this size, in inches, unless it has its own."""
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    if figure.get_size_inches().tolist() == list(rcParams["figure.figsize"]):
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


def figure_legend(figure: Figure, ax: Axes, note: str) -> None:
    """One legend below all the panels, of what this one shows. It carries the note, which leaves the top for titles."""
    handles, labels = ax.get_legend_handles_labels()
    n_columns = min(len(labels), max(2, int(figure.get_figwidth() / _LEGEND_COLUMN)))
    legend = figure.legend(
        handles, labels, loc="outside lower center", ncols=n_columns, frameon=False, fontsize="small"
    )
    legend.set_title(note)
    legend.get_title().set(**_NOTE_LOOK)


def label_ticks(axis: Axis, places: ArrayLike, labels: Sequence[str], **look: Any) -> None:
    """As `set_ticks` with labels, which swaps the warning filters that all threads share."""
    axis.set_ticks(places)
    axis.set_major_formatter(FixedFormatter(labels))
    for label in axis.get_ticklabels():
        label.set(**look)


def noted(usual: str, note: Note) -> str:
    """The text of a figure's note: the usual one, none, or the user's own."""
    if isinstance(note, str):
        return note
    return usual if note else ""


def mark_rows(ax: Axes, rows: str) -> None:
    """Say in a grey note which rows the figure is of."""
    if not rows:
        return
    place: dict[str, Any] = {"xycoords": "axes fraction", "xytext": (0, 3), "textcoords": "offset points"}
    ax.annotate(rows, (1, 1), ha="right", va="bottom", gid=_NOTE, **place, **_NOTE_LOOK)


def keep_title_above_note(ax: Axes) -> None:
    """matplotlib lifts a title, whenever it is set, over an axis at the top. So a blank one stands behind the note."""
    notes = [text for text in ax.texts if text.get_gid() == _NOTE]
    if not notes or any(child.get_gid() == _NOTE for child in ax.child_axes):
        return
    blank = ax.inset_axes((0, 1, 1, 0), gid=_NOTE, xticks=[], yticks=[], frame_on=False, navigate=False)
    blank.xaxis.set_label_position("top")
    blank.set_xlabel("\n".join(" " for _ in notes[-1].get_text().splitlines()), fontsize="small", labelpad=6)


def mark_mle(ax: Axes, x: float, y: float, label: str = "MLE") -> None:
    ax.plot(x, y, "*", color="black", markersize=13, markeredgecolor="white", label=label, zorder=5)


def mark_choice(ax: Axes, x: float, y: float, label: str) -> None:
    ax.plot(x, y, "o", markersize=14, fillstyle="none", markeredgewidth=2, color=_CHOICE, label=label, zorder=6)


def draw_line(ax: Axes, x: ArrayLike, y: ArrayLike, look: Look, **defaults: Any) -> None:
    """The defaults hold where the look says nothing."""
    ax.plot(x, y, **(defaults | look))


def staircase(ax: Axes, points: np.ndarray, maximize_x: bool, look: Look) -> None:
    """The edge of what mutually non-dominated points attain."""
    # From the best x to the worst, each point's y holds until the next point improves on it.
    losses = -points[:, 0] if maximize_x else points[:, 0]
    x, y = points[np.argsort(losses)].T
    draw_line(ax, x, y, look, drawstyle="steps-post", markevery=marker_spacing(len(x)))


def marker_spacing(n_points: int) -> float | None:
    """matplotlib's `markevery`: every point of a short line, and evenly along a long one."""
    return 0.08 if n_points > _MOST_MARKED_POINTS else None
