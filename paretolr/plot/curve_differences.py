"""Curves as differences from the MLE's, for models whose own curves lie on top of each other."""

import numpy as np
from matplotlib.axes import Axes

from paretolr.plot.curve_sets import Curves
from paretolr.plot.style import GREY, draw_line, finish, line_width, mark_rows
from paretolr.studies.evaluating.calibration import Risks

_JAGGED = {"linestyle": "-", "markevery": 0.25}  # dashes would be lost in the zigzags, so markers tell the lines apart


def draw_roc_differences(curves: Curves, baseline_name: str, baseline: Risks, ax: Axes) -> Axes:
    """The area under each line is its model's gain in AUC."""
    baseline_roc = baseline.roc()
    _draw_zero(ax)
    for risks, look in curves.lines(_JAGGED):
        roc = risks.roc()
        # Both curves are straight between these rates, and may jump at each. So each rate has two points.
        rates = np.union1d(roc[0], baseline_roc[0])
        differences = (_sensitivities(*roc, rates) - _sensitivities(*baseline_roc, rates)).ravel()
        rates = np.repeat(rates, 2)
        gain = np.trapezoid(differences, rates)
        if differences.any():
            look["label"] += f": AUC {gain:+.4f}"
        draw_line(ax, rates, differences, look, linewidth=line_width(1.1))
    mark_rows(ax, curves.which_rows)
    return finish(ax, "False positive rate", f"Sensitivity less that of {baseline_name}", "below")


def _sensitivities(fpr: np.ndarray, tpr: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Of a ROC curve just before each false positive rate and just after it: rates × 2."""
    first = np.searchsorted(fpr, rates, "left").clip(max=len(fpr) - 1)
    last = np.searchsorted(fpr, rates, "right") - 1
    # At a rate that the curve has no point for, `last` is the point before it and `first` the one after.
    is_between = first > last
    share = (rates - fpr[last]) / np.where(is_between, fpr[first] - fpr[last], 1)
    between = tpr[last] + share * (tpr[first] - tpr[last])
    return np.where(is_between[:, None], between[:, None], np.column_stack([tpr[first], tpr[last]]))


def draw_calibration_differences(curves: Curves, baseline_name: str, baseline: Risks, ax: Axes) -> Axes:
    """Over the predicted risks that both models reach. A perfect model's line shows which way is better."""
    baseline_curve = baseline.calibration_curve(curves.quantile)
    risks_reached, baseline_observed = baseline_curve["predicted"], baseline_curve["observed"]
    _draw_zero(ax)
    for risks, look in curves.lines():
        curve = risks.calibration_curve(curves.quantile)
        curve = curve[curve["predicted"].between(risks_reached.min(), risks_reached.max())]
        differences = curve["observed"] - np.interp(curve["predicted"], risks_reached, baseline_observed)
        ax.plot(curve["predicted"], differences, **look)
    ax.plot(risks_reached, risks_reached - baseline_observed, ":", color=GREY, marker="", zorder=1, label="Perfect")
    mark_rows(ax, curves.which_rows)
    return finish(ax, "Predicted risk", f"Observed risk less that of {baseline_name}", "below")


def _draw_zero(ax: Axes) -> None:
    ax.axhline(0, color=GREY, marker="", linewidth=line_width(0.8), zorder=1)
