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
from paretolr.objectives import measures
from paretolr.objectives.catalogue import AUC
from paretolr.plot.arguments import expect
from paretolr.plot.style import COLOURS, GREY, HELD_OUT, MARKERS, TRAINING, axes, finish, literal, mark_rows
from paretolr.studies.evaluating.calibration import Risks
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.validating.validation import Validation, cross_validation_of
from paretolr.studies.validating.verdict import should_recalibrate

_NAMES = {"mle": "MLE", "auc": "AUC end", "knee": "Knee", "model": "Model"}
_RARE = 0.05  # an event rate below which nearly all risks would crowd into a corner of plain axes
_BARS = 50
_DASHES = ["-", "--", "-.", ":"]


@dataclass(frozen=True)
class Curves:
    """What these figures draw: some models' risks under their labels."""

    risks: dict[str, Risks]
    rows: str  # training or held out
    quantile: float

    @classmethod
    def of(cls, result: Evaluation | Validation, rows: Sequence[float] | None) -> "Curves":
        if isinstance(result, Validation):
            cv = cross_validation_of(result)
            end = "AUC end" if cv.judged == AUC else "Far end"
            names = {0.0: "MLE", 1.0: end}
            chosen = [0, cv.position] if rows is None else as_list(rows)
            risks = {names.get(p, f"Position {p:g}"): cv.risks(cv.predictions(p)) for p in chosen}
            if rows is None and should_recalibrate(cv):
                risks["Recalibrated"] = cv.risks(cv.recalibrated)
            return cls(risks, HELD_OUT, normal_quantile(cv.level))
        expect(result, Evaluation, "plr.evaluate")
        scored = scored_models_of(result)
        named = {_NAMES.get(rule, rule): row for rule, row in scored.landmarks.items()}
        named = named if rows is None else {f"Row {row}": row for row in as_list(rows)}
        risks = {label: scored.risks(row) for label, row in named.items()}
        if rows is None and len(scored.models) == 1 and scored.baseline is not None:
            risks = {"Baseline": Risks(scored.baseline[0], scored.observations.counts)} | risks
        return cls(risks, TRAINING if scored.is_training else HELD_OUT, scored.quantile)

    def __iter__(self) -> Iterator[tuple[str, Risks, dict[str, Any]]]:
        for k, (label, risks) in enumerate(self.risks.items()):
            yield literal(label), risks, {"color": COLOURS[k % len(COLOURS)], "linestyle": _DASHES[k % len(_DASHES)]}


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
        (fpr,), (tpr,) = measures.roc(risks.scores[None], risks.counts)
        ax.plot(fpr, tpr, label=f"{label}: AUC {np.trapezoid(tpr, fpr):.4f}", **style)
    mark_rows(ax, curves.rows)
    return finish(ax, "False positive rate", "Sensitivity", "lower right")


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
    top = min(1, max(ax.get_xlim()[1], ax.get_ylim()[1]))
    ax.plot([0, top], [0, top], ":", color=GREY, zorder=1)
    mark_rows(ax, curves.rows)
    return finish(ax, "Predicted risk", "Observed risk", "upper left")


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
    label, last, _ = list(curves)[-1]
    is_log = last.event_rate < _RARE
    spans = expit([risks.span() for risks in curves.risks.values()])
    low = max(spans.min(), last.event_rate / 100) / 1.5 if is_log else 0.0
    high = spans.max()
    for name, risks, style in curves:
        curve = risks.calibration_curve(curves.quantile).clip(lower=low / 10)
        is_dot = np.ptp(curve["predicted"]) < 0.01 * spans.max()
        ax.fill_between(
            curve["predicted"], curve["lower"], curve["upper"], color=style["color"], alpha=0.15, linewidth=0
        )
        ax.plot(curve["predicted"], curve["observed"], label=name, marker="." if is_dot else "", **style)
        high = max(high, curve["observed"].max())
    high = min(1.0, high * (1.5 if is_log else 1.05))
    ax.plot([low, high], [low, high], ":", color=GREY, zorder=1, label="Perfect")
    finish(ax, "Predicted risk", "Observed risk", "below")
    # The histogram takes a strip below the curves.
    floor = low * (low / high) ** 0.3 if is_log else -0.3 * high
    if is_log:
        ax.set(xscale="log", yscale="log")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_ticks([tick for tick in LogLocator(subs=(1, 3)).tick_values(low, high) if low <= tick <= high])
            axis.set_major_formatter(
                FuncFormatter(lambda value, _: np.format_float_positional(value, 3, fractional=False, trim="-"))
            )
            axis.set_ticks([], minor=True)
    else:
        ax.set_yticks([tick for tick in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, high) if 0 <= tick <= high])
    ax.set(xlim=(low, high), ylim=(floor, high))
    _histogram(ax, last, np.geomspace(low, high, _BARS + 1) if is_log else np.linspace(low, high, _BARS + 1), label)
    mark_rows(ax, curves.rows)
    return ax


def _histogram(ax: Axes, risks: Risks, edges: np.ndarray, label: str) -> None:
    """Events upwards and non-events downwards, each on its own square-root scale, so that few cases show."""
    strip = ax.inset_axes((0, 0, 1, 0.225), sharex=ax)
    for counts, sign, name, shade in zip(risks.counts, (-1, 1), ("non-events", "events"), ("0.7", "0.35"), strict=True):
        heights = np.histogram(np.clip(risks.p, edges[0], edges[-1]), edges, weights=counts)[0]
        strip.stairs(sign * np.sqrt(heights / heights.max()), edges, fill=True, color=shade)
        strip.text(
            0.5,
            0.5 + 0.36 * sign,
            f"{label}: {name}",
            transform=strip.transAxes,
            ha="center",
            va="center",
            fontsize="x-small",
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
        )
    strip.set_ylim(-1.1, 1.1)
    strip.spines[:].set_visible(False)
    strip.tick_params(which="both", bottom=False, left=False, labelbottom=False, labelleft=False)


def draw_decision(curves: Curves, ax: Axes) -> Axes:
    rate = next(iter(curves.risks.values())).event_rate
    highest = max(expit(risks.span()[1]) for risks in curves.risks.values())
    thresholds = np.linspace(0, min(0.95, max(highest, 1.5 * rate)), 100)[1:]
    for label, risks, style in curves:
        curve = risks.decision_curve(thresholds)
        ax.plot(thresholds, curve["net_benefit"], label=label, **style)
    ax.plot(thresholds, curve["treat_all"], color=GREY, linewidth=1, label="Treat all", zorder=1)
    ax.axhline(0, color="black", linewidth=1, label="Treat none", zorder=1)
    ax.set(xlim=(0, thresholds[-1]), ylim=(-0.15 * rate, 1.05 * rate))
    mark_rows(ax, curves.rows)
    return finish(ax, "Risk from which a case is treated", "Net benefit", "upper right")
