"""What a trade does to each group."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from paretolr._errors import InputError
from paretolr.fronts.trade import MOST_SHOWN
from paretolr.plot.arguments import expect
from paretolr.plot.groups import label_groups
from paretolr.plot.looks import colour
from paretolr.plot.settings import public_plot
from paretolr.plot.style import GREY, Note, figure_legend, finish, noted, sized_figure

_TITLES = {
    "flagged": "Share flagged",
    "sensitivity": "Sensitivity",
    "miscalibration": "Mean risk less event rate",
    "net_benefit": "Net benefit",
}


@public_plot
def trade(table: pd.DataFrame, figure: Figure | None = None, *, note: Note = True) -> Figure:
    """Each group's share flagged, sensitivity, calibration and net benefit, under the MLE and a chosen model.

    Every axis includes zero, so a gap that is closed by flagging nobody shows.

    Parameters
    ----------
    table : DataFrame
        From `Front.trade` or `Validation.trade`, with at most 30 groups.
    figure : matplotlib Figure, optional
        Where to draw; by default on a new figure.
    note : bool or str, default True
        As in `front`.

    Returns
    -------
    matplotlib Figure
    """
    expect(table, pd.DataFrame, "front.trade(data, model)")
    if not {"group", "model", "flagged", "sensitivity", "event_rate", "mean_risk", "net_benefit"} <= set(table):
        raise InputError("This plot needs the table that front.trade(data, model) gives, with all its columns.")
    measures = table.assign(miscalibration=table["mean_risk"] - table["event_rate"])
    mle, chosen = measures[measures["model"] == "MLE"], measures[measures["model"] == "chosen"]
    if len(mle) > MOST_SHOWN + 1 or len(mle) != len(chosen):
        raise InputError(f"This figure takes both models in each of up to {MOST_SHOWN} groups; got {len(table)} rows.")

    figure = sized_figure(figure, 10.5, 1.7 + 0.35 * len(mle))
    panels = figure.subplots(1, len(_TITLES), sharey=True)
    places = np.arange(len(mle))
    for (measure, title), ax in zip(_TITLES.items(), panels, strict=True):
        ax.axvline(0, color=GREY, linestyle=":")
        ax.hlines(places, mle[measure], chosen[measure], color=GREY)
        ax.plot(mle[measure], places, "*", color="black", markersize=11, label="MLE")
        ax.plot(chosen[measure], places, "o", color=colour(1), markersize=6, label="Chosen model")
        finish(ax, title, table.attrs.get("by", "") if ax is panels[0] else "", legend=None)
        ax.locator_params("x", nbins=5)
        ax.margins(x=0.08)
    label_groups(panels[0], mle["group"])
    usual = ""
    if "rows" in table.attrs:
        usual = f"{table.attrs['rows']} rows; flagged from a risk of {table.attrs['threshold']:g}"
    figure_legend(figure, panels[0], noted(usual, note))
    return figure
