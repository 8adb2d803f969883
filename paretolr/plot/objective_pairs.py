"""The figure of three objectives or more, two at a time."""

import itertools
import math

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
    """Fronts of three objectives or more, in a panel for each two. A line joins a method's best points on those two.

    Parameters
    ----------
    fronts : Front, array, list or mapping of those, or Comparison
        Of a Comparison, each method's median run is shown.
    figure : matplotlib Figure, optional
        Where to draw; by default on a new figure.
    maximize, styles, mark_all, note
        As in `front`.

    Returns
    -------
    matplotlib Figure
    """
    sets = PointSets.of(fronts, maximize)
    looks = front_looks(sets.points, styles, mark_all)
    pairs = list(map(list, itertools.combinations(range(len(sets.titles)), 2)))
    n_columns = min(len(pairs), max(3, len(sets.titles) - 1))
    n_rows = math.ceil(len(pairs) / n_columns)
    figure = sized_figure(figure, 1.5 + 3.3 * n_columns, 1 + 3.2 * n_rows)
    for place, pair in enumerate(pairs, start=1):
        ax = figure.add_subplot(n_rows, n_columns, place)
        draw_edges(ax, sets, pair, looks)
        if sets.front is not None and not front_record(sets.front).is_of_sizes:
            names = [sets.front.objectives[k] for k in pair]
            finish_front(ax, sets.front, names, legend="", caption="")  # the figure has one of each, for all panels
        else:
            finish(ax, sets.titles[pair[0]], sets.titles[pair[1]], legend=None)
    usual_note = "" if sets.front is None else describe_runs(fronts)
    figure_legend(figure, ax, noted(usual_note, note))
    return figure
