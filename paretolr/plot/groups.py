"""A model's scores in each group, such as a centre."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paretolr._errors import InputError
from paretolr.plot.arguments import expect
from paretolr.plot.curve_sets import rows_of
from paretolr.plot.looks import colour
from paretolr.plot.settings import public_plot
from paretolr.plot.style import GREY, HELD_OUT, finish, label_ticks, literal, mark_rows, shortened, sized_figure
from paretolr.studies.evaluating.clusters import MOST_CENTRES
from paretolr.studies.evaluating.evaluation import Evaluation, scored_models_of
from paretolr.studies.validating.validation import Validation

# Each measure's title, the value that its line marks, and the widest range that is worth showing.
MEASURES = {
    "auc": ("AUC", 0.5, (0, 1)),
    "observed_to_expected": ("Observed / predicted events", 1, (0, 4)),
    "slope": ("Calibration slope", 1, (-1, 3)),
}
_LONGEST_NAME = 24  # characters


@public_plot
def groups(result: Evaluation | Validation, figure: Figure | None = None) -> Figure:
    """The AUC and the calibration in each group, with their intervals. For two classes.

    Parameters
    ----------
    result : Evaluation or Validation
        From `plr.evaluate` of one model, or `plr.validate`, with `by=` or `groups=` of at most 30.
    figure : matplotlib Figure, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib Figure
    """
    which_rows = HELD_OUT
    if not isinstance(result, Validation):
        expect(result, Evaluation, "plr.evaluate")
        scored = scored_models_of(result)
        if len(scored.models) > 1 or not scored.observations.is_binary:
            raise InputError("This figure is of one model with two classes. Select one from the front.")
        which_rows = rows_of(scored)
    table = result.by_group()
    if len(table) > MOST_CENTRES:
        raise InputError(f"There are {len(table):,} groups, and this figure has room for {MOST_CENTRES}.")
    figure = sized_figure(figure, 9.5, height_for(table))
    panels = figure.subplots(1, len(MEASURES))
    for measure, ax in zip(MEASURES, panels, strict=True):
        draw_measure(table, measure, ax)
    for ax in panels[1:]:
        ax.tick_params(labelleft=False)
    mark_rows(panels[-1], which_rows)
    return figure


def height_for(table: pd.DataFrame) -> float:
    """In inches."""
    return 1.3 + 0.28 * len(table)


def draw_measure(table: pd.DataFrame, measure: str, ax: Axes) -> Axes:
    title, marked, (least, most) = MEASURES[measure]
    value, lower, upper = table.reindex(columns=[measure, f"{measure}_lower", f"{measure}_upper"]).to_numpy(float).T
    places = np.arange(len(table))
    ax.axvline(marked, color=GREY, linestyle=":")
    ax.hlines(places, lower, upper, color=colour(0))
    ax.plot(value, places, "o", color=colour(0))
    # One small group's interval must not squeeze all the others, but no estimate goes out of view.
    shown = np.concatenate([[marked], value, np.clip([*lower, *upper], least, most)])
    shown = shown[np.isfinite(shown)]
    margin = 0.05 * (np.ptp(shown) or 1)
    ax.set_xlim(shown.min() - margin, shown.max() + margin)
    label_groups(ax, table["group"])
    return finish(ax, title, "", legend=None)


def label_groups(ax: Axes, names: pd.Series) -> None:
    """One to a row, from the top down."""
    label_ticks(ax.yaxis, np.arange(len(names)), [literal(shortened(str(name), _LONGEST_NAME)) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
