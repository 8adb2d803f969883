"""EMNA beside UMDA and CMA-ES: the evaluations to reach the MLE, and whether its models are better on held-out rows.

`python -m benchmarks.edas` runs all its parts, or those named: evaluations, held_out, sweeps.
"""

import sys

import cma
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import wilcoxon

import paretolr as plr
from benchmarks import panel
from benchmarks.common import quiet, show
from benchmarks.mending import held_out, splits
from paretolr.data.dataset import observations_of
from paretolr.objectives.sample import Sample
from paretolr.objectives.scorer import Scorer
from paretolr.search.eda_solver import eda_solve
from paretolr.search.fit import default_stops, eda_and_objective

NEAR = 0.01  # in logL
SEEDS = range(3)
SOLVERS = [f"{eda}-{aim}" for aim in ("logl", "auc", "brier", "hosmer_lemeshow") for eda in ("umda", "emna")]


def data_of(name):
    return plr.Dataset.from_frame(panel.table(name).dropna(), "y")


def by_eda(sample, solver, seed, best):
    """The evaluations up to the end of the first generation that comes near, and how far short the run ends."""
    run = eda_solve(sample, *eda_and_objective(solver), seed, 0.0, *default_stops(solver))
    shortfalls = best - run.history["logl"]
    generations = np.argmax(shortfalls < NEAR) + 1 if shortfalls.min() < NEAR else np.nan
    return generations * len(run.visited) / len(shortfalls), shortfalls[-1]


def by_cma(sample, seed, best):
    scorer = Scorer(sample)
    search = cma.CMAEvolutionStrategy(np.zeros(sample.n_coef), 1, {"seed": seed + 1, "verbose": -9})
    while not search.stop():
        thetas = search.ask()
        logls = scorer(np.array(thetas))[:, 0]
        search.tell(thetas, list(-logls))
        if best - logls.max() < NEAR:
            return search.countevals
    raise AssertionError("CMA-ES did not reach the MLE")


def evaluations_on(name):
    quiet()
    data = data_of(name)
    mle = plr.fit(data)
    sample = Sample.of(observations_of(data))
    umda, emna = (np.array([by_eda(sample, f"{eda}-logl", s, mle.logl) for s in SEEDS]) for eda in ("umda", "emna"))
    peer = np.mean([by_cma(sample, seed, mle.logl) for seed in SEEDS])
    row = {"table": name, "terms": sample.n_coef, "separated": not mle.converged, "CMA-ES": peer}
    row |= {"EMNA": emna[:, 0].mean(), "ratio": emna[:, 0].mean() / peer, "EMNA short": emna[:, 1].max()}
    return row | {"UMDA": umda[:, 0].mean(), "UMDA short": umda[:, 1].max()}


def evaluations():
    table = pd.DataFrame(Parallel(-1)(delayed(evaluations_on)(name) for name in panel.NAMES))
    show(table, 5)
    show(table.drop(columns="table").astype(float).agg(["count", "min", "median", "max"]).reset_index(), 5)
    assert (table["EMNA short"][~table["separated"]] < NEAR).all(), "EMNA stopped short of the MLE"


def held_out_on(name):
    """Each solver's mean log loss and AUC over five folds."""
    quiet()
    folds = []
    for data, test in list(splits(panel.table(name).dropna()))[:5]:
        folds.append([held_out(plr.fit(data, solver), test) for solver in ["newton", *SOLVERS]])
    return np.mean(folds, axis=0)


def held_out_scores():
    scores = np.array(Parallel(-1)(delayed(held_out_on)(name) for name in panel.NAMES))
    losses, aucs = (pd.DataFrame(own, columns=["newton", *SOLVERS]) for own in np.moveaxis(scores, -1, 0))
    rows = []
    for umda, emna in zip(SOLVERS[::2], SOLVERS[1::2], strict=True):
        row = {"objective": umda.partition("-")[2]}
        for solver in (umda, emna):
            row[f"{solver[:4]} log loss, %"] = 100 * (losses[solver] / losses["newton"] - 1).median()
            row[f"{solver[:4]} AUC"] = (aucs[solver] - aucs["newton"]).mean()
        for measure, leads in [("log loss", losses[umda] - losses[emna]), ("AUC", aucs[emna] - aucs[umda])]:
            row[f"EMNA ahead in {measure}"] = f"{(leads > 1e-4).sum()}:{(leads < -1e-4).sum()}"
            row[f"p of {measure}"] = wilcoxon(leads).pvalue
        rows.append(row)
    show(rows, 4)


def sweeps():
    rows = []
    for name in plr.DATASETS[:6]:
        runs = plr.compare(plr.load(name), ["umda-sweep", "emna-sweep", "rm-meda"], 5, n_jobs=-1)
        rows.append({"data": name, **runs.medians()["share"]})
    show(rows, 2)


if __name__ == "__main__":
    quiet()
    parts = {"evaluations": evaluations, "held_out": held_out_scores, "sweeps": sweeps}
    for part in sys.argv[1:] or parts:
        parts[part]()
