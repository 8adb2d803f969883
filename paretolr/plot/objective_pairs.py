"""The figure of three objectives, two at a time."""

import itertools

from matplotlib.figure import Figure

from paretolr.fronts.front import front_record
from paretolr.fronts.indicators import Directions
from paretolr.plot.arguments import AnyFronts, describe_runs
from paretolr.plot.fronts import finish_front
from paretolr.plot.points import PointSets, draw_edges
from paretolr.plot.settings import public_plot
from paretolr.plot.style import finish, literal, sized_figure


@public_plot
def pairwise(fronts: AnyFronts, figure: Figure | None = None, *, maximize: Directions = None) -> Figure:
    """Fronts of three objectives, in a panel for each two. A line joins a method's best points on those two.

    Parameters
    ----------
    fronts : Front, array, list or mapping of those, or Comparison
        Of a Comparison, each method's median run is shown.
    figure : matplotlib Figure, optional
        Where to draw; by default on a new figure.
    maximize : bool or list of bool, optional
        For arrays, whether larger is better, as in the indicators.

    Returns
    -------
    matplotlib Figure
    """
    sets = PointSets.of(fronts, maximize)
    pairs = list(map(list, itertools.combinations(range(len(sets.titles)), 2)))
    figure = sized_figure(figure, 1.5 + 3.3 * len(pairs), 4.2)
    for pair, ax in zip(pairs, figure.subplots(1, len(pairs), squeeze=False).flat, strict=True):
        draw_edges(ax, sets, pair)
        if sets.front is not None and not front_record(sets.front).is_of_sizes:
            names = [sets.front.objectives[k] for k in pair]
            finish_front(ax, sets.front, names, legend="", caption="")  # the figure has one of each, for all panels
        else:
            finish(ax, sets.titles[pair[0]], sets.titles[pair[1]], legend=None)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False, fontsize="small")
    if sets.front is not None:
        figure.suptitle(literal(describe_runs(fronts)), x=0.99, ha="right", fontsize="small", color="0.35")
    return figure
