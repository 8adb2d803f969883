"""How often a default `validate` says that the gain survives, and what it costs."""

import numpy as np
from joblib import Parallel, delayed

import paretolr as plr
from benchmarks.common import best_times, logistic_data, quiet, show

SLOPES = np.array([1.5, -1.0, 0.6, 0.3, 0.0])


def improves(seed, share_coded):
    quiet()
    X, y = logistic_data(seed, 1000, SLOPES)
    X[: int(1000 * share_coded), 0] = 99
    return plr.validate(plr.Dataset.from_arrays(X, y), seed=seed, progress=False).improves


def rate(share_coded, sets=200):
    verdicts = Parallel(-1)(delayed(improves)(seed, share_coded) for seed in range(sets))
    return {"values replaced by 99": share_coded, "data sets": sets, "improves": np.mean(verdicts)}


def cost(data):
    one, whole = best_times(lambda: plr.explore(data), lambda: plr.validate(data, progress=False), repeats=3)
    return {"validate, seconds": whole, "validate / explore": whole / one}


if __name__ == "__main__":
    show([cost(plr.load("diabetes"))], 2)
    show([rate(0), rate(0.04)])
