"""The figure of a Validation: what the front costs and gains on held-out rows."""

import pandas as pd
from matplotlib.axes import Axes

from paretolr.objectives.catalogue import in_prose
from paretolr.plot.arguments import expect
from paretolr.plot.looks import MARKERS, colour
from paretolr.plot.settings import public_plot
from paretolr.plot.style import GREY, HELD_OUT, Note, axes, capitalized, finish, mark_mle, mark_rows, noted, wrapped
from paretolr.studies.validating.validation import Validation, cross_validation_of

_LONGEST_LABEL = 42  # characters that fit beside the axis


@public_plot
def validation(check: Validation, ax: Axes | None = None, *, note: Note = True) -> Axes:
    """Held-out gain against held-out cost at each position, beside what training promised and any rivals.

    Parameters
    ----------
    check : Validation
        From `plr.validate`.
    ax, note
        As in `front`.

    Returns
    -------
    matplotlib Axes
    """
    expect(check, Validation, "plr.validate")
    cv = cross_validation_of(check)
    table = cv.by_position
    ax = axes(ax)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.axvline(0, color=GREY, linewidth=0.8)
    train_logl_gain = table["train_logl"] - table["train_logl"].iloc[0]
    ax.plot(train_logl_gain, table["train_gain"], "o--", color=colour(1), markersize=4, label="Training front")
    ax.plot(table["logl_gain"], table["gain"], "s-", color=colour(0), markersize=4, label="Held-out front")
    judged_label = f"Position {cv.position:g}, with {100 * cv.level:g}% intervals"
    _draw_gains(ax, table.loc[cv.position], colour(0), "s", judged_label)
    # The first two colours and markers are the fronts'.
    for place, (name, row) in enumerate(cv.by_rival.iterrows(), start=2):
        _draw_gains(ax, row, colour(place), MARKERS[place], capitalized(name))
    mark_mle(ax, 0, 0)
    mark_rows(ax, noted(f"{HELD_OUT}; training dashed", note))
    # Gains are signed so that up is better, so the gain in an objective that is minimised is its fall.
    direction = "Change" if cv.judged.maximize else "Fall"
    ylabel = f"{direction} in {in_prose(cv.judged.name)} from the MLE"
    return finish(ax, "Change in log-likelihood from the MLE", wrapped(ylabel, _LONGEST_LABEL), "below")


def _draw_gains(ax: Axes, row: pd.Series, shade: str, marker: str, label: str) -> None:
    """A model's two gains as a point, with their intervals."""
    ax.errorbar(
        row["logl_gain"],
        row["gain"],
        xerr=row["logl_gain_upper"] - row["logl_gain"],
        yerr=[[row["gain"] - row["gain_lower"]], [row["gain_upper"] - row["gain"]]],
        fmt=marker,
        color=shade,
        markersize=8,
        elinewidth=1,
        capsize=2,
        label=label,
    )
