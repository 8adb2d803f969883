"""Fronts in the space of their coefficients."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from paretolr._errors import InputError, check_choice, listed
from paretolr.data.tables.cells import as_list
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.record import FrontRecord
from paretolr.models.record import ModelRecord
from paretolr.objectives.catalogue import title_of
from paretolr.plot.arguments import Fronts, describe_runs, expect, labelled_fronts, mle_name
from paretolr.plot.looks import COLOURS, DASHES, Styles, colour, looks_of
from paretolr.plot.settings import public_plot
from paretolr.plot.style import (
    GREY,
    TRAINING,
    Look,
    Note,
    axes,
    draw_line,
    finish,
    line_width,
    literal,
    mark_mle,
    mark_rows,
    noted,
    wrapped,
)

_MOST_MARKED_MODELS = 9  # on a longer path of coefficients, markers would only clutter
_TITLE_LINE = 45  # characters
_AROUND_A_RECTANGLE = [0, 1, 3, 2, 0]  # the order of its corners


@public_plot
def pareto_set(
    fronts: Fronts,
    ax: Axes | None = None,
    *,
    terms: Sequence[str] | None = None,
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """Each model of the fronts at two of its coefficients. A front by RM-MEDA also has the pieces that it last fitted.

    Parameters
    ----------
    fronts : Front, list or mapping of Fronts, or Comparison
        With the same terms. Of a Comparison, each method's median run is shown.
    terms : pair of str, optional
        By default the two slopes that move most along the fronts, for one standard deviation of their terms.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    labelled = labelled_fronts(fronts)
    records = [front_record(front) for front in labelled.values()]
    names = records[0].mle.schema.names
    if any(record.is_of_sizes or record.mle.schema.names != names for record in records):
        raise InputError("These models have different terms, so they share no space of coefficients.")
    pair = _moving_most(records) if terms is None else _places_of(terms, names)
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError(f"terms takes two different terms, one for each axis; got {terms!r}.")
    looks = looks_of(labelled, styles)

    ax = axes(ax)
    for record, look in zip(records, looks.values(), strict=True):
        x, y = record.coef[:, pair].T
        draw_line(ax, x, y, look | {"linestyle": ""}, alpha=0.8)
        if record.pieces is not None:
            _draw_pieces(ax, record.pieces[..., pair], look)
    x, y = records[0].mle.coef[pair]
    mark_mle(ax, x, y, mle_name(next(iter(labelled.values()))))
    mark_rows(ax, noted(describe_runs(fronts), note))
    x_title, y_title = (wrapped(f"Coefficient of {names[place]}", _TITLE_LINE) for place in pair)
    return finish(ax, x_title, y_title, "below")


def _moving_most(records: Sequence[FrontRecord]) -> list[int]:
    """An intercept, or a term that diverges, is taken only for want of others."""
    mle = records[0].mle
    names = mle.schema.names
    if len(names) < 2:
        raise InputError(f"This figure needs two coefficients, but the models have only {listed(names)}.")
    coef = np.vstack([mle.coef, *(record.coef for record in records)])
    deviations, is_slope, diverges = term_scales(mle)
    moves = np.ptp(coef, axis=0) * deviations
    return np.lexsort((-moves, diverges | ~is_slope))[:2].tolist()


def _places_of(terms: Sequence[str], names: Sequence[str]) -> list[int]:
    return [names.index(check_choice("term", term, names)) for term in as_list(terms)]


def _draw_pieces(ax: Axes, pieces: np.ndarray, look: Look) -> None:
    """A piece is a segment with two objectives, and a rectangle with three."""
    label = f"Pieces of {look['label']}"
    for corners in pieces:
        if len(corners) > 2:
            corners = corners[_AROUND_A_RECTANGLE]
        ax.plot(*corners.T, linestyle="-", marker="", color=look["color"], alpha=0.6, zorder=1, label=label)
        label = "_nolegend_"


@public_plot
def coefficients(
    front: Front, ax: Axes | None = None, *, terms: Sequence[str] | None = None, note: Note = True
) -> Axes:
    """How far each coefficient moves from the MLE's along the front, for one standard deviation of its term.

    Parameters
    ----------
    front : Front
        From `plr.explore`.
    terms : list of str, optional
        Those to name; by default the eight that move most. Terms that diverge are shown only on request.
    ax, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(front, Front, "plr.explore")
    record = front_record(front)
    if record.is_of_sizes:
        raise InputError("The models of this front have different terms. plr.plot.sizes shows which columns enter.")
    ax = axes(ax)
    mle = record.mle
    deviations, is_slope, diverges = term_scales(mle)
    names = mle.schema.names
    order = np.argsort(front.values[:, 1])
    x = front.values[order, 1]
    moves = (record.coef[order] - mle.coef) * deviations  # models × coefficients

    slopes = np.flatnonzero(is_slope)
    if terms is None:
        slopes = slopes[~diverges[slopes]]  # their values are arbitrary
        largest_moves = np.abs(moves[:, slopes]).max(axis=0)
        by_move = slopes[np.argsort(-largest_moves)]
        named = list(by_move[: len(COLOURS)])
    else:
        named = _places_of(terms, names)
    unnamed = [slope for slope in slopes if slope not in named]

    marker = "o" if len(front) <= _MOST_MARKED_MODELS else ""
    for k, slope in enumerate(named):
        dashes = DASHES[(k + k // len(DASHES)) % len(DASHES)]  # so that a short cycle of colours pairs with them anew
        ax.plot(x, moves[:, slope], color=colour(k), linestyle=dashes, marker=marker, label=literal(names[slope]))
    if unnamed:
        lines = ax.plot(x, moves[:, unnamed], color=GREY, linewidth=line_width(0.6), alpha=0.5, marker=marker, zorder=1)
        lines[0].set_label(f"{len(unnamed)} more")
    mark_rows(ax, noted(TRAINING, note))
    legend = "outside" if named else None
    return finish(ax, title_of(front.objectives[1]), "Change from the MLE (log odds per SD)", legend)


def term_scales(mle: ModelRecord) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each coefficient: its term's standard deviation, whether it is a slope, and whether it diverges."""
    assert mle.solution is not None
    names = mle.schema.names
    is_slope = [bool(term.parts) for term in mle.schema.design.terms]  # an intercept has no parts
    # With more than two classes, the terms repeat for each class.
    deviations = np.resize(mle.solution.scale, len(names))
    return deviations, np.resize(is_slope, len(names)), np.isin(names, mle.solution.diverging)
