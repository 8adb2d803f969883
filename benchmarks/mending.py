"""Mended models against the MLE and outside rivals, held out, on the panel. It was not used to set mend's numbers."""

import json

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold

import paretolr as plr
from benchmarks import panel
from benchmarks.common import DATA, quiet, show

MODELS = {
    "MLE": plr.fit,
    "tuned ridge": lambda data: plr.fit(data, l2="tuned"),
    "mended, no curves": lambda data: plr.fit(plr.mend(data, curves=False)),
    "mended": lambda data: plr.fit(plr.mend(data)),
    "mended, interactions": lambda data: plr.fit(plr.mend(data, interactions=True)),
}


def held_out(model, test):
    """Log loss and AUC, computed without paretolr."""
    eta = model.linear_predictor(test)
    return np.logaddexp(0, eta * (1 - 2 * test["y"])).mean(), roc_auc_score(test["y"], eta)


def formula_with_levels(table):
    """Every level is declared, since a rare one may be missing from training."""
    levels = {
        name: f"C({name}, levels={sorted(table[name].dropna().unique())})"
        for name in table.select_dtypes(exclude="number")
    }
    return " + ".join(levels.get(name, f"`{name}`") for name in table if name != "y")


def fold_rows(table, repeats=None):
    """The training rows and the test rows."""
    repeats = repeats or (3 if len(table) < 1000 else 1)
    for train, test in RepeatedStratifiedKFold(n_splits=5, n_repeats=repeats, random_state=0).split(table, table["y"]):
        yield table.iloc[train], table.iloc[test]


def splits(table, repeats=None):
    """Training Datasets and test tables."""
    formula = formula_with_levels(table)
    for train, test in fold_rows(table, repeats):
        yield plr.Dataset.from_frame(train, "y", formula=formula), test


def scores(name):
    quiet()
    folds = []
    for data, test in splits(panel.table(name).dropna()):
        folds.append([held_out(fit(data), test) for fit in MODELS.values()])
    return np.array(folds)


def mean_scores(folds_by_table, n_folds=None):
    return {
        name: dict(zip(MODELS, folds[:n_folds].mean(axis=0), strict=True)) for name, folds in folds_by_table.items()
    }


def beside(results, rival, file_name):
    """The results, with a rival's stored scores, on the tables that it has."""
    stored = json.loads((DATA / file_name).read_text("utf-8"))["scores"]
    shared = {name: results[name] | {rival: theirs} for name, theirs in stored.items()}
    return [against_mle(shared, model) for model in ("mended", "mended, interactions", rival)]


def size(name):
    quiet()
    model = plr.fit(plr.mend(plr.Dataset.from_frame(panel.table(name).dropna(), "y"), interactions=True))
    return len(model.coef), len(model.lookup())


def against_mle(results, model):
    """`results` maps each table to each model's log loss and AUC."""
    pairs = {name: (found[model], found["MLE"]) for name, found in results.items() if model in found}
    changes = pd.DataFrame(
        {name: {"auc": own[1] - mle[1], "loss": own[0] / mle[0] - 1} for name, (own, mle) in pairs.items()}
    ).T
    harmed = changes.query("auc <= -0.005 or loss >= 0.01").index
    summary = {"mean AUC": changes["auc"].mean(), "median log loss, %": 100 * changes["loss"].median()}
    return {"model": model, "tables": len(changes), **summary, "harmed": ", ".join(harmed)}


if __name__ == "__main__":
    folds = dict(zip(panel.NAMES, Parallel(-1)(delayed(scores)(name) for name in panel.NAMES), strict=True))
    show([against_mle(mean_scores(folds), model) for model in list(MODELS)[1:]], 4)
    show(beside(mean_scores(folds), "mgcv", "mgcv_scores.json"), 4)
    show(beside(mean_scores(folds, n_folds=5), "EBM", "ebm_scores.json"), 4)
    sizes = pd.DataFrame(map(size, panel.NAMES), columns=["terms", "rows of lookup"])
    show(sizes.agg(["median", "max"]).reset_index())
