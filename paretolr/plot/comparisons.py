"""Figures of a Comparison's hypervolumes."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from paretolr._errors import InputError, check_choice
from paretolr.plot.arguments import count_runs, expect
from paretolr.plot.settings import public_plot
from paretolr.plot.style import axes, finish, label_ticks, literal, mark_rows, styles
from paretolr.studies.comparing.comparison import Comparison

_SHARE = "Share of the pooled front's hypervolume"
_COST_TITLES = {"evals": "Evaluations", "seconds": "Seconds"}
_GRID_POINTS = 60
_WIDEST_COST_RATIO = 1000  # last cost over first; more would give most of a logarithmic axis to the first moments
_LEAST_COST = 1e-6  # a logarithmic axis cannot show 0 seconds


@public_plot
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
    check_choice("x axis", x, _COST_TITLES)
    table = comparison.convergence()
    if table.empty:
        raise InputError("These fronts were given, so their costs are unknown. plr.plot.hypervolume compares them.")
    ax = axes(ax)
    for method, style in styles(comparison.fronts).items():
        stages = table[table["method"] == method]
        if stages.empty:  # its cost is unknown, so it stands at every cost
            share = comparison.medians()["share"][method]
            ax.axhline(share, color=style["color"], linestyle="--", label=literal(f"{method}, cost unknown"))
            continue
        grid = _cost_grid(stages[x])
        shares = []
        for _, run in stages.groupby("seed"):
            # At each cost, a run has the share of its latest stage, or 0 before its first.
            stages_done = np.searchsorted(run[x], grid, "right")
            shares.append(np.append(0, run["share"])[stages_done])
        low, middle, high = np.quantile(shares, [0.25, 0.5, 0.75], axis=0)
        ax.fill_between(grid, low, high, color=style["color"], alpha=0.2, linewidth=0)
        ax.plot(grid, middle, markevery=(3, 8), markersize=4.5, label=literal(method), **style)
    ax.set_xscale("log")
    _tick_short_span(ax)
    mark_rows(ax, f"Median and quartiles of {count_runs(comparison)}")
    return finish(ax, _COST_TITLES[x], _SHARE, "outside")


def _tick_short_span(ax: Axes) -> None:
    """Under two decades, matplotlib may label its minor ticks too, as 3 × 10² and 4 × 10², and those overlap."""
    low, high = ax.get_xlim()
    ratio = high / low
    if ratio >= 100:
        return
    if ratio >= 5:  # then at least two of these ticks are in view
        ax.xaxis.set_major_locator(LogLocator(subs=[1, 2, 5]))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def _cost_grid(costs: pd.Series) -> np.ndarray:
    """Costs that stand evenly on a logarithmic axis, up to the largest."""
    end = max(costs.max(), _LEAST_COST)
    start = max(costs.min(), end / _WIDEST_COST_RATIO)
    return np.geomspace(start, end, _GRID_POINTS)


@public_plot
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
        run_shares = shares.get_group(method)
        # The runs are spread sideways, so that equal ones do not hide each other.
        offsets = np.linspace(-0.2, 0.2, len(run_shares) + 2)[1:-1]
        ax.plot(place + offsets, run_shares, linestyle="", alpha=0.8, **style)
        median = run_shares.median()
        ax.plot([place - 0.28, place + 0.28], [median, median], color="black", linewidth=1.5)
    label_ticks(ax.xaxis, range(len(comparison.fronts)), [literal(method) for method in comparison.fronts])
    mark_rows(ax, "A mark for each run, and a bar at the median")
    return finish(ax, "", _SHARE, None)
