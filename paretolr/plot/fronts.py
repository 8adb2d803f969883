"""Fronts in the space of their objectives."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from paretolr._errors import InputError
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import Directions
from paretolr.models.model import Model
from paretolr.objectives.catalogue import title_of
from paretolr.objectives.scorer import score_one
from paretolr.plot.arguments import (
    AnyFronts,
    describe_runs,
    expect,
    is_mended,
    labelled_fronts,
    mle_name,
    row_of,
    scored_rows,
    shared_objectives,
)
from paretolr.plot.looks import UNMARKED, Styles, looks_of
from paretolr.plot.points import PointSets, are_all_fronts, draw_edges, points_of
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
    mark_choice,
    mark_mle,
    mark_rows,
    marker_spacing,
    noted,
    staircase,
)
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of

_BESIDE_MAIN_FRONT = {"color": "0.25", "linestyle": ":", "label": "Front at the chance fronts' budget"}


@public_plot
def front(
    fronts: AnyFronts | Explanation,
    ax: Axes | None = None,
    *,
    chosen: Model | int | None = None,
    chance: Explanation | None = None,
    maximize: Directions = None,
    styles: Styles | None = None,
    mark_all: bool = False,
    note: Note = True,
) -> Axes:
    """Fronts with the MLE marked. Two objectives give staircases.

    Of more objectives the first two are the axes, and a single front's third is its colour. `pairwise` shows all.

    Parameters
    ----------
    fronts : Front, array of points, list or mapping of those, Comparison or Explanation
        A plain front and a mended one can be overlaid. Of a Comparison, each method's median run is shown; of an
        Explanation, the front that it tested, over its band of chance.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    chosen : Model or int, optional
        A model to mark, or its row in the first front.
    chance : Explanation, optional
        Draw behind the front the band that a true logistic model's fronts stay in.
    maximize : bool or list of bool, optional
        For arrays and tables of points × objectives, whether larger is better, as in the indicators.
    styles : mapping, optional
        For any label, keywords of matplotlib's `plot`, as in {"rm-meda": {"color": "k", "label": "RM-MEDA"}}.
    mark_all : bool, default False
        Mark every model. Otherwise a front of 40 or more has a dozen marks, evenly spaced.
    note : bool or str, default True
        The grey note on which rows and runs are shown: False for none, or a text of your own.

    Returns
    -------
    matplotlib Axes
    """
    if isinstance(fronts, Explanation):
        return _draw_explained_front(axes(ax), diagnosis_of(fronts), styles, note)
    if not are_all_fronts(fronts):
        if chosen is not None or chance is not None:
            raise InputError("chosen= and chance= need Fronts. Front.from_coefficients makes one of any models.")
        sets = PointSets.of(fronts, maximize)
        looks = front_looks(sets.points, styles, mark_all)
        return _draw_point_sets(sets, axes(ax), looks, note)
    labelled = labelled_fronts(fronts)
    looks = front_looks(labelled, styles, mark_all)
    ax = axes(ax)
    first = next(iter(labelled.values()))
    objectives = shared_objectives(labelled.values())
    points = {label: points_of(front_record(own).scores, objectives) for label, own in labelled.items()}
    if len(objectives) == 2:
        for label, own in labelled.items():
            _draw_front(ax, points[label], own, objectives, looks[label])
    else:
        _draw_first_two(ax, PointSets(points, list(map(title_of, objectives)), np.array(first.maximize), first), looks)
    legend = "best"
    if chance is not None:
        tested = _tested_front(chance, labelled.values())
        _draw_chance(ax, diagnosis_of(chance), float(np.ptp(tested.logl)), _BESIDE_MAIN_FRONT)
        legend = "below"
    if chosen is not None:
        row = row_of(chosen, first)
        x, y = _mle_point(first, objectives) if row is None else next(iter(points.values()))[row, :2]
        mark_choice(ax, x, y, "Chosen model")
    if front_record(first).is_of_sizes:
        return _finish_sizes(ax, list(labelled.values()), note)
    _mark_other_mles(ax, list(labelled.values()), objectives)
    hidden = not_shown(map(title_of, objectives[2 if len(labelled) > 1 else 3 :]))
    return finish_front(ax, first, objectives[:2], legend, noted(describe_runs(fronts) + hidden, note))


def not_shown(titles: Iterable[str]) -> str:
    """A note's last line, on the objectives that a figure has no axis for."""
    return "".join(f"\nNot shown: {title}" for title in titles)


def front_looks(labels: Iterable[str], styles: Styles | None, mark_all: bool) -> dict[str, Look]:
    looks = looks_of(labels, styles)
    if mark_all:
        return {label: {"markevery": None} | look for label, look in looks.items()}
    return looks


def _draw_point_sets(sets: PointSets, ax: Axes, looks: dict[str, Look], note: Note) -> Axes:
    _draw_first_two(ax, sets, looks)
    hidden = not_shown(sets.titles[2 if len(sets.points) > 1 else 3 :])
    if sets.front is None:
        mark_rows(ax, noted(hidden.strip(), note))
        return finish(ax, sets.titles[0], sets.titles[1], "best" if len(sets.points) > 1 else None)
    return finish_front(
        ax, sets.front, sets.front.objectives[:2], caption=noted(scored_rows(sets.front) + hidden, note)
    )


def _mle_point(front: Front, objectives: Sequence[str]) -> tuple[float, float]:
    scores = front_record(front).mle_scores
    return scores[objectives[0]], scores[objectives[1]]


