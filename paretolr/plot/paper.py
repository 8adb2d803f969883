"""Figures 3 to 6 of Robles et al. 2008."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from paretolr.data.bundled import load
from paretolr.data.dataset import observations_of
from paretolr.models.model import Model
from paretolr.plot.fronts import front
from paretolr.plot.saving import new_figure
from paretolr.plot.solvers import evolution
from paretolr.plot.style import COLOURS, finish, mark_mle
from paretolr.search.fit import Solver, fit
from paretolr.studies.comparing.comparison import Comparison
from paretolr.studies.paper import Results, solver_run


def all_figures(results: Results) -> dict[str, Figure]:
    diabetes = load("diabetes")
    solvers: tuple[Solver, ...] = ("umda-logl", "umda-auc")
    by_logl, by_auc = (evolution_figure(fit(diabetes, solver, seed=results.seed)) for solver in solvers)
    visited = {str(solver): solver_run(observations_of(diabetes), solver, results.seed).visited for solver in solvers}
    return {
        "figure3": by_logl,
        "figure4": by_auc,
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
    figure, (whole, close) = new_figure(1, 2, (10, 4.2))
    for ax in (whole, close):
        for (solver, points), colour in zip(visited.items(), (COLOURS[0], COLOURS[1]), strict=True):
            ax.scatter(
                points[:, 0], points[:, 1], s=4, color=colour, alpha=0.4, linewidths=0, label=solver, rasterized=True
            )
        mark_mle(ax, mle.logl, mle.auc)
        finish(ax, "Log-likelihood", "AUC", None)
    everything = np.concatenate(list(visited.values()))
    good = everything[everything[:, 1] > mle.auc - 0.02]
    close.set(
        xlim=(good[:, 0].min(), 0.9 * mle.logl), ylim=(mle.auc - 0.02, good[:, 1].max() + 0.002), title="Close-up"
    )
    whole.set_title(f"All visited models on {mle.provenance.source}")
    for handle in whole.legend(loc="upper left", edgecolor="none").legend_handles[:-1]:
        handle.set(alpha=1, sizes=[30])  # type: ignore[union-attr]
    return figure


def fronts_figure(comparisons: Mapping[str, Comparison]) -> Figure:
    """Each method's median run, a panel for each data set."""
    columns = min(3, len(comparisons))
    rows = math.ceil(len(comparisons) / columns)
    figure, panels = new_figure(rows, columns, (max(4.6 * columns, 6.5), 3.5 * rows + 0.4))
    for ax, (name, comparison) in zip(panels, comparisons.items(), strict=False):
        front(comparison, ax).set_title(name)
        ax.get_legend().remove()  # type: ignore[union-attr]
    for ax in panels[len(comparisons) :]:
        ax.remove()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure
