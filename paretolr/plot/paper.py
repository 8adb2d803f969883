"""Figures 3 to 6 of Robles et al. 2008."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from paretolr.data.bundled import load
from paretolr.data.dataset import observations_of
from paretolr.models.model import Model
from paretolr.plot.fronts import front
from paretolr.plot.looks import COLOURS
from paretolr.plot.saving import new_figure
from paretolr.plot.solvers import evolution
from paretolr.plot.style import finish, mark_mle
from paretolr.search.fit import fit
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.paper import Results, solver_run

_CLOSE_UP_DEPTH = 0.02  # of AUC below the MLE's


def all_figures(results: Results) -> dict[str, Figure]:
    diabetes = load("diabetes")
    observations = observations_of(diabetes)
    visited = {solver: solver_run(observations, solver, results.seed).visited for solver in ("umda-logl", "umda-auc")}
    return {
        "figure3": evolution_figure(fit(diabetes, "umda-logl", seed=results.seed)),
        "figure4": evolution_figure(fit(diabetes, "umda-auc", seed=results.seed)),
        "figure5": visited_figure(visited, fit(diabetes)),
        "figure6": fronts_figure(results.comparisons["whitened"]),
        "figure6_raw": fronts_figure(results.comparisons["raw"]),
    }


def evolution_figure(model: Model) -> Figure:
    figure, (ax,) = new_figure()
    evolution(model, ax)
    figure.suptitle(f"{model.provenance.method} on {model.provenance.source}")
    return figure


def visited_figure(visited: Mapping[str, np.ndarray], mle: Model) -> Figure:
    """Every model that each solver visited: all of them, and a close-up of the best."""
    figure, (overview, close_up) = new_figure(1, 2, (10, 4.2))
    for ax in (overview, close_up):
        for colour, (solver, points) in zip(COLOURS, visited.items(), strict=False):
            logl, auc = points.T
            ax.scatter(logl, auc, s=4, color=colour, alpha=0.4, linewidths=0, label=solver, rasterized=True)
        mark_mle(ax, mle.logl, mle.auc)
        finish(ax, "Log-likelihood", "AUC", None)

    all_logl, all_auc = np.concatenate(list(visited.values())).T
    lowest_auc = mle.auc - _CLOSE_UP_DEPTH
    is_close = all_auc > lowest_auc
    # logL is negative, so 0.9 of the MLE's leaves a margin on its right.
    close_up.set_xlim(all_logl[is_close].min(), 0.9 * mle.logl)
    close_up.set_ylim(lowest_auc, all_auc[is_close].max() + 0.002)
    close_up.set_title("Close-up")
    overview.set_title(f"All visited models on {mle.provenance.source}")

    # The solvers' dots are too faint for a legend. Its last entry is the MLE's star.
    legend = overview.legend(loc="upper left", edgecolor="none")
    for handle in legend.legend_handles[:-1]:
        handle.set(alpha=1, sizes=[30])  # type: ignore[union-attr]
    return figure


def fronts_figure(comparisons: Mapping[str, Comparison]) -> Figure:
    """Each method's median run, a panel for each data set."""
    n_columns = min(3, len(comparisons))
    n_rows = math.ceil(len(comparisons) / n_columns)
    figure, panels = new_figure(n_rows, n_columns, (max(4.6 * n_columns, 6.5), 3.5 * n_rows + 0.4))
    for ax, (name, comparison) in zip(panels, comparisons.items(), strict=False):
        front(comparison, ax).set_title(name)
        ax.get_legend().remove()  # type: ignore[union-attr]
    for ax in panels[len(comparisons) :]:
        ax.remove()
    # Methods keep their colours in every panel, so one legend serves all.
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=5, frameon=False)
    return figure
