"""Figures of a Comparison."""

from typing import Literal

import moocore
import numpy as np
from matplotlib.axes import Axes

from paretolr._errors import InputError, check_choice
from paretolr.fronts.indicators import nondominated
from paretolr.plot.arguments import expect
from paretolr.plot.fronts import finish_front
from paretolr.plot.style import axes, finish, literal, staircase, styles
from paretolr.studies.comparing.comparison import Comparison

_SHARE = "Share of the pooled front's hypervolume"


def convergence(comparison: Comparison, ax: Axes | None = None, *, x: Literal["evals", "seconds"] = "evals") -> Axes:
    """Hypervolume as each search goes on: the median, with a band between the quartiles.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    x : {"evals", "seconds"}, default "evals"
        The cost on the horizontal axis.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    check_choice("x axis", x, ["evals", "seconds"])
    table = comparison.convergence()
    ax = axes(ax)
    for method, style in styles(comparison.fronts).items():
        runs = table[table["method"] == method]
        end = max(runs[x].max(), 1e-6)
        grid = np.geomspace(min(max(runs[x].min(), end / 1000), end), end, 60)
        shares = [np.append(0, run["share"])[np.searchsorted(run[x], grid, "right")] for _, run in runs.groupby("seed")]
        low, middle, high = np.quantile(shares, [0.25, 0.5, 0.75], axis=0)
        ax.fill_between(grid, low, high, color=style["color"], alpha=0.2, linewidth=0)
        ax.plot(grid, middle, markevery=(3, 8), markersize=4.5, label=literal(method), **style)
    ax.set_xscale("log")
    return finish(ax, "Evaluations" if x == "evals" else "Seconds", _SHARE, "outside")


def hypervolume(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Each run's hypervolume by method, with a bar at the median.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    shares = comparison.to_frame().groupby("method")["share"]
    ax = axes(ax)
    for place, (method, style) in enumerate(styles(comparison.fronts).items()):
        values = shares.get_group(method)
        ax.plot(place + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1], values, linestyle="", alpha=0.8, **style)
        ax.plot([place - 0.28, place + 0.28], [values.median()] * 2, color="black", linewidth=1.5)
    ax.set_xticks(range(len(comparison.fronts)), [literal(method) for method in comparison.fronts])
    return finish(ax, "", _SHARE, None)


def attainment(comparison: Comparison, ax: Axes | None = None, *, percentile: float = 50) -> Axes:
    """For each method, the edge of what its runs attain. Of three objectives, the first two are shown.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    percentile : float, default 50
        The share of the runs that must attain a point.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    if not 0 < percentile <= 100:
        raise InputError(f"percentile must be above 0 and at most 100; got {percentile!r}.")
    pooled = comparison.pooled
    ax = axes(ax)
    signs = np.where(pooled.maximize[:2], -1, 1)  # moocore minimises
    for method, style in styles(comparison.fronts).items():
        costs = [run.values[:, :2] * signs for run in comparison.fronts[method]]
        costs = [points[nondominated(points, maximize=False)] for points in costs]
        runs = np.repeat(np.arange(len(costs)), [len(points) for points in costs])
        surface = moocore.eaf(np.concatenate(costs), runs + 1, percentiles=[percentile])
        staircase(ax, surface[:, :2] * signs, pooled.maximize[0], method, style)
    return finish_front(ax, pooled, pooled.objectives[:2])
