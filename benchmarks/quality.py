"""trace against known answers: the exact front of two predictors, and the true slopes under outliers."""

import itertools

import numpy as np
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks.common import logistic_data, numpy_objectives, quiet, show


def share_of_exact(X, y):
    quiet()
    data = plr.Dataset.from_arrays(X, y)
    exact = plr.explore(data, "exact", progress=False)
    return plr.hypervolume(plr.explore(data, progress=False), plr.reference_point(exact)) / plr.hypervolume(exact)


def two_predictors(name, most=12):
    data = plr.load(name)
    numeric = [k for k in range(len(data.terms)) if len(np.unique(data.X[:, k])) > 2]
    pairs = np.random.default_rng(0).permutation(list(itertools.combinations(numeric, 2)))[:most]
    shares = Parallel(-1)(delayed(share_of_exact)(data.X[:, pair], data.y) for pair in pairs)
    return {"data": name, "pairs": len(shares), "median share of exact": np.median(shares), "worst": min(shares)}


def margin_over_truth(seed, code):
    quiet()
    rng = np.random.default_rng([seed, 1])
    slopes, rows = rng.normal(size=rng.integers(2, 12)), rng.choice([500, 1000, 2000])
    X, y = logistic_data(seed, rows, slopes)
    X[: int(rows * rng.uniform(0.02, 0.04)), np.abs(slopes).argmax() if seed % 2 else 0] = code
    front = plr.explore(plr.Dataset.from_arrays(X, y), progress=False)
    return front.auc.max() - numpy_objectives(slopes[None], X, y)[0, 1]


def distant_branch(code, sets=30):
    margins = Parallel(-1)(delayed(margin_over_truth)(seed, code) for seed in range(sets))
    return {"code": code, "sets": sets, "median AUC over truth": np.median(margins), "worst": min(margins)}


if __name__ == "__main__":
    quiet()
    show([two_predictors(name) for name in plr.DATASETS[:7]], 4)
    show([distant_branch(code) for code in (99, -99, 9999)], 4)
