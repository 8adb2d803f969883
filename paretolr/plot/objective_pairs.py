"""The figure of three objectives, two at a time."""

import itertools

from matplotlib.figure import Figure

from paretolr.fronts.front import front_record
from paretolr.fronts.indicators import Directions
from paretolr.plot.arguments import AnyFronts, describe_runs
from paretolr.plot.fronts import finish_front, front_looks
from paretolr.plot.looks import Styles
from paretolr.plot.points import PointSets, draw_edges
from paretolr.plot.settings import public_plot
from paretolr.plot.style import Note, figure_legend, finish, noted, sized_figure


@public_plot
def pairwise(
    fronts: AnyFronts,
    figure: Figure | None = None,
    *,
    maximize: Directions = None,
    styles: Styles | None = None,
    mark_all: bool = False,
    note: Note = True,
) -> Figure:
    """Fronts of three objectives, in a panel for each two. A line joins a method's best points on those two.

    Parameters
    ----------
    fronts : Front, array, list or mapping of those, or Comparison
        Of a Comparison, each method's median run is shown.
    figure : matplotlib Figure, optional
        Where to draw; by default on a new figure.
    maximize : bool or list of bool, optional
        For arrays, whether larger is better, as in the indicators.
    styles, mark_all, note
        As in `front`.

    Returns
    -------
    matplotlib Figure
    """
    sets = PointSets.of(fronts, maximize)
    looks = front_looks(sets.points, styles, mark_all)
    pairs = list(map(list, itertools.combinations(range(len(sets.titles)), 2)))
    figure = sized_figure(figure, 1.5 + 3.3 * len(pairs), 4.2)
    for pair, ax in zip(pairs, figure.subplots(1, len(pairs), squeeze=False).flat, strict=True):
        draw_edges(ax, sets, pair, looks)
        if sets.front is not None and not front_record(sets.front).is_of_sizes:
            names = [sets.front.objectives[k] for k in pair]
            finish_front(ax, sets.front, names, legend="", caption="")  # the figure has one of each, for all panels
        else:
            finish(ax, sets.titles[pair[0]], sets.titles[pair[1]], legend=None)
    usual_note = "" if sets.front is None else describe_runs(fronts)
    figure_legend(figure, ax, noted(usual_note, note))
    return figure
