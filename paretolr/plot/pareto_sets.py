"""Fronts in the space of their coefficients."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from paretolr._errors import InputError, check_choice, listed
from paretolr.data.tables.cells import as_list
from paretolr.fronts.front import front_record
from paretolr.fronts.record import FrontRecord
from paretolr.plot.arguments import Fronts, describe_runs, labelled_fronts
from paretolr.plot.fronts import is_slope, mle_name
from paretolr.plot.looks import Styles, looks_of
from paretolr.plot.settings import public_plot
from paretolr.plot.style import Look, Note, axes, draw_line, finish, mark_mle, mark_rows, noted, wrapped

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
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    terms : pair of str, optional
        By default the two slopes that move most along the fronts, for one standard deviation of their terms.
    styles, note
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
    assert mle.solution is not None
    if len(names) < 2:
        raise InputError(f"This figure needs two coefficients, but the models have only {listed(names)}.")
    coef = np.vstack([mle.coef, *(record.coef for record in records)])
    moves = np.ptp(coef, axis=0) * np.resize(mle.solution.scale, len(names))
    is_telling = is_slope(mle) & ~np.isin(names, mle.solution.diverging)
    return np.lexsort((-moves, ~is_telling))[:2].tolist()


def _places_of(terms: Sequence[str], names: Sequence[str]) -> list[int]:
    places = [names.index(check_choice("term", term, names)) for term in as_list(terms)]
    if len(places) != 2 or places[0] == places[1]:
        raise InputError(f"terms takes two different terms, one for each axis; got {terms!r}.")
    return places


def _draw_pieces(ax: Axes, pieces: np.ndarray, look: Look) -> None:
    """A piece is a segment with two objectives, and a rectangle with three."""
    label = f"Pieces of {look['label']}"
    for corners in pieces:
        if len(corners) > 2:
            corners = corners[_AROUND_A_RECTANGLE]
        ax.plot(*corners.T, linestyle="-", marker="", color=look["color"], alpha=0.6, zorder=1, label=label)
        label = "_nolegend_"
