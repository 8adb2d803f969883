"""Scoring, fitting and reading, each as a ratio to a peer that gives the same answer."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import expit
from sklearn.metrics import log_loss, roc_auc_score
from threadpoolctl import threadpool_limits

import paretolr as plr
from benchmarks.common import best_times, full_adult, logistic_data, numpy_objectives, quiet, show


def scoring(name):
    data = plr.load(name)
    problem, X, y = plr.LogisticProblem(data), np.ascontiguousarray(data.X), data.y
    population = np.random.default_rng(0).uniform(-1, 1, (200, problem.n_var))
    coef = problem.coef(population).to_numpy()

    def scikit_learn():
        return [[-log_loss(y, expit(eta), normalize=False), roc_auc_score(y, eta)] for eta in coef @ X.T]

    for theirs in (numpy_objectives(coef, X, y), scikit_learn()):
        np.testing.assert_allclose(-problem.evaluate(population), theirs, rtol=1e-6)
    with threadpool_limits(1):
        ours, plain, loop, floor = best_times(
            lambda: problem.evaluate(population),
            lambda: numpy_objectives(coef, X, y),
            scikit_learn,
            lambda: (coef @ X.T).sort(axis=1),
        )
    ratios = {"NumPy / ours": plain / ours, "scikit-learn / ours": loop / ours, "ours / floor": ours / floor}
    return {"evaluate": name, "µs per candidate": ours / 200 * 1e6} | ratios


def fitting(name, data, repeats):
    X = np.ascontiguousarray(data.X)

    def statsmodels():
        return sm.Logit(data.y, X).fit(disp=0, warn_convergence=False)

    np.testing.assert_allclose(plr.fit(data).logl, statsmodels().llf, atol=1e-5)
    ours, theirs = best_times(lambda: plr.fit(data), statsmodels, repeats=repeats)
    return {"fit": name, "ms": ours * 1e3, "ours / statsmodels": ours / theirs}


def reading(numbers, texts):
    X, y = logistic_data(0, 1_000_000, np.ones(numbers))
    frame = pd.DataFrame(X.round(4)).add_prefix("x").assign(y=y)
    for k in range(texts):
        frame[f"t{k}"] = np.random.default_rng(k).choice(["north", "south", "east", "west"], len(y))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        frame.to_csv(path, index=False)
        np.testing.assert_array_equal(
            plr.Dataset.read(path, "y").X[:, 1 : numbers + 1], pd.read_csv(path).iloc[:, :numbers]
        )
        ours, theirs = best_times(lambda: plr.Dataset.read(path, "y"), lambda: pd.read_csv(path), repeats=3)
    return {"read": f"{numbers} numbers, {texts} categories", "seconds": ours, "ours / pandas": ours / theirs}


if __name__ == "__main__":
    quiet()
    show([scoring("diabetes"), scoring("adult_r")], 2)
    show([fitting("diabetes", plr.load("diabetes"), 200), fitting("adult", full_adult(), 3)], 2)
    show([reading(20, 0), reading(3, 0), reading(5, 3)], 2)
