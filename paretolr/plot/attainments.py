"""What the runs of a Comparison attain, and where one method's get to more often than another's."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter

from paretolr._errors import InputError
from paretolr.objectives.catalogue import title_of
from paretolr.plot.arguments import count_runs, expect, scored_rows
from paretolr.plot.fronts import finish_front, not_shown
from paretolr.plot.looks import COLOURS, UNMARKED, Styles, looks_of
from paretolr.plot.settings import public_plot
from paretolr.plot.style import Note, axes, draw_line, line_width, noted, shortened, staircase
from paretolr.studies.comparing.attainment import attainment_surface
from paretolr.studies.comparing.comparison import Comparison

_LONGEST_NAME = 14  # characters, at an end of the colour bar
_OPPOSED = [  # blue and vermilion, which stay apart however faint
    UNMARKED | {"color": COLOURS[0], "linestyle": "-"},
    UNMARKED | {"color": COLOURS[4], "linestyle": "--"},
]
_HATCHED: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.25", "hatch": "///", "linewidth": 0}


@public_plot
def attainment(
    comparison: Comparison,
    ax: Axes | None = None,
    *,
    percentile: float = 50,
    band: tuple[float, float] | None = (25, 75),
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """For each method, the edge of what its runs attain. Of more objectives, the first two are shown.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`.
    percentile : float, default 50
        The share of the runs that must attain a point.
    band : pair of float or None, default (25, 75)
        Two more percentiles, between whose edges to shade. (0, 100) reaches from the best run to the worst.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    if not 0 < percentile <= 100:
        raise InputError(f"percentile must be above 0 and at most 100; got {percentile!r}.")
    if band is not None and not (np.shape(band) == (2,) and 0 <= band[0] < band[1] <= 100):
        raise InputError(f"band must be two rising percentiles, such as (25, 75), or None; got {band!r}.")
    pooled = comparison.pooled
    looks = looks_of(comparison.fronts, styles)
    ax = axes(ax)
    surfaces = {}
    edges_of_bands = {}
    for method, look in looks.items():
        runs = comparison.fronts[method]
        surfaces[method] = attainment_surface(runs, percentile)
        staircase(ax, surfaces[method], pooled.maximize[0], look)
        if band is not None:
            edges_of_bands[method] = [attainment_surface(runs, own) for own in band]
            ax.update_datalim(np.vstack(edges_of_bands[method]))

    caption = f"{scored_rows(pooled)}; attained by {percentile:g}% of {count_runs(comparison)}"
    if band is not None:
        caption += f", shaded from {band[0]:g}% to {band[1]:g}%"
    caption += not_shown(map(title_of, pooled.objectives[2:]))
    finish_front(ax, pooled, pooled.objectives[:2], "below", noted(caption, note))
    _fix_view(ax)
    for method, surface in surfaces.items():  # the last step goes on to the edge
        x, y = _steps(ax, surface, pooled.maximize)[-2:].T
        draw_line(ax, x, y, looks[method] | {"marker": "", "label": None})
    for method, edges in edges_of_bands.items():
        outer, inner = (_steps(ax, edge, pooled.maximize) for edge in edges)
        ax.fill(*np.vstack([outer, inner[::-1]]).T, color=looks[method]["color"], alpha=0.2, linewidth=0)
    return ax


def _fix_view(ax: Axes) -> None:
    """Keep the limits that fit what is drawn so far: what a front attains goes on without end."""
    ax.autoscale_view()
    ax.set_autoscale_on(False)


def _steps(ax: Axes, points: np.ndarray, maximize: tuple[bool, ...]) -> np.ndarray:
    """The vertices of a staircase, from the best x to the worst, and out to the view's two worse sides."""
    worst_x = min(ax.get_xlim()) if maximize[0] else max(ax.get_xlim())
    worst_y = min(ax.get_ylim()) if maximize[1] else max(ax.get_ylim())
    x, y = points[np.argsort(-points[:, 0] if maximize[0] else points[:, 0])].T
    return np.column_stack([np.append(np.repeat(x, 2), worst_x), np.append(worst_y, np.repeat(y, 2))])


@public_plot
def attainment_difference(
    comparison: Comparison,
    method: str,
    other: str,
    ax: Axes | None = None,
    *,
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """Shades each point by how much more often one method's runs attain it than the other's.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`. Of more objectives, the first two are shown.
    method, other : str
        Their labels.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    rectangles = comparison.attainment_difference(method, other).to_numpy()
    pooled = comparison.pooled
    looks = looks_of([method, other], styles, usual=_OPPOSED, others=comparison.fronts)
    ahead, behind = looks[method], looks[other]
    ax = axes(ax)
    for label, look in looks.items():
        runs = comparison.fronts[label]
        edged = {"path_effects": [withStroke(linewidth=line_width(2.7), foreground="white")]} | look
        staircase(ax, attainment_surface(runs, 50), pooled.maximize[0], edged)
        ax.update_datalim(np.vstack([attainment_surface(runs, 0), attainment_surface(runs, 100)]))
    caption = f"{scored_rows(pooled)}; lines are attained by 50% of {count_runs(comparison, [method, other])}"
    caption += not_shown(map(title_of, pooled.objectives[2:]))
    finish_front(ax, pooled, pooled.objectives[:2], "below", noted(caption, note))

    _fix_view(ax)
    left, right = np.clip(rectangles[:, 0:2], min(ax.get_xlim()), max(ax.get_xlim())).T
    bottom, top = np.clip(rectangles[:, 2:4], min(ax.get_ylim()), max(ax.get_ylim())).T
    corners = np.transpose([(left, bottom), (right, bottom), (right, top), (left, top)], (2, 0, 1))
    colours = LinearSegmentedColormap.from_list("lead", [behind["color"], "white", ahead["color"]])
    # Smoothed edges would show as seams between the rectangles.
    shading = PolyCollection(list(corners), cmap=colours, norm=Normalize(-1, 1), antialiased=False, rasterized=True)
    shading.set(array=rectangles[:, 4], linewidth=0, zorder=0)
    ax.add_collection(shading, autolim=False)
    bar = ax.figure.colorbar(shading, ax=ax, label="Lead in the share of runs")
    # In grey the two shades are alike, so the other method's is also hatched.
    ax.add_collection(PolyCollection(list(corners[rectangles[:, 4] < 0]), zorder=0.5, **_HATCHED), autolim=False)
    bar.ax.axhspan(-1, 0, zorder=2, **_HATCHED)
    bar.ax.set_title(shortened(ahead["label"], _LONGEST_NAME), fontsize="small", loc="left", pad=8)
    bar.ax.set_xlabel(shortened(behind["label"], _LONGEST_NAME), fontsize="small", loc="left", labelpad=8)
    bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda lead, _: f"{abs(lead):.0%}"))
    return ax
