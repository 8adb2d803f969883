"""simplify's choice of columns: against brute force and abess, on noise, among thousands, and as the rows grow."""

import itertools
import tracemalloc

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special

import paretolr as plr
from benchmarks import panel
from benchmarks.common import best_times, logistic_data, outcomes, quiet, show, timed

MOST_FOR_PROOF = 15
SAME = 1e-3  # in logL. Where a level separates, both sides only approach the top.


def best_logl(X, y):
    """By Newton's method with step halving, and without paretolr."""
    X = np.column_stack([np.ones(len(y)), X])

    def logl(coef):
        return -np.logaddexp(0, (X @ coef) * (1 - 2 * y)).sum()

    coef = np.zeros(X.shape[1])
    while True:
        risks = special.expit(X @ coef)
        step = np.linalg.lstsq((X.T * risks * (1 - risks)) @ X, X.T @ (y - risks))[0]
        before = logl(coef)
        while logl(coef + step) < before:
            step /= 2
        coef += step
        if logl(coef) < before + 1e-7:
            return logl(coef)


def standardised(values):
    return (values - values.mean(axis=0)) / values.std(axis=0)


def blocks_of(table):
    """Each predictor's terms."""
    predictors = table.columns.drop("y")
    return {name: standardised(pd.get_dummies(table[[name]], drop_first=True).to_numpy(float)) for name in predictors}


def brute_force_shortfall(name):
    """The most by which simplify's logL is below that of the best subset, over all sizes."""
    quiet()
    table = panel.table(name).dropna()
    y = table["y"].to_numpy()
    blocks = blocks_of(table).values()
    found = plr.simplify(plr.Dataset.from_frame(table, "y"), folds=None).to_frame()
    shortfalls = []
    for size, logl in zip(found["size"], found["train_logl"], strict=True):
        best = max(best_logl(np.hstack(subset), y) for subset in itertools.combinations(blocks, size))
        shortfalls.append(best - logl)
    return max(map(abs, shortfalls))


def wide_tables():
    for name in panel.NAMES:
        table = panel.table(name).dropna()
        if table.shape[1] - 1 > MOST_FOR_PROOF:
            yield name, table.drop(columns="y").to_numpy(float), table["y"].to_numpy()
    rng = np.random.default_rng(0)
    for rows, columns, correlation in [(500, 50, 0.8), (1000, 200, 0.5), (300, 2000, 0.5)]:
        X = rng.standard_normal((rows, columns))
        for j in range(1, columns):  # each column is correlated with the one before
            X[:, j] = correlation * X[:, j - 1] + np.sqrt(1 - correlation**2) * X[:, j]
        yield f"{rows:,} × {columns:,}", X, outcomes(X[:, :20:2] @ np.resize([0.7, -0.5], 10), rng)


def against_abess(name, X, y, max_size=10):
    """Its subsets are fitted again to full precision, which can only help it."""
    import abess

    X = standardised(X)
    ours = plr.simplify(plr.Dataset.from_arrays(X, y), max_size=max_size, folds=None).to_frame()
    leads = []
    for size, logl in zip(ours["size"], ours["train_logl"], strict=True):
        support = np.flatnonzero(abess.LogisticRegression(support_size=[size]).fit(X, y).coef_)
        leads.append(logl - best_logl(X[:, support], y))
    assert min(leads) > -SAME, f"abess found a better subset of {name}"
    return {"table": name, "sizes": len(leads), "ahead at": np.sum(np.array(leads) > SAME), "largest lead": max(leads)}


def on_noise(rows, columns, points, n_tables=5):
    aucs = []
    recommended = 0
    for seed in range(n_tables):
        data = plr.Dataset.from_arrays(*logistic_data(seed, rows, np.zeros(columns)))
        small = plr.simplify(data, points=points, max_size=10, n_jobs=-1)
        aucs.append(small.to_frame().set_index("size")["held_out_auc"])
        recommended += not small.verdict.startswith("No model")
    means = pd.concat(aucs, axis="columns").mean(axis="columns")
    shape = {"rows": rows, "columns": columns, "cards": points}
    return shape | {"least mean AUC": means.min(), "most": means.max(), f"recommended, of {n_tables}": recommended}


def among_thousands(seed, slope):
    """Five true columns among 2,000, with 300 rows."""
    slopes = np.zeros(2000)
    slopes[:5] = slope
    data = plr.Dataset.from_arrays(*logistic_data(seed, 300, slopes))
    seconds, small = timed(plr.simplify, data, max_size=10)
    tracemalloc.start()
    plr.simplify(data, max_size=10, folds=None)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    n_true = len({*small.select(5).columns} & {"x1", "x2", "x3", "x4", "x5"})
    return {"slope": slope, "true of five": n_true, "size": small.recommended_size, "s": seconds, "MB": peak / 1e6}


def growth(columns, points):
    """The time for 100,000 rows over that for 10,000."""

    def search(rows):
        data = plr.Dataset.from_arrays(*logistic_data(0, rows, 0.8 * 0.8 ** np.arange(columns)))
        return lambda: plr.simplify(data, points=points, max_size=10, folds=None)

    few, many = best_times(search(10_000), search(100_000), repeats=2)
    return {"columns": columns, "cards": points, "seconds for 10,000 rows": few, "times as long": many / few}


if __name__ == "__main__":
    quiet()
    narrow = [name for name in panel.NAMES if panel.table(name).shape[1] - 1 <= MOST_FOR_PROOF]
    shortfall = max(Parallel(-1)(delayed(brute_force_shortfall)(name) for name in narrow))
    show([{"tables": len(narrow), "largest difference from brute force": shortfall}], 6)
    assert shortfall < SAME, "a best subset was missed"
    show([against_abess(*table) for table in wide_tables()])
    show([on_noise(*shape, points) for shape in [(500, 10), (100, 2000)] for points in (False, True)])
    show([among_thousands(seed, slope) for slope in (1.0, 0.7) for seed in range(5)], 1)
    show([growth(columns, points) for columns in (12, 30) for points in (False, True)], 2)
