"""The figure of a Simplification: how good a model of each size or cost is, and which columns enter."""

import numpy as np
from matplotlib.axes import Axes

from paretolr._errors import check_choice
from paretolr.plot.arguments import expect
from paretolr.plot.looks import colour
from paretolr.plot.settings import public_plot
from paretolr.plot.style import (
    HELD_OUT,
    SIZE,
    TRAINING,
    Note,
    axes,
    finish,
    label_ticks,
    line_width,
    literal,
    mark_choice,
    mark_rows,
    noted,
    wrapped,
)
from paretolr.studies.simplifying.held_out import AUC, FULL, LOG_LOSS
from paretolr.studies.simplifying.simplification import Simplification, sizes_of
from paretolr.studies.simplifying.sizes import Sizes

_MEASURES = {"auc": ("AUC", AUC), "log_loss": ("Log loss", LOG_LOSS)}
_LABEL_LINE = 30  # characters
_LINE_HEIGHT = 0.16  # inches


@public_plot
def sizes(small: Simplification, ax: Axes | None = None, *, measure: str = "auc", note: Note = True) -> Axes:
    """Each size's held-out score beside the full model's, with the columns named as they enter (+) and leave (−).

    A bar is the interval of the difference from the full model. Without folds, the training scores are shown.
    With prices the rows are the main costs.

    Parameters
    ----------
    small : Simplification
        From `plr.simplify`.
    measure : {"auc", "log_loss"}, default "auc"
        The score.
    ax, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(small, Simplification, "plr.simplify")
    title, place = _MEASURES[check_choice("measure", measure, _MEASURES)]
    found = sizes_of(small)
    ax = axes(ax, figure_size(small))
    scores = [found.mean_scores(limit)[place] for limit in found.shown]
    full_score = found.mean_scores(FULL)[place]
    places = np.arange(len(scores))

    ax.axvline(full_score, color="black", linestyle="--", linewidth=line_width(1), label="Full model")
    ax.plot(scores, places, "o-", color=colour(0), linewidth=line_width(0.8), markersize=5)
    if found.held_out:
        changes = [found.held_out.change(limit, place) for limit in found.shown]
        lower = [full_score + change.lower for change in changes]
        upper = [full_score + change.upper for change in changes]
        label = f"{100 * found.held_out.level:g}% interval"
        ax.hlines(places, lower, upper, color=colour(0), linewidth=line_width(2.5), alpha=0.35, label=label)
    if found.is_recommendable:
        row = found.shown.index(found.recommended)
        mark_choice(ax, scores[row], row, "Recommended")

    ax.set_ylim(len(places) - 0.4, -0.6)
    label_ticks(ax.yaxis, places, _labels(found), fontsize="small")
    mark_rows(ax, noted(HELD_OUT if found.held_out else TRAINING, note))
    return finish(ax, title, "Cost" if found.is_priced else f"Number of {found.noun}s", "below")


def figure_size(small: Simplification) -> tuple[float, float]:
    """In inches, with room for each size's label."""
    n_lines = np.array([label.count("\n") + 1 for label in _labels(sizes_of(small))])
    # Two neighbours share the room between them.
    between = max((n_lines[1:] + n_lines[:-1]) / 2, default=1)
    return SIZE[0], max(SIZE[1], 1.6 + _LINE_HEIGHT * (between + 0.25) * len(n_lines))


def _labels(found: Sizes) -> list[str]:
    limits = [f"{limit:,.10g}" for limit in found.shown]
    width = max(2, *map(len, limits))
    labels = []
    for limit, change in zip(limits, found.changes(), strict=True):
        # The limit goes after the first line. Figure spaces, which are a digit wide, keep the lines flush.
        first, *others = wrapped(change, _LABEL_LINE).split("\n")
        lines = [f"{first}   {limit:\u2007>{width}}", *(f"{line}   {'':\u2007>{width}}" for line in others)]
        labels.append(literal("\n".join(lines)))
    return labels
