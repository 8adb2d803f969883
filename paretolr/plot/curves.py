"""Curves of predictions against outcomes, on a test table or under cross-validation."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator
from scipy.special import expit

from paretolr._errors import check_count
from paretolr.plot.curve_differences import draw_calibration_differences, draw_roc_differences
from paretolr.plot.curve_sets import Curves, Rows, baseline_of
from paretolr.plot.looks import Styles
from paretolr.plot.settings import public_plot
from paretolr.plot.style import GREY, Note, axes, finish, line_width, mark_rows
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import Evaluation
from paretolr.studies.validating.validation import Validation

_RARE = 0.05  # an event rate below which nearly all risks would crowd into a corner of linear axes
_SHORTEST_LINE = 0.01  # of the highest risk; a shorter curve would not be seen without markers
_HIGHEST_THRESHOLD = 0.95  # towards 1, the odds that weigh a false positive grow without bound
_BARS = 50
_SHADES = {"non-events": "0.7", "events": "0.35"}  # of the bars


@public_plot
def roc(
    evaluation: Evaluation,
    ax: Axes | None = None,
    *,
    rows: Rows = None,
    difference: bool = False,
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """ROC curves on the test table.

    Parameters
    ----------
    evaluation : Evaluation
        From `plr.evaluate`.
    rows : list of int or str, optional
        The models to show: row numbers, or names such as "mle", "knee" and "auc". By default those three.
    difference : bool, default False
        Draw each model's sensitivity less that of the MLE, or of the `baseline`, at each false positive rate.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    curves = Curves.of(evaluation, rows, styles, note, is_of_ranks=True)
    if difference:
        return draw_roc_differences(curves, *baseline_of(evaluation, is_of_ranks=True), axes(ax))
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], ":", color=GREY, marker="")
    for risks, look in curves.lines():
        fpr, tpr = risks.roc()
        auc = np.trapezoid(tpr, fpr)
        look["label"] += f": AUC {auc:.4f}"
        ax.plot(fpr, tpr, **look)
    mark_rows(ax, curves.which_rows)
    return finish(ax, "False positive rate", "Sensitivity", "lower right")


