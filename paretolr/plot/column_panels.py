"""A panel for each column: the risk against those at fault, and a model's effects."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter

from paretolr._errors import InputError, check_choice
from paretolr.data.dataset import Dataset
from paretolr.data.tables.cells import as_list, label
from paretolr.mending.findings import Finding
from paretolr.models.effects import Effect, effects_of
from paretolr.models.inference import normal_quantile
from paretolr.models.model import Model, model_record
from paretolr.plot.arguments import expect
from paretolr.plot.style import COLOURS, GREY, TRAINING, finish, literal, mark_rows
from paretolr.search.fit import fit
from paretolr.studies.explaining.explanation import Diagnosis, Explanation, diagnosis_of
from paretolr.studies.statistics import wilson

_PANEL = (3.4, 2.7)
_MOST_PANELS = 16
_MOST_LEVELS = 12


def faults(explanation: Explanation, figure: FigureBase | None = None) -> FigureBase:
    """The event rate along each column at fault, beside the risks of the plain model and of the mended one.

    Parameters
    ----------
    explanation : Explanation
        From `plr.explain`.
    figure : matplotlib Figure or SubFigure, optional
        An empty one to draw on; by default a new one.

    Returns
    -------
    matplotlib Figure
        With a panel for each of the strongest 16 findings.
    """
    expect(explanation, Explanation, "plr.explain")
    diagnosis = diagnosis_of(explanation)
    findings = diagnosis.findings[:_MOST_PANELS]
    figure, panels = _panels(figure, max(len(findings), 1), columns=3)
    if not findings:
        panels[0].text(0.5, 0.5, "No column is at fault.", ha="center")
        panels[0].axis("off")
        return figure
    for ax, finding in zip(panels, findings, strict=True):
        draw_fault(diagnosis, finding, ax)
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False, fontsize="small"
    )
    return figure


def draw_fault(diagnosis: Diagnosis, finding: Finding, ax: Axes) -> Axes:
    """Groups stand evenly, so that a code of 999 does not squeeze the rest together."""
    profile = diagnosis.profile(finding)
    x = np.arange(len(profile))
    bounds = wilson(profile["observed"], profile["cases"], normal_quantile(0.95))
    ax.vlines(x, bounds["lower"], bounds["upper"], color="0.6", linewidth=1)
    ax.plot(x, profile["observed"], "o", color="black", markersize=4, label="Observed", zorder=4)
    for name, title, colour, dashes in (
        ("plain", "Plain model", COLOURS[1], "--"),
        ("mended", "Mended", COLOURS[2], "-"),
    ):
        ax.plot(x, profile[name].mask(profile["is_special"]), dashes, color=colour, label=title)
        ax.plot(x, profile[name].where(profile["is_special"]), "_", color=colour, markersize=14, markeredgewidth=2)
    for place in x[profile["is_special"]]:
        ax.axvspan(place - 0.5, place + 0.5, color=COLOURS[4], alpha=0.1, linewidth=0)
    finish(ax, f"{finding.column} (each group's median)", "Risk", None)
    ax.set_xticks(x, [_plain(value) for value in profile["value"]], rotation=60, fontsize="small")
    ax.grid(axis="x", visible=False)
    mark_rows(ax, TRAINING)
    return ax


def effects(
    model: Model | Dataset, figure: FigureBase | None = None, *, columns: Sequence[str] | None = None
) -> FigureBase:
    """Each column's effect in its own units, as the odds ratio against a typical value while the others stay typical.

    Parameters
    ----------
    model : Model or Dataset
        With two classes. A Dataset, such as one from `plr.mend`, is fitted first.
    figure : matplotlib Figure or SubFigure, optional
        An empty one to draw on; by default a new one.
    columns : list of str, optional
        By default the 16 with the largest effects.

    Returns
    -------
    matplotlib Figure
    """
    model = fit(model) if isinstance(model, Dataset) else model
    expect(model, Model, "plr.fit")
    found = {effect.column: effect for effect in effects_of(model_record(model))}
    if columns is None:
        shown = sorted(found.values(), key=lambda effect: -effect.size)[:_MOST_PANELS]
    else:
        shown = [found[check_choice("column", name, found)] for name in as_list(columns)]
    if not shown:
        raise InputError("The model has no column whose effect could be drawn.")
    figure, panels = _panels(figure, len(shown), columns=3 if len(shown) < 10 else 4)
    for ax, effect in zip(panels, shown, strict=True):
        draw_effect(effect, ax)
    return figure


def draw_effect(effect: Effect, ax: Axes) -> Axes:
    ax.axhline(0, color=GREY, linewidth=0.8)
    finish(ax, effect.column, "Odds ratio", None)
    values, changes = effect.values, effect.changes
    if values.dtype == object or len(values) == 2:
        kept = np.sort(np.argsort(-np.abs(changes), kind="stable")[:_MOST_LEVELS])
        names = [literal(label(value)[:22]) for value in values[kept]]
        ax.plot(changes[kept], "o", color=COLOURS[0])
        is_crowded = sum(map(len, names)) > 28
        ax.set_xticks(
            range(len(kept)), names, rotation=45 * is_crowded, ha="right" if is_crowded else "center", fontsize="small"
        )
        ax.set_xlim(-0.5, len(kept) - 0.5)
    else:
        ax.plot(values, changes, color=COLOURS[0])
        ax.plot(effect.typical, 0, "o", color=COLOURS[0], markersize=4)
        if values[0] > 0 and values[-1] > 50 * values[0]:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _plain(value)))
    for name, change in effect.marked.items():
        ax.axhline(change, color=COLOURS[4], linestyle=":", label=f"If {name}")
    if effect.marked:
        ax.legend(fontsize="x-small", frameon=False)
    _odds_axis(ax)
    mark_rows(ax, TRAINING)
    return ax


def _odds_axis(ax: Axes) -> None:
    """Log odds, labelled as odds ratios. It spans at least a half to 2, so that a slight effect looks slight."""
    low, high = np.clip([min(ax.get_ylim()[0], -0.75), max(ax.get_ylim()[1], 0.75)], -30, 30)
    steps = [1, 2, 5] if high - low < 4 else [1, 3] if high - low < 7 else [1]
    stride = int((high - low) / 14) + 1
    ratios = [step * 10.0**power for power in range(-14 // stride * stride, 14, stride) for step in steps]
    ticks = [ratio for ratio in ratios if low <= np.log(ratio) <= high]
    ax.set_yticks(np.log(ticks), [f"{ratio:g}" for ratio in ticks])
    ax.set_ylim(low, high)


def _plain(value: float) -> str:
    return np.format_float_positional(value, max(3, len(f"{abs(value):.0f}")), fractional=False, trim="-")


def _panels(figure: FigureBase | None, count: int, columns: int) -> tuple[FigureBase, list[Axes]]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    if isinstance(figure, Figure) and list(figure.get_size_inches()) == list(
        rcParams["figure.figsize"]
    ):  # no size was asked for
        figure.set_layout_engine("constrained")
        figure.set_size_inches(max(_PANEL[0] * columns, 5), _PANEL[1] * rows + 0.5)
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
