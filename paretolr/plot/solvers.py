"""Figures of a solver's run."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from paretolr.models.model import Model
from paretolr.objectives.catalogue import title_of
from paretolr.plot.arguments import expect
from paretolr.plot.looks import colour
from paretolr.plot.settings import public_plot
from paretolr.plot.style import axes, finish

_MOST_MARKED_STEPS = 19  # on a longer run, markers would hide the line


@public_plot
def evolution(model: Model, ax: Axes | None = None) -> Axes:
    """logL at each iteration; for UMDA and EMNA, logL and AUC or their objective, of each generation's best.

    Parameters
    ----------
    model : Model
        From `plr.fit`.
    ax : matplotlib Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    expect(model, Model, "plr.fit")
    history = model.history
    ax = axes(ax)
    is_eda = "auc" in history
    marker = "o" if len(history) <= _MOST_MARKED_STEPS else ""
    lines = ax.plot(history["logl"], color=colour(0), marker=marker, label="Log-likelihood (left)")
    finish(ax, "Generation" if is_eda else "Iteration", "Log-likelihood", None)
    if is_eda:
        twin = ax.twinx()
        *_, name = (name for name in history if not name.startswith("mean_"))
        lines += twin.plot(history[name], "--", color=colour(4), label=f"{title_of(name)} (right)")
        twin.set_ylabel(title_of(name))
        twin.ticklabel_format(useOffset=False)
        twin.spines["top"].set_visible(False)
        twin.legend(handles=lines, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, frameon=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
