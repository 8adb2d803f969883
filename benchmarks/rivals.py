"""Makes the outside rivals' stored scores again: `python -m benchmarks.rivals ebm fasterrisk mgcv`.

They need `interpret-core`, `fasterrisk`, and R with mgcv. With `--tables`, the scores are only shown beside the stored.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.metrics import roc_auc_score

from benchmarks import panel
from benchmarks.common import DATA, show
from benchmarks.mending import fold_rows

EBM_BAGS = 4  # its default is 14, which takes as many times longer


def ebm(train, test):
    from interpret.glassbox import ExplainableBoostingClassifier

    model = ExplainableBoostingClassifier(outer_bags=EBM_BAGS, n_jobs=1).fit(train.drop(columns="y"), train["y"])
    return model.decision_function(test.drop(columns="y"))


def indicators(table, train):
    """Of lying at or below each twentieth of each column, as the training rows have those."""
    numbers = pd.get_dummies(table.drop(columns="y"), drop_first=True).astype(float)
    conditions = []
    for name, values in numbers.loc[train.index].items():
        cuts = np.unique(values.quantile(np.arange(1, 20) / 20))
        conditions += [numbers[name] <= cut for cut in cuts if cut < values.max()]
    return pd.concat(conditions, axis=1).astype(float)


def fasterrisk(train, test):
    from fasterrisk.fasterrisk import RiskScoreClassifier, RiskScoreOptimizer

    X = indicators(pd.concat([train, test]), train)
    optimizer = RiskScoreOptimizer(X=X.loc[train.index].to_numpy(), y=2 * train["y"].to_numpy() - 1, k=5)
    optimizer.optimize()
    best = RiskScoreClassifier(*optimizer.get_models(model_index=0))
    risks = best.predict_prob(X.loc[test.index].to_numpy())
    return np.log(risks / (1 - risks))


def mgcv(train, test):
    numbers = pd.get_dummies(pd.concat([train, test]).drop(columns="y"), drop_first=True).astype(float)
    numbers.columns = [f"x{k}" for k in range(numbers.shape[1])]
    n_values = numbers.loc[train.index].nunique()
    terms = [f"s({name}, bs = 'ts', k = {min(n - 1, 8)})" if n > 6 else name for name, n in n_values.items() if n > 1]
    script = f"""
        fit <- mgcv::bam(y ~ {" + ".join(terms)}, binomial, read.csv("train.csv"))
        cat(sprintf("%.17g", predict(fit, read.csv("test.csv"))))
    """
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in (("train", train), ("test", test)):
            numbers.loc[rows.index].assign(y=rows["y"]).to_csv(Path(folder, f"{name}.csv"), index=False)
        printed = subprocess.run(["Rscript", "-"], input=script, cwd=folder, capture_output=True, text=True, check=True)
    return np.array(printed.stdout.split(), dtype=float)


RIVALS = {rival.__name__: rival for rival in (ebm, fasterrisk, mgcv)}


def mean_scores(rival, name):
    """Log loss and AUC. mgcv has all the folds of `benchmarks.mending`, and the slower two have the first five."""
    table = panel.table(name).dropna()
    scores = []
    for train, test in fold_rows(table, repeats=None if rival == "mgcv" else 1):
        eta = RIVALS[rival](train, test)
        scores.append([np.logaddexp(0, eta * (1 - 2 * test["y"])).mean(), roc_auc_score(test["y"], eta)])
    return np.mean(scores, axis=0).round(5).tolist()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rivals", nargs="+", choices=RIVALS)
    parser.add_argument("--tables", nargs="+", choices=panel.NAMES)
    options = parser.parse_args()
    for rival in options.rivals:
        path = DATA / f"{rival}_scores.json"
        stored = json.loads(path.read_text("utf-8"))
        names = options.tables or list(stored["scores"])
        found = dict(zip(names, Parallel(-1)(delayed(mean_scores)(rival, name) for name in names), strict=True))
        show([{"table": name, rival: found[name], "stored": stored["scores"].get(name)} for name in names])
        if not options.tables:
            lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(scores)}" for name, scores in found.items())
            path.write_text(f'{{\n "about": {json.dumps(stored["about"])},\n "scores": {{\n{lines}\n }}\n}}\n', "utf-8")
