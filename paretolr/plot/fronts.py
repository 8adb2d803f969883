"""Fronts, and their coefficients."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from paretolr._errors import InputError, check_choice
from paretolr.data.tables.cells import as_list
from paretolr.fronts.front import Front, front_record
from paretolr.models.model import Model
from paretolr.objectives.scorer import score_one
from paretolr.objectives.titles import title_of
from paretolr.plot.arguments import Fronts, expect, is_mended, labelled_fronts, row_of, shared_objectives
from paretolr.plot.style import COLOURS, GREY, TRAINING, axes, finish, literal, mark_mle, mark_rows, staircase, styles
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of


def front(
    fronts: Fronts | Explanation,
    ax: Axes | None = None,
    *,
    chosen: Model | int | None = None,
    chance: Explanation | None = None,
) -> Axes:
    """Fronts with the MLE marked. Two objectives give staircases; of three, the last is shown by colour.

    Parameters
    ----------
    fronts : Front, list or mapping of Fronts, Comparison or Explanation
        A plain front and a mended one can be overlaid. Of a Comparison, each method's median run is shown; of an
        Explanation, the front that it tested, over its band of chance.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    chosen : Model or int, optional
        A model to mark, or its row in the first front.
    chance : Explanation, optional
        Draw behind the front the band that a true logistic model's fronts stay in.

    Returns
    -------
    matplotlib Axes
    """
    if isinstance(fronts, Explanation):
        ax = axes(ax)
        mark_mle(ax, *_chance_band(ax, diagnosis_of(fronts), 0, "Observed front"))
        mark_rows(ax, TRAINING)
        return finish(ax, title_of("logl"), title_of("auc"), "below")
    labelled = labelled_fronts(fronts)
    ax = axes(ax)
    first = next(iter(labelled.values()))
    names = shared_objectives(labelled.values())
    points = {
        label: np.column_stack([front_record(one).scores[name] for name in names]) for label, one in labelled.items()
    }
    last = np.concatenate([values[:, -1] for values in points.values()])
    for label, style in styles(labelled).items():
        values = points[label]
        if len(names) == 2 and names != labelled[label].objectives:  # without its penalty, it is no staircase
            ax.plot(*values.T, linewidth=1.4, markersize=4.5, markevery=0.08, label=literal(label), **style)
        elif len(names) == 2:
            staircase(ax, values, first.maximize[0], label, style)
        else:
            shade = {"c": values[:, 2], "cmap": "viridis", "vmin": last.min(), "vmax": last.max()}
            dots = ax.scatter(values[:, 0], values[:, 1], s=18, marker=style["marker"], label=literal(label), **shade)
    if len(names) == 3:
        bar = ax.figure.colorbar(dots, ax=ax, label=literal(title_of(names[2])))
        bar.ax.ticklabel_format(useOffset=False, style="plain")
    if chance is not None:
        tested = _tested_front(chance, labelled.values())
        _chance_band(ax, diagnosis_of(chance), float(np.ptp(tested.logl)), "Front at the chance fronts' budget")
    if chosen is not None:
        row = row_of(chosen, first)
        x, y = _mle_point(first, names) if row is None else next(iter(points.values()))[row, :2]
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
    for other in {one.provenance.fingerprint: one for one in labelled.values()}.values():
        if other.provenance.fingerprint != first.provenance.fingerprint:
            ax.plot(
                *_mle_point(other, names),
                "*",
                color="white",
                markersize=13,
                markeredgecolor="black",
                label=_mle_name(other),
                zorder=5,
            )
    return finish_front(ax, first, names[:2], "best" if chance is None else "below")


def _tested_front(chance: Explanation, fronts: Iterable[Front]) -> Front:
    expect(chance, Explanation, "plr.explain")
    for one in fronts:
        if one.provenance.fingerprint == diagnosis_of(chance).mle.observations.fingerprint and one.objectives[1:] == (
            "auc",
        ):
            return one
    raise InputError("The band of chance belongs behind a front of logL against AUC on the data that were explained.")


def _chance_band(ax: Axes, diagnosis: Diagnosis, span: float, label: str) -> tuple[float, float]:
    """The band over at least this loss of logL, and the front that was searched as the draws were. Returns the MLE."""
    logl, auc = score_one(diagnosis.mle.sample, diagnosis.mle.theta)
    own = diagnosis.observed.changes
    widest = max(span, -own[-1, 0], np.median([-draw.changes[-1, 0] for draw in diagnosis.draws]))
    losses = 1.03 * widest * np.linspace(0, 1, 200) ** 2
    ax.fill_between(
        logl - losses,
        auc,
        auc + diagnosis.band(losses),
        color=GREY,
        alpha=0.3,
        linewidth=0,
        label="Chance: 95% of true models' fronts",
    )
    style = {"color": "0.25", "linestyle": ":"} if span else {"color": COLOURS[0]}
    ax.plot(logl + own[:, 0], auc + own[:, 1], drawstyle="steps-post", linewidth=1.4, label=label, **style)  # type: ignore[arg-type]
    return logl, auc


def _mle_point(front: Front, names: Sequence[str]) -> list[float]:
    return [front_record(front).mle_scores[name] for name in names[:2]]


def _mle_name(front: Front) -> str:
    return "Mended fit" if is_mended(front) else "Penalised MLE" if front.provenance.options.get("l2") else "MLE"


def finish_front(ax: Axes, front: Front, pair: Sequence[str], legend: str = "best") -> Axes:
    """Mark the MLE, and name the two objectives on the axes."""
    x, y = _mle_point(front, pair)
    mark_mle(ax, x, y, _mle_name(front))
    mark_rows(ax, TRAINING)
    return finish(ax, title_of(pair[0]), title_of(pair[1]), legend)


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
