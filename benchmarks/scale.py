"""trace on large tables, against scikit-learn's single fit. Each runs in a new process, for its peak memory."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from sklearn.linear_model import LogisticRegression

import paretolr as plr
from benchmarks.common import best_times, full_adult, logistic_data, quiet, show, timed


def skewed_table(rows):
    """20 predictors, of which the first is log-normal and acts on a log scale."""
    X, y = logistic_data(0, rows, np.linspace(-0.6, 0.6, 20))
    X[:, 0] = np.exp(X[:, 0])
    return plr.Dataset.from_arrays(X, y)


def measure(rows):
    quiet()
    plr.explore(skewed_table(50_000), max_evals=200)  # compilation
    data = skewed_table(rows) if rows else full_adult()
    seconds, front = timed(plr.explore, data, progress=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    X = data.X[:, 1:]
    X, peer = (X - X.mean(axis=0)) / X.std(axis=0), LogisticRegression(solver="newton-cholesky")
    (theirs,) = best_times(lambda: peer.fit(X, data.y), repeats=3)
    logl = peer.predict_log_proba(X)[np.arange(len(X)), data.y].sum()
    np.testing.assert_allclose(front.logl[0], logl, rtol=1e-3)  # scikit-learn adds a slight penalty
    row = {"rows": len(data), "terms": len(data.terms), "seconds": seconds, "fits": seconds / theirs, "peak GB": peak}
    if rows == 100_000:
        row["validate, s"] = timed(lambda: plr.validate(data, progress=False).verdict)[0]
    return row


if __name__ == "__main__":
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        show(list(pool.map(measure, [None, 100_000, 1_000_000])), 2)
