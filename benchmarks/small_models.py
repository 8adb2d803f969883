"""Small models and cards against the full MLE and FasterRisk, held out, on the panel. It set none of their numbers."""

import json

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score

import paretolr as plr
from benchmarks import panel
from benchmarks.common import DATA, best_times, quiet, show, timed
from benchmarks.mending import against_mle, held_out, splits
from benchmarks.rivals import indicators

SIZES = (3, 5, 8, 10)


def models_of(data):
    searches = {
        "plain columns": plr.simplify(data, max_size=10, folds=None),
        "mended columns": plr.simplify(plr.mend(data), max_size=10, folds=None),
        "conditions": plr.simplify(data, points=True, folds=None),
    }
    models = {"MLE": plr.fit(data)}
    for kind, small in searches.items():
        models |= {f"{size} {kind}": small.select(size) for size in SIZES}
    return models


def scores(name):
    """For each fold, each model's log loss and AUC."""
    quiet()
    folds = []
    for data, test in splits(panel.table(name).dropna()):
        folds.append({label: held_out(model, test) for label, model in models_of(data).items()})
    return folds


def mean_scores(folds):
    return {label: np.mean([fold[label] for fold in folds], axis=0) for label in folds[0]}


def against_fasterrisk(folds_by_table):
    """On the first five folds, for which its scores are stored."""
    stored = json.loads((DATA / "fasterrisk_scores.json").read_text("utf-8"))["scores"]
    leads = np.array([mean_scores(folds_by_table[name][:5])["5 conditions"][1] - stored[name][1] for name in stored])
    return {"tables": len(leads), "lead in mean AUC": leads.mean(), "tables ahead": (leads > 0).sum()}


def time_beside_fasterrisk(name):
    """Ours is for all sizes up to ten, with the mending. Its own is for five conditions, once they are made."""
    from fasterrisk.fasterrisk import RiskScoreOptimizer

    table = panel.table(name).dropna()
    X = indicators(table, table).to_numpy()
    optimizer = RiskScoreOptimizer(X=X, y=2 * table["y"].to_numpy() - 1, k=5)
    their_seconds, _ = timed(optimizer.optimize)
    *_, their_points = optimizer.get_models(0)

    data = plr.Dataset.from_frame(table, "y")
    lead = plr.simplify(data, points=True, folds=None).select(5).auc - roc_auc_score(table["y"], X @ their_points)
    assert lead > -0.05, f"the cards for {name} are not alike"
    (seconds,) = best_times(
        lambda: plr.simplify(plr.Dataset.from_frame(table, "y"), points=True, folds=None), repeats=3
    )
    return {"table": name, "seconds": seconds, "FasterRisk's": their_seconds, "share": seconds / their_seconds}


if __name__ == "__main__":
    quiet()
    folds = dict(zip(panel.NAMES, Parallel(-1)(delayed(scores)(name) for name in panel.NAMES), strict=True))
    results = {name: mean_scores(own) for name, own in folds.items()}
    labels = list(results[panel.NAMES[0]])[1:]
    show(pd.DataFrame(against_mle(results, label) for label in labels).drop(columns="harmed"), 4)
    show([against_fasterrisk(folds)], 4)
    times = pd.DataFrame(map(time_beside_fasterrisk, panel.NAMES))
    show(times.sort_values("share"))
    show(
        [
            {
                "median share": times["share"].median(),
                "of the total": times["seconds"].sum() / times["FasterRisk's"].sum(),
            }
        ]
    )
