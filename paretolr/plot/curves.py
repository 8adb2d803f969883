"""Curves of predictions against outcomes, on a test table or under cross-validation."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator
from scipy.special import expit

from paretolr._errors import check_count
from paretolr.data.tables.cells import as_list
from paretolr.models.inference import normal_quantile
from paretolr.objectives.catalogue import AUC
from paretolr.plot.arguments import expect
from paretolr.plot.settings import public_plot
from paretolr.plot.style import (
    COLOURS,
    GREY,
    HELD_OUT,
    MARKERS,
    TRAINING,
    axes,
    capitalized,
    finish,
    literal,
    mark_rows,
)
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.evaluating.scored_models import ScoredModels
from paretolr.studies.validating.choice_rules import should_recalibrate, winner
from paretolr.studies.validating.rivals import MLE, RECALIBRATED
from paretolr.studies.validating.validation import Validation, cross_validation_of

_LANDMARK_LABELS = {"mle": "MLE", "auc": "AUC end", "knee": "Knee", "model": "Model"}
_RARE = 0.05  # an event rate below which nearly all risks would crowd into a corner of linear axes
_SHORTEST_LINE = 0.01  # of the highest risk; a shorter curve would not be seen without markers
_HIGHEST_THRESHOLD = 0.95  # towards 1, the odds that weigh a false positive grow without bound
_BARS = 50
_SHADES = {"non-events": "0.7", "events": "0.35"}  # of the bars
_DASHES = ["-", "--", "-.", ":"]


@dataclass(frozen=True)
class Curves:
    """What these figures draw: some models' risks under their labels."""

    risks: dict[str, Risks]
    which_rows: str  # training or held out, in the words that mark the figure
    quantile: float  # the bands' half-width, in standard errors

    @classmethod
    def of(cls, result: Evaluation | Validation, rows: Sequence[float] | None) -> "Curves":
        if isinstance(result, Validation):
            return _validated_curves(result, rows)
        expect(result, Evaluation, "plr.evaluate")
        return _evaluated_curves(result, rows)

    def __iter__(self) -> Iterator[tuple[str, Risks, dict[str, Any]]]:
        """Each model's label, risks and line style."""
        for k, (label, risks) in enumerate(self.risks.items()):
            style = {"color": COLOURS[k % len(COLOURS)], "linestyle": _DASHES[k % len(_DASHES)]}
            yield literal(label), risks, style


def _validated_curves(validation: Validation, positions: Sequence[float] | None) -> Curves:
    """By default the MLE, the judged position, and its recalibrated form or a rival if the verdict advises that."""
    cv = cross_validation_of(validation)
    end_labels = {0.0: "MLE", 1.0: "AUC end" if cv.judged == AUC else "Far end"}
    shown = [0, cv.position] if positions is None else as_list(positions)
    risks = {}
    for position in shown:
        label = end_labels.get(position, f"Position {position:g}")
        risks[label] = cv.risks(cv.predictions(position))
    if positions is None and should_recalibrate(cv):
        risks["Recalibrated"] = cv.risks(cv.recalibrated)
    if positions is None and cv.rivals and (best := winner(cv)) not in (MLE, RECALIBRATED):
        risks[capitalized(best)] = cv.risks(cv.rivals[best])
    return Curves(risks, HELD_OUT, normal_quantile(cv.level))


def _evaluated_curves(evaluation: Evaluation, rows: Sequence[float] | None) -> Curves:
    """By default a front's ends and knee, or a single model beside its baseline."""
    scored = scored_models_of(evaluation)
    risks = {}
    if rows is None:
        if len(scored.models) == 1 and scored.baseline is not None:
            risks["Baseline"] = Risks(scored.baseline[0], scored.observations.counts)
        for rule, row in scored.landmarks.items():
            risks[_LANDMARK_LABELS.get(rule, rule)] = scored.risks(row)
    else:
        for row in as_list(rows):
            risks[f"Row {row}"] = scored.risks(row)
    return Curves(risks, rows_of(scored), scored.band_quantile(0))


def rows_of(scored: ScoredModels) -> str:
    """The words that mark a figure of these scores."""
    if scored.is_training:
        return TRAINING
    if scored.n_training_cases:
        return "Partly training rows"
    return HELD_OUT


@public_plot
def roc(evaluation: Evaluation, ax: Axes | None = None, *, rows: Sequence[int] | None = None) -> Axes:
    """ROC curves on the test table.

    Parameters
    ----------
    evaluation : Evaluation
        From `plr.evaluate`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    rows : list of int, optional
        The models to show; by default the front's ends and knee.

    Returns
    -------
    matplotlib Axes
    """
    curves = Curves.of(evaluation, rows)
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], ":", color=GREY)
    for label, risks, style in curves:
        fpr, tpr = risks.roc()
        auc = np.trapezoid(tpr, fpr)
        ax.plot(fpr, tpr, label=f"{label}: AUC {auc:.4f}", **style)
    mark_rows(ax, curves.which_rows)
    return finish(ax, "False positive rate", "Sensitivity", "lower right")


