"""Figures of a Comparison's hypervolumes."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from paretolr._errors import InputError, check_choice
from paretolr.plot.arguments import count_runs, expect
from paretolr.plot.looks import Styles, looks_of
from paretolr.plot.settings import public_plot
from paretolr.plot.style import Note, axes, draw_line, finish, label_ticks, mark_rows, noted
from paretolr.studies.comparing.comparison import Comparison

_SHARE = "Share of the pooled front's hypervolume"
_COST_TITLES = {"evals": "Evaluations", "seconds": "Seconds"}
_GRID_POINTS = 60
_WIDEST_COST_RATIO = 1000  # last cost over first; more would give most of a logarithmic axis to the first moments
_LEAST_COST = 1e-6  # a logarithmic axis cannot show 0 seconds


@public_plot
def convergence(
    comparison: Comparison,
    ax: Axes | None = None,
    *,
    x: Literal["evals", "seconds"] = "evals",
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """Hypervolume as each search goes on: the median, with a band between the quartiles.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`.
    x : {"evals", "seconds"}, default "evals"
        The cost on the horizontal axis.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    check_choice("x axis", x, _COST_TITLES)
    table = comparison.convergence().dropna(subset=x)
    if table.empty:
        raise InputError("These fronts were given, so their costs are unknown. plr.plot.hypervolume compares them.")
    looks = looks_of(comparison.fronts, styles)
    ax = axes(ax)
    for method, look in looks.items():
        stages = table[table["method"] == method]
        if stages.empty:  # its cost is unknown, so it stands at every cost
            share = comparison.medians()["share"][method]
            look["label"] += ", cost unknown"
            ax.axhline(share, **look)
            continue
        grid = _cost_grid(stages[x])
        shares = []
        for _, run in stages.groupby("seed"):
            # At each cost, a run has the share of its latest stage, or 0 before its first.
            stages_done = np.searchsorted(run[x], grid, "right")
            shares.append(np.append(0, run["share"])[stages_done])
        low, middle, high = np.quantile(shares, [0.25, 0.5, 0.75], axis=0)
        ax.fill_between(grid, low, high, color=look["color"], alpha=0.2, linewidth=0)
        draw_line(ax, grid, middle, look, markevery=(3, 8))
    ax.set_xscale("log")
    _tick_short_span(ax)
    mark_rows(ax, noted(f"Median and quartiles of {count_runs(comparison)}", note))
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
def hypervolume(
    comparison: Comparison, ax: Axes | None = None, *, styles: Styles | None = None, note: Note = True
) -> Axes:
    """Each run's hypervolume by method, with a bar at the median.

    Parameters
    ----------
    comparison : Comparison
        From `plr.compare`.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(comparison, Comparison, "plr.compare")
    shares = comparison.to_frame().groupby("method")["share"]
    looks = looks_of(comparison.fronts, styles)
    ax = axes(ax)
    for place, (method, look) in enumerate(looks.items()):
        run_shares = shares.get_group(method)
        # The runs are spread sideways, so that equal ones do not hide each other.
        offsets = np.linspace(-0.2, 0.2, len(run_shares) + 2)[1:-1]
        draw_line(ax, place + offsets, run_shares, look | {"linestyle": "", "label": None}, alpha=0.8)
        median = run_shares.median()
        ax.plot([place - 0.28, place + 0.28], [median, median], "-", color="black", marker="")
    label_ticks(ax.xaxis, range(len(comparison.fronts)), [look["label"] for look in looks.values()])
    mark_rows(ax, noted("A mark for each run, and a bar at the median", note))
    return finish(ax, "", _SHARE, None)
