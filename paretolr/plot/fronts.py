"""Fronts, and their coefficients."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from paretolr._errors import check_choice
from paretolr.data.cells import as_list
from paretolr.fronts.front import Front, front_record
from paretolr.models.model import Model
from paretolr.objectives.titles import title_of
from paretolr.plot.inputs import Fronts, expect, labelled_fronts, row_of
from paretolr.plot.style import COLOURS, GREY, TRAINING, axes, finish, literal, mark_mle, mark_rows, staircase, styles


def front(fronts: Fronts, ax: Axes | None = None, *, chosen: Model | int | None = None) -> Axes:
    """Fronts with the MLE marked. Two objectives give staircases; of three, the last is shown by colour.

    Parameters
    ----------
    fronts : Front, list or mapping of Fronts, or Comparison
        Of a Comparison, each method's median run is shown.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    chosen : Model or int, optional
        A model to mark, or its row in the first front.

    Returns
    -------
    matplotlib Axes
    """
    labelled = labelled_fronts(fronts)
    ax = axes(ax)
    first = next(iter(labelled.values()))
    last = np.concatenate([one.values[:, -1] for one in labelled.values()])
    for label, style in styles(labelled).items():
        values = labelled[label].values
        if len(first.objectives) == 2:
            staircase(ax, values, first.maximize[0], label, style)
        else:
            shade = {"c": values[:, 2], "cmap": "viridis", "vmin": last.min(), "vmax": last.max()}
            dots = ax.scatter(values[:, 0], values[:, 1], s=18, marker=style["marker"], label=literal(label), **shade)
    if len(first.objectives) == 3:
        bar = ax.figure.colorbar(dots, ax=ax, label=literal(title_of(first.objectives[2])))
        bar.ax.ticklabel_format(useOffset=False, style="plain")
    if chosen is not None:
        row = row_of(chosen, first)
        scores = front_record(first).mle_scores
        x, y = (scores[name] for name in first.objectives[:2]) if row is None else first.values[row, :2]
        ax.plot(
            x,
            y,
            "o",
            markersize=14,
            fillstyle="none",
            markeredgewidth=2,
            color=COLOURS[4],
            label="Chosen model",
            zorder=6,
        )
    return finish_front(ax, first, first.objectives[:2])


def finish_front(ax: Axes, front: Front, pair: Sequence[str]) -> Axes:
    """Mark the MLE, and name the two objectives on the axes."""
    x, y = (front_record(front).mle_scores[name] for name in pair)
    name = "Penalised MLE" if front.provenance.options.get("l2") else "MLE"
    mark_mle(ax, x, y, name)
    mark_rows(ax, TRAINING)
    return finish(ax, title_of(pair[0]), title_of(pair[1]))


def coefficients(front: Front, ax: Axes | None = None, *, terms: Sequence[str] | None = None) -> Axes:
    """How far each coefficient moves from the MLE's along the front, for one standard deviation of its term.

    Parameters
    ----------
    front : Front
        From `plr.explore`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    terms : list of str, optional
        Those to name; by default the eight that move most. Terms that diverge are shown only on request.

    Returns
    -------
    matplotlib Axes
    """
    expect(front, Front, "plr.explore")
    ax = axes(ax)
    record = front_record(front)
    schema = record.mle.schema
    solution = record.mle.solution
    assert solution is not None
    slopes = np.flatnonzero(np.tile([bool(term.parts) for term in schema.design.terms], len(schema.outcome.modelled)))
    order = np.argsort(front.values[:, 1])
    moves = (record.coef[order] - record.mle.coef) * np.resize(solution.scale, len(schema.names))
    if terms is None:
        slopes = slopes[~np.isin(schema.names, solution.diverging)[slopes]]  # their values are arbitrary
        named = list(slopes[np.argsort(-np.abs(moves[:, slopes]).max(axis=0))][: len(COLOURS)])
    else:
        named = [schema.names.index(check_choice("term", term, schema.names)) for term in as_list(terms)]
    x = front.values[order, 1]
    marker = "o" if len(front) < 10 else ""
    others = [j for j in slopes if j not in named]
    for k, j in enumerate(named):
        style = {"color": COLOURS[k % len(COLOURS)], "linestyle": "--" if k // 4 % 2 else "-", "marker": marker}
        ax.plot(x, moves[:, j], linewidth=1.3, label=literal(schema.names[j]), **style)  # type: ignore[arg-type]
    if others:
        lines = ax.plot(x, moves[:, others], color=GREY, linewidth=0.6, alpha=0.5, marker=marker, zorder=1)
        lines[0].set_label(f"{len(others)} more")
    mark_rows(ax, TRAINING)
    return finish(
        ax, title_of(front.objectives[1]), "Change from the MLE (log odds per SD)", "outside" if named else None
    )