@public_plot
def reliability(
    evaluation: Evaluation,
    ax: Axes | None = None,
    *,
    rows: Rows = None,
    groups: int = 10,
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """Observed against predicted risk on the test table, in groups.

    Parameters
    ----------
    evaluation, rows
        As in `roc`.
    groups : int, default 10
        The number of equally large groups of risk.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    curves = Curves.of(evaluation, rows, styles, note)
    ax = axes(ax)
    for risks, look in curves.lines(usual={}):
        curve = risks.reliability(check_count("groups", groups), curves.quantile)
        ax.plot(curve["predicted"], curve["observed"], **look)
        ax.vlines(curve["predicted"], curve["lower"], curve["upper"], color=look["color"], alpha=0.4)
    # The diagonal goes no further than the points do, or it would squeeze low risks into a corner.
    top = min(1, max(ax.get_xlim()[1], ax.get_ylim()[1]))
    ax.plot([0, top], [0, top], ":", color=GREY, marker="", zorder=1)
    mark_rows(ax, curves.which_rows)
    return finish(ax, "Predicted risk", "Observed risk", "upper left")


@public_plot
def calibration(
    result: Evaluation | Validation,
    ax: Axes | None = None,
    *,
    rows: Rows = None,
    difference: bool = False,
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """Smooth calibration curves with their bands, over a histogram of the last model's risks.

    With rare events the axes are logarithmic.

    Parameters
    ----------
    result : Evaluation or Validation
        From `plr.evaluate` or `plr.validate`.
    rows : list, optional
        The rows of an Evaluation, or the positions of a Validation; or names, such as "mle" and "auc". By default
        the MLE and the main others.
    difference : bool, default False
        Draw each model's observed risk less that of the MLE, or of the `baseline`, at each predicted risk.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    curves = Curves.of(result, rows, styles, note)
    if difference:
        return draw_calibration_differences(curves, *baseline_of(result), axes(ax))
    return draw_calibration(curves, axes(ax))


@public_plot
def decision(
    result: Evaluation | Validation,
    ax: Axes | None = None,
    *,
    rows: Rows = None,
    styles: Styles | None = None,
    note: Note = True,
) -> Axes:
    """Decision curves: the net benefit of treating those whose risk reaches a threshold.

    Parameters
    ----------
    result, rows
        As in `calibration`.
    ax, styles, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    return draw_decision(Curves.of(result, rows, styles, note), axes(ax))


def draw_calibration(curves: Curves, ax: Axes) -> Axes:
    lines = list(curves.lines())
    last_risks, last_look = lines[-1]
    is_log = last_risks.event_rate < _RARE
    # Nearly all of every model's risks lie between these two.
    spans = expit([risks.span() for risks in curves.risks.values()])
    lowest_risk, highest_risk = spans.min(), spans.max()
    if is_log:
        # Risks far below the event rate are of no interest, and would take most of the axis.
        low = max(lowest_risk, last_risks.event_rate / 100) / 1.5
        headroom = 1.5
    else:
        low = 0.0
        headroom = 1.05

    high = highest_risk
    for risks, look in lines:
        # A logarithmic axis cannot show 0, so smaller values are raised to a point that is still out of view.
        curve = risks.calibration_curve(curves.quantile).clip(lower=low / 10)
        predicted = curve["predicted"]
        if np.ptp(predicted) < _SHORTEST_LINE * highest_risk:
            look |= {"marker": look["marker"] or ".", "markevery": None}
        ax.fill_between(predicted, curve["lower"], curve["upper"], color=look["color"], alpha=0.15, linewidth=0)
        ax.plot(predicted, curve["observed"], **look)
        high = max(high, curve["observed"].max())
    high = min(1.0, high * headroom)
    ax.plot([low, high], [low, high], ":", color=GREY, marker="", zorder=1, label="Perfect")
    for name, shade in reversed(_SHADES.items()):  # the histogram's keys, in the legend where they cover no bar
        ax.fill([], [], color=shade, label=f"{last_look['label']}: {name}")
    finish(ax, "Predicted risk", "Observed risk", "below")

    # The vertical axis goes on below the curves, by 0.3 of their height, to make room for the histogram.
    if is_log:
        _set_log_ticks(ax, low, high)
        bottom = low * (low / high) ** 0.3
        edges = np.geomspace(low, high, _BARS + 1)
    else:
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, high)
        ax.set_yticks(_within(ticks, 0, high))
        bottom = -0.3 * high
        edges = np.linspace(low, high, _BARS + 1)
    ax.set(xlim=(low, high), ylim=(bottom, high))
    _draw_histogram(ax, last_risks, edges)
    mark_rows(ax, curves.which_rows)
    return ax


def _set_log_ticks(ax: Axes, low: float, high: float) -> None:
    """Make both axes logarithmic, with ticks at 0.001, 0.003, 0.01 and so on."""
    ax.set(xscale="log", yscale="log")
    ticks = LogLocator(subs=(1, 3)).tick_values(low, high)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(_within(ticks, low, high))
        axis.set_major_formatter(FuncFormatter(_risk_text))
        axis.set_ticks([], minor=True)


def _risk_text(risk: float, _position: int) -> str:
    return np.format_float_positional(risk, 3, fractional=False, trim="-")


def _within(ticks: Sequence[float], low: float, high: float) -> list[float]:
    return [tick for tick in ticks if low <= tick <= high]


def _draw_histogram(ax: Axes, risks: Risks, edges: np.ndarray) -> None:
    """Events upwards and non-events downwards, each on its own square-root scale, so that few cases show."""
    strip = ax.inset_axes((0, 0, 1, 0.225), sharex=ax)
    # Risks beyond the axis count in its first or last bar.
    clipped_risks = np.clip(risks.p, edges[0], edges[-1])

    for weights, direction, shade in zip(risks.counts, (-1, 1), _SHADES.values(), strict=True):
        heights, _ = np.histogram(clipped_risks, edges, weights=weights)
        strip.stairs(direction * np.sqrt(heights / heights.max()), edges, fill=True, color=shade)
    strip.set_ylim(-1.1, 1.1)
    strip.grid(False)
    strip.spines[:].set_visible(False)
    strip.tick_params(which="both", bottom=False, left=False, labelbottom=False, labelleft=False)


def draw_decision(curves: Curves, ax: Axes) -> Axes:
    all_risks = list(curves.risks.values())
    event_rate = all_risks[0].event_rate
    # The thresholds go on until no model treats anyone, and well past the event rate, where treating all stops paying.
    highest_risk = max(expit(risks.span()[1]) for risks in all_risks)
    last_threshold = min(_HIGHEST_THRESHOLD, max(highest_risk, 1.5 * event_rate))
    thresholds = np.linspace(0, last_threshold, 100)[1:]
    for risks, look in curves.lines():
        curve = risks.decision_curve(thresholds)
        ax.plot(thresholds, curve["net_benefit"], **look)
    # Treating all is worth the same whatever the model, so the last curve's will do.
    ax.plot(
        thresholds,
        curve["treat_all"],
        "-",
        color="0.78",
        marker="",
        linewidth=line_width(2.5),
        label="Treat all",
        zorder=1,
    )
    ax.axhline(0, color="black", marker="", linewidth=line_width(1), label="Treat none", zorder=1)
    # No net benefit can exceed the event rate.
    ax.set(xlim=(0, thresholds[-1]), ylim=(-0.15 * event_rate, 1.05 * event_rate))
    mark_rows(ax, curves.which_rows)
    return finish(ax, "Risk from which a case is treated", "Net benefit", "below")