def _draw_front(ax: Axes, points: np.ndarray, front: Front, objectives: tuple[str, ...], look: Look) -> None:
    if front.objectives == objectives:
        staircase(ax, points, front.maximize[0], look)
    else:  # scored without its penalty, a front may hold dominated models, so it is no staircase
        draw_line(ax, points[:, 0], points[:, 1], look, markevery=marker_spacing(len(points)))


def _draw_first_two(ax: Axes, sets: PointSets, looks: dict[str, Look]) -> None:
    """Colour tells several fronts apart. For a single one it is free to show a third objective."""
    if len(sets.points) > 1 or len(sets.titles) == 2:
        draw_edges(ax, sets, [0, 1], looks)
        return
    ((label, points),) = sets.points.items()
    x, y, shades = points.T[:3]
    look = looks[label]
    dots = ax.scatter(x, y, s=look["markersize"] ** 2, c=shades, marker=look["marker"], label=look["label"])
    bar = ax.figure.colorbar(dots, ax=ax, label=literal(sets.titles[2]))
    bar.ax.ticklabel_format(useOffset=False, style="plain")


def _one_for_each_data(fronts: Sequence[Front]) -> list[Front]:
    """Where mending only shrinks, the terms and so the fingerprint can stay as they were."""
    by_data = {(front.provenance.fingerprint, is_mended(front)): front for front in fronts}
    return list(by_data.values())


def _mark_other_mles(ax: Axes, fronts: Sequence[Front], objectives: Sequence[str]) -> None:
    """A white star for each data set other than the first front's, such as its mended form."""
    for other in _one_for_each_data(fronts)[1:]:
        x, y = _mle_point(other, objectives)
        ax.plot(x, y, "*", color="white", markersize=13, markeredgecolor="black", label=mle_name(other), zorder=5)


def finish_front(ax: Axes, front: Front, pair: Sequence[str], legend: str = "best", caption: str = TRAINING) -> Axes:
    """Mark the MLE, and name the two objectives on the axes."""
    x, y = _mle_point(front, pair)
    mark_mle(ax, x, y, mle_name(front))
    mark_rows(ax, caption)
    return finish(ax, title_of(pair[0]), title_of(pair[1]), legend)


def _finish_sizes(ax: Axes, fronts: Sequence[Front], note: Note) -> Axes:
    """A full model is a line. As a point it could lie at a size of thousands."""
    for front, dashes in zip(_one_for_each_data(fronts), itertools.cycle(["--", ":"])):
        logl = front_record(front).mle_scores["logl"]
        ax.axhline(logl, color="black", linestyle=dashes, linewidth=line_width(1), label=mle_name(front))
    mark_rows(ax, noted(TRAINING, note))
    if fronts[0].objectives[0] == "cost":
        return finish(ax, title_of("cost"), title_of("logl"), "below")
    nouns = dict.fromkeys(front.provenance.options["selected"] for front in fronts)
    finish(ax, f"Number of {' or '.join(nouns)}", title_of("logl"), "below")
    ax.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return ax


def _draw_explained_front(ax: Axes, diagnosis: Diagnosis, styles: Styles | None, note: Note) -> Axes:
    (look,) = looks_of(["Observed front"], styles, usual=[UNMARKED]).values()
    mle_logl, mle_auc = _draw_chance(ax, diagnosis, 0, look)
    mark_mle(ax, mle_logl, mle_auc)
    mark_rows(ax, noted(TRAINING, note))
    return finish(ax, title_of("logl"), title_of("auc"), "below")


def _tested_front(chance: Explanation, fronts: Iterable[Front]) -> Front:
    """The first of the fronts that this explanation speaks for."""
    expect(chance, Explanation, "plr.explain")
    fingerprint = diagnosis_of(chance).mle.observations.fingerprint
    for candidate in fronts:
        if candidate.provenance.fingerprint == fingerprint and candidate.objectives[1:] == ("auc",):
            return candidate
    raise InputError("The band of chance belongs behind a front of logL against AUC on the data that were explained.")


def _draw_chance(ax: Axes, diagnosis: Diagnosis, front_width: float, look: Look) -> tuple[float, float]:
    """Draw the band of chance, and the front that was searched as the draws were. Returns the MLE's logL and AUC.

    `front_width` is the loss of logL along a front that is already drawn, or 0 if there is none.
    """
    mle_logl, mle_auc = score_one(diagnosis.mle.sample, diagnosis.mle.theta)
    logl_changes, auc_gains = diagnosis.observed.changes.T
    # The band reaches just past every front in the figure, and past a typical front of chance.
    chance_widths = [-draw.changes[-1, 0] for draw in diagnosis.draws]
    widest = max(front_width, -logl_changes[-1], np.median(chance_widths))
    # Squaring crowds the grid near the MLE, where the band rises steeply.
    losses = 1.03 * widest * np.linspace(0, 1, 200) ** 2
    ax.fill_between(
        mle_logl - losses,
        mle_auc,
        np.minimum(mle_auc + diagnosis.band(losses), 1),
        color=GREY,
        alpha=0.3,
        linewidth=0,
        label=f"Chance: {len(diagnosis.draws) if diagnosis.is_curtailed else '95% of'} true models' fronts",
    )
    draw_line(ax, mle_logl + logl_changes, mle_auc + auc_gains, look, drawstyle="steps-post")
    return mle_logl, mle_auc
