"""The models that a search visited, in the plane of its objectives."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from paretolr._errors import InputError
from paretolr.fronts.front import Front, front_record
from paretolr.fronts.indicators import nondominated
from paretolr.fronts.record import FrontRecord
from paretolr.plot.arguments import Fronts, describe_runs, labelled_fronts, shared_objectives
from paretolr.plot.fronts import finish_front
from paretolr.plot.looks import COLOURS, DASHES, Styles, looks_of
from paretolr.plot.points import points_of
from paretolr.plot.settings import public_plot
from paretolr.plot.style import Look, Note, draw_line, figure_legend, noted, sized_figure, staircase

_STAGES = (0.1, 0.3, 0.6)  # shares of the way through a search at which its front is drawn
_MOST_TICKS = 10
_CLOSE_UP_MARGINS = (0.6, 0.08)  # of the front's range, on its worse side and on its better
_ALONE = {"color": COLOURS[4], "linestyle": "-", "marker": "o"}  # none of the shades, nor of the earlier fronts' dashes
_LIFTED = {"path_effects": [withStroke(linewidth=3, foreground="white")], "zorder": 4}  # a front, off its cloud
_SHADES = ListedColormap(colormaps["viridis_r"](np.linspace(0.04, 0.9, 256)))  # from light to dark, also in grey


@public_plot
def generations(
    fronts: Fronts, figure: Figure | None = None, *, styles: Styles | None = None, note: Note = True
) -> Figure:
    """Every model that a search scored, with a close-up of its front: Figure 5 of Robles et al., for any run.

    One run is shaded by generation, or a sweep by σ, and its front is drawn as it stood at three earlier stages.
    Several runs have a colour each. Of more objectives, the first two are shown.

    Parameters
    ----------
    fronts : Front, list or mapping of Fronts, or Comparison
        Searched with `history="all"`. Of a Comparison, each method's median run is shown.
    figure : matplotlib Figure, optional
        Where to draw; by default on a new figure.
    styles, note
        As in `front`.

    Returns
    -------
    matplotlib Figure
        Its first two Axes are the overview and the close-up.
    """
    labelled = labelled_fronts(fronts)
    pair = shared_objectives(labelled.values())[:2]
    points = {label: _visited_points(front, pair) for label, front in labelled.items()}
    looks = looks_of(labelled, styles, usual=[_ALONE] if len(labelled) == 1 else [])
    first = next(iter(labelled.values()))
    figure = sized_figure(figure, 10, 4.6)
    panels = figure.subplots(1, 2)

    edges = []
    for label, front in labelled.items():
        record = front_record(front)
        if len(labelled) == 1:
            _draw_evolution(figure, panels, record, points[label])
        edges.append(_edge(points_of(record.scores, pair), record))
        for ax in panels:
            if len(labelled) > 1:
                _draw_cloud(ax, points[label], looks[label])
            staircase(ax, edges[-1], record.maximize[0], _LIFTED | looks[label])
    for ax, title in zip(panels, ("All models scored", "Close-up of the front"), strict=True):
        finish_front(ax, first, pair, legend="", caption="")
        ax.set_title(title, fontsize="medium")
    mle = points_of(front_record(first).mle_scores, pair)
    _close_in(panels[1], np.vstack([*edges, mle]), first.maximize)
    figure_legend(figure, panels[1], noted(describe_runs(fronts), note))
    return figure


def _draw_cloud(ax: Axes, points: np.ndarray, look: Look) -> None:
    """Thousands of faint marks, which a vector file holds as one image."""
    x, y = points.T
    faint = {"color": look["color"], "marker": look["marker"] or "o", "markersize": 2.5, "alpha": 0.3}
    draw_line(ax, x, y, faint, linestyle="", markeredgewidth=0, rasterized=True, zorder=1)


def _visited_points(front: Front, pair: Sequence[str]) -> np.ndarray:
    visited = front_record(front).visited
    if visited is None:
        raise InputError(f'This front by {front.method} lacks the models visited. Use explore(..., history="all").')
    return points_of(visited.scores, pair)


def _edge(points: np.ndarray, record: FrontRecord) -> np.ndarray:
    """The points that are best on the two objectives drawn."""
    points = points[np.isfinite(points).all(axis=1)]
    return points[nondominated(points, maximize=record.maximize[:2])]


def _draw_evolution(figure: Figure, panels: Sequence[Axes], record: FrontRecord, points: np.ndarray) -> None:
    """One run's models, shaded by σ or by generation, and its earlier fronts."""
    visited = record.visited
    assert visited is not None
    is_scored = visited.generation > 0
    if not is_scored.any():  # an MLE with an AUC of 1 is the whole front
        return
    if visited.sigma is None:
        stage, title, key = visited.generation, "Generation", "Front at generation {:,.0f}"
        norm = Normalize(0, stage.max())
        order = np.arange(len(stage))
    else:
        stage, title, key = np.nan_to_num(visited.sigma), "σ, in standard errors", "Front up to σ = {:.2g}"
        norm = LogNorm(stage[is_scored].min() / 1.1, stage.max() * 1.1)
        order = np.argsort(-stage, kind="stable")  # the narrow clouds lie within the wide ones, and go on top
    order = order[is_scored[order]]
    steps = np.unique(stage[is_scored])
    earlier_steps = np.unique(steps[(np.array(_STAGES) * (len(steps) - 1)).round().astype(int)])
    is_allowed = visited.scores["logl"] >= record.mle_scores["logl"] - record.provenance.options.get("max_loss", np.inf)

    x, y = points[order].T
    for ax in panels:
        ax.scatter(x, y, s=4, c=stage[order], cmap=_SHADES, norm=norm, alpha=0.7, linewidths=0, rasterized=True)
    for step, dashes in zip(earlier_steps[earlier_steps < steps[-1]], reversed(DASHES), strict=False):
        look: Look = {"color": "black", "linestyle": dashes, "marker": "", "label": key.format(step)}
        look["path_effects"] = [withStroke(linewidth=3.5, foreground="white")]
        staircase(panels[1], _edge(points[is_allowed & (stage <= step)], record), record.maximize[0], look)

    bar = figure.colorbar(ScalarMappable(norm, _SHADES), ax=panels[1], label=title)
    if visited.sigma is None:
        bar.locator = MaxNLocator(integer=True)
    else:
        ticks = steps[:: math.ceil(len(steps) / _MOST_TICKS)]
        bar.set_ticks(ticks.tolist())
        bar.ax.yaxis.set_major_formatter("{x:.2g}")
        bar.minorticks_off()


def _close_in(ax: Axes, points: np.ndarray, maximize: Sequence[bool]) -> None:
    for name, values, is_maximized in zip(("xlim", "ylim"), points.T, maximize, strict=False):
        below, above = _CLOSE_UP_MARGINS if is_maximized else _CLOSE_UP_MARGINS[::-1]
        extent = np.ptp(values) or 1e-3 * max(abs(values[0]), 1)  # a front of one model has none
        ax.set(**{name: (values.min() - below * extent, values.max() + above * extent)})