@public_plot
def reliability(
    evaluation: Evaluation, ax: Axes | None = None, *, rows: Sequence[int] | None = None, groups: int = 10
) -> Axes:
    """Observed against predicted risk on the test table, in groups.

    Parameters
    ----------
    evaluation : Evaluation
        From `plr.evaluate`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    rows : list of int, optional
        The models to show; by default the front's ends and knee.
    groups : int, default 10
        The number of equally large groups of risk.

    Returns
    -------
    matplotlib Axes
    """
    curves = Curves.of(evaluation, rows)
    ax = axes(ax)
    for marker, (label, risks, style) in zip(itertools.cycle(MARKERS), curves):
        curve = risks.reliability(check_count("groups", groups), curves.quantile)
        ax.plot(
            curve["predicted"], curve["observed"], marker=marker, markersize=4.5, linewidth=1.2, label=label, **style
        )
        ax.vlines(curve["predicted"], curve["lower"], curve["upper"], color=style["color"], alpha=0.4)
    # The diagonal goes no further than the points do, or it would squeeze low risks into a corner.
    top = min(1, max(ax.get_xlim()[1], ax.get_ylim()[1]))
    ax.plot([0, top], [0, top], ":", color=GREY, zorder=1)
    mark_rows(ax, curves.which_rows)
    return finish(ax, "Predicted risk", "Observed risk", "upper left")


@public_plot
def calibration(
    result: Evaluation | Validation, ax: Axes | None = None, *, rows: Sequence[float] | None = None
) -> Axes:
    """Smooth calibration curves with their bands, over a histogram of the last model's risks.

    With rare events the axes are logarithmic.

    Parameters
    ----------
    result : Evaluation or Validation
        From `plr.evaluate` or `plr.validate`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.
    rows : list, optional
        The rows of an Evaluation, or the positions of a Validation. By default the MLE and the main others.

    Returns
    -------
    matplotlib Axes
    """
    return draw_calibration(Curves.of(result, rows), axes(ax))


@public_plot
def decision(result: Evaluation | Validation, ax: Axes | None = None, *, rows: Sequence[float] | None = None) -> Axes:
    """Decision curves: the net benefit of treating those whose risk reaches a threshold.

    Parameters
    ----------
    result, ax, rows
        As in `calibration`.

    Returns
    -------
    matplotlib Axes
    """
    return draw_decision(Curves.of(result, rows), axes(ax))


def draw_calibration(curves: Curves, ax: Axes) -> Axes:
    last_label, last_risks, _ = list(curves)[-1]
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
    for label, risks, style in curves:
        # A logarithmic axis cannot show 0, so smaller values are raised to a point that is still out of view.
        curve = risks.calibration_curve(curves.quantile).clip(lower=low / 10)
        predicted = curve["predicted"]
        marker = "." if np.ptp(predicted) < _SHORTEST_LINE * highest_risk else ""
        ax.fill_between(predicted, curve["lower"], curve["upper"], color=style["color"], alpha=0.15, linewidth=0)
        ax.plot(predicted, curve["observed"], label=label, marker=marker, **style)
        high = max(high, curve["observed"].max())
    high = min(1.0, high * headroom)
    ax.plot([low, high], [low, high], ":", color=GREY, zorder=1, label="Perfect")
    for name, shade in reversed(_SHADES.items()):  # the histogram's keys, in the legend where they cover no bar
        ax.fill([], [], color=shade, label=f"{last_label}: {name}")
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
    strip.spines[:].set_visible(False)
    strip.tick_params(which="both", bottom=False, left=False, labelbottom=False, labelleft=False)


def draw_decision(curves: Curves, ax: Axes) -> Axes:
    all_risks = list(curves.risks.values())
    event_rate = all_risks[0].event_rate
    # The thresholds go on until no model treats anyone, and well past the event rate, where treating all stops paying.
    highest_risk = max(expit(risks.span()[1]) for risks in all_risks)
    last_threshold = min(_HIGHEST_THRESHOLD, max(highest_risk, 1.5 * event_rate))
    thresholds = np.linspace(0, last_threshold, 100)[1:]
    for label, risks, style in curves:
        curve = risks.decision_curve(thresholds)
        ax.plot(thresholds, curve["net_benefit"], label=label, **style)
    # Treating all is worth the same whatever the model, so the last curve's will do.
    ax.plot(thresholds, curve["treat_all"], color="0.78", linewidth=2.5, label="Treat all", zorder=1)
    ax.axhline(0, color="black", linewidth=1, label="Treat none", zorder=1)
    # No net benefit can exceed the event rate.
    ax.set(xlim=(0, thresholds[-1]), ylim=(-0.15 * event_rate, 1.05 * event_rate))
    mark_rows(ax, curves.which_rows)
    return finish(ax, "Risk from which a case is treated", "Net benefit", "below")
