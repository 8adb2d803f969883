"""Figures of held-out performance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from paretolr.data.cells import as_list
from paretolr.plot.inputs import expect
from paretolr.plot.style import COLOURS, GREY, axes, finish, literal, styles
from paretolr.studies.evaluate import Evaluation, landmarks_of
from paretolr.studies.validation import Validation

_NAMES = {"mle": "MLE", "auc": "AUC end", "knee": "Knee", "model": "Model"}


def validation(check: Validation, ax: Axes | None = None) -> Axes:
    """The training front, and the held-out gain of each position along it.

    Parameters
    ----------
    check : Validation
        From `plr.validate`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    expect(check, Validation, "plr.validate")
    table = check.to_frame()
    ax = axes(ax)
    ax.axhline(0, color=GREY, linewidth=0.8)
    loss = table["train_logl"] - table["train_logl"].iloc[0]
    ax.plot(loss, table["train_gain"], "o--", color=COLOURS[1], label="Training front")
    half = table["gain_upper"] - table["gain"]
    label = f"Held out, with {check.level:.0%} interval"
    ax.errorbar(loss, table["gain"], half, fmt="s-", color=COLOURS[0], capsize=3, elinewidth=1, label=label)
    ax.plot(0, 0, "*", color="black", markersize=13, markeredgecolor="white", label="MLE", zorder=5)
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.3 * (high - low))  # room for the legend
    return finish(ax, "Change in training log-likelihood from the MLE", "Change in AUC from the MLE", "upper right")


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
    chosen = _chosen(evaluation, rows)
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], ":", color=GREY)
    for k, (label, row, style) in enumerate(chosen):
        curve = evaluation.roc(row)
        auc = np.trapezoid(curve["tpr"], curve["fpr"])
        dashes = ["-", "--", "-."][k % 3]
        ax.plot(curve["fpr"], curve["tpr"], dashes, color=style["color"], label=f"{label}: AUC {auc:.4f}")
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
    chosen = _chosen(evaluation, rows)
    ax = axes(ax)
    for label, row, style in chosen:
        curve = evaluation.reliability(row, groups)
        ax.plot(curve["predicted"], curve["observed"], markersize=4.5, linewidth=1.2, label=label, **style)
        ax.vlines(curve["predicted"], curve["lower"], curve["upper"], color=style["color"], alpha=0.4)
    top = min(1, max(ax.get_xlim()[1], ax.get_ylim()[1]))
    ax.plot([0, top], [0, top], ":", color=GREY, zorder=1)
    return finish(ax, "Predicted risk", "Observed risk", "upper left")


def _chosen(evaluation: Evaluation, rows: Sequence[int] | None) -> list[tuple[str, int, dict[str, Any]]]:
    expect(evaluation, Evaluation, "plr.evaluate")
    named = {_NAMES.get(rule, rule): row for rule, row in landmarks_of(evaluation).items()}
    named = named if rows is None else {f"Row {row}": row for row in as_list(rows)}
    return [(literal(label), named[label], style) for label, style in styles(named).items()]
