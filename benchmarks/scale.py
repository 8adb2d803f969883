"""trace on large tables, against scikit-learn's single fit. Each runs in a new process, for its peak memory."""

import multiprocessing
import resource
import sys

import numpy as np
from sklearn.linear_model import LogisticRegression

import paretolr as plr
from benchmarks.common import best_times, full_adult, logistic_data, quiet, show, timed


def measure(rows):
    quiet()
    plr.explore(plr.load("diabetes"), effort=0.01)  # compilation
    data = plr.Dataset.from_arrays(*logistic_data(0, rows, np.linspace(-0.6, 0.6, 20))) if rows else full_adult()
    seconds, front = timed(plr.explore, data, progress=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    X = data.X[:, 1:]
    X, peer = (X - X.mean(axis=0)) / X.std(axis=0), LogisticRegression(solver="newton-cholesky")
    (theirs,) = best_times(lambda: peer.fit(X, data.y), repeats=3)
    logl = peer.predict_log_proba(X)[np.arange(len(X)), data.y].sum()
    np.testing.assert_allclose(front.logl[0], logl, rtol=1e-3)  # scikit-learn adds a slight penalty
    shape = {"rows": len(data), "terms": len(data.terms), "models": len(front)}
    return shape | {"seconds": seconds, "ours / scikit-learn": seconds / theirs, "peak GB": peak}


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        show(pool.map(measure, [None, 100_000, 1_000_000], chunksize=1), 2)
